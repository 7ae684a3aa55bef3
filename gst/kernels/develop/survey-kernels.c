#include "survey-kernels.h"

#include "base/vector.h"

G_STATIC_ASSERT (SURVEY_POINTS <= G_MAXUINT16);

/* Neighbours often fall into one bin, and would wait for each other's increment in one tally. */
#define TALLIES 4
#define UNCOUNTED_BIN HISTOGRAM_BINS
#define BLOCK_POINTS 1024

static inline float
code_of (const SurveyTaps *taps, int tap, int column, guint shift)
{
  return (float) (taps->samples[tap][column] >> shift);
}

/* Four samples of one colour, signed as a chequerboard. Slopes, and edges along a row or column,
 * cancel; noise keeps its standard deviation. */
static void
read_roughness (float *roughness, const SurveyTaps *taps, int first_green, guint shift, int columns)
{
  EACH_LANE (i, columns)
  {
    roughness[i] = 0.5f *
        fabsf (code_of (taps, first_green, i, shift) - code_of (taps, SURVEY_TAP_RIGHT, i, shift) -
            code_of (taps, SURVEY_TAP_BELOW, i, shift) +
            code_of (taps, SURVEY_TAP_ACROSS, i, shift));
  }
}

static void
read_taps (Survey *survey, int row, const SurveyTaps *taps, const DevelopSource *source, int plane)
{
  const int columns = survey->columns, first = row * columns;
  const int red = 2 * source->red_y + source->red_x;
  const gboolean is_bayer = source->kind == DEVELOP_SOURCE_BAYER;
  const guint shift = source->shift;

  if (source->kind != DEVELOP_SOURCE_PLANAR || plane == DEVELOP_GREEN)
    read_roughness (survey->roughness + first, taps, is_bayer && source->red_x == source->red_y,
        shift, columns);
  if (is_bayer) {
    EACH_LANE (i, columns)
    {
      survey->rgb[DEVELOP_RED][first + i] = code_of (taps, red, i, shift);
      survey->rgb[DEVELOP_GREEN][first + i] =
          0.5f * (code_of (taps, red ^ 1, i, shift) + code_of (taps, red ^ 2, i, shift));
      survey->rgb[DEVELOP_BLUE][first + i] = code_of (taps, red ^ 3, i, shift);
    }
    return;
  }
  EACH_LANE (i, columns)
  {
    survey->rgb[plane][first + i] = 0.25f *
        (code_of (taps, 0, i, shift) + code_of (taps, 1, i, shift) + code_of (taps, 2, i, shift) +
            code_of (taps, 3, i, shift));
  }
}

static void
find_light (Survey *survey, float black_codes, const DevelopLevels *given)
{
  const DevelopLevels levels = *given;
  const int count = survey->count;
  /* One less than the bits, so that 0 wraps round to the highest. */
  guint32 faintest = (guint32) float_to_bits (1) - 1;

  EACH_LANE (i, count)
  {
    float rgb[DEVELOP_COLORS];

    for (int color = 0; color < DEVELOP_COLORS; color++)
      rgb[color] =
          light_from_code (survey->rgb[color][i], black_codes, levels.scale[color], levels.ceiling);

    const float brightness = brightness_of (rgb[0], rgb[1], rgb[2]);
    const guint32 rank = (guint32) float_to_bits (brightness) - 1;
    survey->strongest[i] = at_least (rgb[0], at_least (rgb[1], rgb[2]));
    survey->brightness[i] = brightness;
    faintest = MIN (faintest, rank);
  }
  survey->faintest = float_from_bits ((gint32) (faintest + 1));
}

static inline int
bin_of (float value)
{
  const int bin = (float_to_bits (value) >> HISTOGRAM_SHIFT) -
      (float_to_bits (HISTOGRAM_LOWEST) >> HISTOGRAM_SHIFT);
  const int positive = MAX (bin, 0);

  return MIN (positive, HISTOGRAM_BINS - 1);
}

/* The spare bins keep the tallies from lying a multiple of 4 KiB apart. */
typedef struct {
  guint16 counts[TALLIES][HISTOGRAM_BINS + 96];
} Tallies;

static void
merge_tallies (Histogram *histogram, const Tallies *tallies)
{
  histogram->total = 0;
  for (int stop = 0; stop < HISTOGRAM_STOPS; stop++) {
    guint16 in_stop = 0;

    EACH_LANE (i, HISTOGRAM_STOP_BINS)
    {
      const int bin = stop * HISTOGRAM_STOP_BINS + i;
      guint16 in_bin = 0;

      for (int tally = 0; tally < TALLIES; tally++)
        in_bin += tallies->counts[tally][bin];
      histogram->counts[bin] = in_bin;
      in_stop += in_bin;
    }
    histogram->stop_counts[stop] = in_stop;
    histogram->total += in_stop;
  }
}

static void
fill_histogram (Histogram *histogram, const float *values, int count, const float *gates,
    float lowest, float highest)
{
  Tallies tallies = { 0 };
  guint32 bins[BLOCK_POINTS + TALLIES];

  for (int first = 0; first < count; first += BLOCK_POINTS) {
    const int n = MIN (count - first, BLOCK_POINTS);

    if (gates) {
      EACH_LANE (i, n)
      {
        const int counts = -((gates[first + i] >= lowest) & (gates[first + i] <= highest));
        bins[i] = (bin_of (values[first + i]) & counts) | (UNCOUNTED_BIN & ~counts);
      }
    } else {
      EACH_LANE (i, n)
      {
        bins[i] = bin_of (values[first + i]);
      }
    }
    for (int tally = 0; tally < TALLIES; tally++)
      bins[n + tally] = UNCOUNTED_BIN;
    for (int i = 0; i < n; i += TALLIES)
      for (int tally = 0; tally < TALLIES; tally++)
        tallies.counts[tally][bins[i + tally]]++;
  }
  merge_tallies (histogram, &tallies);
}

static int
count_above (const float *values, int count, float limit)
{
  int above = 0;

  for (int i = 0; i < count; i++)
    above += values[i] > limit;
  return above;
}

static float
highest_below (const float *values, int count, float limit)
{
  gint32 highest = 0;

  for (int i = 0; i < count; i++) {
    const gint32 bits = float_to_bits (only_if (values[i] < limit, values[i]));
    highest = MAX (highest, bits);
  }
  return float_from_bits (highest);
}

static float
mean_stops (const float *lights, int count, float highest, float offset)
{
  float sums[SURVEY_LANES] = { 0 };

  for (int first = 0; first < count; first += SURVEY_LANES) {
    const int n = MIN (count - first, SURVEY_LANES);

    EACH_LANE (i, n)
    {
      sums[i] += only_if (lights[first + i] <= highest, to_stops (lights[first + i] + offset));
    }
  }

  const int n_summed = count - count_above (lights, count, highest);
  return survey_sum_lanes (sums) / (float) MAX (n_summed, 1);
}

void
VECTOR_NAME (survey_init) (SurveyKernels *kernels)
{
  *kernels = (SurveyKernels){ read_taps, find_light, fill_histogram, count_above, highest_below,
    mean_stops };
}
