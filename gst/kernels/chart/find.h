/* Finds a ColorChecker Classic in a picture. */
#pragma once

#include "colorchecker.h"

#include <glib.h>

/* Interleaved and linear, with black at 0 and the white level at 1, and not white balanced. It
 * should be reduced to about 640 pixels in width, or fewer. */
typedef struct {
  int width, height;
  const float *rgb;
} ChartImage;

/* In the image's pixels, where the centre of the first pixel is (0, 0). */
typedef struct {
  /* x and y, from dark skin to black. */
  float centres[CHART_PATCHES][2];
  /* The mean distance between neighbouring centres. */
  float pitch;
} ChartPlace;

/* FALSE unless all 24 patches are in view. The chart may be turned or mirrored. */
gboolean chart_find (const ChartImage *image, ChartPlace *place);
