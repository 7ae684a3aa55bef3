#include "unpack.h"

#include <string.h>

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

gsize
unpack_row_bytes (UnpackPacking packing, guint bit_depth, guint width)
{
  if (packing != UNPACK_MIPI || bit_depth == 8)
    return (gsize) width * unpack_sample_bytes (bit_depth);
  if (bit_depth != 10 && bit_depth != 12 && bit_depth != 14)
    return 0;
  gsize pixels = mipi_group_pixels (bit_depth);
  return (width + pixels - 1) / pixels * (pixels * bit_depth / 8);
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
    guint16 word = GUINT16_TO_LE (sample << out_shift);
    memcpy (out + 2 * (gsize) i, &word, sizeof word);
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
unpack_row (const guint8 *in, guint8 *out, guint width, UnpackPacking packing, guint bit_depth,
    guint out_shift, UnpackFindings *findings)
{
  guint sample_bytes = unpack_sample_bytes (bit_depth);
  guint in_shift = packing == UNPACK_HIGH_ALIGNED ? 8 * sample_bytes - bit_depth : 0;
  gboolean swap = (packing == UNPACK_BIG_ENDIAN) != (G_BYTE_ORDER == G_BIG_ENDIAN);

  if (sample_bytes == 1)
    unpack_bytes (in, out, width, FALSE, in_shift, out_shift, findings);
  else if (sample_bytes == 4)
    unpack_longs (in, out, width, swap, in_shift, out_shift, findings);
  else if (packing != UNPACK_MIPI)
    unpack_words (in, out, width, swap, in_shift, out_shift, findings);
  else if (bit_depth == 10)
    unpack_mipi (in, out, width, 10, out_shift);
  else if (bit_depth == 12)
    unpack_mipi (in, out, width, 12, out_shift);
  else
    unpack_mipi (in, out, width, 14, out_shift);
}
