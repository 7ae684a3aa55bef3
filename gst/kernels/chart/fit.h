/* White balance and colour matrix from the patches of a ColorChecker Classic. */
#pragma once

#include "patches.h"

typedef struct {
  double black; /* that was fitted, or 0 */
  double red_gain, blue_gain;
  /* From balanced sensor RGB to linear sRGB, row by row. Each row sums to 1. */
  double matrix[9];
  /* Mean CIEDE2000 of the unclipped patches at the best exposure, without and with the matrix. */
  double error_before, error_after;
} ChartFit;

/* With `lacks_black` the patches may still have a black level in them, which is then fitted too.
 * FALSE if the unclipped grey patches lack light in some colour. */
gboolean chart_fit (const ChartPatches *patches, gboolean lacks_black, ChartFit *fit);
