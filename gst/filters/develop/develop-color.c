#include "develop-color.h"

#include <math.h>

#include "filters/base/gstrawfilter.h"

#define MATRIX_ENTRIES (DEVELOP_COLORS * DEVELOP_COLORS)
/* The meta is held to the limits of a tuning file. */
#define MOST_FACTOR 16
#define MOST_RATIO 64
#define MOST_TEMPERATURE_K 50000
/* How far a light may lie to each side of the meta's curve, in ratios to green. Lamps stray about
 * this far from a black body. */
#define META_CURVE_LIMIT 0.04f

G_STATIC_ASSERT (FRAME_META_MAX_WHITES <= COLOR_MODEL_MAX_LIGHTS);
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
  model->has_measured_white = balance->n_whites == 1;
  model->measured_white = model->whites[0].ratios;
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

static gboolean
is_ratio (double ratio)
{
  return ratio >= 1.0 / MOST_RATIO && ratio <= MOST_RATIO;
}

static void
take_meta_matrix (GstBuffer *buffer, ColorModel *model)
{
  double factors[MATRIX_ENTRIES];

  if (!frame_meta_get_color_matrix (buffer, factors))
    return;
  for (int entry = 0; entry < MATRIX_ENTRIES; entry++) {
    if (fabs (factors[entry]) > MOST_FACTOR)
      return;
    model->matrices[0].factors[entry / DEVELOP_COLORS][entry % DEVELOP_COLORS] = factors[entry];
  }
  model->n_matrices = 1;
}

static void
take_meta_curve (GstBuffer *buffer, ColorModel *model)
{
  FrameMetaWhite whites[FRAME_META_MAX_WHITES];
  const int n = frame_meta_get_white_curve (buffer, whites);

  if (n <= model->n_whites)
    return;
  for (int i = 0; i < n; i++)
    if (!is_ratio (whites[i].red) || !is_ratio (whites[i].blue) ||
        whites[i].temperature_k > MOST_TEMPERATURE_K)
      return;
  model->n_whites = n;
  for (int i = 0; i < n; i++)
    model->whites[i] = (ColorWhite){ whites[i].temperature_k, { whites[i].red, whites[i].blue } };
  model->has_limits = TRUE;
  model->purple_limit = model->green_limit = META_CURVE_LIMIT;
}

void
develop_color_complete (GstBuffer *buffer, ColorModel *model)
{
  if (model->n_matrices == 0)
    take_meta_matrix (buffer, model);
  /* One light is not yet a curve. */
  if (model->n_whites < 2)
    take_meta_curve (buffer, model);
}

gboolean
develop_color_get_shot_white (GstBuffer *buffer, ColorRatios *white)
{
  double red, blue;

  if (!frame_meta_get_white_balance (buffer, &red, &blue) || !is_ratio (red) || !is_ratio (blue))
    return FALSE;
  *white = (ColorRatios){ 1 / red, 1 / blue };
  return TRUE;
}
