#include "tone.h"

#include "base/kernels.h"

/* A scene of up to this range is left alone. Wider ones are brought down to the second figure,
 * which leaves a display room for the detail within each region. */
#define NATURAL_RANGE_STOPS 7.5f
#define COMPRESSED_RANGE_STOPS 5.0f
/* Between these ranges, a scene goes from ordinary to wide. */
#define ORDINARY_RANGE_STOPS 9.0f
#define WIDE_RANGE_STOPS 11.0f

#define STEPS (TONE_LEVELS - 1)

static const ToneKernels *
kernels_of (const Survey *survey)
{
  return &raw_kernels (survey->path)->tone;
}

static void
ensure_census (ToneCensus *census, const Survey *survey)
{
  if (!census->is_taken)
    kernels_of (survey)->take_census (census, survey);
  census->is_taken = TRUE;
}

/* Fuller steps of the histogram keep more of their contrast. */
static void
rate_steps (ToneCensus *census, const Survey *survey, float rating[STEPS])
{
  float counts[TONE_LEVELS] = { 0 };

  ensure_census (census, survey);
  for (int cell = 0; cell < TONE_SLOTS; cell += TONE_LEVELS)
    for (int level = 0; level < TONE_LEVELS; level++)
      counts[level] += census->weights[cell + level];
  for (int step = 0; step < STEPS; step++)
    rating[step] = 0.1f + sqrtf ((counts[step] + counts[step + 1]) / (float) survey->count);
}

/* Fills in the stops that each step loses, and returns their sum. */
static float
compress_steps (const float rating[STEPS], float low, float high, float scale, float lost[STEPS])
{
  float total = 0;
  for (int step = 0; step < STEPS; step++) {
    float inside = MAX (MIN (high, step + 1.0f) - MAX (low, (float) step), 0);
    lost[step] = inside * (1 - CLAMP (scale * rating[step], TONE_LEAST_SLOPE, 1));
    total += lost[step];
  }
  return total;
}

/* Closes the gap between the body of the picture and its lamps, so that they need not darken it. */
static void
lower_lamps (const ToneGoal *goal, float lost[STEPS])
{
  float low = tone_level_of (goal->body), high = tone_level_of (goal->lamps);

  for (int step = 0; step < STEPS && goal->lamp_loss_stops > 0; step++) {
    float inside = MAX (MIN (high, step + 1.0f) - MAX (low, (float) step), 0);
    lost[step] =
        MAX (lost[step], inside * MIN (goal->lamp_loss_stops / (high - low), 1 - TONE_LEAST_SLOPE));
  }
}

static void
lose_stops (const float rating[STEPS], float low, float high, float wanted_loss, float lost[STEPS])
{
  float too_flat = 0, steep_enough = 10;

  for (int pass = 0; pass < 20; pass++) {
    float scale = 0.5f * (too_flat + steep_enough);
    if (compress_steps (rating, low, high, scale, lost) > wanted_loss)
      too_flat = scale;
    else
      steep_enough = scale;
  }
  compress_steps (rating, low, high, steep_enough, lost);
}

void
tone_curve_fit (ToneCurve *curve, ToneCensus *census, const Survey *survey, const ToneGoal *goal)
{
  Histogram histogram;
  histogram_fill (&histogram, survey, survey->brightness);
  /* Points at 0 have nothing to lift. */
  float darkest = MAX (goal->darkest, survey->faintest);
  float low = tone_level_of (MAX (histogram_quantile (&histogram, 0.02f), darkest));
  float high = tone_level_of (histogram_quantile (&histogram, 0.999f));
  float excess = MAX (high - low - NATURAL_RANGE_STOPS, 0);
  float wanted_loss = excess + MIN (0.4f * excess, NATURAL_RANGE_STOPS - COMPRESSED_RANGE_STOPS);
  if (goal->only_if_wide)
    wanted_loss *= CLAMP (
        (high - low - ORDINARY_RANGE_STOPS) / (WIDE_RANGE_STOPS - ORDINARY_RANGE_STOPS), 0, 1);

  float rating[STEPS], lost[STEPS] = { 0 };
  if (wanted_loss > 0) {
    rate_steps (census, survey, rating);
    lose_stops (rating, low, high, wanted_loss, lost);
  }
  lower_lamps (goal, lost);

  curve->gain_stops[STEPS] = 0;
  for (int step = STEPS - 1; step >= 0; step--)
    curve->gain_stops[step] = curve->gain_stops[step + 1] + goal->strength * lost[step];
}

void
tone_curve_lift (const ToneCurve *curve, Survey *survey)
{
  kernels_of (survey)->lift_points (survey, curve);
}

/* More light must never come out darker, or a steep gradient would grow a rim. Levels that break
 * the rule are pooled to their weighted mean, so those that the region does not use give way. */
static void
keep_rising (float gain_stops[TONE_LEVELS], const float weight[TONE_LEVELS])
{
  const float most_fall = 1 - TONE_LEAST_SLOPE;
  float lights[TONE_LEVELS], weights[TONE_LEVELS];
  int n_falls = 0;

  for (int level = 0; level < TONE_LEVELS; level++) {
    lights[level] = gain_stops[level] + most_fall * (float) level;
    weights[level] = weight[level] * weight[level] + TONE_CURVE_WEIGHT;
  }
  for (int level = 0; level < STEPS; level++)
    n_falls += lights[level] > lights[level + 1];

  /* A pool grows both ways from a fall. An earlier one that it meets is all alike, and joins whole.
   */
  for (int level = 1; n_falls > 0 && level < TONE_LEVELS; level++) {
    if (lights[level - 1] <= lights[level])
      continue;

    float total = weights[level], sum = total * lights[level];
    int first = level;
    for (;;) {
      const gboolean takes_lower = first > 0 && lights[first - 1] * total > sum;
      if (!takes_lower && (level == STEPS || lights[level + 1] * total >= sum))
        break;

      const int joining = takes_lower ? --first : ++level;
      total += weights[joining];
      sum += weights[joining] * lights[joining];
    }
    for (int pooled = first; pooled <= level; pooled++) {
      lights[pooled] = sum / total;
      gain_stops[pooled] = lights[pooled] - most_fall * (float) pooled;
    }
  }
}

void
tone_grid_build (ToneGrid *grid, ToneCensus *census, const Survey *survey, const ToneCurve *curve)
{
  ensure_census (census, survey);
  kernels_of (survey)->spread_gains (grid, curve, census);
  census->is_taken = FALSE;
  for (int cell = 0; cell < TONE_SLOTS; cell += TONE_LEVELS)
    keep_rising ((float *) grid->gain_stops + cell, census->weights + cell);
}
