#include "lens-tables.h"

#include <math.h>

#include "../base/tuning-setting.h"
#include "resample.h"

/* Multiplies by the table for a temperature: linear between the two nearest, and held beyond. */
static void
apply_color_table (float *gains, int n_cells, const TuningTable *tables, int n, double kelvin)
{
  if (n == 0)
    return;

  const TuningTable *low = tables, *high = tables;
  while (high < tables + n - 1 && high->temperature_k < kelvin)
    low = high++;

  const double span = high->temperature_k - low->temperature_k;
  const double share = span > 0 ? CLAMP ((kelvin - low->temperature_k) / span, 0, 1) : 0;
  for (int i = 0; i < n_cells; i++)
    gains[i] *= low->gains[i] + share * (high->gains[i] - low->gains[i]);
}

/* As libcamera does. It takes the light's cast out of a table, and leaves that to white balance. */
static void
scale_least_to_one (float *gains, int n_cells)
{
  float least = INFINITY;

  for (int i = 0; i < n_cells; i++)
    least = MIN (least, gains[i]);
  for (int i = 0; i < n_cells; i++)
    gains[i] /= least;
}

/* Planes G, B and R, or one for a sensor without colour. */
static ShadingReference *
new_gains (const TuningShading *lens, gboolean has_color, double kelvin)
{
  const RawFormat grid = { has_color ? RAW_KIND_PLANAR : RAW_KIND_MONO, .width = lens->columns };
  ShadingReference *table = shading_reference_new (&grid, lens->rows);
  const int n_cells = lens->columns * lens->rows;

  for (int plane = 0; plane < raw_format_n_planes (&grid); plane++) {
    float *gains = shading_reference_row (table, plane, 0);

    for (int i = 0; i < n_cells; i++)
      gains[i] = MAX (1 + (lens->luminance[i] - 1) * lens->luminance_strength, SHADING_MIN_GAIN);
    if (plane == 1)
      apply_color_table (gains, n_cells, lens->blue, lens->n_blue, kelvin);
    else if (plane == 2)
      apply_color_table (gains, n_cells, lens->red, lens->n_red, kelvin);
    scale_least_to_one (gains, n_cells);
  }
  return table;
}

ShadingReference *
shading_lens_tables_load (
    const char *path, const RawFormat *format, double *temperature_k, GError **error)
{
  g_autoptr (TuningFile) tuning = tuning_file_load (path, error);
  double black[4];

  if (!tuning)
    return NULL;
  if (*temperature_k == 0)
    *temperature_k = tuning->shading.default_temperature_k;
  if (tuning->shading.columns == 0)
    return NULL;

  g_autoptr (ShadingReference) table =
      new_gains (&tuning->shading, format->kind != RAW_KIND_MONO, *temperature_k);
  ShadingReference *self = shading_reference_resample (table, format);
  self->holds_gains = TRUE;
  if (tuning_setting_get_black (tuning, FALSE, format, black))
    self->black = (black[0] + black[1] + black[2] + black[3]) / 4;
  return self;
}
