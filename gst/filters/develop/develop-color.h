/* Gathers rawdevelop's colour model from what the user gave. */
#pragma once

#include <gst/gst.h>

#include "kernels/develop/color-model.h"
#include "tuning/tuning-file.h"

/* `color_matrix` is the property, which goes before the file's matrices. `tuning` may be NULL. */
gboolean develop_color_gather (
    const GValue *color_matrix, const TuningFile *tuning, ColorModel *model, GError **error);
