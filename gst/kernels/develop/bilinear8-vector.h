/* The vector kernels of bilinear8.c. */
#pragma once

#include <glib.h>

typedef struct {
  const guint8 *up, *here, *down;
  guint8 *out; /* three bytes a pixel */
  guint8 color_column; /* 0 or 1: the first that is not green */
  gboolean own_first; /* whether the colour that this row has samples of is written first */
} Bilinear8Rows;

#define BILINEAR8_LEAST_WIDTH 34

/* These write all but the first and the last pixel of a row of at least that width. */
void bilinear8_inner_avx2 (Bilinear8Rows rows, int width);
void bilinear8_inner_neon (Bilinear8Rows rows, int width);
