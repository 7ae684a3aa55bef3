#include "tone-kernels.h"

#include "base/vector.h"

/* The rest follows the pixel's own brightness, which bounds any halo at a soft edge. */
#define LOCAL_SHARE 0.75f

#define ROW_SLOTS (TONE_COLUMNS * TONE_LEVELS)

/* A point lies a share u of the way from one level to the next. A tally sums 1, u and u (1 - u) for
 * the lower level in one addition: a count above two fields of FIELD_BITS, in units of 1 / ONE. */
#define FIELD_BITS 28
#define ONE (1 << 20)
#define FIELD(tally, n) ((gint32) ((tally) >> (n) *FIELD_BITS) & ((1 << FIELD_BITS) - 1))
G_STATIC_ASSERT ((SURVEY_COLUMNS / (TONE_COLUMNS - 1) + 1) * (SURVEY_ROWS / (TONE_ROWS - 1) + 1) <
    (1 << FIELD_BITS) / ONE);

/* The nearest node of the grid. */
static int
node_of (int part, int parts, int nodes)
{
  return ((2 * part + 1) * (nodes - 1) + parts) / (2 * parts);
}

static void
tally_row (guint64 *tallies, const int *first_slots, const float *brightness, int columns)
{
  const int quarter = (columns + 3) / 4;
  guint64 terms[SURVEY_COLUMNS] = { 0 };
  guint32 slots[SURVEY_COLUMNS] = { 0 };

  EACH_LANE (i, columns)
  {
    const float level = tone_level_of (brightness[i]);
    const int below = (int) level;
    const float upper = level - (float) below;

    slots[i] = first_slots[i] + below;
    terms[i] = (guint64) 1 << 2 * FIELD_BITS |
        (guint64) (guint32) (gint32) (upper * (1 - upper) * ONE) << FIELD_BITS |
        (guint32) (gint32) (upper * ONE);
  }
  /* Neighbours would wait for each other's addition. */
  for (int i = 0; i < quarter; i++)
    for (int part = 0; part < 4; part++)
      tallies[slots[i + part * quarter]] += terms[i + part * quarter];
}

static void
take_census (ToneCensus *census, const Survey *survey)
{
  int first_slots[SURVEY_COLUMNS], row = 0;

  for (int i = 0; i < survey->columns; i++)
    first_slots[i] = TONE_LEVELS * node_of (i, survey->columns, TONE_COLUMNS);
  census->cross[0] = 0;
  for (int y = 0; y < TONE_ROWS; y++) {
    /* No point has the top level below it, so a cell's lowest level takes nothing from the last. */
    guint64 tallies[1 + ROW_SLOTS] = { 0 };

    for (; row < survey->rows && node_of (row, survey->rows, TONE_ROWS) == y; row++)
      tally_row (tallies + 1, first_slots, &survey->brightness[(gsize) row * survey->columns],
          survey->columns);
    EACH_LANE (i, ROW_SLOTS)
    {
      const guint64 tally = tallies[1 + i];

      census->weights[y * ROW_SLOTS + i] =
          (float) (FIELD (tally, 2) * ONE - FIELD (tally, 0) + FIELD (tallies[i], 0)) / ONE;
      census->cross[1 + y * ROW_SLOTS + i] = (float) FIELD (tally, 1) / ONE;
    }
  }
}

/* A 1 2 1 filter along one axis of the grid, whose neighbours lie `step` floats apart. The first
 * loop runs across the axis's ends, which the second then puts right. */
static inline void
blur_axis (float *out, const float *in, int length, int step)
{
  EACH_LANE (i, TONE_SLOTS - 2 * step)
  {
    out[i + step] = 0.5f * in[i + step] + 0.25f * (in[i] + in[i + 2 * step]);
  }
  for (int first = 0; first < TONE_SLOTS; first += length * step) {
    const int last = first + (length - 1) * step;

    EACH_LANE (i, step)
    {
      out[first + i] = 0.5f * in[first + i] + 0.25f * in[first + i + step];
      out[last + i] = 0.5f * in[last + i] + 0.25f * in[last + i - step];
    }
  }
}

static void
blur (float *cells, float *spare)
{
  blur_axis (spare, cells, TONE_LEVELS, 1);
  blur_axis (cells, spare, TONE_LEVELS, 1);
  blur_axis (spare, cells, TONE_COLUMNS, TONE_LEVELS);
  blur_axis (cells, spare, TONE_COLUMNS, TONE_LEVELS);
  blur_axis (spare, cells, TONE_ROWS, ROW_SLOTS);
  blur_axis (cells, spare, TONE_ROWS, ROW_SLOTS);
}

static void
spread_gains (ToneGrid *grid, const ToneCurve *given, ToneCensus *census)
{
  const ToneCurve curve = *given;
  float *gain_stops = (float *) grid->gain_stops, *weights = census->weights;
  float rises[1 + TONE_LEVELS] = { 0 }, most[TONE_LEVELS];

  for (int level = 0; level < TONE_LEVELS; level++) {
    const float global = curve.gain_stops[level];

    rises[level] = level ? global - curve.gain_stops[level - 1] : 0;
    /* A highlight amid darker surroundings may take only half of the room left above it. */
    most[level] = global + 0.5f * MAX (-((float) (level + TONE_LOW_STOPS) + global), 0);
  }
  for (int cell = 0; cell < TONE_SLOTS; cell += TONE_LEVELS) {
    EACH_LANE (level, TONE_LEVELS)
    {
      gain_stops[cell + level] = curve.gain_stops[level] * weights[cell + level] +
          rises[level + 1] * census->cross[cell + level + 1] -
          rises[level] * census->cross[cell + level];
    }
  }
  blur (gain_stops, census->cross);
  blur (weights, census->cross);
  for (int cell = 0; cell < TONE_SLOTS; cell += TONE_LEVELS) {
    EACH_LANE (level, TONE_LEVELS)
    {
      const float global = curve.gain_stops[level];
      const float local = (gain_stops[cell + level] + TONE_CURVE_WEIGHT * global) /
          (weights[cell + level] + TONE_CURVE_WEIGHT);

      gain_stops[cell + level] = at_most (mix (global, local, LOCAL_SHARE), most[level]);
    }
  }
}

static void
lift_points (Survey *survey, const ToneCurve *curve)
{
  float levels[SURVEY_LANES], ends[SURVEY_LANES][2];
  int belows[SURVEY_LANES];

  for (int first = 0; first < survey->count; first += SURVEY_LANES) {
    const int n = MIN (survey->count - first, SURVEY_LANES);

    EACH_LANE (i, n)
    {
      levels[i] = tone_level_of (survey->brightness[first + i]);
      belows[i] = (int) levels[i];
    }
    /* One load for both ends of a step is quicker than two gathers. */
    for (int i = 0; i < n; i++)
      memcpy (ends[i], &curve->gain_stops[belows[i]], sizeof ends[i]);
    EACH_LANE (i, n)
    {
      const float gain = from_stops (mix (ends[i][0], ends[i][1], levels[i] - (float) belows[i]));

      survey->strongest[first + i] *= gain;
      survey->brightness[first + i] *= gain;
    }
  }
}

void
VECTOR_NAME (tone_init) (ToneKernels *kernels)
{
  *kernels = (ToneKernels){ take_census, spread_gains, lift_points };
}
