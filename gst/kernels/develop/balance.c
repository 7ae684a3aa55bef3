/* A point counts by its weakest colour, which is high only on a bright and pale surface, so a large
 * coloured object has little say. The estimate then moves to the densest colour near that mean. */
#include "balance.h"

#include "base/kernels.h"

#define REFINEMENTS 3
/* Points this far from the estimate count a quarter. */
#define SPREAD_STOPS 0.5f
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

static const BalanceKernels *
kernels_of (const Survey *survey)
{
  return &raw_kernels (survey->path)->balance;
}

static void
weigh_points (Survey *survey, const ColorModel *model, float black_codes, float clip_codes)
{
  const gboolean confines = color_model_confines (model);
  Histogram histogram;

  if (confines)
    kernels_of (survey)->rate_by_model (survey, model, black_codes, clip_codes);
  else
    kernels_of (survey)->rate_points (survey, black_codes, clip_codes);
  /* The cap keeps a lamp or a glint from deciding alone. */
  histogram_fill (&histogram, survey, survey->weights);
  kernels_of (survey)->weigh_points (survey, histogram_quantile (&histogram, 0.98f), confines);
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
share_of_greys (const Survey *survey, float black_codes, BalanceCast light)
{
  int half_stops[GREY_LEVELS] = { 0 }, total = 0, fullest = 0, run = 0;

  for (int i = 0; i < survey->count; i++) {
    const float red = survey->red_stops[i] - light.red_stops;
    const float blue = survey->blue_stops[i] - light.blue_stops;
    const gboolean is_grey = red * red + blue * blue < SAME_LIGHT_STOPS * SAME_LIGHT_STOPS;
    run = is_grey ? run + 1 : 0;
    if (run > 1) {
      const int level = (int) (2 * to_stops (survey->rgb[DEVELOP_GREEN][i] - black_codes));
      half_stops[CLAMP (level, 0, GREY_LEVELS - 1)]++;
      total++;
    }
  }
  for (int level = 1; level < GREY_LEVELS; level++)
    fullest = MAX (fullest, half_stops[level - 1] + half_stops[level]);
  return (float) (total - fullest) / (float) survey->count;
}

static gboolean
find_densest (const Survey *survey, BalanceCast *cast)
{
  *cast = (BalanceCast){ 0, 0 };
  if (!kernels_of (survey)->move_to_mean (survey, 0, cast))
    return FALSE;
  for (int pass = 0; pass < REFINEMENTS; pass++)
    kernels_of (survey)->move_to_mean (survey, 1 / (SPREAD_STOPS * SPREAD_STOPS), cast);
  return TRUE;
}

static float
warmth_of (BalanceCast cast)
{
  return cast.red_stops - cast.blue_stops;
}

static float
temperature_of (const ColorModel *model, BalanceCast light)
{
  return color_model_temperature_k (
      model, (ColorRatios){ exp2f (light.red_stops), exp2f (light.blue_stops) });
}

/* From 0 under one light to 1 for a glowing sky. The light is warmer than daylight. */
static float
rate_glow (const Survey *survey, const ColorModel *model, BalanceCast densest, float light_k)
{
  const float stops = warmth_of (cast_of_ratios (color_model_white_at (model, light_k))) -
      warmth_of (cast_of_ratios (color_model_white_at (model, DAYLIGHT_K)));
  const float mireds = 1e6f / light_k - 1e6f / DAYLIGHT_K;

  if (stops <= 0 || mireds <= 0)
    return 0;
  return ramp (EVEN_SPREAD, GLOW_SPREAD,
      kernels_of (survey)->spread_of_warmth (
          survey, warmth_of (densest), DIFFERENT_MIREDS * stops / mireds));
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
  if (!find_densest (survey, &densest))
    return FALSE;
  *cast = densest;
  *kept = none;
  if (color_model_confines (model)) {
    *cast = cast_of_ratios (color_model_confine (
        model, (ColorRatios){ exp2f (densest.red_stops), exp2f (densest.blue_stops) }));
    const float light_k = temperature_of (model, *cast);
    if (light_k < DAYLIGHT_K) {
      glow = rate_glow (survey, model, densest, light_k);
      *kept = kept_warmth (model, light_k, glow);
    }
  }
  /* A chart gives a light more exactly than a scene does, and tells which of two lights matters. */
  if (model->has_measured_white) {
    const BalanceCast measured = cast_of_ratios (model->measured_white);
    const float near =
        ramp (OTHER_LIGHT_STOPS, SAME_LIGHT_STOPS, distance_stops (densest, measured));
    const float greys = share_of_greys (survey, black_codes, measured);
    const float share = (1 - glow) * MAX (near, ramp (FEW_GREYS, ENOUGH_GREYS, greys));
    *cast = mix_casts (*cast, measured, share);
    *kept = mix_casts (*kept, none, share);
  }
  return TRUE;
}
