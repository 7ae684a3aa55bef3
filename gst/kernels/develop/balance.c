/* A point counts by its weakest colour, which is high only on a bright and pale surface, so a large
 * coloured object has little say. The estimate then moves to the densest colour near that mean. */
#include "balance.h"

#define REFINEMENTS 3
#define LEAST_WEIGHT 0.01f
/* Points this far from the estimate count a quarter. */
#define SPREAD_STOPS 0.5f
/* A point this far from the lights of a colour model, in ratios to green, counts half. None counts
 * less than the second figure, so that a light which the model lacks is still seen. */
#define STRAY_RATIO 0.05f
#define LEAST_LIKELIHOOD 0.1f

static gboolean
is_usable (const float rgb[DEVELOP_COLORS], float black_codes, float clip_codes)
{
  return MAX (MAX (rgb[0], rgb[1]), rgb[2]) < 0.97f * clip_codes &&
      MIN (MIN (rgb[0], rgb[1]), rgb[2]) > black_codes;
}

static BalanceCast
cast_of (const float rgb[DEVELOP_COLORS], float black_codes)
{
  float green_stops = to_stops (rgb[DEVELOP_GREEN] - black_codes);
  return (BalanceCast){ to_stops (rgb[DEVELOP_RED] - black_codes) - green_stops,
    to_stops (rgb[DEVELOP_BLUE] - black_codes) - green_stops };
}

/* Generous bounds for white between candle light and shade, on a sensor most sensitive to green. */
static gboolean
could_be_white (BalanceCast cast)
{
  float sum = cast.red_stops + cast.blue_stops;
  return MIN (cast.red_stops, cast.blue_stops) > -2.3f &&
      MAX (cast.red_stops, cast.blue_stops) < 0.8f && sum > -3.2f && sum < 0.5f;
}

/* From 1 for a colour that the model has as a light. */
static float
likelihood_of (const ColorModel *model, const float rgb[DEVELOP_COLORS], float black_codes)
{
  const float green = rgb[DEVELOP_GREEN] - black_codes;
  const ColorRatios point = { (rgb[DEVELOP_RED] - black_codes) / green,
    (rgb[DEVELOP_BLUE] - black_codes) / green };
  const ColorRatios light = color_model_confine (model, point);
  const float red = (point.red - light.red) / STRAY_RATIO;
  const float blue = (point.blue - light.blue) / STRAY_RATIO;
  return MAX (1 / (1 + red * red + blue * blue), LEAST_LIKELIHOOD);
}

static void
weigh_points (Survey *survey, const ColorModel *model, float black_codes, float clip_codes)
{
  const gboolean confines = color_model_confines (model);

  for (int i = 0; i < survey->count; i++) {
    const float *rgb = survey->rgb[i];
    gboolean counts = is_usable (rgb, black_codes, clip_codes) &&
        (could_be_white (cast_of (rgb, black_codes)) ||
            (confines && likelihood_of (model, rgb, black_codes) > 0.5f));
    survey->values[i] = counts ? MIN (MIN (rgb[0], rgb[1]), rgb[2]) - black_codes : 0;
  }

  /* The cap keeps a lamp or a glint from deciding alone. */
  Histogram histogram;
  histogram_fill (&histogram, survey);
  float cap = histogram_quantile (&histogram, 0.98f);
  for (int i = 0; i < survey->count; i++) {
    float share = MIN (survey->values[i] / cap, 1);
    survey->values[i] = share * share * share;
    if (confines && survey->values[i] >= LEAST_WEIGHT)
      survey->values[i] *= likelihood_of (model, survey->rgb[i], black_codes);
  }
}

static gboolean
move_to_mean (const Survey *survey, float black_codes, float falloff, BalanceCast *cast)
{
  float total = 0, red = 0, blue = 0;

  for (int i = 0; i < survey->count; i++) {
    if (survey->values[i] < LEAST_WEIGHT)
      continue;
    BalanceCast point = cast_of (survey->rgb[i], black_codes);
    float red_off = point.red_stops - cast->red_stops;
    float blue_off = point.blue_stops - cast->blue_stops;
    float distance = 1 + falloff * (red_off * red_off + blue_off * blue_off);
    float weight = survey->values[i] / (distance * distance);
    total += weight;
    red += weight * red_off;
    blue += weight * blue_off;
  }
  if (total == 0)
    return FALSE;
  cast->red_stops += red / total;
  cast->blue_stops += blue / total;
  return TRUE;
}

gboolean
balance_estimate (
    Survey *survey, const ColorModel *model, float black_codes, float clip_codes, BalanceCast *cast)
{
  weigh_points (survey, model, black_codes, clip_codes);
  *cast = (BalanceCast){ 0, 0 };
  if (!move_to_mean (survey, black_codes, 0, cast))
    return FALSE;
  for (int pass = 0; pass < REFINEMENTS; pass++)
    move_to_mean (survey, black_codes, 1 / (SPREAD_STOPS * SPREAD_STOPS), cast);
  if (color_model_confines (model)) {
    const ColorRatios light = color_model_confine (
        model, (ColorRatios){ exp2f (cast->red_stops), exp2f (cast->blue_stops) });
    *cast = (BalanceCast){ log2f (light.red), log2f (light.blue) };
  }
  return TRUE;
}
