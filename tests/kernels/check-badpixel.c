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
    random_up_to (white / 3),
    random_up_to (random_up_to (3) ? 16383 : 65535) & (bytes == 1 ? 0xff00 : 0xffff) };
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

/* What the sieve should find for one candidate. FALSE if it is too near a limit to tell. */
static gboolean
sift (const RawSieve *sieve, const double taps[RAW_SIEVE_TAPS], double *distance, double *contrast)
{
  double four[] = { taps[1], taps[2], taps[3], taps[4] };

  qsort (four, 4, sizeof *four, compare_samples);

  const double median = (four[1] + four[2]) / 2, size = fabs (taps[0] - median);
  const double above_mean = taps[0] - (four[0] + four[1] + four[2] + four[3]) / 4;
  const double noise = raw_levels_noise (&sieve->levels, (float) median);
  double detail = 2 * (four[2] - four[1]);

  for (int i = 5; i < RAW_SIEVE_TAPS; i += 2)
    detail += fabs (taps[i] - taps[i + 1]);
  *distance = above_mean > 0 ? size : -size;
  *contrast = size / (detail / 8 + noise);

  const double strength =
      MIN (size / (4 * noise), MAX (*contrast / 3, size / (0.08 * sieve->span)));
  if (strength < 1 && !(taps[0] > median ? sieve->keep_hot : sieve->keep_cold))
    *contrast = 0;
  return fabs (strength - 1) > 1e-3 && MIN (size, fabs (above_mean)) > 1e-3 * four[3];
}

typedef struct {
  float distance[RAW_SIEVE_BATCH], contrast[RAW_SIEVE_BATCH];
  RawRank rank[RAW_SIEVE_BATCH];
} Sifted;

static Sifted
run_sieve (RawPath path, const RawSieveBatch *batch, int n, const RawSieve *sieve)
{
  Sifted out = { 0 };

  raw_kernels (path)->badpixel.sieve (
      &(RawSieveResults){ out.distance, out.contrast, out.rank }, batch, n, sieve);
  return out;
}

/* Against a calculation in doubles, and the bits of the C reference. */
static void
check_sieve (RawPath path, int unused)
{
  const int bits = g_test_rand_int_range (8, 33),
            n = g_test_rand_int_range (1, RAW_SIEVE_BATCH + 1);
  const guint32 white = G_MAXUINT32 >> (32 - bits);
  const float scale = (float) white, noise = scale / (float) g_test_rand_int_range (20, 500);
  const RawSieve sieve = { { .dark = scale / 8, .variance = noise * noise, .gain = noise / 100 },
    scale, !random_up_to (3), !random_up_to (3), bits == 32 };
  RawSieveBatch batch;

  fill (&(RawPlane){ (guint8 *) batch.taps, 0, RAW_SIEVE_TAPS * RAW_SIEVE_BATCH, 1, 4 },
      g_test_rand_int_range (0, 3), white);
  for (int i = 0; i < n; i += 2)
    batch.taps[0][i] = white / 8 + random_up_to (white / 4);

  const Sifted got = run_sieve (path, &batch, n, &sieve);
  const Sifted reference = run_sieve (RAW_PATH_C, &batch, n, &sieve);
  g_assert_cmpmem (got.distance, n * sizeof (float), reference.distance, n * sizeof (float));
  g_assert_cmpmem (got.contrast, n * sizeof (float), reference.contrast, n * sizeof (float));
  g_assert_cmpmem (got.rank, n * sizeof (RawRank), reference.rank, n * sizeof (RawRank));
  for (int i = 0; i < n; i++) {
    double taps[RAW_SIEVE_TAPS], distance, contrast;

    for (int j = 0; j < RAW_SIEVE_TAPS; j++)
      taps[j] = batch.taps[j][i];
    if (!sift (&sieve, taps, &distance, &contrast))
      continue;

    const double merit = fabs (distance) * contrast * (distance > 0 ? 2 : 1);
    g_assert_cmpfloat (fabs (got.distance[i] - distance), <=, 1e-3 * fabs (distance));
    g_assert_cmpfloat (fabs (got.contrast[i] - contrast), <=, 1e-3 * contrast);
    if (contrast > 0)
      g_assert_cmpint (ABS (got.rank[i] - raw_rank_from_float ((float) merit)), <=, 1);
    else
      g_assert_cmpint (got.rank[i], <, 0);
  }
}

/* As a sum in 64 bits. */
static gint64
prefilter_score (const RawPrefilter *prefilter, const RawPlane *window, guint32 zero)
{
  guint32 most = zero;
  gint64 score = 0, unit = 1;

  for (int i = 0; i < 49; i++)
    most = MAX (most, raw_plane_get (window, i % 7, i / 7));
  while (most / unit > 65535)
    unit *= 2;
  for (int neuron = 0; neuron < 2 * RAW_PREFILTER_NEURONS; neuron += 2) {
    gint64 sum = 0;

    for (int i = 0; i < 2 * RAW_PREFILTER_PAIRS; i++) {
      const int *at = raw_prefilter_pairs[i / 2];

      sum += prefilter->weights[i / 2][neuron + i % 2] *
          (raw_plane_get (window, 3 + at[0] + i % 2, 3 + at[1]) / unit - zero / unit);
    }
    score += MAX (sum, 0) * (neuron < RAW_PREFILTER_NEURONS ? 1 : -1);
  }
  return score * unit;
}

/* Every other window is the one that drives some neuron highest. */
static void
check_prefilter (RawPath path, int bytes)
{
  const RawPrefilter *prefilter =
      &raw_prefilters[random_up_to (RAW_N_SITES - 1)][g_test_rand_bit ()];
  const int favourite = 2 * g_test_rand_int_range (0, RAW_PREFILTER_NEURONS);
  const guint32 white = G_MAXUINT32 >> (32 - 8 * bytes),
                range = white >> random_up_to (8 * bytes - 1);
  const guint32 zero = random_up_to (2) ? random_up_to (g_test_rand_bit () ? white : range) : 0;
  const int n_driven = g_test_rand_bit () ? 2 * RAW_PREFILTER_PAIRS : 0;
  g_autofree guint8 *samples = g_malloc_n (49, bytes);
  const RawPlane window = { samples, 7 * (gsize) bytes, 7, 7, bytes };

  for (int i = 0; i < 49; i++)
    raw_plane_set (&window, i % 7, i / 7, random_up_to (range));
  for (int i = 0; i < n_driven; i++) {
    const int *at = raw_prefilter_pairs[i / 2];
    const int weight = prefilter->weights[i / 2][favourite + i % 2];

    if (weight)
      raw_plane_set (&window, 3 + at[0] + i % 2, 3 + at[1], weight > 0 ? white : 0);
  }

  const float got = raw_kernels (path)->badpixel.prefilter[raw_size_index (bytes)](
      prefilter, raw_plane_window (&window, 3, 3, 1, 1).data, (gssize) window.stride, zero);
  g_assert_cmpfloat (got, ==, (float) prefilter_score (prefilter, &window, zero));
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
bench_sieve (Bench *bench, RawPath path, int unused)
{
  RawSieveFunc *sieve = raw_kernels (path)->badpixel.sieve;
  const RawSieve settings = { { .variance = 16, .gain = 1 }, 4095 };
  Sifted out;
  const RawSieveResults results = { out.distance, out.contrast, out.rank };
  RawSieveBatch batch;

  bench_fill (batch.taps, 4, RAW_SIEVE_TAPS * RAW_SIEVE_BATCH, 12);
  while (bench_next (bench, RAW_SIEVE_BATCH))
    sieve (&results, &batch, RAW_SIEVE_BATCH, &settings);
}

static void
bench_prefilter (Bench *bench, RawPath path, int bytes)
{
  RawPrefilterFunc *prefilter = raw_kernels (path)->badpixel.prefilter[raw_size_index (bytes)];
  guint32 samples[49];
  const RawPlane window = { (guint8 *) samples, 7 * (gsize) bytes, 7, 7, bytes };
  gconstpointer middle = raw_plane_window (&window, 3, 3, 1, 1).data;

  bench_fill (samples, bytes, 49, 6 * bytes);
  while (bench_next (bench, 1))
    prefilter (&raw_prefilters[RAW_SITE_GREEN][0], middle, (gssize) window.stride, 0);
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
  { "badpixel/screen/32", ENTRY (badpixel.screen[2]), 4, check_screen, 250, bench_screen },
  { "badpixel/sieve", ENTRY (badpixel.sieve), 0, check_sieve, 300, bench_sieve },
  { "badpixel/prefilter/8", ENTRY (badpixel.prefilter[0]), 1, check_prefilter, 1200,
      bench_prefilter },
  { "badpixel/prefilter/16", ENTRY (badpixel.prefilter[1]), 2, check_prefilter, 1200,
      bench_prefilter },
  { "badpixel/prefilter/32", ENTRY (badpixel.prefilter[2]), 4, check_prefilter, 1200,
      bench_prefilter },
  { "badpixel/classify", ENTRY (badpixel.classify), 0, check_classify, 300, bench_classify },
  { NULL },
};
