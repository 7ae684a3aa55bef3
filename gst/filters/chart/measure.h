/* From an averaged picture to a fit that can be trusted, or else the reason. */
#pragma once

#include "average.h"
#include "kernels/chart/fit.h"

typedef struct {
  double centres[2 * CHART_PATCHES]; /* x and y, in the frame's pixels */
  int n_clipped;
  double black_16bit; /* estimated from the chart, or 0 */
  ChartFit fit;
} ChartResult;

/* `corners` has x and y of the four corner patches in any order, or is NULL for a search. */
gboolean chart_measure (
    const ChartAverage *average, const double *corners, ChartResult *result, GError **error);
