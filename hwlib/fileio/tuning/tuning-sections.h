/* The sections of a tuning file that we use. */
#pragma once

#include <json-glib/json-glib.h>

#include "tuning-file.h"

/* The root is an object, and `tuning` starts as zeros. */
gboolean tuning_sections_read (JsonNode *root, TuningFile *tuning, GError **error);
