#include <math.h>

#include "check.h"

static const RawBlackKernels *
kernels_of (RawPath path, int bytes)
{
  return &raw_kernels (path)->black[raw_size_index (bytes)];
}

static void
check_subtract (RawPath path, int bytes)
{
  const int n = random_width ();
  const guint32 pedestal = random_sample (8 * bytes - g_test_rand_int_range (0, 5));
  const guint32 limit = random_sample (8 * bytes);
  Row in, levels, expected, got;

  row_randomize (&in, bytes, n);
  row_randomize (&levels, bytes, n);
  row_randomize (&expected, bytes, n);
  row_copy (&got, &expected);
  for (int x = 0; x < n; x++) {
    const double above =
        (double) raw_plane_get (&in.plane, x, 0) - raw_plane_get (&levels.plane, x, 0);

    raw_plane_set (&expected.plane, x, 0, (guint32) fmin (fmax (above + pedestal, 0), limit));
  }
  kernels_of (path, bytes)
      ->subtract (got.plane.data, in.plane.data, levels.plane.data, pedestal, limit, n);
  assert_same_rows (&got, &expected);
}

static void
check_rescale (RawPath path, int bytes)
{
  const int n = random_width (), shift = g_test_rand_int_range (0, 5), depth = 8 * bytes - shift;
  const guint32 pedestal = random_sample (depth), max_code = G_MAXUINT32 >> (32 - depth);
  Row in, levels, expected, got;
  float gains[MAX_WIDTH];

  row_randomize (&in, bytes, n);
  row_randomize (&levels, bytes, n);
  for (int x = 0; x < n; x++)
    gains[x] = exp2 (g_test_rand_double_range (-6, x % 8 ? 1 : 16));
  row_copy (&expected, &in);
  row_copy (&got, &in);
  kernels_of (RAW_PATH_C, bytes)
      ->rescale (expected.plane.data, in.plane.data, levels.plane.data, gains, pedestal, max_code,
          shift, n);
  kernels_of (path, bytes)
      ->rescale (
          got.plane.data, got.plane.data, levels.plane.data, gains, pedestal, max_code, shift, n);
  assert_same_rows (&got, &expected);
  for (int x = 0; x < n; x++) {
    const double above =
        (double) raw_plane_get (&in.plane, x, 0) - raw_plane_get (&levels.plane, x, 0);

    g_assert_cmpfloat_with_epsilon (raw_plane_get (&got.plane, x, 0) >> shift,
        fmin (fmax (above * gains[x] + pedestal, 0), max_code), 0.52);
  }
}

static void
check_fill (RawPath path, int bytes)
{
  const int n = random_width (), shift = g_test_rand_int_range (0, 5), depth = 8 * bytes - shift;
  const guint32 max_code = G_MAXUINT32 >> (32 - depth);
  const gboolean has_dark = g_test_rand_bit ();
  gint64 pair[2] = { 0 };
  Row dark, expected, got;

  for (int i = 0; i < 2; i++)
    pair[i] = g_test_rand_bit () ? 0 : (gint64) random_sample (depth) - random_sample (depth - 1);
  row_randomize (&dark, 2, n);
  row_randomize (&expected, bytes, n);
  row_copy (&got, &expected);
  for (int x = 0; x < n; x++) {
    const double level = (double) pair[x % 2] + (has_dark ? raw_plane_get (&dark.plane, x, 0) : 0);

    raw_plane_set (&expected.plane, x, 0, (guint32) fmin (fmax (level, 0), max_code) << shift);
  }
  kernels_of (path, bytes)
      ->fill (got.plane.data, has_dark ? (const guint16 *) dark.plane.data : NULL, pair, max_code,
          shift, n);
  assert_same_rows (&got, &expected);
}

static guint32 samples[BENCH_WIDTH] BENCH_ALIGNED, blacks[BENCH_WIDTH] BENCH_ALIGNED;
static guint32 results[BENCH_WIDTH] BENCH_ALIGNED;

static void
bench_subtract (Bench *bench, RawPath path, int bytes)
{
  const RawBlackKernels *kernels = kernels_of (path, bytes);

  bench_fill (samples, bytes, BENCH_WIDTH, 8);
  bench_fill (blacks, bytes, BENCH_WIDTH, 4);
  while (bench_next (bench, BENCH_WIDTH))
    kernels->subtract (results, samples, blacks, 0, 255, BENCH_WIDTH);
}

static void
bench_rescale (Bench *bench, RawPath path, int bytes)
{
  const RawBlackKernels *kernels = kernels_of (path, bytes);
  float gains[BENCH_WIDTH] BENCH_ALIGNED;

  bench_fill (samples, bytes, BENCH_WIDTH, 8);
  bench_fill (blacks, bytes, BENCH_WIDTH, 4);
  for (int x = 0; x < BENCH_WIDTH; x++)
    gains[x] = 1.06f;
  while (bench_next (bench, BENCH_WIDTH))
    kernels->rescale (results, samples, blacks, gains, 0, 255, 0, BENCH_WIDTH);
}

static void
bench_fill_dark (Bench *bench, RawPath path, int bytes)
{
  const RawBlackKernels *kernels = kernels_of (path, bytes);
  guint16 dark[BENCH_WIDTH] BENCH_ALIGNED;

  bench_fill (dark, 2, BENCH_WIDTH, 4);
  while (bench_next (bench, BENCH_WIDTH))
    kernels->fill (results, dark, (const gint64[2]){ 0 }, 255, 0, BENCH_WIDTH);
}

const KernelCase black_cases[] = {
  { "black/subtract/8", ENTRY (black[0].subtract), 1, check_subtract, 500, bench_subtract,
      ALL_PATHS },
  { "black/subtract/16", ENTRY (black[1].subtract), 2, check_subtract, 500, bench_subtract },
  { "black/subtract/32", ENTRY (black[2].subtract), 4, check_subtract, 500, bench_subtract,
      ALL_PATHS },
  { "black/rescale/8", ENTRY (black[0].rescale), 1, check_rescale, 500, bench_rescale },
  { "black/rescale/16", ENTRY (black[1].rescale), 2, check_rescale, 500, bench_rescale },
  { "black/rescale/32", ENTRY (black[2].rescale), 4, check_rescale, 500, bench_rescale, ALL_PATHS },
  { "black/fill/8", ENTRY (black[0].fill), 1, check_fill, 100, bench_fill_dark, ALL_PATHS },
  { "black/fill/16", ENTRY (black[1].fill), 2, check_fill, 100, bench_fill_dark, ALL_PATHS },
  { "black/fill/32", ENTRY (black[2].fill), 4, check_fill, 100, bench_fill_dark, ALL_PATHS },
  { NULL },
};
