/* The mean of some colour frames, as linear RGB from 0 at black to 1 at the white level. */
#pragma once

#include "common/raw-frame.h"
#include "kernels/chart/find.h"
#include "tuning/tuning-file.h"

/* Starts zeroed. A pixel stands for `step` x `step` of the frame: a whole Bayer cell. */
typedef struct {
  int width, height, step;
  guint n_frames;
  gboolean lacks_black; /* nothing stated a level, so none was subtracted */
  double white_16bit; /* the white level, on a tuning file's scale */
  float *rgb;
  float *clipped; /* the share of frames in which a colour of the pixel was clipped */
} ChartAverage;

/* All frames have one size and kind. `tuning` may be NULL; its black level goes before the meta's,
 * as in rawdevelop. */
gboolean chart_average_add (
    ChartAverage *average, const RawFrame *frame, const TuningFile *tuning, GError **error);
void chart_average_clear (ChartAverage *average);

/* Looks for a chart, and gives its place in the average's pixels. */
gboolean chart_average_find (const ChartAverage *average, ChartPlace *place);

/* A coordinate, after each pixel has become `factor` pixels. */
static inline double
chart_scale_position (double position, double factor)
{
  return (position + 0.5) * factor - 0.5;
}
