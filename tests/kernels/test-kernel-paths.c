/* Holds every path against the C reference, on random and extreme samples, odd widths and rows
 * that start anywhere in a vector. */
#include <math.h>
#include <string.h>

#include "badpixel/screen.h"
#include "blacklevel/blacklevel.h"
#include "linearize/linearize.h"

#define ROUNDS 1500
#define ROOM 160

typedef struct {
  guint32 memory[ROOM];
  RawPlane plane;
} Row;

static guint32
random_sample (int bits)
{
  guint32 max = G_MAXUINT32 >> (32 - bits);
  const guint32 choices[] = { 0, 1, max, max / 2, max / 2 + 1, g_test_rand_int () & 15 };
  guint pick = g_test_rand_int_range (0, 16);

  return (pick < G_N_ELEMENTS (choices) ? choices[pick] : (guint32) g_test_rand_int ()) & max;
}

static void
randomize (Row *row, int bytes, int width)
{
  row->plane = (RawPlane){ (guint8 *) row->memory, 0, width, 1, bytes };
  memset (row->memory, 0, sizeof row->memory);
  for (int x = 0; x < ROOM; x++)
    raw_plane_set (&row->plane, x, 0, random_sample (8 * bytes));
  row->plane.data += bytes * g_test_rand_int_range (2, 20);
}

static void
duplicate (Row *copy, const Row *row)
{
  *copy = *row;
  copy->plane.data = (guint8 *) copy->memory + (row->plane.data - (const guint8 *) row->memory);
}

/* The whole memory, so that a write past the row shows. */
#define assert_same(a, b) g_assert_cmpmem (a.memory, sizeof a.memory, b.memory, sizeof b.memory)

static void
check_black (RawPath path, int bytes, int n)
{
  int shift = g_test_rand_int_range (0, 5), depth = 8 * bytes - shift;
  guint32 pedestal = random_sample (depth), limit = random_sample (8 * bytes);
  guint32 max_code = G_MAXUINT32 >> (32 - depth);
  RawBlackKernels reference, kernels;
  Row in, levels, expected, got;
  float gains[ROOM];

  raw_black_kernels_init (&reference, bytes, RAW_PATH_C);
  raw_black_kernels_init (&kernels, bytes, path);
  randomize (&in, bytes, n);
  randomize (&levels, bytes, n);
  for (int x = 0; x < ROOM; x++)
    gains[x] = exp2 (g_test_rand_double_range (-6, x % 8 ? 1 : 16));

  randomize (&expected, bytes, n);
  duplicate (&got, &expected);
  reference.subtract (expected.plane.data, in.plane.data, levels.plane.data, pedestal, limit, n);
  kernels.subtract (got.plane.data, in.plane.data, levels.plane.data, pedestal, limit, n);
  assert_same (expected, got);

  duplicate (&expected, &in);
  duplicate (&got, &in);
  reference.rescale (
      expected.plane.data, in.plane.data, levels.plane.data, gains, pedestal, max_code, shift, n);
  kernels.rescale (
      got.plane.data, got.plane.data, levels.plane.data, gains, pedestal, max_code, shift, n);
  assert_same (expected, got);
}

static void
check_screen (RawPath path, int bytes, int n)
{
  guint32 hot = random_sample (8 * bytes), cold = random_sample (8 * bytes);
  int step = g_test_rand_int_range (1, 3);
  guint8 expected[ROOM] = { 0 }, got[ROOM] = { 0 };
  Row row, up, down;

  randomize (&row, bytes, n);
  randomize (&up, bytes, n);
  randomize (&down, bytes, n);
  raw_screen_func (bytes, RAW_PATH_C) (
      expected + step, row.plane.data, up.plane.data, down.plane.data, step, hot, cold, n);
  raw_screen_func (bytes, path) (
      got + step, row.plane.data, up.plane.data, down.plane.data, step, hot, cold, n);
  for (int x = 0; x < ROOM; x++)
    g_assert_cmpint (!got[x], ==, !expected[x]);
}

static double
interpolate (const RawKnot *knots, int n, double code)
{
  int i = 1;

  while (i < n - 1 && code > knots[i].in)
    i++;

  double share = (code - knots[i - 1].in) / (knots[i].in - knots[i - 1].in);
  return (1 - share) * knots[i - 1].out + share * knots[i].out;
}

static void
check_mapper (RawPath path, int bytes, int n)
{
  int out_bytes = g_test_rand_bit () ? 2 : 1 << g_test_rand_int_range (0, 3);
  int shift = g_test_rand_int_range (0, 7), n_knots = g_test_rand_int_range (2, 6);
  RawMapperFormat format = { bytes, shift, out_bytes, 0, G_MAXUINT32 >> (32 - 8 * out_bytes) };
  RawKnot knots[5] = { { g_test_rand_int_range (-50, 50), g_test_rand_double_range (-50, 50) } };
  Row in, expected, got;

  for (int i = 1; i < n_knots; i++) {
    knots[i].in =
        knots[i - 1].in + 1 + floor (g_test_rand_double () * exp2 (8 * bytes - shift - 1));
    knots[i].out = knots[i - 1].out + g_test_rand_double () * format.out_max_code * 0.7;
  }
  randomize (&in, bytes, n);
  randomize (&expected, out_bytes, n);
  duplicate (&got, &expected);

  g_autoptr (RawMapper) reference = raw_mapper_new (knots, n_knots, &format, RAW_PATH_C);
  g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_knots, &format, path);
  raw_mapper_run (reference, &expected.plane, &in.plane, 0, 1);
  raw_mapper_run (mapper, &got.plane, &in.plane, 0, 1);
  assert_same (expected, got);
  for (int x = 0; x < n; x++) {
    double exact = interpolate (knots, n_knots, raw_plane_get (&in.plane, x, 0) >> shift);

    g_assert_cmpfloat (
        fabs (raw_plane_get (&got.plane, x, 0) - CLAMP (exact, 0, format.out_max_code)), <, 1);
  }
}

typedef struct {
  const char *name;
  void (*check) (RawPath path, int bytes, int n);
} Kernel;

static void
test_kernel (gconstpointer data)
{
  const RawPath best = raw_path_best ();

  for (RawPath path = RAW_PATH_C + 1; path <= best; path++) {
    for (int round = 0; round < ROUNDS; round++)
      ((const Kernel *) data)->check (path, 1 << round % 3, g_test_rand_int_range (1, 130));
  }
}

int
main (int argc, char **argv)
{
  static const Kernel kernels[] = { { "/kernels/black", check_black },
    { "/kernels/screen", check_screen }, { "/kernels/mapper", check_mapper } };

  g_test_init (&argc, &argv, NULL);
  g_unsetenv ("RAW_FILTERS_PATH");
  for (guint i = 0; i < G_N_ELEMENTS (kernels); i++)
    g_test_add_data_func (kernels[i].name, &kernels[i], test_kernel);
  return g_test_run ();
}
