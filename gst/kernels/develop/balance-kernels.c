#include "balance-kernels.h"

#include "base/vector.h"

#define LEAST_WEIGHT 0.01f
/* A point this far from the lights of a colour model, in ratios to green, counts half. None counts
 * less than the second figure, so that a light which the model lacks is still seen. */
#define STRAY_RATIO 0.05f
#define LEAST_LIKELIHOOD 0.1f
/* Keeps the ratios of a black point finite. */
#define LEAST_CODES 0x1p-20f

/* `holds` is 0 or 1. */
static inline float
either (int holds, float then, float otherwise)
{
  return float_from_bits ((float_to_bits (then) & -holds) | (float_to_bits (otherwise) & ~-holds));
}

/* Generous bounds for white between candle light and shade, on a sensor most sensitive to green. */
static inline int
could_be_white (float red_stops, float blue_stops)
{
  const float sum = red_stops + blue_stops;

  return (red_stops > -2.3f) & (blue_stops > -2.3f) & (red_stops < 0.8f) & (blue_stops < 0.8f) &
      (sum > -3.2f) & (sum < 0.5f);
}

static inline void
rate_point (Survey *survey, int i, float black_codes, float clip_codes, int is_likely)
{
  const float red = survey->rgb[DEVELOP_RED][i], green = survey->rgb[DEVELOP_GREEN][i];
  const float blue = survey->rgb[DEVELOP_BLUE][i];
  /* Where these compare two negative figures, either one makes the point unusable. */
  const float weakest = at_most (at_most (red, green), blue) - black_codes;
  const int is_usable =
      (at_least (at_least (red, green), blue) < 0.97f * clip_codes) & (weakest > 0);
  const float green_stops = to_stops (green - black_codes);
  const float red_stops = to_stops (red - black_codes) - green_stops;
  const float blue_stops = to_stops (blue - black_codes) - green_stops;

  survey->red_stops[i] = either (is_usable, red_stops, BALANCE_UNUSABLE_STOPS);
  survey->blue_stops[i] = blue_stops;
  survey->weights[i] =
      only_if (is_usable & (could_be_white (red_stops, blue_stops) | is_likely), weakest);
}

static void
rate_points (Survey *survey, float black_codes, float clip_codes)
{
  const int count = survey->count;

  EACH_LANE (i, count)
  {
    rate_point (survey, i, black_codes, clip_codes, 0);
  }
}

/* Some points, and the nearest place to each on the curve through a model's whites. This is the
 * geometry of color_model_confine (), a segment at a time. */
typedef struct {
  float red[SURVEY_LANES], blue[SURVEY_LANES]; /* over green */
  float distance_squared[SURVEY_LANES];
  float purple[SURVEY_LANES]; /* the part of the distance across the curve */
  float past_end[SURVEY_LANES]; /* the part along it, if the place is one of its ends */
} Nearest;

static void
try_segment (Nearest *nearest, int n, const ColorModel *model, int end)
{
  const ColorRatios a = model->whites[end - 1].ratios, b = model->whites[end].ratios;
  const float length =
      sqrtf ((b.red - a.red) * (b.red - a.red) + (b.blue - a.blue) * (b.blue - a.blue));
  const int is_first = end == 1, is_last = end == model->n_whites - 1;

  if (length == 0)
    return;

  const ColorRatios unit = { (b.red - a.red) / length, (b.blue - a.blue) / length };
  EACH_LANE (i, n)
  {
    const float red = nearest->red[i] - a.red, blue = nearest->blue[i] - a.blue;
    const float along = red * unit.red + blue * unit.blue;
    const float purple = red * unit.blue - blue * unit.red;
    const float beyond = along - within (along, 0, length);
    const float squared = beyond * beyond + purple * purple;
    const int is_nearer = squared < nearest->distance_squared[i];
    const float past_end =
        either (beyond < 0, only_if (is_first, beyond), only_if (is_last, beyond));

    nearest->distance_squared[i] = at_most (squared, nearest->distance_squared[i]);
    nearest->purple[i] = either (is_nearer, purple, nearest->purple[i]);
    nearest->past_end[i] = either (is_nearer, past_end, nearest->past_end[i]);
  }
}

/* From 1 for a colour that the model has as a light. */
static void
find_likelihoods (const Nearest *nearest, int n, const ColorModel *model, float *likelihoods)
{
  const float purple_limit = model->purple_limit, green_limit = model->green_limit;

  EACH_LANE (i, n)
  {
    const float purple = nearest->purple[i], past_end = nearest->past_end[i];
    const float aside =
        either (past_end != 0, fabsf (purple), sqrtf (nearest->distance_squared[i]));
    const float stray = at_least (aside - either (purple > 0, purple_limit, green_limit), 0);
    const float squared = (stray * stray + past_end * past_end) * (1 / (STRAY_RATIO * STRAY_RATIO));

    likelihoods[i] = at_least (1 / (1 + squared), LEAST_LIKELIHOOD);
  }
}

static void
rate_by_model (Survey *survey, const ColorModel *model, float black_codes, float clip_codes)
{
  float *likelihoods = survey->likelihoods;
  const int count = survey->count;
  gboolean has_length = FALSE;
  Nearest nearest;

  for (int end = 1; end < model->n_whites; end++)
    has_length |= model->whites[end].ratios.red != model->whites[0].ratios.red ||
        model->whites[end].ratios.blue != model->whites[0].ratios.blue;
  for (int first = 0; first < count; first += SURVEY_LANES) {
    const int n = MIN (count - first, SURVEY_LANES);

    EACH_LANE (i, n)
    {
      const float per_green =
          1 / at_least (survey->rgb[DEVELOP_GREEN][first + i] - black_codes, LEAST_CODES);

      nearest.red[i] = (survey->rgb[DEVELOP_RED][first + i] - black_codes) * per_green;
      nearest.blue[i] = (survey->rgb[DEVELOP_BLUE][first + i] - black_codes) * per_green;
      /* A curve of no length rules nothing out. */
      nearest.distance_squared[i] = only_if (has_length, G_MAXFLOAT);
      nearest.purple[i] = nearest.past_end[i] = 0;
    }
    for (int end = 1; end < model->n_whites; end++)
      try_segment (&nearest, n, model, end);
    find_likelihoods (&nearest, n, model, likelihoods + first);
    EACH_LANE (i, n)
    {
      rate_point (survey, first + i, black_codes, clip_codes, likelihoods[first + i] > 0.5f);
    }
  }
}

static inline float
weight_of (float share, float likelihood)
{
  const float capped = at_most (share, 1), weight = capped * capped * capped * likelihood;

  return only_if (weight >= LEAST_WEIGHT, weight);
}

static void
weigh_points (Survey *survey, float cap_codes, gboolean by_likelihood)
{
  const int count = survey->count;
  const float per_cap = 1 / cap_codes;

  if (by_likelihood) {
    EACH_LANE (i, count)
    {
      survey->weights[i] = weight_of (survey->weights[i] * per_cap, survey->likelihoods[i]);
    }
  } else {
    EACH_LANE (i, count)
    {
      survey->weights[i] = weight_of (survey->weights[i] * per_cap, 1);
    }
  }
}

static gboolean
move_to_mean (const Survey *survey, float falloff, BalanceCast *cast)
{
  const BalanceCast from = *cast;
  float totals[SURVEY_LANES] = { 0 }, reds[SURVEY_LANES] = { 0 }, blues[SURVEY_LANES] = { 0 };

  for (int first = 0; first < survey->count; first += SURVEY_LANES) {
    const int n = MIN (survey->count - first, SURVEY_LANES);

    EACH_LANE (i, n)
    {
      const float red_off = survey->red_stops[first + i] - from.red_stops;
      const float blue_off = survey->blue_stops[first + i] - from.blue_stops;
      const float distance = 1 + falloff * (red_off * red_off + blue_off * blue_off);
      const float weight = survey->weights[first + i] / (distance * distance);

      totals[i] += weight;
      reds[i] += weight * red_off;
      blues[i] += weight * blue_off;
    }
  }

  const float total = survey_sum_lanes (totals);
  if (total == 0)
    return FALSE;
  cast->red_stops += survey_sum_lanes (reds) / total;
  cast->blue_stops += survey_sum_lanes (blues) / total;
  return TRUE;
}

/* It takes the product of two neighbours in place of a square, so that noise cancels. */
static float
spread_of_warmth (const Survey *survey, float warmth_stops, float most_stops)
{
  const float per_most_squared = 1 / (most_stops * most_stops);
  float totals[SURVEY_LANES] = { 0 }, sums[SURVEY_LANES] = { 0 };

  for (int first = 0; first + 1 < survey->count; first += SURVEY_LANES) {
    const int n = MIN (survey->count - 1 - first, SURVEY_LANES);
    const float *red = survey->red_stops + first, *blue = survey->blue_stops + first;
    const float *weights = survey->weights + first;

    EACH_LANE (i, n)
    {
      const float product = (red[i] - blue[i] - warmth_stops) *
          (red[i + 1] - blue[i + 1] - warmth_stops) * per_most_squared;
      const float weight = at_most (weights[i], weights[i + 1]);

      totals[i] += weight;
      sums[i] += weight * copysignf (at_most (fabsf (product), 1), product);
    }
  }

  const float sum = survey_sum_lanes (sums);
  return sum > 0 ? sqrtf (sum / survey_sum_lanes (totals)) : 0;
}

void
VECTOR_NAME (balance_init) (BalanceKernels *kernels)
{
  *kernels =
      (BalanceKernels){ rate_points, rate_by_model, weigh_points, move_to_mean, spread_of_warmth };
}
