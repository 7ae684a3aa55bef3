/* Where a chart's patches lie, and their colours. */
#pragma once

#include "find.h"

typedef struct {
  double rgb[CHART_PATCHES][3];
  gboolean is_clipped[CHART_PATCHES];
} ChartPatches;

/* From the centres of dark skin, bluish green, white and black, under perspective. FALSE if no view
 * of a chart has them in that order. */
gboolean chart_place_from_corners (const double corners[4][2], ChartPlace *place);

/* `clipped` has, for each pixel, the share of frames in which it was clipped. FALSE if a patch's
 * centre is outside the image. */
gboolean chart_patches_read (
    const ChartImage *image, const float *clipped, const ChartPlace *place, ChartPatches *patches);
