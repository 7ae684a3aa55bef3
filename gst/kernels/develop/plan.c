#include "plan.h"

#include "balance.h"
#include "levels.h"

/* Deeper than any ordinary sensor's ADC, so most likely a decompanded wide-range frame. */
#define WIDE_RANGE_BITS 15
/* Light under this many codes is mostly noise, and is shown no brighter than the second figure. */
#define NOISE_CODES 6.0f
#define NOISE_DISPLAY_LIGHT 0.04f
/* Above the usual 18 %, since a point is rated by its strongest colour. */
#define MIDDLE_GREY 0.23f
#define MOST_GAIN 16.0f
#define NIGHT_GAIN 6.0f
#define HIGHEST_PEAK 4.0f
#define TOE_LIGHT 0.04f
/* Lifting the shadows flattens a picture. From this lift up, the display curve makes up for it in
 * full, with a longer toe and without the veil. */
#define FULL_LIFT_STOPS 3.0f
#define LIFTED_TOE_LIGHT 0.15f
/* Of display white: where the demosaic's fourth root turns linear, so as not to stretch noise. */
#define ROOT_OFFSET_LIGHT 0.02f

/* A figure that follows its measurements with a delay, and takes the first one at once. */
typedef struct {
  gboolean known;
  float value;
} Steady;

typedef struct {
  Steady black_codes;
  Steady clip_codes;
  Steady red_stops;
  Steady blue_stops;
  Steady curve[TONE_LEVELS];
  Steady veil;
  Steady exposure_stops;
} History;

struct DevelopPlanner {
  History history;
  float follow_share;
  Survey survey;
  ToneCurve curve;
  ToneGrid grid;
};

DevelopPlanner *
develop_planner_new (void)
{
  return g_new0 (DevelopPlanner, 1);
}

void
develop_planner_free (DevelopPlanner *self)
{
  g_free (self);
}

void
develop_planner_forget (DevelopPlanner *self)
{
  self->history = (History){ 0 };
}

static float
follow (const DevelopPlanner *self, Steady *steady, float measured)
{
  steady->value = steady->known ? mix (steady->value, measured, self->follow_share) : measured;
  steady->known = TRUE;
  return steady->value;
}

static void
choose_gains (DevelopPlanner *self, const DevelopSettings *settings, float black_codes,
    float clip_codes, float gains[DEVELOP_COLORS])
{
  History *history = &self->history;
  BalanceCast cast;

  if (settings->auto_white_balance) {
    if (balance_estimate (&self->survey, black_codes, clip_codes, &cast)) {
      follow (self, &history->red_stops, cast.red_stops);
      follow (self, &history->blue_stops, cast.blue_stops);
    }
    float red = exp2f (-history->red_stops.value), blue = exp2f (-history->blue_stops.value);
    float least = MIN (MIN (red, blue), 1);
    gains[DEVELOP_RED] = red / least;
    gains[DEVELOP_GREEN] = 1 / least;
    gains[DEVELOP_BLUE] = blue / least;
  }
  gains[DEVELOP_RED] *= settings->red_gain;
  gains[DEVELOP_BLUE] *= settings->blue_gain;
}

static void
plan_levels (DevelopPlanner *self, const DevelopSettings *settings, const DevelopSource *source,
    DevelopLevels *levels)
{
  float white =
      settings->white_codes > 0 ? settings->white_codes : develop_source_top_code (source);
  float black = MAX (settings->black_codes, 0);
  if (settings->black_codes < 0 && settings->auto_exposure)
    black = follow (self, &self->history.black_codes, levels_estimate_black (&self->survey, white));

  float gains[DEVELOP_COLORS] = { 1, 1, 1 };
  float clip = white;
  /* A decompanded frame tops out wherever its curve does, anywhere in its highest bit. */
  float lowest_clip = white * (source->bit_depth >= WIDE_RANGE_BITS ? 0.45f : 0.68f);
  if (source->kind != DEVELOP_SOURCE_MONO) {
    if (settings->auto_white_balance && settings->white_codes == 0)
      clip = follow (self, &self->history.clip_codes,
          levels_estimate_clip (&self->survey, lowest_clip, white));
    choose_gains (self, settings, black, clip, gains);
  }

  float range = MAX (white - black, 1);
  levels->black_codes = black;
  for (int color = 0; color < DEVELOP_COLORS; color++)
    levels->scale[color] = gains[color] / range;
  /* Every colour stops where the first one saturates, so that a burnt-out highlight is neutral. */
  levels->ceiling = MIN (MIN (gains[0], gains[1]), gains[2]) * MAX (clip - black, 1) / range;
}

static void
rate_brightness (Survey *survey)
{
  for (int i = 0; i < survey->count; i++)
    survey->values[i] = brightness_of (survey->rgb[i][0], survey->rgb[i][1], survey->rgb[i][2]);
}

/* Leaves the survey's light as the curve will make it. Returns the lift of the shadows. */
static float
plan_local_tones (DevelopPlanner *self, float noise_light, float strength)
{
  Survey *survey = &self->survey;
  float *gain_stops = self->curve.gain_stops;

  rate_brightness (survey);
  tone_curve_fit (&self->curve, survey, noise_light, strength);
  for (int level = 0; level < TONE_LEVELS; level++)
    gain_stops[level] = follow (self, &self->history.curve[level], gain_stops[level]);
  /* The grid is this frame's alone: an older one would trail behind whatever moves. */
  tone_grid_build (&self->grid, &self->curve, survey);
  for (int i = 0; i < survey->count; i++) {
    float gain = from_stops (tone_interpolate (gain_stops, tone_level_of (survey->values[i])));
    for (int color = 0; color < DEVELOP_COLORS; color++)
      survey->rgb[i][color] *= gain;
  }
  return gain_stops[0];
}

/* The grey that lifting leaves in place of black: most of the darkest light, but never so much
 * that a large dark area would be lost. */
static float
estimate_veil (Survey *survey)
{
  rate_brightness (survey);
  Histogram histogram;
  histogram_fill (&histogram, survey);
  return MIN (0.8f * histogram_quantile (&histogram, 0.005f),
      0.25f * histogram_quantile (&histogram, 0.1f));
}

/* Aims the mean at middle grey, as far as that keeps the highlights near white. */
static float
estimate_exposure_stops (Survey *survey, float least_gain, float most_gain, float headroom)
{
  for (int i = 0; i < survey->count; i++)
    survey->values[i] = MAX (MAX (survey->rgb[i][0], survey->rgb[i][1]), survey->rgb[i][2]);
  Histogram histogram;
  histogram_fill (&histogram, survey);
  float highlight = histogram_quantile (&histogram, 0.99f);

  float sum_stops = 0;
  for (int i = 0; i < survey->count; i++)
    sum_stops += to_stops (survey->values[i] + highlight / 128);
  float gain = MIDDLE_GREY / from_stops (sum_stops / (float) survey->count);

  gain = CLAMP (gain, 0.6f / highlight, headroom / highlight);

  /* A frame that is both very dark and even is a night sky or a capped lens, and stays dark. */
  float evenness = CLAMP (3 - highlight / histogram_quantile (&histogram, 0.5f), 0, 1);
  if (gain > NIGHT_GAIN)
    most_gain *=
        powf (MIN (NIGHT_GAIN * sqrtf (sqrtf (NIGHT_GAIN / gain)) / most_gain, 1), evenness);
  return log2f (MAX (MIN (gain, most_gain), least_gain));
}

static void
plan_matrix (const DevelopSettings *settings, DevelopRecipe *recipe)
{
  for (int in = 0; in < DEVELOP_COLORS; in++) {
    float grey = DEVELOP_RED_LUMINANCE * settings->matrix[DEVELOP_RED][in] +
        DEVELOP_GREEN_LUMINANCE * settings->matrix[DEVELOP_GREEN][in] +
        DEVELOP_BLUE_LUMINANCE * settings->matrix[DEVELOP_BLUE][in];
    for (int out = 0; out < DEVELOP_COLORS; out++) {
      recipe->matrix[out][in] = mix (settings->matrix[out][in], grey, 1 - settings->saturation);
      recipe->has_matrix |= recipe->matrix[out][in] != (in == out);
    }
  }
}

static DevelopToneMapping
tone_mapping_for (const DevelopSettings *settings, const DevelopSource *source)
{
  if (settings->tone_mapping != DEVELOP_TONE_AUTO)
    return settings->tone_mapping;
  if (!settings->srgb)
    return DEVELOP_TONE_OFF;
  return source->bit_depth >= WIDE_RANGE_BITS ? DEVELOP_TONE_LOCAL : DEVELOP_TONE_GLOBAL;
}

void
develop_plan (DevelopPlanner *self, const DevelopSettings *settings, const DevelopSource *source,
    float elapsed_s, DevelopRecipe *recipe, DevelopReport *report)
{
  DevelopToneMapping tones = tone_mapping_for (settings, source);
  gboolean needs_light = settings->auto_exposure || tones == DEVELOP_TONE_LOCAL;

  self->follow_share =
      settings->adaptation_s > 0 ? 1 - expf (-elapsed_s / settings->adaptation_s) : 1;
  if (needs_light || settings->auto_white_balance)
    survey_take (&self->survey, source);

  *recipe = (DevelopRecipe){ .srgb = settings->srgb, .peak = 1 };
  const DevelopLevels *levels = &recipe->levels;
  plan_levels (self, settings, source, &recipe->levels);
  plan_matrix (settings, recipe);
  if (needs_light)
    survey_apply_levels (&self->survey, levels);

  float noise_light = NOISE_CODES * levels->scale[DEVELOP_GREEN];
  float lift_stops = 0, lift_share = 0;
  if (tones == DEVELOP_TONE_LOCAL) {
    lift_stops = plan_local_tones (self, noise_light, settings->tone_strength);
    lift_share = MIN (lift_stops / FULL_LIFT_STOPS, 1);
    recipe->tone_grid = &self->grid;
    recipe->veil = lift_share * follow (self, &self->history.veil, estimate_veil (&self->survey));
  }

  float exposure_stops = settings->exposure_stops;
  if (settings->auto_exposure) {
    float most_gain = NOISE_DISPLAY_LIGHT / (noise_light * exp2f (lift_stops));
    most_gain = tones == DEVELOP_TONE_LOCAL ? MAX (most_gain, 2) : CLAMP (most_gain, 4, MOST_GAIN);
    float headroom = tones == DEVELOP_TONE_GLOBAL ? 1.4f : 1;
    exposure_stops += follow (self, &self->history.exposure_stops,
        estimate_exposure_stops (&self->survey, 1 / levels->ceiling, most_gain, headroom));
  }
  recipe->gain = exp2f (exposure_stops);

  if (tones != DEVELOP_TONE_OFF) {
    recipe->peak = CLAMP (recipe->gain * (levels->ceiling - recipe->veil), 1, HIGHEST_PEAK);
    recipe->toe = mix (TOE_LIGHT, LIFTED_TOE_LIGHT, lift_share);
  }
  recipe->demosaic = (DemosaicOptions){ settings->demosaic,
    settings->srgb ? ROOT_OFFSET_LIGHT / exp2f (exposure_stops + lift_stops) : 0, settings->path };

  *report = (DevelopReport){ levels->black_codes,
    levels->scale[DEVELOP_RED] / levels->scale[DEVELOP_GREEN],
    levels->scale[DEVELOP_BLUE] / levels->scale[DEVELOP_GREEN], exposure_stops, lift_stops };
}
