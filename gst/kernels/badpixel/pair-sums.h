/* Sums of products of signed words, two side by side into each 32-bit lane. NEON adds the two only
 * at the end, which halves its work. */
#pragma once

#include "base/vector.h"

#if defined(VECTOR_PORTABLE) || defined(__x86_64__)

typedef Ints PairSums;

VECTOR_INLINE PairSums
pair_sums_add (PairSums sums, Words a, Words b)
{
#ifdef VECTOR_PORTABLE
  const Ints a_low = (Ints) ((Longs) a << 16) >> 16, b_low = (Ints) ((Longs) b << 16) >> 16;

  return sums + a_low * b_low + ((Ints) a >> 16) * ((Ints) b >> 16);
#else
  return sums + (Ints) X86 (madd_epi16) ((Native) a, (Native) b);
#endif
}

VECTOR_INLINE Ints
pair_sums_total (PairSums sums)
{
  return sums;
}

#else

typedef struct {
  int32x4_t low, high;
} PairSums;

VECTOR_INLINE PairSums
pair_sums_add (PairSums sums, Words a, Words b)
{
  return (
      PairSums){ vmlal_s16 (sums.low, vget_low_s16 ((int16x8_t) a), vget_low_s16 ((int16x8_t) b)),
    vmlal_high_s16 (sums.high, (int16x8_t) a, (int16x8_t) b) };
}

VECTOR_INLINE Ints
pair_sums_total (PairSums sums)
{
  return vpaddq_s32 (sums.low, sums.high);
}

#endif

/* Two words from any address, in every lane. */
VECTOR_INLINE Words
pair_load_all (gconstpointer memory)
{
  guint32 pair;

  memcpy (&pair, memory, sizeof pair);
  return (Words) ((Longs){ 0 } + pair);
}

/* Rounds numbers that fit signed words. */
VECTOR_INLINE Words
pairs_from_floats (Floats first, Floats second)
{
  /* Adding this leaves the nearest whole number in a float's low bits. */
  const float rounder = 0x1.8p23f;
  const Floats low = G_BYTE_ORDER == G_LITTLE_ENDIAN ? first : second;
  const Floats high = G_BYTE_ORDER == G_LITTLE_ENDIAN ? second : first;

  return (Words) (((Longs) (low + rounder) & G_MAXUINT16) | (Longs) (high + rounder) << 16);
}
