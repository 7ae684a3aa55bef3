#include "tuning-setting.h"

/* Deeper samples have been decompanded. */
#define MOST_SENSOR_BITS 16

gboolean
tuning_setting_load (GstRawFilter *filter, const char *const *path, TuningFile *current,
    TuningFile **next, GError **error)
{
  if (!*path || (current && !gst_raw_filter_was_set (filter, path))) {
    *next = *path ? tuning_file_ref (current) : NULL;
    return TRUE;
  }
  *next = tuning_file_load (*path, error);
  if (!*next) {
    g_prefix_error (error, "tuning-file: ");
    return FALSE;
  }
  RAW_FILTER_LOG (INFO, filter, "loaded %s: %s black level, %d whites, %d matrices", *path,
      (*next)->has_black ? "a" : "no", (*next)->balance.n_whites, (*next)->n_matrices);
  return TRUE;
}

gboolean
tuning_setting_get_black (
    const TuningFile *tuning, gboolean is_subtracted, const RawFormat *format, double levels[4])
{
  if (!tuning || !tuning->has_black || is_subtracted || format->depth > MOST_SENSOR_BITS)
    return FALSE;
  tuning_file_get_black_codes (tuning, format->depth, levels);
  if (format->kind == RAW_KIND_MONO)
    levels[0] = levels[3] = levels[1];
  return TRUE;
}
