#include "check.h"

#define WIDEST 200000
#define GUARD_BYTES 64

#define VARIANT(packing, depth) ((packing) << 8 | (depth))

static UnpackFormat
format_of (int variant)
{
  const UnpackPacking packing = variant >> 8;
  const guint depth = variant & 255, bytes = unpack_sample_bytes (depth);

  return (UnpackFormat){ packing, depth, bytes,
    packing == UNPACK_HIGH_ALIGNED ? 8 * bytes - depth : 0 };
}

/* The input has the exact size, so that a sanitizer sees a read past it. */
static void
compare_row (RawPath path, UnpackFormat format, guint width)
{
  const gsize first = unpack_rows_run_on (format.packing) ? g_test_rand_int_range (0, 9) : 0;
  const gsize size = unpack_stored_bytes (&format, first + width);
  const gsize out_size = (gsize) width * format.sample_bytes + GUARD_BYTES;
  const guint shift = g_test_rand_bit () ? 8 * format.sample_bytes - format.bit_depth : 0;
  g_autofree guint8 *in = g_malloc (size);
  g_autofree guint8 *expected = memset (g_malloc (out_size), 0xa5, out_size);
  g_autofree guint8 *got = g_memdup2 (expected, out_size);
  UnpackFindings findings[2] = { { 0 } };

  for (gsize i = 0; i < size; i++)
    in[i] = g_test_rand_int ();
  raw_kernels (RAW_PATH_C)->unpack.row (&format, in, first, expected, width, shift, &findings[0]);
  raw_kernels (path)->unpack.row (&format, in, first, got, width, shift, &findings[1]);
  g_assert_cmpmem (got, out_size, expected, out_size);
  g_assert_cmpmem (&findings[0], sizeof *findings, &findings[1], sizeof *findings);
}

static void
check_rows (RawPath path, int variant)
{
  for (guint width = 1; width < 300; width++)
    compare_row (path, format_of (variant), width);
  compare_row (path, format_of (variant), WIDEST);
}

/* PiSP's check follows the encoder's side, as Linux documents it for V4L2_PIX_FMT_PISP_COMP1_RGGB.
 */
static int
value_of_level (int mode, int level)
{
  const int full = 65536;

  if (mode == 0)
    return level <= 320 ? level * full / 4096 : 320 * full / 4096 + (level - 320) * full / 2048;
  if (mode == 3)
    return level <= 94 ? level * full / 256 : 94 * full / 256 + (level - 94) * full / 128;
  return level * full / (mode == 1 ? 1024 : 512);
}

/* FALSE if the mode cannot hold these levels. */
static gboolean
encode (guint32 mode, const int q[4], guint32 *word)
{
  if (mode == 3) {
    *word = 3 | (guint32) (2816 * (q[0] >> 4) + 16 * q[1] + (q[0] & 15)) << 2 |
        (guint32) (2816 * (q[2] >> 4) + 16 * q[3] + (q[2] & 15)) << 17;
    return TRUE;
  }

  const gboolean bright = mode == 2 && q[1] >= 384 && q[2] >= 384;
  const guint32 fields[] = { bright ? q[1] : MIN (q[1], q[2]),
    bright ? q[2] & 127 : q[2] - q[1] + 64,
    q[0] - (mode == 2 && q[1] >= 448 ? 384 : MAX (0, q[1] - 64)),
    q[3] - (mode == 2 && q[2] >= 448 ? 384 : MAX (0, q[2] - 64)) };

  *word = mode | fields[0] << 2 | fields[1] << 11 | fields[2] << 18 | fields[3] << 25;
  return fields[0] < 512 && (fields[1] | fields[2] | fields[3]) < 128;
}

static void
check_pisp_encoder (RawPath path, int unused)
{
  enum {
    WIDTH = 80000
  };
  static const int n_levels[] = { 640, 640, 512, 176 };
  static guint32 words[WIDTH / 4];
  static guint16 expected[WIDTH], got[WIDTH];

  for (int n = 0; n < WIDTH / 4; n++) {
    const int mode = g_test_rand_int_range (0, 4);
    int q[4];

    do {
      const int start = g_test_rand_int_range (0, n_levels[mode]);
      for (int i = 0; i < 4; i++)
        q[i] = (start + g_test_rand_int_range (0, 176)) % n_levels[mode];
    } while (!encode (mode, q, &words[n]));
    words[n] = GUINT32_TO_LE (words[n]);
    for (int i = 0; i < 4; i++)
      expected[n / 2 * 8 + n % 2 + 2 * i] =
          GUINT16_TO_LE (MIN (value_of_level (mode, q[i]) + 2048, 65535));
  }
  memset (got, 0, sizeof got);
  raw_kernels (path)->unpack.row (&(UnpackFormat){ UNPACK_PISP_COMP1, 16, 2 },
      (const guint8 *) words, 0, (guint8 *) got, WIDTH, 0, &(UnpackFindings){ 0 });
  g_assert_cmpmem (got, sizeof got, expected, sizeof expected);
}

static void
bench_row (Bench *bench, RawPath path, int variant)
{
  static guint32 in[BENCH_WIDTH] BENCH_ALIGNED, out[BENCH_WIDTH] BENCH_ALIGNED;
  const UnpackFormat format = format_of (variant);
  UnpackFunc *unpack_row = raw_kernels (path)->unpack.row;
  UnpackFindings findings = { 0 };

  bench_fill (in, 4, BENCH_WIDTH, 32);
  while (bench_next (bench, BENCH_WIDTH))
    unpack_row (&format, (const guint8 *) in, 0, (guint8 *) out, BENCH_WIDTH, 0, &findings);
}

#define CASE(name, packing, depth, bench) \
  { \
    "unpack/" name "/" #depth, ENTRY (unpack.row), VARIANT (packing, depth), check_rows, 1, bench \
  }

const KernelCase unpack_cases[] = {
  CASE ("plain", UNPACK_NONE, 8, bench_row),
  CASE ("plain", UNPACK_NONE, 12, bench_row),
  CASE ("big-endian", UNPACK_BIG_ENDIAN, 14, bench_row),
  CASE ("big-endian", UNPACK_BIG_ENDIAN, 20, bench_row),
  CASE ("high-aligned", UNPACK_HIGH_ALIGNED, 6, NULL),
  CASE ("high-aligned", UNPACK_HIGH_ALIGNED, 10, bench_row),
  CASE ("high-aligned", UNPACK_HIGH_ALIGNED, 24, NULL),
  CASE ("mipi", UNPACK_MIPI, 8, NULL),
  CASE ("mipi", UNPACK_MIPI, 10, bench_row),
  CASE ("mipi", UNPACK_MIPI, 12, bench_row),
  CASE ("mipi", UNPACK_MIPI, 14, bench_row),
  CASE ("genicam", UNPACK_GENICAM, 8, NULL),
  CASE ("genicam", UNPACK_GENICAM, 10, bench_row),
  CASE ("genicam", UNPACK_GENICAM, 12, bench_row),
  CASE ("genicam", UNPACK_GENICAM, 14, bench_row),
  CASE ("gige", UNPACK_GIGE, 10, bench_row),
  CASE ("gige", UNPACK_GIGE, 12, bench_row),
  CASE ("pisp-comp1", UNPACK_PISP_COMP1, 16, bench_row),
  { "unpack/pisp-comp1/encoder", ENTRY (unpack.row), 0, check_pisp_encoder, 1 },
  { NULL },
};
