/* One function for each parser. Each aborts where a result breaks what its callers rely on. */
#pragma once

#include <glib.h>

typedef void FuzzTarget (const guint8 *data, gsize size);

FuzzTarget fuzz_pnm, fuzz_pfm, fuzz_tables, fuzz_breakpoints, fuzz_calibration, fuzz_controls,
    fuzz_pins, fuzz_framer, fuzz_frameparse, fuzz_caps, fuzz_presets, fuzz_tiff_tags,
    fuzz_dng_record, fuzz_tuning;

/* Writes the bytes to a file of this process. The path lasts until the next call. */
const char *fuzz_file (const char *name, const guint8 *data, gsize size);

/* Asserts that there is either a result or an error with a message, and gives `succeeded`. */
static inline gboolean
fuzz_outcome (gboolean succeeded, GError **error)
{
  g_assert_true (succeeded ? !*error : *error && *(*error)->message);
  g_clear_error (error);
  return succeeded;
}

static inline char *
fuzz_string (const guint8 *data, gsize size)
{
  return g_strndup (size ? (const char *) data : "", size);
}
