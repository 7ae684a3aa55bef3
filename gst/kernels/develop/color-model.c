#include "color-model.h"

#include "develop-math.h"

static ColorRatios
mix_ratios (ColorRatios a, ColorRatios b, float share)
{
  return (ColorRatios){ mix (a.red, b.red, share), mix (a.blue, b.blue, share) };
}

static float
share_between (float low, float high, float value)
{
  return high > low ? CLAMP ((value - low) / (high - low), 0, 1) : 0;
}

gboolean
color_model_confines (const ColorModel *model)
{
  return model->has_limits && model->n_whites > 1;
}

ColorRatios
color_model_confine (const ColorModel *model, ColorRatios light)
{
  ColorRatios foot = light, along = { 0, 0 };
  float least = G_MAXFLOAT;
  gboolean is_past_end = FALSE;

  for (int i = 1; model->has_limits && i < model->n_whites; i++) {
    const ColorRatios a = model->whites[i - 1].ratios, b = model->whites[i].ratios;
    const ColorRatios step = { b.red - a.red, b.blue - a.blue };
    const float length_squared = step.red * step.red + step.blue * step.blue;
    if (length_squared == 0)
      continue;

    const float share =
        ((light.red - a.red) * step.red + (light.blue - a.blue) * step.blue) / length_squared;
    const ColorRatios point = mix_ratios (a, b, CLAMP (share, 0, 1));
    const float red = light.red - point.red, blue = light.blue - point.blue;
    if (red * red + blue * blue < least) {
      least = red * red + blue * blue;
      foot = point;
      along = step;
      is_past_end = (i == 1 && share < 0) || (i == model->n_whites - 1 && share > 1);
    }
  }
  if (least == G_MAXFLOAT || least == 0)
    return light;

  /* Red falls and blue rises along the curve, so this normal points towards more of both. */
  const float length = sqrtf (along.red * along.red + along.blue * along.blue);
  const ColorRatios normal = { along.blue / length, -along.red / length };
  const float purple = (light.red - foot.red) * normal.red + (light.blue - foot.blue) * normal.blue;
  const float limit = purple > 0 ? model->purple_limit : model->green_limit;
  if (!is_past_end)
    return mix_ratios (foot, light, MIN (limit / sqrtf (least), 1));

  /* Wide limits must not take a ratio to zero. */
  const float offset = CLAMP (purple, -limit, limit);
  return (ColorRatios){ MAX (foot.red + offset * normal.red, 0.5f * foot.red),
    MAX (foot.blue + offset * normal.blue, 0.5f * foot.blue) };
}

ColorRatios
color_model_white_at (const ColorModel *model, float temperature_k)
{
  const ColorWhite *high = model->whites;

  while (high < model->whites + model->n_whites - 1 && high->temperature_k < temperature_k)
    high++;
  const ColorWhite *low = high > model->whites ? high - 1 : high;
  return mix_ratios (low->ratios, high->ratios,
      share_between (low->temperature_k, high->temperature_k, temperature_k));
}

/* Where the curve has the light's ratio of blue to red. The nearest point would not do: it jumps
 * at each bend of a measured curve, and a green or purple tint would move it. */
float
color_model_temperature_k (const ColorModel *model, ColorRatios light)
{
  float last_excess = 0;

  for (int i = 0; i < model->n_whites; i++) {
    const ColorWhite *white = &model->whites[i];
    const float excess = white->ratios.blue * light.red - white->ratios.red * light.blue;
    if (excess >= 0)
      return i == 0 ? white->temperature_k
                    : mix (white[-1].temperature_k, white->temperature_k,
                          share_between (last_excess, excess, 0));
    last_excess = excess;
  }
  return model->n_whites ? model->whites[model->n_whites - 1].temperature_k : 0;
}

void
color_model_blend (
    const ColorModel *model, float temperature_k, float matrix[DEVELOP_COLORS][DEVELOP_COLORS])
{
  const float wanted_k = temperature_k > 0 ? temperature_k : COLOR_DEFAULT_TEMPERATURE_K;
  const ColorMatrix *high = model->matrices;

  for (int i = 1; i < model->n_matrices && high->temperature_k < wanted_k; i++)
    high++;
  const ColorMatrix *low = high > model->matrices ? high - 1 : high;
  const float share = share_between (low->temperature_k, high->temperature_k, wanted_k);
  for (int out = 0; out < DEVELOP_COLORS; out++) {
    for (int in = 0; in < DEVELOP_COLORS; in++)
      matrix[out][in] = model->n_matrices
          ? mix (low->factors[out][in], high->factors[out][in], share)
          : (float) (in == out);
  }
}
