#include "plan.h"

#include "balance.h"
#include "levels.h"
#include "meter.h"

/* Deeper than any ordinary sensor's ADC, so most likely a decompanded wide-range frame. */
#define WIDE_RANGE_BITS 15
/* Light under this many standard deviations of the noise is not worth lifting, and under this
 * many codes it would show as bands. */
#define DARKEST_SIGMAS 3.0f
#define DARKEST_CODES 6.0f
/* A smaller lift cannot be seen, and is not worth the time that the grid takes. */
#define LEAST_LIFT_STOPS 0.01f
/* Highlights may lie this far above white where the display curve rolls them off. */
#define ROLL_OFF_HEADROOM 1.4f
#define HIGHEST_PEAK 4.0f
#define TOE_LIGHT 0.04f
/* Lifting the shadows flattens a picture. From this lift up, the display curve makes up for it in
 * full, with a longer toe and without the veil. */
#define FULL_LIFT_STOPS 3.0f
#define LIFTED_TOE_LIGHT 0.15f

/* A figure that follows its measurements with a delay, and takes the first one at once. */
typedef struct {
  gboolean known;
  float value;
} Steady;

typedef struct {
  Steady black_codes;
  Steady clip_share;
  Steady red_stops;
  Steady blue_stops;
  Steady kept_red_stops;
  Steady kept_blue_stops;
  Steady curve[TONE_LEVELS];
  Steady flatness;
  Steady veil;
  Steady exposure_stops;
  Steady stretch_low;
  Steady stretch_span;
} History;

struct DevelopPlanner {
  Survey survey;
  History history;
  float follow_share;
  float black_codes; /* of this frame, as the mean of the colours */
  float doubt_codes;
  ColorRatios kept_warmth; /* the light, after this frame's balance */
  ToneCensus census;
  ToneCurve curve;
  ToneGrid grid;
};

DevelopPlanner *
develop_planner_new (void)
{
  return g_aligned_alloc0 (1, sizeof (DevelopPlanner), G_ALIGNOF (DevelopPlanner));
}

void
develop_planner_free (DevelopPlanner *self)
{
  g_aligned_free (self);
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

/* Returns the colour that is to become neutral. */
static ColorRatios
follow_light (DevelopPlanner *self, const ColorModel *model, float clip_codes)
{
  History *history = &self->history;
  BalanceCast cast, kept;

  if (balance_estimate (&self->survey, model, self->black_codes, clip_codes, &cast, &kept)) {
    follow (self, &history->red_stops, cast.red_stops - kept.red_stops);
    follow (self, &history->blue_stops, cast.blue_stops - kept.blue_stops);
    follow (self, &history->kept_red_stops, kept.red_stops);
    follow (self, &history->kept_blue_stops, kept.blue_stops);
  } else if (!history->red_stops.known) {
    return model->n_whites ? color_model_white_at (model, COLOR_DEFAULT_TEMPERATURE_K)
                           : (ColorRatios){ 1, 1 };
  }
  self->kept_warmth = (ColorRatios){ exp2f (history->kept_red_stops.value),
    exp2f (history->kept_blue_stops.value) };
  return (ColorRatios){ exp2f (history->red_stops.value), exp2f (history->blue_stops.value) };
}

static void
choose_gains (DevelopPlanner *self, const DevelopSettings *settings, float clip_codes,
    float gains[DEVELOP_COLORS])
{
  const ColorRatios white = settings->has_shot_white ? settings->shot_white
      : settings->auto_white_balance ? follow_light (self, &settings->color, clip_codes)
                                     : (ColorRatios){ 1, 1 };
  const float strongest = MAX (MAX (white.red, white.blue), 1);

  gains[DEVELOP_RED] = strongest / white.red * settings->red_gain;
  gains[DEVELOP_GREEN] = strongest;
  gains[DEVELOP_BLUE] = strongest / white.blue * settings->blue_gain;
}

static float
mean_black (const float black_codes[DEVELOP_SITES])
{
  return 0.25f * ((black_codes[0] + black_codes[1]) + (black_codes[2] + black_codes[3]));
}

static void
plan_black (DevelopPlanner *self, const DevelopSettings *settings, const DevelopSource *source,
    float white_codes, float black_codes[DEVELOP_SITES])
{
  gboolean mono = source->kind == DEVELOP_SOURCE_MONO;
  /* A stretch finds its own black, but white balance needs one first. */
  gboolean guesses =
      settings->auto_exposure && !(mono && settings->tone_mapping == DEVELOP_TONE_STRETCH);

  self->black_codes = self->doubt_codes = 0;
  if (settings->knows_black)
    self->black_codes = mean_black (settings->black_codes);
  else if (guesses)
    self->black_codes = follow (self, &self->history.black_codes,
        levels_estimate_black (&self->survey, white_codes, &self->doubt_codes));
  for (int site = 0; site < DEVELOP_SITES; site++)
    black_codes[site] =
        settings->knows_black && !mono ? settings->black_codes[site] : self->black_codes;
  survey_align_black (&self->survey, black_codes, self->black_codes);
}

static void
plan_levels (DevelopPlanner *self, const DevelopSettings *settings, const DevelopSource *source,
    DevelopLevels *levels)
{
  gboolean knows_white = settings->white_codes > 0;
  float white = knows_white ? settings->white_codes : develop_source_top_code (source);
  plan_black (self, settings, source, white, levels->black_codes);

  float gains[DEVELOP_COLORS] = { 1, 1, 1 };
  float clip = white;
  self->kept_warmth = (ColorRatios){ 1, 1 };
  /* A decompanded frame tops out wherever its curve does, anywhere in its highest bit. */
  float lowest_clip =
      white * (!knows_white && source->bit_depth >= WIDE_RANGE_BITS ? 0.45f : 0.68f);
  if (source->kind != DEVELOP_SOURCE_MONO) {
    if (settings->auto_white_balance && !settings->white_is_final)
      clip *= follow (self, &self->history.clip_share,
          levels_estimate_clip (&self->survey, lowest_clip, white) / white);
    if (settings->clip_codes > 0)
      clip = MIN (clip, settings->clip_codes);
    choose_gains (self, settings, clip, gains);
  }

  float range = MAX (white - self->black_codes, 1), highest = 0;
  levels->ceiling = G_MAXFLOAT;
  for (int site = 0; site < DEVELOP_SITES; site++) {
    int color = develop_color_of_site (site);
    levels->scale[color] = gains[color] / range;
    float top = gains[color] * MAX (clip - levels->black_codes[site], 1) / range;
    levels->ceiling = MIN (levels->ceiling, top);
    highest = MAX (highest, top);
  }
  levels->vivid_room = settings->demosaic == DEMOSAIC_NONE ? 0 : highest / levels->ceiling - 1;
}

static float
lift_at (const DevelopPlanner *self, float brightness)
{
  return tone_interpolate (self->curve.gain_stops, tone_level_of (brightness));
}

static void
fit_tone_curve (DevelopPlanner *self, const DevelopSettings *settings, const MeterReading *reading,
    float light_per_code)
{
  ToneGoal goal = {
    .darkest = MAX (DARKEST_SIGMAS * reading->dark_noise, DARKEST_CODES * light_per_code),
    .body = reading->body,
    .lamps = reading->highlight,
    .lamp_loss_stops = settings->auto_exposure
        ? log2f (ROLL_OFF_HEADROOM * reading->highlight / (METER_LAMP_ROOM * reading->body))
        : 0,
    .strength = settings->tone_strength,
    .only_if_wide = settings->tone_mapping == DEVELOP_TONE_AUTO,
  };

  self->census.is_taken = FALSE;
  tone_curve_fit (&self->curve, &self->census, &self->survey, &goal);
}

/* Leaves the survey and the reading as the curve will make them. */
static void
apply_tone_curve (DevelopPlanner *self, MeterReading *reading)
{
  float *lights[] = { &reading->shadow, &reading->median, &reading->highlight, &reading->lamp,
    &reading->body };

  tone_curve_lift (&self->curve, &self->survey);
  for (guint i = 0; i < G_N_ELEMENTS (lights); i++)
    *lights[i] *= from_stops (lift_at (self, *lights[i]));
}

/* The grey that lifting leaves in place of black: most of the darkest light, but never so much
 * that a large dark area would be lost. */
static float
estimate_veil (const Survey *survey)
{
  Histogram histogram;
  histogram_fill (&histogram, survey, survey->brightness);
  return MIN (0.8f * histogram_quantile (&histogram, 0.005f),
      0.25f * histogram_quantile (&histogram, 0.1f));
}

/* The temperature is a continuous function of the balance, and so as steady as that. */
static void
plan_matrix (const DevelopPlanner *self, const DevelopSettings *settings, DevelopRecipe *recipe,
    DevelopReport *report)
{
  const float *scale = recipe->levels.scale;
  float matrix[DEVELOP_COLORS][DEVELOP_COLORS];

  report->temperature_k = color_model_temperature_k (&settings->color,
      (ColorRatios){ self->kept_warmth.red * scale[DEVELOP_GREEN] / scale[DEVELOP_RED],
          self->kept_warmth.blue * scale[DEVELOP_GREEN] / scale[DEVELOP_BLUE] });
  color_model_blend (&settings->color, report->temperature_k, matrix);
  for (int in = 0; in < DEVELOP_COLORS; in++) {
    float grey = DEVELOP_RED_LUMINANCE * matrix[DEVELOP_RED][in] +
        DEVELOP_GREEN_LUMINANCE * matrix[DEVELOP_GREEN][in] +
        DEVELOP_BLUE_LUMINANCE * matrix[DEVELOP_BLUE][in];
    for (int out = 0; out < DEVELOP_COLORS; out++) {
      recipe->matrix[out][in] = mix (matrix[out][in], grey, 1 - settings->saturation);
      recipe->has_matrix |= recipe->matrix[out][in] != (in == out);
    }
  }
}

/* How flat the curve makes the body of the picture, from 0 to 1. */
static float
flatness_of (const DevelopPlanner *self, const MeterReading *reading)
{
  return MIN ((self->curve.gain_stops[0] - lift_at (self, reading->body)) / FULL_LIFT_STOPS, 1);
}

/* Returns the flatness. Leaves the survey, the reading and the curve as this frame alone would have
 * them. The exposure is judged by those, so that it settles in step with the curve. */
static float
plan_local_tones (DevelopPlanner *self, const DevelopSettings *settings, MeterReading *reading,
    DevelopRecipe *recipe, DevelopReport *report)
{
  ToneCurve steady;

  fit_tone_curve (self, settings, reading, recipe->levels.scale[DEVELOP_GREEN]);
  for (int level = 0; level < TONE_LEVELS; level++)
    steady.gain_stops[level] =
        follow (self, &self->history.curve[level], self->curve.gain_stops[level]);
  float flatness = flatness_of (self, reading);
  if (steady.gain_stops[0] > LEAST_LIFT_STOPS) {
    /* The grid is this frame's alone: an older one would trail behind whatever moves. */
    tone_grid_build (&self->grid, &self->census, &self->survey, &steady);
    recipe->tone_grid = &self->grid;
    report->shadow_lift_stops = steady.gain_stops[0];
  }

  float veil = 0, lift = exp2f (self->curve.gain_stops[0]);
  if (lift > 1) {
    apply_tone_curve (self, reading);
    veil = flatness * estimate_veil (&self->survey);
  }
  /* Followed without the lift, which may be far from settled. */
  recipe->veil = follow (self, &self->history.veil, veil / lift) * exp2f (steady.gain_stops[0]);
  return flatness;
}

static void
plan_tones (DevelopPlanner *self, const DevelopSettings *settings, DevelopToneMapping tones,
    DevelopRecipe *recipe, DevelopReport *report)
{
  const DevelopLevels *levels = &recipe->levels;
  gboolean local = tones == DEVELOP_TONE_LOCAL || tones == DEVELOP_TONE_AUTO;
  float light_per_code = levels->scale[DEVELOP_GREEN], flatness = 0, most_gain = 1;
  MeterReading reading = { 0 };

  if (local || settings->auto_exposure) {
    meter_read (&self->survey, light_per_code, &reading);
    most_gain = meter_most_gain (&reading, self->doubt_codes * light_per_code);
  }
  if (local) {
    flatness = plan_local_tones (self, settings, &reading, recipe, report);
    most_gain /= exp2f (self->curve.gain_stops[0]);
  }

  if (settings->auto_exposure) {
    gboolean rolls_off = tones != DEVELOP_TONE_OFF;
    float gain = meter_wanted_gain (&self->survey, &reading,
        rolls_off ? mix (ROLL_OFF_HEADROOM, 1, flatness) : 1,
        local           ? METER_LAMP_ROOM
            : rolls_off ? ROLL_OFF_HEADROOM
                        : 1);
    gain = MAX (MIN (gain, most_gain), 1 / levels->ceiling);
    report->exposure_stops += follow (self, &self->history.exposure_stops, log2f (gain));
  }
  recipe->gain = exp2f (report->exposure_stops);
  if (tones != DEVELOP_TONE_OFF) {
    recipe->peak = CLAMP (recipe->gain * (levels->ceiling - recipe->veil), 1, HIGHEST_PEAK);
    recipe->toe =
        mix (TOE_LIGHT, LIFTED_TOE_LIGHT, follow (self, &self->history.flatness, flatness));
  }
}

/* The range goes into the levels, and so reaches the output in even steps, with no curve. */
static void
plan_stretch (DevelopPlanner *self, DevelopRecipe *recipe, DevelopReport *report)
{
  DevelopLevels *levels = &recipe->levels;
  float low, high;

  meter_find_range (&self->survey, self->black_codes, levels, &low, &high);
  float span = follow (self, &self->history.stretch_span, high - low);
  low = follow (self, &self->history.stretch_low, low);

  for (int site = 0; site < DEVELOP_SITES; site++)
    levels->black_codes[site] += low / levels->scale[develop_color_of_site (site)];
  for (int color = 0; color < DEVELOP_COLORS; color++)
    levels->scale[color] /= span;
  levels->ceiling = MAX (levels->ceiling - low, 0) / span;
  recipe->gain = exp2f (report->exposure_stops);
  recipe->srgb = FALSE;
  report->exposure_stops -= log2f (span);
}

void
develop_plan (DevelopPlanner *self, const DevelopSettings *settings, const DevelopSource *source,
    float elapsed_s, DevelopRecipe *recipe, DevelopReport *report)
{
  DevelopToneMapping tones = settings->tone_mapping == DEVELOP_TONE_AUTO && !settings->srgb
      ? DEVELOP_TONE_OFF
      : settings->tone_mapping;
  gboolean needs_light =
      settings->auto_exposure || (tones != DEVELOP_TONE_OFF && tones != DEVELOP_TONE_GLOBAL);

  if (settings->adaptation_s <= 0)
    develop_planner_forget (self);
  else
    self->follow_share = 1 - expf (-elapsed_s / settings->adaptation_s);
  self->survey.count = 0;
  if (needs_light || settings->auto_white_balance)
    survey_take (&self->survey, source, settings->path);

  *recipe = (DevelopRecipe){
    .demosaic = settings->demosaic, .srgb = settings->srgb, .peak = 1, .path = settings->path
  };
  *report = (DevelopReport){ .exposure_stops = settings->exposure_stops };
  const DevelopLevels *levels = &recipe->levels;
  plan_levels (self, settings, source, &recipe->levels);
  plan_matrix (self, settings, recipe, report);
  if (needs_light)
    survey_find_light (&self->survey, self->black_codes, levels);
  if (tones == DEVELOP_TONE_STRETCH)
    plan_stretch (self, recipe, report);
  else
    plan_tones (self, settings, tones, recipe, report);

  recipe->shadow_gain = recipe->gain * exp2f (report->shadow_lift_stops);
  report->black_codes = mean_black (levels->black_codes);
  report->red_gain = levels->scale[DEVELOP_RED] / levels->scale[DEVELOP_GREEN];
  report->blue_gain = levels->scale[DEVELOP_BLUE] / levels->scale[DEVELOP_GREEN];
}
