#pragma once

#include "test-support.h"
#include "tuning/tuning-file.h"

/* For main (). A build without json-glib has to say so. */
static inline gboolean
has_tuning_reader (void)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (TuningFile) tuning = tuning_file_load ("", &error);
  const gboolean lacks = g_error_matches (error, G_FILE_ERROR, G_FILE_ERROR_NOSYS);

  g_assert_true (!lacks || strstr (error->message, "json-glib"));
  return test_has (!lacks, "json-glib");
}
