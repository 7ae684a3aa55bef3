/* The rows in which a frame is developed to 8 bits. It is done in upright strips, so that they
 * stay in the cache whatever the frame's width.
 *
 * A row is stored as its even and its odd columns, so that the pixels of one colour lie side by
 * side. Every stage works on whole rows of the strip, and reads its neighbours one place off. The
 * wrong values that this brings in at both ends never get further than the margins.
 *
 * Long stages are cut into several loops over a row. In one loop, each vector would wait for too
 * long a chain of results. */
#pragma once

#include "fixed-recipe.h"

#define STRIP_PAIRS 512
#define STRIP_MARGIN_PAIRS 8
#define STRIP_OUTPUT_PAIRS (STRIP_PAIRS - 2 * STRIP_MARGIN_PAIRS)
/* A strip has a multiple of this many pairs, which fill the widest vector. */
#define STRIP_BLOCK_PAIRS 32

#define CACHE_LINE_BYTES 64

#define STRIP_GRID_BITS 11
#define STRIP_GRID_COLUMN (1 << STRIP_GRID_BITS)

typedef guint16 HalfRow[STRIP_PAIRS];

/* A Bayer row, by role: its red or blue pixels, and its green ones. */
typedef struct {
  HalfRow color, green;
} BayerRow;

/* At red and blue pixels. */
typedef struct {
  HalfRow green;
  HalfRow own; /* green minus the pixel's colour */
  HalfRow other; /* green minus the colour on its diagonals */
} FoundRow;

/* The arrays of rows are rings: see STRIP_ROW. */
typedef struct {
  _Alignas(64) guint16 before[STRIP_BLOCK_PAIRS];
  BayerRow levels[DIRECTIONAL_REACH + 1];
  /* Green minus colour, as estimated along rows and along columns, and how it changes that way. */
  BayerRow row_difference[5], column_difference[7];
  BayerRow row_change[2], column_change[2];
  BayerRow row_change_sum, column_change_sum; /* of three rows */
  HalfRow column_roughness[2]; /* at red and blue pixels */
  HalfRow row_stops[5], column_stops[4]; /* at green pixels: the logarithm of the roughness */
  FoundRow found[4];

  HalfRow rgb[DEVELOP_COLORS][2]; /* levels, then light, then shown */
  HalfRow grid_x[2]; /* the place in the tone grid */
  HalfRow chroma[4][2]; /* red and blue minus green, one a pair */
  guint32 samples[2 * STRIP_PAIRS]; /* of any size, where the frame's own will not do */

  int pairs; /* with the margins */
  int color_column; /* 0 or 1: the first of an even row that is not green */
  int red_row; /* 0 or 1 */
} Strip;

/* Row y of a ring. y is no further above the frame than a demosaic reaches, and back. */
#define STRIP_ROW(ring, y) (&(ring)[(guint) ((y) + 4 * DIRECTIONAL_REACH) % G_N_ELEMENTS (ring)])

static inline int
strip_color_column (const Strip *self, int y)
{
  return (self->color_column ^ y) & 1;
}

/* Native samples, at any alignment: two for each pair of the strip. */
typedef struct {
  const guint8 *samples;
  int sample_bytes;
  guint shift;
  gboolean are_floats; /* only where levels are roots */
  const FixedSite *sites[2]; /* of even and of odd columns */
  const guint8 *next; /* to be fetched into the cache meanwhile */
} StripInput;

/* The part of an output row that a strip gives. */
typedef struct {
  guint8 *data;
  int pixels;
  int room_pixels; /* these may be overwritten */
} StripOutput;
