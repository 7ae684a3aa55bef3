#include "tuning-file.h"

#include <math.h>

#if HAVE_JSON_GLIB
#include "json-text.h"
#include "regular-file.h"
#include "text/text-file.h"
#include "tuning-sections.h"

static char *
read_text (const char *path, GError **error)
{
  g_auto (RegularFile) file = { 0 };

  if (!regular_file_open (&file, path, error))
    return NULL;
  if (file.size_bytes > TUNING_MAX_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "%s is over the limit of %u MiB for a tuning file", path, TUNING_MAX_BYTES >> 20);
    return NULL;
  }
  return text_file_read (path, error);
}

TuningFile *
tuning_file_load (const char *path, GError **error)
{
  g_autofree char *text = read_text (path, error);
  if (!text)
    return NULL;

  g_autoptr (JsonNode) root = json_text_parse (text, TUNING_MAX_DEPTH, error);
  g_autoptr (TuningFile) tuning = g_atomic_rc_box_new0 (TuningFile);
  if (root && tuning_sections_read (root, tuning, error))
    return g_steal_pointer (&tuning);
  g_prefix_error (error, "%s: ", path);
  return NULL;
}
#else
TuningFile *
tuning_file_load (const char *path, GError **error)
{
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NOSYS,
      "%s: a tuning file needs json-glib, which this build lacks; install it and build again",
      path);
  return NULL;
}
#endif

TuningFile *
tuning_file_ref (TuningFile *tuning)
{
  return g_atomic_rc_box_acquire (tuning);
}

void
tuning_file_free (TuningFile *tuning)
{
  if (tuning)
    g_atomic_rc_box_release (tuning);
}

void
tuning_file_get_black_codes (const TuningFile *tuning, int bit_depth, double codes[4])
{
  for (int site = 0; site < 4; site++)
    codes[site] = ldexp (tuning->black_16bit[site], bit_depth - 16);
}
