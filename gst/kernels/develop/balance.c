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
/* An estimate within the first distance of the measured white is taken for it. Beyond the second,
 * it is another light. */
#define SAME_LIGHT_STOPS 0.2f
#define OTHER_LIGHT_STOPS 0.45f
/* From the first share of the picture to the second, greys in the measured light take over. */
#define FEW_GREYS 0.002f
#define ENOUGH_GREYS 0.005f
#define GREY_LEVELS 64
/* Of a light's warmth beyond a household bulb's, in reciprocal temperature, this share is kept. */
#define BULB_K 2800.0f
#define KEPT_BEYOND_BULB 0.5f
/* So is this share of its warmth beyond daylight's, if the bright surfaces differ in warmth. */
#define DAYLIGHT_K 6000.0f
#define KEPT_OF_GLOW 0.85f
/* A surface this far from the light, in mireds, differs in full. */
#define DIFFERENT_MIREDS 16.0f
/* The spread of a real chart under one lamp is 0.35, and that of the emulated sunset over 0.8. */
#define EVEN_SPREAD 0.55f
#define GLOW_SPREAD 0.78f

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

static BalanceCast
cast_of_ratios (ColorRatios ratios)
{
  return (BalanceCast){ log2f (ratios.red), log2f (ratios.blue) };
}

static BalanceCast
mix_casts (BalanceCast from, BalanceCast to, float share)
{
  return (BalanceCast){ mix (from.red_stops, to.red_stops, share),
    mix (from.blue_stops, to.blue_stops, share) };
}

static float
distance_stops (BalanceCast a, BalanceCast b)
{
  const float red = a.red_stops - b.red_stops, blue = a.blue_stops - b.blue_stops;
  return sqrtf (red * red + blue * blue);
}

static float
ramp (float from, float to, float value)
{
  return CLAMP ((value - from) / (to - from), 0, 1);
}

/* The share of the picture that has the light's colour. Lone points may be noise, and the fullest
 * stop of brightness may be one coloured object, so neither counts. */
static float
share_of_greys (const Survey *survey, float black_codes, float clip_codes, BalanceCast light)
{
  int half_stops[GREY_LEVELS] = { 0 }, total = 0, fullest = 0, run = 0;

  for (int i = 0; i < survey->count; i++) {
    const float *rgb = survey->rgb[i];
    const gboolean is_grey = is_usable (rgb, black_codes, clip_codes) &&
        distance_stops (cast_of (rgb, black_codes), light) < SAME_LIGHT_STOPS;
    run = is_grey ? run + 1 : 0;
    if (run > 1) {
      const int level = (int) (2 * to_stops (rgb[DEVELOP_GREEN] - black_codes));
      half_stops[CLAMP (level, 0, GREY_LEVELS - 1)]++;
      total++;
    }
  }
  for (int level = 1; level < GREY_LEVELS; level++)
    fullest = MAX (fullest, half_stops[level - 1] + half_stops[level]);
  return (float) (total - fullest) / (float) survey->count;
}

static gboolean
find_densest (const Survey *survey, float black_codes, BalanceCast *cast)
{
  *cast = (BalanceCast){ 0, 0 };
  if (!move_to_mean (survey, black_codes, 0, cast))
    return FALSE;
  for (int pass = 0; pass < REFINEMENTS; pass++)
    move_to_mean (survey, black_codes, 1 / (SPREAD_STOPS * SPREAD_STOPS), cast);
  return TRUE;
}

static float
warmth_of (BalanceCast cast)
{
  return cast.red_stops - cast.blue_stops;
}

/* How far the points that counted differ from this colour in warmth, from 0 to 1. It takes the
 * product of two neighbours in place of a square, so that noise cancels. */
static float
spread_of_warmth (const Survey *survey, float black_codes, BalanceCast light, float most_stops)
{
  float total = 0, sum = 0, last_off = 0;

  for (int i = 0; i < survey->count; i++) {
    if (survey->values[i] < LEAST_WEIGHT)
      continue;
    const BalanceCast point = cast_of (survey->rgb[i], black_codes);
    const float off = (warmth_of (point) - warmth_of (light)) / most_stops;
    if (i > 0 && survey->values[i - 1] >= LEAST_WEIGHT) {
      const float weight = MIN (survey->values[i], survey->values[i - 1]);
      total += weight;
      sum += weight * CLAMP (off * last_off, -1, 1);
    }
    last_off = off;
  }
  return sum > 0 ? sqrtf (sum / total) : 0;
}

static float
temperature_of (const ColorModel *model, BalanceCast light)
{
  return color_model_temperature_k (
      model, (ColorRatios){ exp2f (light.red_stops), exp2f (light.blue_stops) });
}

/* From 0 under one light to 1 for a glowing sky. The light is warmer than daylight. */
static float
rate_glow (const Survey *survey, const ColorModel *model, float black_codes, BalanceCast densest,
    float light_k)
{
  const float stops = warmth_of (cast_of_ratios (color_model_white_at (model, light_k))) -
      warmth_of (cast_of_ratios (color_model_white_at (model, DAYLIGHT_K)));
  const float mireds = 1e6f / light_k - 1e6f / DAYLIGHT_K;

  if (stops <= 0 || mireds <= 0)
    return 0;
  return ramp (EVEN_SPREAD, GLOW_SPREAD,
      spread_of_warmth (survey, black_codes, densest, DIFFERENT_MIREDS * stops / mireds));
}

static BalanceCast
kept_warmth (const ColorModel *model, float light_k, float glow)
{
  const float kept = MAX (KEPT_BEYOND_BULB * (1 / light_k - 1 / BULB_K),
      glow * KEPT_OF_GLOW * (1 / light_k - 1 / DAYLIGHT_K));
  const BalanceCast seen = cast_of_ratios (color_model_white_at (model, light_k));
  const BalanceCast adapted =
      cast_of_ratios (color_model_white_at (model, 1 / (1 / light_k - kept)));
  return (BalanceCast){ seen.red_stops - adapted.red_stops, seen.blue_stops - adapted.blue_stops };
}

gboolean
balance_estimate (Survey *survey, const ColorModel *model, float black_codes, float clip_codes,
    BalanceCast *cast, BalanceCast *kept)
{
  const BalanceCast none = { 0, 0 };
  BalanceCast densest;
  float glow = 0;

  weigh_points (survey, model, black_codes, clip_codes);
  if (!find_densest (survey, black_codes, &densest))
    return FALSE;
  *cast = densest;
  *kept = none;
  if (color_model_confines (model)) {
    *cast = cast_of_ratios (color_model_confine (
        model, (ColorRatios){ exp2f (densest.red_stops), exp2f (densest.blue_stops) }));
    const float light_k = temperature_of (model, *cast);
    if (light_k < DAYLIGHT_K) {
      glow = rate_glow (survey, model, black_codes, densest, light_k);
      *kept = kept_warmth (model, light_k, glow);
    }
  }
  /* A chart gives a light more exactly than a scene does, and tells which of two lights matters. */
  if (model->has_measured_white) {
    const BalanceCast measured = cast_of_ratios (model->measured_white);
    const float near =
        ramp (OTHER_LIGHT_STOPS, SAME_LIGHT_STOPS, distance_stops (densest, measured));
    const float greys = share_of_greys (survey, black_codes, clip_codes, measured);
    const float share = (1 - glow) * MAX (near, ramp (FEW_GREYS, ENOUGH_GREYS, greys));
    *cast = mix_casts (*cast, measured, share);
    *kept = mix_casts (*kept, none, share);
  }
  return TRUE;
}
