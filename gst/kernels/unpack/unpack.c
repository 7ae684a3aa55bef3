#include "unpack.h"

#include <string.h>

#include "unpack-private.h"

guint
unpack_sample_bytes (guint bit_depth)
{
  return bit_depth <= 8 ? 1 : bit_depth <= 16 ? 2 : 4;
}

/* MIPI CSI-2 sends a group's top bytes, then its low bits with the first pixel's lowest. */
static inline guint
mipi_group_pixels (guint bit_depth)
{
  return bit_depth == 12 ? 2 : 4;
}

guint64
unpack_stored_bytes (const UnpackFormat *format, guint64 count)
{
  const guint depth = format->bit_depth;

  if (format->packing == UNPACK_PISP_COMP1)
    return depth == 16 ? (count + PISP_BLOCK - 1) / PISP_BLOCK * PISP_BLOCK : 0;
  if (!unpack_is_packed (format->packing) || depth == 8)
    return count * format->sample_bytes;
  if (depth != 10 && depth != 12 && (depth != 14 || format->packing == UNPACK_GIGE))
    return 0;
  if (format->packing == UNPACK_MIPI)
    count = (count + mipi_group_pixels (depth) - 1) / mipi_group_pixels (depth) *
        mipi_group_pixels (depth);
  return (count * (format->packing == UNPACK_GIGE ? 12 : depth) + 7) / 8;
}

static inline void
put_sample (guint8 *out, gsize x, guint sample)
{
  guint16 word = GUINT16_TO_LE (sample);
  memcpy (out + 2 * x, &word, sizeof word);
}

static inline void
unpack_mipi_group (const guint8 *in, guint8 *out, guint count, guint bit_depth, guint out_shift)
{
  guint pixels = mipi_group_pixels (bit_depth), low_bits = bit_depth - 8;
  guint32 lows = 0;

  for (guint i = 0; i < pixels * low_bits / 8; i++)
    lows |= (guint32) in[pixels + i] << (8 * i);
  for (guint i = 0; i < count; i++) {
    guint sample = in[i] << low_bits | (lows >> (i * low_bits) & ((1u << low_bits) - 1));
    put_sample (out, i, sample << out_shift);
  }
}

static inline void
unpack_mipi (
    const guint8 *restrict in, guint8 *restrict out, guint width, guint bit_depth, guint out_shift)
{
  gsize pixels = mipi_group_pixels (bit_depth), group_bytes = pixels * bit_depth / 8;
  gsize groups = width / pixels;

  for (gsize i = 0; i < groups; i++)
    unpack_mipi_group (in + i * group_bytes, out + i * pixels * 2, pixels, bit_depth, out_shift);
  if (width % pixels)
    unpack_mipi_group (
        in + groups * group_bytes, out + groups * pixels * 2, width % pixels, bit_depth, out_shift);
}

/* GenICam's PFNC packs samples into one stream of bits, the lowest first. */
static inline guint
genicam_sample (const guint8 *in, gsize index, guint bit_depth)
{
  const guint8 *at = in + (guint64) index * bit_depth / 8;
  guint skip = index % 8 * bit_depth % 8;
  guint32 bits = at[0] | at[1] << 8 | (skip + bit_depth > 16 ? at[2] << 16 : 0);

  return bits >> skip & ((1u << bit_depth) - 1);
}

static inline void
unpack_genicam (const guint8 *restrict in, gsize first, guint8 *restrict out, gsize width,
    guint bit_depth, guint out_shift)
{
  gsize x = 0;

  /* Four samples end on a byte. */
  for (; x < width && (first + x) % 4; x++)
    put_sample (out, x, genicam_sample (in, first + x, bit_depth) << out_shift);
  for (const guint8 *group = in + (first + x) / 4 * (bit_depth / 2); x + 4 <= width;
       x += 4, group += bit_depth / 2) {
    for (guint i = 0; i < 4; i++)
      put_sample (out, x + i, genicam_sample (group, i, bit_depth) << out_shift);
  }
  for (; x < width; x++)
    put_sample (out, x, genicam_sample (in, first + x, bit_depth) << out_shift);
}

/* GigE Vision puts a pair's top bytes on either side of a byte that has a nibble for the low bits
 * of each. */
static inline guint
gige_sample (const guint8 *pair, guint second, guint bit_depth)
{
  guint low_bits = bit_depth - 8;

  return pair[second ? 2 : 0] << low_bits | (pair[1] >> 4 * second & ((1u << low_bits) - 1));
}

static inline void
unpack_gige (const guint8 *restrict in, gsize first, guint8 *restrict out, gsize width,
    guint bit_depth, guint out_shift)
{
  const guint8 *pair = in + first / 2 * 3;
  gsize x = 0;

  if (first % 2) {
    put_sample (out, x++, gige_sample (pair, 1, bit_depth) << out_shift);
    pair += 3;
  }
  for (; x + 2 <= width; x += 2, pair += 3) {
    put_sample (out, x, gige_sample (pair, 0, bit_depth) << out_shift);
    put_sample (out, x + 1, gige_sample (pair, 1, bit_depth) << out_shift);
  }
  if (x < width)
    put_sample (out, x, gige_sample (pair, 0, bit_depth) << out_shift);
}

/* Inlined once for each depth, which makes every shift a constant. */
__attribute__ ((always_inline)) static inline void
unpack_packed (UnpackPacking packing, const guint8 *in, gsize first, guint8 *out, guint width,
    guint bit_depth, guint out_shift)
{
  if (packing == UNPACK_MIPI)
    unpack_mipi (in, out, width, bit_depth, out_shift);
  else if (packing == UNPACK_GENICAM)
    unpack_genicam (in, first, out, width, bit_depth, out_shift);
  else
    unpack_gige (in, first, out, width, bit_depth, out_shift);
}

#define KEEP(word) (word)
#define SWAP_16(word) ((guint16) ((word) << 8 | (word) >> 8))

/* One loop for each size of word, so that each is vectorised in its own width. */
#define DEFINE_UNPACK_WORDS(name, Word, SWAP, TO_LE) \
  static inline void name (const guint8 *restrict in, guint8 *restrict out, gsize width, \
      gboolean swap, guint in_shift, guint out_shift, UnpackFindings *findings) \
  { \
    Word highest = 0, all_bits = 0; \
    for (gsize x = 0; x < width; x++) { \
      Word word; \
      memcpy (&word, in + x * sizeof word, sizeof word); \
      word = swap ? SWAP (word) : word; \
      highest = MAX (highest, word); \
      all_bits |= word; \
      word = TO_LE ((Word) (word >> in_shift << out_shift)); \
      memcpy (out + x * sizeof word, &word, sizeof word); \
    } \
    findings->highest = MAX (findings->highest, (guint32) highest >> in_shift); \
    findings->dropped_bits |= all_bits & ((1u << in_shift) - 1); \
  }

DEFINE_UNPACK_WORDS (unpack_bytes, guint8, KEEP, KEEP)
DEFINE_UNPACK_WORDS (unpack_words, guint16, SWAP_16, GUINT16_TO_LE)
DEFINE_UNPACK_WORDS (unpack_longs, guint32, __builtin_bswap32, GUINT32_TO_LE)

void
unpack_in_c (const UnpackFormat *format, const guint8 *in, gsize first, guint8 *out, guint width,
    guint out_shift, UnpackFindings *findings)
{
  const UnpackPacking packing = format->packing;
  gboolean swap = (packing == UNPACK_BIG_ENDIAN) != (G_BYTE_ORDER == G_BIG_ENDIAN);

  if (format->sample_bytes == 1)
    unpack_bytes (in + first, out, width, FALSE, format->in_shift, out_shift, findings);
  else if (format->sample_bytes == 4)
    unpack_longs (in, out, width, swap, format->in_shift, out_shift, findings);
  else if (!unpack_is_packed (packing))
    unpack_words (in, out, width, swap, format->in_shift, out_shift, findings);
  else if (packing == UNPACK_PISP_COMP1)
    unpack_pisp (in, out, width);
  else if (format->bit_depth == 10)
    unpack_packed (packing, in, first, out, width, 10, out_shift);
  else if (format->bit_depth == 12)
    unpack_packed (packing, in, first, out, width, 12, out_shift);
  else
    unpack_packed (packing, in, first, out, width, 14, out_shift);
}

void
raw_unpack_init_c (RawUnpackKernels *kernels)
{
  kernels->row = unpack_in_c;
}

RawUnpackKernels
unpack_kernels (RawPath path)
{
  RawUnpackKernels kernels;

  RAW_FILL_KERNELS (&kernels, path, raw_unpack_init, NULL);
  return kernels;
}
