/* The `tuning-file` property, which several filters have. */
#pragma once

#include "gstrawfilter.h"
#include "tuning/tuning-file.h"

/* For `configure`. `path` points to the setting's member. Gives in `next` the file if it was set
 * anew, else another reference to `current`, or NULL without a path. */
gboolean tuning_setting_load (GstRawFilter *filter, const char *const *path, TuningFile *current,
    TuningFile **next, GError **error);

/* R, Gr, Gb and B in the frame's codes. FALSE, with `levels` left alone, where `tuning` is NULL or
 * has no level, and where the samples are no longer as the sensor gave them. */
gboolean tuning_setting_get_black (
    const TuningFile *tuning, gboolean is_subtracted, const RawFormat *format, double levels[4]);
