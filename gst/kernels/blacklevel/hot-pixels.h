/* The hot pixels of a dark picture. Where one saturates, subtracting that picture takes away more
 * than the pixel could hold and leaves a black dot, so it is interpolated. Values are in samples.
 */
#pragma once

#include "../base/plane.h"

typedef struct {
  const float *samples;
  int width, height; /* the rows repeat down a taller frame */
} RawDarkPlane;

typedef struct {
  int left, top, right, bottom; /* the frame's lit part; `right` and `bottom` lie outside it */
  int step; /* 2 for a Bayer mosaic, else 1 */
  int shift;
  guint32 full_scale;
} RawHotArea;

typedef struct RawHotPixels RawHotPixels;

RawHotPixels *raw_hot_pixels_new (const RawDarkPlane *dark, const RawHotArea *area);
void raw_hot_pixels_free (RawHotPixels *hot);

/* The highest dark value that is not hot, among the pixels of this one's colour. */
float raw_hot_pixels_limit (const RawHotPixels *hot, int x, int y);

/* Notes which are saturated in `in`, a plane as stored, or in the dark picture plus `dark_base`. */
void raw_hot_pixels_inspect (RawHotPixels *hot, const RawPlane *in, guint32 white, float dark_base);

/* Repairs those in `out`, which starts at `left`, `top` of the input. One whose neighbours are all
 * saturated too lies in a highlight, and becomes `white`. */
void raw_hot_pixels_repair (
    RawHotPixels *hot, const RawPlane *out, int left, int top, guint32 white);
