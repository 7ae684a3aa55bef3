#include "tone.h"

/* A scene of up to this range is left alone. Wider ones are brought down to the second figure,
 * which leaves a display room for the detail within each region. */
#define NATURAL_RANGE_STOPS 7.5f
#define COMPRESSED_RANGE_STOPS 5.0f
/* Between these ranges, a scene goes from ordinary to wide. */
#define ORDINARY_RANGE_STOPS 9.0f
#define WIDE_RANGE_STOPS 11.0f
/* The rest follows the pixel's own brightness, which bounds any halo at a soft edge. */
#define LOCAL_SHARE 0.75f
/* Where a region has less than this many points of some brightness, the plain curve takes over. */
#define CURVE_WEIGHT 0.25f
#define LEAST_SLOPE 0.15f

#define STEPS (TONE_LEVELS - 1)

/* Fuller steps of the histogram keep more of their contrast. */
static void
rate_steps (const Survey *survey, float rating[STEPS])
{
  float counts[TONE_LEVELS] = { 0 };
  for (int i = 0; i < survey->count; i++) {
    float level = tone_level_of (survey->values[i]);
    int below = (int) level;
    counts[below] += 1 - (level - (float) below);
    counts[below + 1] += level - (float) below;
  }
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
    lost[step] = inside * (1 - CLAMP (scale * rating[step], LEAST_SLOPE, 1));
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
        MAX (lost[step], inside * MIN (goal->lamp_loss_stops / (high - low), 1 - LEAST_SLOPE));
  }
}

/* Points at 0 have nothing to lift. */
static float
faintest_light (const Survey *survey)
{
  float faintest = 1;

  for (int i = 0; i < survey->count; i++)
    faintest = survey->values[i] > 0 ? MIN (faintest, survey->values[i]) : faintest;
  return faintest;
}

void
tone_curve_fit (ToneCurve *curve, const Survey *survey, const ToneGoal *goal)
{
  Histogram histogram;
  histogram_fill (&histogram, survey);
  float darkest = MAX (goal->darkest, faintest_light (survey));
  float low = tone_level_of (MAX (histogram_quantile (&histogram, 0.02f), darkest));
  float high = tone_level_of (histogram_quantile (&histogram, 0.999f));
  float excess = MAX (high - low - NATURAL_RANGE_STOPS, 0);
  float wanted_loss = excess + MIN (0.4f * excess, NATURAL_RANGE_STOPS - COMPRESSED_RANGE_STOPS);
  if (goal->only_if_wide)
    wanted_loss *= CLAMP (
        (high - low - ORDINARY_RANGE_STOPS) / (WIDE_RANGE_STOPS - ORDINARY_RANGE_STOPS), 0, 1);

  float rating[STEPS], lost[STEPS];
  rate_steps (survey, rating);
  float too_flat = 0, steep_enough = 10;
  for (int pass = 0; pass < 20; pass++) {
    float scale = 0.5f * (too_flat + steep_enough);
    if (compress_steps (rating, low, high, scale, lost) > wanted_loss)
      too_flat = scale;
    else
      steep_enough = scale;
  }
  compress_steps (rating, low, high, steep_enough, lost);
  lower_lamps (goal, lost);

  curve->gain_stops[STEPS] = 0;
  for (int step = STEPS - 1; step >= 0; step--)
    curve->gain_stops[step] = curve->gain_stops[step + 1] + goal->strength * lost[step];
}

static void
gather_points (ToneGrid *grid, const ToneCurve *curve, const Survey *survey)
{
  memset (grid, 0, sizeof *grid);
  for (int row = 0; row < survey->rows; row++) {
    int y = ((2 * row + 1) * (TONE_ROWS - 1) + survey->rows) / (2 * survey->rows);
    for (int column = 0; column < survey->columns; column++) {
      int x = ((2 * column + 1) * (TONE_COLUMNS - 1) + survey->columns) / (2 * survey->columns);
      float level = tone_level_of (survey->values[row * survey->columns + column]);
      float gain_stops = tone_interpolate (curve->gain_stops, level);
      int below = (int) level;
      float upper = level - (float) below;
      grid->weight[y][x][below] += 1 - upper;
      grid->weight[y][x][below + 1] += upper;
      grid->gain_stops[y][x][below] += (1 - upper) * gain_stops;
      grid->gain_stops[y][x][below + 1] += upper * gain_stops;
    }
  }
}

/* A 1 2 1 filter along one axis of the grid, whose neighbours lie step floats apart. */
static void
blur_axis (float *cells, int length, int step)
{
  for (int block = 0; block < TONE_ROWS * TONE_COLUMNS * TONE_LEVELS; block += length * step) {
    for (int offset = 0; offset < step; offset++) {
      float *line = cells + block + offset;
      float before = 0;
      for (int i = 0; i < length; i++) {
        float here = line[i * step], after = i + 1 < length ? line[(i + 1) * step] : 0;
        line[i * step] = 0.5f * here + 0.25f * (before + after);
        before = here;
      }
    }
  }
}

static void
blur (float *cells)
{
  for (int pass = 0; pass < 2; pass++) {
    blur_axis (cells, TONE_LEVELS, 1);
    blur_axis (cells, TONE_COLUMNS, TONE_LEVELS);
    blur_axis (cells, TONE_ROWS, TONE_COLUMNS * TONE_LEVELS);
  }
}

/* More light must never come out darker, or a steep gradient would grow a rim. Levels that break
 * the rule are pooled to their weighted mean, so those that the region does not use give way. */
static void
keep_rising (float gain_stops[TONE_LEVELS], const float weight[TONE_LEVELS])
{
  const float most_fall = 1 - LEAST_SLOPE;
  struct {
    float sum, weight;
    int first;
  } pools[TONE_LEVELS];
  int count = 0;

  for (int level = 0; level < TONE_LEVELS; level++) {
    float pool_weight = weight[level] * weight[level] + CURVE_WEIGHT;
    float sum = pool_weight * (gain_stops[level] + most_fall * (float) level);
    int first = level;
    while (count > 0 && pools[count - 1].sum * pool_weight > sum * pools[count - 1].weight) {
      count--;
      sum += pools[count].sum;
      pool_weight += pools[count].weight;
      first = pools[count].first;
    }
    pools[count].sum = sum;
    pools[count].weight = pool_weight;
    pools[count++].first = first;
  }
  for (int level = STEPS; level >= 0; level--) {
    count -= pools[count - 1].first > level;
    gain_stops[level] = pools[count - 1].sum / pools[count - 1].weight - most_fall * (float) level;
  }
}

void
tone_grid_build (ToneGrid *grid, const ToneCurve *curve, const Survey *survey)
{
  gather_points (grid, curve, survey);
  blur ((float *) grid->gain_stops);
  blur ((float *) grid->weight);

  for (int y = 0; y < TONE_ROWS; y++) {
    for (int x = 0; x < TONE_COLUMNS; x++) {
      float *gain_stops = grid->gain_stops[y][x];
      for (int level = 0; level < TONE_LEVELS; level++) {
        float global = curve->gain_stops[level];
        float local = (gain_stops[level] + CURVE_WEIGHT * global) /
            (grid->weight[y][x][level] + CURVE_WEIGHT);
        /* A highlight amid darker surroundings may take only half of the room left above it. */
        float room = MAX (-((float) (level + TONE_LOW_STOPS) + global), 0);
        gain_stops[level] = MIN (mix (global, local, LOCAL_SHARE), global + 0.5f * room);
      }
      keep_rising (gain_stops, grid->weight[y][x]);
    }
  }
}
