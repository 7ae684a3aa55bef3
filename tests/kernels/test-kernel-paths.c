/* Holds every path against the C reference, on random and extreme samples, odd widths and rows
 * that start anywhere in a vector. */
#include <math.h>
#include <orc/orc.h>
#include <string.h>

#include "base/kernels.h"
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

  reference = raw_kernels (RAW_PATH_C)->black[raw_size_index (bytes)];
  kernels = raw_kernels (path)->black[raw_size_index (bytes)];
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

static double
interpolate (const RawKnot *knots, int n, double code)
{
  int i = 1;

  while (i < n - 1 && code > knots[i].in)
    i++;

  double share = (code - knots[i - 1].in) / (knots[i].in - knots[i - 1].in);
  return (1 - share) * knots[i - 1].out + share * knots[i].out;
}

#define MAX_KNOTS 80

/* Rising or not, gentle or steep, with knees on and between codes. */
static int
random_curve (RawKnot knots[MAX_KNOTS], const RawMapperFormat *format)
{
  const int n = g_test_rand_int_range (2, g_test_rand_int_range (0, 4) ? 8 : MAX_KNOTS);
  const double run = exp2 (8 * format->in_bytes - format->in_shift + 1) / n;
  const double rise = 3.0 * format->out_max_code / n, fall = g_test_rand_bit () ? 0 : -0.7;

  knots[0] = (RawKnot){ g_test_rand_int_range (-50, 50), g_test_rand_double_range (-50, 50) };
  for (int i = 1; i < n; i++) {
    const double step = g_test_rand_int_range (0, 8) ? g_test_rand_double () * run : 0.01;

    knots[i].in = knots[i - 1].in + (g_test_rand_bit () ? 1 + floor (step) : 0.01 + step);
    knots[i].out = knots[i - 1].out + g_test_rand_double_range (fall, 1) * rise;
  }
  return n;
}

static void
assert_near_curve (const RawPlane *out, const RawPlane *in, const RawKnot *knots, int n_knots,
    const RawMapperFormat *format)
{
  for (int x = 0; x < in->width; x++) {
    const double exact = interpolate (knots, n_knots, raw_plane_get (in, x, 0) >> format->in_shift);
    const guint32 code = raw_plane_get (out, x, 0) >> format->out_shift;

    g_assert_cmpfloat (fabs (code - CLAMP (exact, 0, format->out_max_code)), <, 1);
  }
}

static void
check_mapper (RawPath path, int bytes, int n)
{
  const int out_bytes = g_test_rand_bit () ? 2 : 1 << g_test_rand_int_range (0, 3);
  const int shift = g_test_rand_int_range (0, 4) ? g_test_rand_int_range (4, 7) : 0;
  const int out_shift = g_test_rand_int_range (0, 4) ? 0 : 3;
  const RawMapperFormat format = { bytes, shift, out_bytes, out_shift,
    G_MAXUINT32 >> (32 - 8 * out_bytes + out_shift) };
  RawKnot knots[MAX_KNOTS];
  const int n_knots = random_curve (knots, &format);
  Row in, expected, got;

  randomize (&in, bytes, n);
  randomize (&expected, out_bytes, n);
  duplicate (&got, &expected);

  g_autoptr (RawMapper) reference = raw_mapper_new (knots, n_knots, &format, RAW_PATH_C);
  g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_knots, &format, path);
  raw_mapper_run (reference, &expected.plane, &in.plane, 0, 1);
  raw_mapper_run (mapper, &got.plane, &in.plane, 0, 1);
  assert_same (expected, got);
  assert_near_curve (&got.plane, &in.plane, knots, n_knots, &format);
}

static void
check_every_code (const RawKnot *knots, int n_knots, const RawMapperFormat *format)
{
  static guint16 codes[1 << 16];
  static guint32 expected[1 << 16], got[1 << 16];
  const RawPlane in = { (guint8 *) codes, 0, 1 << 16, 1, 2 };

  for (int code = 0; code < in.width; code++)
    codes[code] = code;
  for (RawPath path = RAW_PATH_C; path < RAW_N_PATHS; path = raw_path_next (path)) {
    g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_knots, format, path);
    const RawPlane out = { (guint8 *) (path ? got : expected), 0, in.width, 1, format->out_bytes };

    raw_mapper_run (mapper, &out, &in, 0, 1);
    if (path == RAW_PATH_C)
      assert_near_curve (&out, &in, knots, n_knots, format);
    else
      g_assert_cmpmem (got, in.width * format->out_bytes, expected, in.width * format->out_bytes);
  }
}

static void
test_every_code (void)
{
  for (int round = 0; round < 60; round++) {
    const RawMapperFormat format = { 2, 0, round % 2 ? 4 : 2, 0, round % 2 ? G_MAXUINT32 : 65535 };
    /* The longest and flattest lines strain the fixed point most. */
    const RawKnot flat[] = { { 0, g_test_rand_double () },
      { 65535, 1 + 3 * g_test_rand_double () } };
    RawKnot knots[MAX_KNOTS];

    check_every_code (knots, random_curve (knots, &format), &format);
    check_every_code (flat, 2, &format);
  }
}

/* Where ORC cannot compile a program it says so, and falls back to C. */
static void G_GNUC_PRINTF (5, 0) fail_on_fallback (
    int level, const char *file, const char *function, int line, const char *format, va_list args)
{
  if (level <= ORC_DEBUG_WARNING && strstr (format, "failed to compile"))
    g_error ("ORC: %s", g_strdup_vprintf (format, args));
}

static void
test_orc_compiles (void)
{
  if (!RAW_HAVE_X86 && !RAW_HAVE_NEON) {
    g_test_skip ("ORC may have no code generator for this processor");
    return;
  }
  g_assert_true (raw_path_is_available (RAW_PATH_ORC));
  orc_debug_set_print_function (fail_on_fallback);
  check_black (RAW_PATH_ORC, 1, 100);
  check_black (RAW_PATH_ORC, 2, 100);
  g_test_message ("ORC compiles for %s", orc_target_get_name (orc_target_get_default ()));
}

typedef struct {
  const char *name;
  void (*check) (RawPath path, int bytes, int n);
} Kernel;

static void
test_kernel (gconstpointer data)
{
  for (RawPath path = RAW_PATH_ORC; path < RAW_N_PATHS; path = raw_path_next (path)) {
    for (int round = 0; round < ROUNDS; round++)
      ((const Kernel *) data)->check (path, 1 << round % 3, g_test_rand_int_range (1, 130));
  }
}

int
main (int argc, char **argv)
{
  static const Kernel kernels[] = { { "/kernels/black", check_black },
    { "/kernels/mapper", check_mapper } };

  g_test_init (&argc, &argv, NULL);
  /* First, because each program is compiled once. */
  g_test_add_func ("/kernels/orc-compiles", test_orc_compiles);
  g_test_add_func ("/kernels/every-code", test_every_code);
  for (guint i = 0; i < G_N_ELEMENTS (kernels); i++)
    g_test_add_data_func (kernels[i].name, &kernels[i], test_kernel);
  return g_test_run ();
}
