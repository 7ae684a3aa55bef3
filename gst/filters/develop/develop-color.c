#include "develop-color.h"

#include "filters/base/gstrawfilter.h"

#define MATRIX_ENTRIES (DEVELOP_COLORS * DEVELOP_COLORS)

G_STATIC_ASSERT (TUNING_MAX_LIGHTS <= COLOR_MODEL_MAX_LIGHTS);

static void
take_tuning (const TuningFile *tuning, ColorModel *model)
{
  const TuningBalance *balance = &tuning->balance;

  model->n_whites = balance->n_whites;
  for (int i = 0; i < balance->n_whites; i++)
    model->whites[i] = (ColorWhite){ balance->whites[i].temperature_k,
      { balance->whites[i].red / balance->sensitivity_red,
          balance->whites[i].blue / balance->sensitivity_blue } };
  model->has_limits = balance->keeps_to_curve;
  model->purple_limit = balance->transverse_pos;
  model->green_limit = balance->transverse_neg;

  model->n_matrices = tuning->n_matrices;
  for (int i = 0; i < tuning->n_matrices; i++) {
    model->matrices[i].temperature_k = tuning->matrices[i].temperature_k;
    for (int entry = 0; entry < MATRIX_ENTRIES; entry++)
      model->matrices[i].factors[entry / DEVELOP_COLORS][entry % DEVELOP_COLORS] =
          tuning->matrices[i].factors[entry];
  }
}

gboolean
develop_color_gather (
    const GValue *color_matrix, const TuningFile *tuning, ColorModel *model, GError **error)
{
  const guint size = gst_value_array_get_size (color_matrix);

  if (size != 0 && size != MATRIX_ENTRIES)
    return gst_raw_filter_refuse (
        error, "color-matrix: it has %u numbers; give 9, row by row, or none", size);
  *model = (ColorModel){ 0 };
  if (tuning)
    take_tuning (tuning, model);
  if (size)
    model->n_matrices = 1;
  for (guint entry = 0; entry < size; entry++)
    model->matrices[0].factors[entry / DEVELOP_COLORS][entry % DEVELOP_COLORS] =
        g_value_get_double (gst_value_array_get_value (color_matrix, entry));
  return TRUE;
}
