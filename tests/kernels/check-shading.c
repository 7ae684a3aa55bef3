#include <math.h>

#include "check.h"

static const RawShadingKernels *
kernels_of (RawPath path, int bytes)
{
  return &raw_kernels (path)->shading[raw_size_index (bytes)];
}

static RawShadingLevels
random_levels (int bytes)
{
  const int shift = g_test_rand_int_range (0, 5);
  const guint32 top = G_MAXUINT32 >> (32 - 8 * bytes);

  return (RawShadingLevels){ g_test_rand_double_range (0, top / 16.0), random_up_to (6),
    top >> shift, shift, { 1, g_test_rand_double_range (0.5, 2) },
    g_test_rand_bit () ? 0 : g_test_rand_double () };
}

/* As shading.h states it. */
static double
factor_at (const RawShadingLevels *levels, const float *gains, int x)
{
  return gains[x] > 0 ? levels->scales[x % 2] / (1.0 / gains[x] + levels->white_offset) : 0;
}

static void
check_shade (RawPath path, int bytes)
{
  static const float extremes[] = { 0, 1e-30f, 1, 65535, 4e9f };
  const int n = random_width ();
  const double top = exp2 (8 * bytes) - 1;
  const RawShadingLevels levels = random_levels (bytes);
  float darks[MAX_WIDTH], gains[MAX_WIDTH];
  Row in, expected, got;

  row_randomize (&in, bytes, n);
  row_copy (&expected, &in);
  row_copy (&got, &in);
  for (int x = 0; x < n; x++) {
    darks[x] = g_test_rand_double_range (top / -16, top / 4);
    gains[x] = x % 4 ? g_test_rand_double_range (0.2, 2) / (1 << levels.shift) : extremes[x % 5];
  }
  kernels_of (RAW_PATH_C, bytes)
      ->shade (expected.plane.data, in.plane.data, darks, gains, &levels, n);
  kernels_of (path, bytes)->shade (got.plane.data, got.plane.data, darks, gains, &levels, n);
  assert_same_rows (&got, &expected);
  for (int x = 0; x < n; x++) {
    const double above = (double) raw_plane_get (&in.plane, x, 0) - darks[x] - levels.black;
    const double exact = above * factor_at (&levels, gains, x) + levels.pedestal;

    /* An extreme gain magnifies the rounding of a float without bound. */
    if (x % 4)
      g_assert_cmpfloat_with_epsilon (raw_plane_get (&got.plane, x, 0) >> levels.shift,
          fmin (fmax (exact, 0), levels.max_code), 0.55);
  }
}

/* The gains are close together, but for outliers that stand well apart. */
static void
check_lowest_clip (RawPath path, int bytes)
{
  const int n = random_width_from (5);
  const guint32 top = G_MAXUINT32 >> (32 - 8 * bytes);
  const RawShadingLevels levels = random_levels (bytes);
  const RawShadingClip clip = { top - random_up_to (top / 8), { top / 9.0, top / 10.0 },
    g_test_rand_int_range (1, 3) };
  const float start = top * g_test_rand_double_range (0.3, 2);
  float darks[MAX_WIDTH], gains[MAX_WIDTH];
  double expected = start;
  Row in;

  row_randomize (&in, bytes, n);
  for (int x = 0; x < n; x++) {
    const gboolean is_outlier = x % 7 == 3 && g_test_rand_bit ();

    darks[x] = g_test_rand_double_range (0, top / 8.0);
    gains[x] = is_outlier ? 0.5 : g_test_rand_double_range (1, 1.1);
    if (!is_outlier && raw_plane_get (&in.plane, x, 0) >= clip.white &&
        darks[x] <= clip.dark_limits[x % 2])
      expected = fmin (expected,
          ((double) clip.white - darks[x] - levels.black) * factor_at (&levels, gains, x));
  }
  g_assert_cmpfloat_with_epsilon (
      kernels_of (path, bytes)->lowest_clip (in.plane.data, darks, gains, &levels, &clip, start, n),
      expected, expected * 1e-5);
}

static const RawShadingLevels usual_levels = { .max_code = 255, .scales = { 1, 1 } };
static guint32 samples[BENCH_WIDTH] BENCH_ALIGNED, results[BENCH_WIDTH] BENCH_ALIGNED;
static float usual_darks[BENCH_WIDTH] BENCH_ALIGNED, usual_gains[BENCH_WIDTH] BENCH_ALIGNED;

static void
prepare_bench (int bytes)
{
  bench_fill (samples, bytes, BENCH_WIDTH, 7);
  for (int x = 0; x < BENCH_WIDTH; x++) {
    usual_darks[x] = 4;
    usual_gains[x] = 1.5f;
  }
}

static void
bench_shade (Bench *bench, RawPath path, int bytes)
{
  RawShadeFunc *shade = kernels_of (path, bytes)->shade;

  prepare_bench (bytes);
  while (bench_next (bench, BENCH_WIDTH))
    shade (results, samples, usual_darks, usual_gains, &usual_levels, BENCH_WIDTH);
}

/* As in most rows, nothing is clipped. */
static void
bench_lowest_clip (Bench *bench, RawPath path, int bytes)
{
  RawLowestClipFunc *lowest_clip = kernels_of (path, bytes)->lowest_clip;
  const RawShadingClip clip = { 255, { 16, 16 }, 2 };

  prepare_bench (bytes);
  while (bench_next (bench, BENCH_WIDTH))
    lowest_clip (samples, usual_darks, usual_gains, &usual_levels, &clip, 255, BENCH_WIDTH);
}

const KernelCase shading_cases[] = {
  { "shading/shade/8", ENTRY (shading[0].shade), 1, check_shade, 1000, bench_shade },
  { "shading/shade/16", ENTRY (shading[1].shade), 2, check_shade, 1000, bench_shade },
  { "shading/shade/32", ENTRY (shading[2].shade), 4, check_shade, 1000, bench_shade, ALL_PATHS },
  { "shading/lowest-clip/8", ENTRY (shading[0].lowest_clip), 1, check_lowest_clip, 100,
      bench_lowest_clip, 1 << RAW_PATH_NEON },
  { "shading/lowest-clip/16", ENTRY (shading[1].lowest_clip), 2, check_lowest_clip, 100,
      bench_lowest_clip, 1 << RAW_PATH_NEON },
  { "shading/lowest-clip/32", ENTRY (shading[2].lowest_clip), 4, check_lowest_clip, 100,
      bench_lowest_clip, 1 << RAW_PATH_NEON },
  { NULL },
};
