/* Steadies measured black levels over time. Levels are in sensor codes, as <R, Gr, Gb, B>. */
#pragma once

#include <gst/gst.h>

/* Starts zeroed. */
typedef struct {
  gboolean has_history; /* clear it to start afresh */
  double exposure_us, gain; /* of the frame before */
  double levels[4]; /* smoothed */
  double applied[4]; /* what to subtract */
} BlackSmoother;

/* `smoothing` is the share of the earlier frames. */
void black_smoother_add (
    BlackSmoother *smoother, GstBuffer *buffer, const double measured[4], double smoothing);
