/* The kernels are reached through a mapper, which takes a table where a path has none. */
#include <math.h>

#include "check.h"

/* A variant is a set of these. */
enum {
  WIDE = 1,
  MANY = 2,
  WHOLE_SLOPES = 4,
  ANY_SIZES = 8
};

static double
interpolate (const RawKnot *knots, int n, double code)
{
  int i = 1;

  g_assert (n >= 2);
  while (i < n - 1 && code > knots[i].in)
    i++;

  double share = (code - knots[i - 1].in) / (knots[i].in - knots[i - 1].in);
  return (1 - share) * knots[i - 1].out + share * knots[i].out;
}

#define MAX_KNOTS 80

/* Rising or not, gentle or steep, with knees on and between codes. */
static int
random_curve (RawKnot knots[MAX_KNOTS], const RawMapperFormat *format, gboolean many)
{
  const int n = g_test_rand_int_range (2, many ? MAX_KNOTS : 8);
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

/* As a sensor's: knees on codes, and slopes that are whole numbers. It may reach past the top. */
static int
random_companding (RawKnot knots[MAX_KNOTS], const RawMapperFormat *format)
{
  const int n = g_test_rand_int_range (2, 8), run = (2 << (16 - format->in_shift)) / n;

  knots[0] = (RawKnot){ random_up_to (50), random_up_to (50) };
  for (int i = 1; i < n; i++) {
    const double step = g_test_rand_int_range (1, run);

    knots[i] = (RawKnot){ knots[i - 1].in + step, knots[i - 1].out + step * random_sample (3 * i) };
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

static RawMapperFormat
random_format (int variant)
{
  const int in_bytes = variant & ANY_SIZES ? 1 << random_up_to (2) : 2;
  const int out_bytes = variant & ANY_SIZES ? 1 << random_up_to (2) : variant & WIDE ? 4 : 2;
  const int in_shift = random_up_to (3) ? g_test_rand_int_range (4, 7) : 0;
  const int out_shift = random_up_to (3) ? 0 : 3;

  return (RawMapperFormat){ in_bytes, in_shift, out_bytes, out_shift,
    G_MAXUINT32 >> (32 - 8 * out_bytes + out_shift) };
}

static void
check_row (RawPath path, int variant)
{
  const RawMapperFormat format = random_format (variant);
  RawKnot knots[MAX_KNOTS];
  const int n_knots = variant & WHOLE_SLOPES
      ? random_companding (knots, &format)
      : random_curve (knots, &format, variant & MANY && g_test_rand_bit ());
  Row in, expected, got;

  row_randomize (&in, format.in_bytes, random_width ());
  row_randomize (&expected, format.out_bytes, in.plane.width);
  row_copy (&got, &expected);

  g_autoptr (RawMapper) reference = raw_mapper_new (knots, n_knots, &format, RAW_PATH_C);
  g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_knots, &format, path);
  raw_mapper_run (reference, &expected.plane, &in.plane, 0, 1);
  raw_mapper_run (mapper, &got.plane, &in.plane, 0, 1);
  assert_same_rows (&got, &expected);
  assert_near_curve (&got.plane, &in.plane, knots, n_knots, &format);
}

static void
map_every_code (RawPath path, const RawKnot *knots, int n_knots, const RawMapperFormat *format)
{
  static guint16 codes[1 << 16];
  static guint32 expected[1 << 16], got[1 << 16];
  const RawPlane in = { (guint8 *) codes, 0, 1 << 16, 1, 2 };
  const RawPlane reference_out = { (guint8 *) expected, 0, in.width, 1, format->out_bytes };
  const RawPlane out = { (guint8 *) got, 0, in.width, 1, format->out_bytes };
  g_autoptr (RawMapper) reference = raw_mapper_new (knots, n_knots, format, RAW_PATH_C);
  g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_knots, format, path);

  for (int code = 0; code < in.width; code++)
    codes[code] = code;
  raw_mapper_run (reference, &reference_out, &in, 0, 1);
  raw_mapper_run (mapper, &out, &in, 0, 1);
  g_assert_cmpmem (got, in.width * format->out_bytes, expected, in.width * format->out_bytes);
  if (path == RAW_PATH_C)
    assert_near_curve (&out, &in, knots, n_knots, format);
}

static void
check_every_code (RawPath path, int variant)
{
  const RawMapperFormat format = { 2, 0, variant & WIDE ? 4 : 2, 0,
    variant & WIDE ? G_MAXUINT32 : 65535 };
  /* The longest and flattest lines strain the fixed point most. */
  const RawKnot flat[] = { { 0, g_test_rand_double () }, { 65535, 1 + 3 * g_test_rand_double () } };
  RawKnot knots[MAX_KNOTS];

  map_every_code (path, knots, random_curve (knots, &format, random_up_to (3) == 0), &format);
  map_every_code (path, flat, 2, &format);
}

/* From 12 bits to 16 or 19, on four lines or 33. */
static void
bench_row (Bench *bench, RawPath path, int variant)
{
  static guint16 codes[BENCH_WIDTH] BENCH_ALIGNED;
  static guint32 results[BENCH_WIDTH] BENCH_ALIGNED;
  const RawMapperFormat format = { 2, 0, variant & WIDE ? 4 : 2, 0,
    variant & WIDE ? 524287 : 65535 };
  const RawPlane in = { (guint8 *) codes, 0, BENCH_WIDTH, 1, 2 };
  const RawPlane out = { (guint8 *) results, 0, BENCH_WIDTH, 1, format.out_bytes };
  const int n_lines = variant & MANY ? 33 : 4;
  RawKnot knots[MAX_KNOTS];

  for (int i = 0; i <= n_lines; i++) {
    const double share = (double) i / n_lines;

    knots[i] = (RawKnot){ round (4095 * share), round (format.out_max_code * pow (share, 2.2)) };
  }

  g_autoptr (RawMapper) mapper = raw_mapper_new (knots, n_lines + 1, &format, path);
  bench_fill (codes, 2, BENCH_WIDTH, 12);
  while (bench_next (bench, BENCH_WIDTH))
    raw_mapper_run (mapper, &out, &in, 0, 1);
}

const KernelCase linearize_cases[] = {
  { "linearize/few/16", ENTRY (linearize.few[0]), 0, check_row, 300, bench_row },
  { "linearize/few/32", ENTRY (linearize.few[1]), WIDE, check_row, 300, bench_row,
      1 << RAW_PATH_SSE4 },
  { "linearize/whole-slopes/16", ENTRY (linearize.few[0]), WHOLE_SLOPES, check_row, 200 },
  { "linearize/whole-slopes/32", ENTRY (linearize.few[1]), WHOLE_SLOPES | WIDE, check_row, 200,
      NULL, 1 << RAW_PATH_SSE4 },
  { "linearize/many/16", ENTRY (linearize.many[0]), MANY, check_row, 200, bench_row,
      ALL_PATHS & ~(1 << RAW_PATH_AVX512) },
  { "linearize/many/32", ENTRY (linearize.many[1]), MANY | WIDE, check_row, 200, bench_row,
      ALL_PATHS & ~(1 << RAW_PATH_AVX512) },
  { "linearize/any-sizes", ENTRY (linearize.few[0]), ANY_SIZES | MANY, check_row, 600 },
  { "linearize/every-code/16", ENTRY (linearize.few[0]), 0, check_every_code, 30 },
  { "linearize/every-code/32", ENTRY (linearize.few[1]), WIDE, check_every_code, 30, NULL,
      1 << RAW_PATH_SSE4 },
  { NULL },
};
