/* Gathers rawdevelop's colour model from what the user gave and what the frame states. */
#pragma once

#include <gst/gst.h>

#include "kernels/develop/color-model.h"
#include "tuning/tuning-file.h"

/* `color_matrix` is the property, which goes before the file's matrices. `tuning` may be NULL. */
gboolean develop_color_gather (
    const GValue *color_matrix, const TuningFile *tuning, ColorModel *model, GError **error);

/* Fills in from the frame's meta what the model lacks. */
void develop_color_complete (GstBuffer *buffer, ColorModel *model);

/* FALSE if the frame states no usable balance. */
gboolean develop_color_get_shot_white (GstBuffer *buffer, ColorRatios *white);
