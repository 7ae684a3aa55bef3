/* The rows of floats in which a frame is developed to 16 bits. */
#pragma once

#include "recipe.h"

#define DEEP_STAGES 10
#define DEEP_RING_ROWS (DIRECTIONAL_REACH + 2)
/* Pixel pairs worked out beyond each side, and as many again that are only read. */
#define DEEP_MARGIN_PAIRS 8

typedef struct {
  int pairs;
  gsize half_row_floats;
  float *rings;
  float *codes;
  const DevelopSource *source;
  const DevelopRecipe *recipe;
  int next_input_row;
  int next_output_row;
} DeepDemosaic;

typedef struct {
  int width;
  DeepDemosaic demosaic;
  float *rgb[DEVELOP_COLORS];
  float *tone_row;
  int columns_before, columns_after; /* of the frame, where the source is only a strip of it */
} DeepRows;

/* Starts from rows that are all 0, and keeps them while the width stays. A width of 0 frees them.
 */
void deep_rows_fit (DeepRows *self, int width);

/* The source may be narrower than the rows. It and the recipe must last until the last row. */
void deep_demosaic_start (
    DeepDemosaic *self, const DevelopRecipe *recipe, const DevelopSource *source, int first_row);
