/* Finds what may be a chart's patches: compact regions that are brighter than all round them. */
#pragma once

#include <glib.h>

typedef struct {
  double x, y, area;
  /* The covariance of the region's pixels. */
  double xx, xy, yy;
  /* At how many thresholds the region was compact. */
  int thresholds;
} ChartBlob;

/* An array of ChartBlob. `grey` is finite, and its gain and offset do not matter. Positions are
 * those of an image `scale` times as large. */
GArray *chart_blobs_find (const float *grey, int width, int height, int scale);
