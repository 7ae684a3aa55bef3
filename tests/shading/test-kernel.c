/* Every path of the shading kernel gives the C reference's bits. */
#include <string.h>

#include "base/kernels.h"
#include "kernels/shading/shading.h"

#define MAX_WIDTH 200

static void
compare_row (int sample_bytes, RawPath path)
{
  static const float extremes[] = { 0, 1e-30f, 1, 65535, 4e9f };
  const int n = g_test_rand_int_range (1, MAX_WIDTH), skew = n % 3 * sample_bytes;
  const int shift = g_test_rand_int_range (0, 5);
  const guint32 top = G_MAXUINT32 >> (32 - 8 * sample_bytes), max_code = top >> shift;
  const RawShadingLevels levels = { g_test_rand_double_range (0, top / 16.0), n % 7, max_code,
    shift, { 1, g_test_rand_double_range (0.5, 2) }, n % 2 ? 0 : g_test_rand_double () };
  guint32 got[MAX_WIDTH + 2], expected[MAX_WIDTH + 2];
  float darks[MAX_WIDTH], gains[MAX_WIDTH];
  RawShadingKernels reference, kernels;

  for (guint i = 0; i < G_N_ELEMENTS (got); i++)
    got[i] = expected[i] = i % 9 == 0 ? 0 : i % 9 == 1 ? G_MAXUINT32 : (guint32) g_test_rand_int ();
  for (int x = 0; x < MAX_WIDTH; x++) {
    darks[x] = g_test_rand_double_range (top / -16.0, top / 4.0);
    gains[x] = x % 4 ? g_test_rand_double_range (0.2, 2) / (1 << shift) : extremes[x % 5];
  }
  reference = raw_kernels (RAW_PATH_C)->shading[raw_size_index (sample_bytes)];
  kernels = raw_kernels (path)->shading[raw_size_index (sample_bytes)];
  reference.shade ((guint8 *) expected + skew, (guint8 *) got + skew, darks, gains, &levels, n);
  kernels.shade ((guint8 *) got + skew, (guint8 *) got + skew, darks, gains, &levels, n);
  g_assert_cmpmem (got, sizeof got, expected, sizeof expected);
}

static void
test_paths (void)
{
  for (RawPath path = RAW_PATH_C; path < RAW_N_PATHS; path = raw_path_next (path)) {
    for (int i = 0; i < 3000; i++)
      compare_row (1 << i % 3, path);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/shading/paths", test_paths);
  return g_test_run ();
}
