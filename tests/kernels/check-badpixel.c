#include <math.h>
#include <stdlib.h>

#include "check.h"

/* Noise over the whole range, the two extremes alone, or a quiet picture with defects. */
static void
fill (const RawPlane *plane, int style, guint32 white)
{
  for (int x = 0; x < plane->width; x++) {
    guint32 sample = white / 4 + random_up_to (white / 50);

    if (style == 0 || random_up_to (30) == 0)
      sample = random_up_to (white);
    else if (style == 1)
      sample = random_up_to (3) ? 0 : white;
    raw_plane_set (plane, x, 0, sample);
  }
}

static int
compare_samples (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* The rule as the manual states it, by sorting. */
static gboolean
stands_out (const Row rows[3], int x, int step, const RawScreenLimits *limits)
{
  double four[] = { raw_plane_get (&rows[1].plane, x - step, 0),
    raw_plane_get (&rows[1].plane, x + step, 0), raw_plane_get (&rows[0].plane, x, 0),
    raw_plane_get (&rows[2].plane, x, 0) };

  qsort (four, 4, sizeof *four, compare_samples);

  const double growth = floor (fdim (four[2], limits->base) * limits->slope / 65536);
  const double value = raw_plane_get (&rows[1].plane, x, 0);
  return value > four[2] + growth + limits->hot + (four[2] - four[0]) / 2 ||
      value < four[1] - growth - limits->cold - (four[3] - four[1]) / 2;
}

static void
check_screen (RawPath path, int bytes)
{
  const int step = g_test_rand_int_range (1, 3), width = random_width_from (5);
  const int style = g_test_rand_int_range (0, 3);
  const guint32 white = G_MAXUINT32 >> (32 - 8 * bytes);
  const RawScreenLimits limits = { random_up_to (white / 9), random_up_to (white / 9),
    random_up_to (white / 3), random_up_to (16383) & (bytes == 1 ? 0xff00 : 0xffff) };
  guint16 expected[MAX_WIDTH], got[MAX_WIDTH];
  Row rows[3];
  int n = 0;

  for (int y = 0; y < 3; y++) {
    row_randomize (&rows[y], bytes, width);
    fill (&rows[y].plane, style, white);
  }
  for (int x = step; x < width - step; x++) {
    if (stands_out (rows, x, step, &limits))
      expected[n++] = x;
  }

  const RawScreenRow row = { rows[1].plane.data, rows[0].plane.data, rows[2].plane.data,
    rows[0].plane.data, step, limits };
  const int count =
      raw_kernels (path)->badpixel.screen[raw_size_index (bytes)](got, &row, step, width - step);
  g_assert_cmpmem (got, count * sizeof *got, expected, n * sizeof *got);
}

/* Against a sum in 64 bits. Every other window is the one that drives some neuron highest. */
static void
check_prefilter (RawPath path, int unused)
{
  const RawPrefilter *prefilter =
      &raw_prefilters[random_up_to (RAW_N_SITES - 1)][g_test_rand_bit ()];
  const int favourite = 2 * g_test_rand_int_range (0, RAW_PREFILTER_NEURONS);
  const guint16 zero = random_up_to (2) ? random_up_to (65535) : 0,
                range = 65535 >> random_up_to (16);
  guint16 window[7][7];
  gint64 expected = 0;

  for (int i = 0; i < 49; i++)
    window[i / 7][i % 7] = random_up_to (range);
  for (int neuron = g_test_rand_bit () ? -2 : 0; neuron < 2 * RAW_PREFILTER_NEURONS; neuron += 2) {
    gint64 sum = 0;

    for (int i = 0; i < 2 * RAW_PREFILTER_PAIRS; i++) {
      const int *at = raw_prefilter_pairs[i / 2];
      const gint64 weight = prefilter->weights[i / 2][(neuron < 0 ? favourite : neuron) + i % 2];
      guint16 *sample = &window[3 + at[1]][3 + at[0] + i % 2];

      if (neuron >= 0)
        sum += weight * (*sample - zero);
      else if (weight)
        *sample = weight > 0 ? 65535 : 0;
    }
    expected += MAX (sum, 0) * (neuron < RAW_PREFILTER_NEURONS ? 1 : -1);
  }
  g_assert_cmpint (
      raw_kernels (path)->badpixel.prefilter (prefilter, &window[3][3], 7, zero), ==, expected);
}

/* Rounding to codes would hide a small difference between the classifiers. */
static void
check_classify (RawPath path, int unused)
{
  const guint32 range = 65535 >> random_up_to (16);
  const RawSpan span = { (float) random_up_to (range / 8), (float) range + 1, 65535 };
  const RawSite site = random_up_to (RAW_N_SITES - 1);
  RawBatch expected = { 0 };

  for (int i = 0; i < RAW_CLASSIFIER_BATCH; i++) {
    expected.value[i] = (gint32) random_up_to (MIN (4 * range, 65535));
    for (int tap = 0; tap < RAW_CLASSIFIER_TAPS; tap++)
      expected.taps[tap][i] = (gint32) random_up_to (range);
  }

  RawBatch got = expected;
  raw_kernels (RAW_PATH_C)->badpixel.classify (&expected, RAW_CLASSIFIER_BATCH, site, span);
  raw_kernels (path)->badpixel.classify (&got, RAW_CLASSIFIER_BATCH, site, span);
  for (int i = 0; i < RAW_CLASSIFIER_BATCH; i++) {
    g_assert_cmpfloat (got.expected[i], ==, expected.expected[i]);
    g_assert_cmpfloat (got.probability[i], ==, expected.probability[i]);
  }
}

/* Noise that stays below the limits. */
static void
bench_screen (Bench *bench, RawPath path, int bytes)
{
  static guint32 samples[3 * BENCH_WIDTH] BENCH_ALIGNED;
  const RawPlane plane = { (guint8 *) samples, (gsize) BENCH_WIDTH * bytes, BENCH_WIDTH, 3, bytes };
  const RawScreenRow row = { raw_plane_row (&plane, 1), samples, raw_plane_row (&plane, 2), samples,
    2, { 16, 16, 0, 256 } };
  RawScreenFunc *screen = raw_kernels (path)->badpixel.screen[raw_size_index (bytes)];
  guint16 columns[BENCH_WIDTH];

  bench_fill (samples, bytes, 3 * BENCH_WIDTH, 4);
  while (bench_next (bench, BENCH_WIDTH - 4))
    screen (columns, &row, 2, BENCH_WIDTH - 2);
}

static void
bench_prefilter (Bench *bench, RawPath path, int unused)
{
  RawPrefilterFunc *prefilter = raw_kernels (path)->badpixel.prefilter;
  guint16 window[7][7];

  bench_fill (window, 2, 49, 12);
  while (bench_next (bench, 1))
    prefilter (&raw_prefilters[RAW_SITE_GREEN][0], &window[3][3], 7, 0);
}

static void
bench_classify (Bench *bench, RawPath path, int unused)
{
  RawClassifierFunc *classify = raw_kernels (path)->badpixel.classify;
  RawBatch batch;

  bench_fill (batch.taps, 4, RAW_CLASSIFIER_TAPS * RAW_CLASSIFIER_BATCH, 10);
  bench_fill (batch.value, 4, RAW_CLASSIFIER_BATCH, 12);
  while (bench_next (bench, RAW_CLASSIFIER_BATCH))
    classify (&batch, RAW_CLASSIFIER_BATCH, RAW_SITE_GREEN, (RawSpan){ 0, 4095, 4095 });
}

const KernelCase badpixel_cases[] = {
  { "badpixel/screen/8", ENTRY (badpixel.screen[0]), 1, check_screen, 250, bench_screen },
  { "badpixel/screen/16", ENTRY (badpixel.screen[1]), 2, check_screen, 250, bench_screen },
  { "badpixel/screen/32", ENTRY (badpixel.screen[2]), 4, check_screen, 250, bench_screen,
      ALL_PATHS },
  { "badpixel/prefilter", ENTRY (badpixel.prefilter), 0, check_prefilter, 1200, bench_prefilter },
  { "badpixel/classify", ENTRY (badpixel.classify), 0, check_classify, 300, bench_classify },
  { NULL },
};
