#include "band.h"

void
deep_rows_fit (DeepRows *self, int width)
{
  if (width == self->width)
    return;
  g_free (self->tone_row);
  *self = (DeepRows){ width };
  if (width == 0)
    return;

  const int pairs = (width + 1) / 2;
  const gsize half_row_floats = (pairs + 4 * DEEP_MARGIN_PAIRS + 7) & ~7;
  const gsize row_floats = 2 * half_row_floats;
  float *rows = g_new0 (float, row_floats *(2 + DEVELOP_COLORS + DEEP_RING_ROWS * DEEP_STAGES));

  self->tone_row = rows;
  for (int color = 0; color < DEVELOP_COLORS; color++)
    self->rgb[color] = rows += row_floats;
  self->demosaic =
      (DeepDemosaic){ pairs, half_row_floats, rows + 2 * row_floats, rows + row_floats };
}

void
deep_demosaic_start (
    DeepDemosaic *self, const DevelopRecipe *recipe, const DevelopSource *source, int first_row)
{
  self->pairs = (source->width + 1) / 2;
  self->source = source;
  self->recipe = recipe;
  self->next_output_row = first_row;
  self->next_input_row = first_row - demosaic_reach (recipe->demosaic);
}

void
develop_band_deep (const DevelopBand *band, DeepRows *rows)
{
  rows->columns_before = rows->columns_after = 0;
  deep_demosaic_start (&rows->demosaic, band->recipe, band->source, band->first_row);
  for (int y = band->first_row; y < band->end_row; y++) {
    if (band->source->kind == DEVELOP_SOURCE_BAYER)
      band->kernels->deep_demosaic (&rows->demosaic, rows->rgb);
    band->kernels->deep_row (rows, band->recipe, band->source, band->target, y);
  }
}
