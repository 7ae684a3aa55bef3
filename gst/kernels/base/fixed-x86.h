/* Part of fixed.h. */
#pragma once

WORDS_OPERATION (words_mean, avg_epu16)
WORDS_OPERATION (words_max, max_epu16)
WORDS_OPERATION (signed_min, min_epi16)
WORDS_OPERATION (signed_max, max_epi16)
WORDS_OPERATION (signed_add, adds_epi16)
WORDS_OPERATION (signed_subtract, subs_epi16)
WORDS_OPERATION (signed_scale, mulhrs_epi16)
WORDS_OPERATION (bytes_max, max_epu8)
WORDS_OPERATION (bytes_add_clipped, adds_epu8)

VECTOR_INLINE Words
signed_abs (Words a)
{
  return (Words) X86 (abs_epi16) ((Native) a);
}

VECTOR_INLINE Floats
floats_min (Floats a, Floats b)
{
  return X86 (min_ps) (a, b);
}

VECTOR_INLINE Floats
floats_max (Floats a, Floats b)
{
  return X86 (max_ps) (a, b);
}

VECTOR_INLINE Words
signed_from_zipped (Ints first, Ints second)
{
  return (Words) X86 (packs_epi32) ((Native) first, (Native) second);
}

#if PARTS == 4

VECTOR_INLINE Words
in_every_part (const void *bytes)
{
  return (Words) _mm512_broadcast_i32x4 (_mm_loadu_si128 (bytes));
}

/* After a pack, each part holds 64 bits of the first vector and 64 of the second. */
VECTOR_INLINE Words
put_in_order (Words packed)
{
  return (Words) _mm512_permutexvar_epi64 (
      _mm512_setr_epi64 (0, 2, 4, 6, 1, 3, 5, 7), (Native) packed);
}

/* Deals the 32-bit lanes out to the parts, like cards. */
VECTOR_INLINE Native
deal_to_parts (Words words)
{
  return _mm512_permutexvar_epi32 (
      _mm512_setr_epi32 (0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), (Native) words);
}

VECTOR_INLINE Words
words_load_bytes (const guint8 *memory)
{
  return (Words) _mm512_cvtepu8_epi16 (_mm256_loadu_si256 ((const __m256i_u *) memory));
}

VECTOR_INLINE gboolean
signed_any_greater (Words a, Words b)
{
  return _mm512_cmpgt_epi16_mask ((Native) a, (Native) b) != 0;
}

VECTOR_INLINE Words
words_where_equal (Words a, Words b, Words then, Words otherwise)
{
  return (Words) _mm512_mask_blend_epi16 (
      _mm512_cmpeq_epi16_mask ((Native) a, (Native) b), (Native) otherwise, (Native) then);
}

VECTOR_INLINE Words
long_table_get (const guint16 *entries, Words index)
{
  return (Words) _mm512_permutexvar_epi16 ((Native) index, (Native) words_load (entries));
}

#else
#if PARTS == 2

VECTOR_INLINE Words
in_every_part (const void *bytes)
{
  return (Words) _mm256_broadcastsi128_si256 (_mm_loadu_si128 (bytes));
}

VECTOR_INLINE Words
put_in_order (Words packed)
{
  return (Words) _mm256_permute4x64_epi64 ((Native) packed, _MM_SHUFFLE (3, 1, 2, 0));
}

VECTOR_INLINE Native
deal_to_parts (Words words)
{
  return _mm256_permutevar8x32_epi32 ((Native) words, _mm256_setr_epi32 (0, 2, 4, 6, 1, 3, 5, 7));
}

VECTOR_INLINE Words
words_load_bytes (const guint8 *memory)
{
  return (Words) _mm256_cvtepu8_epi16 (_mm_loadu_si128 ((const __m128i_u *) memory));
}

#else

#define in_every_part(...) ((Words) _mm_loadu_si128 ((const __m128i_u *) (__VA_ARGS__)))
#define put_in_order(packed) (packed)
#define deal_to_parts(words) ((Native) (words))
#define words_load_bytes(memory) ((Words) _mm_cvtepu8_epi16 (_mm_loadu_si64 (memory)))

#endif

VECTOR_INLINE gboolean
signed_any_greater (Words a, Words b)
{
  return X86 (movemask_epi8) (X86 (cmpgt_epi16) ((Native) a, (Native) b)) != 0;
}

VECTOR_INLINE Words
words_where_equal (Words a, Words b, Words then, Words otherwise)
{
  return (Words) X86 (blendv_epi8) ((Native) otherwise, (Native) then, (Native) (a == b));
}

/* A shuffle gives 0 for an index from 128 up, so each quarter of the table answers for itself. */
VECTOR_INLINE Words
long_table_get (const guint16 *entries, Words index)
{
  const Words bytes = index * 0x0202 + 0x0100;
  Words found = { 0 };

#pragma GCC unroll 4
  for (gsize quarter = 0; quarter < 4; quarter++)
    found |= parts_shuffle (in_every_part (entries + 8 * quarter),
        bytes_add_clipped (bytes ^ words_all (0x1010 * quarter), words_all (0x7070)));
  return found;
}

#endif

VECTOR_INLINE Words
signed_from_ints (Ints first, Ints second)
{
  return put_in_order (signed_from_zipped (first, second));
}

VECTOR_INLINE Longs
longs_unzip (Longs first, Longs second, gboolean odd)
{
  const Floats a = (Floats) first, b = (Floats) second;

  return (Longs) put_in_order ((Words) (odd ? X86 (shuffle_ps) (a, b, _MM_SHUFFLE (3, 1, 3, 1))
                                            : X86 (shuffle_ps) (a, b, _MM_SHUFFLE (2, 0, 2, 0))));
}

VECTOR_INLINE void
words_store_bytes (guint8 *memory, Words words)
{
  const Words bytes = put_in_order ((Words) X86 (packus_epi16) ((Native) words, (Native) words));

  memcpy (memory, &bytes, LANES);
}

#define SHUFFLE_BY(bytes, ...) \
  parts_shuffle (bytes, in_every_part ((const guint8[]){ __VA_ARGS__ }))

/* 16 is one more than a multiple of 3, so a channel never has the same place in two of the three
 * blocks that 16 pixels fill. One shuffle of each channel then serves all three. */
VECTOR_INLINE void
store_3_channels (guint8 *memory, Words a, Words b, Words c)
{
  static const guint8 thirds[] = { 0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0,
    255 };
  const Words at_0 = in_every_part (thirds + 2), at_1 = in_every_part (thirds + 1);
  const Words at_2 = in_every_part (thirds);
  const gsize step = (gsize) 3 * PART_BYTES;

  a = SHUFFLE_BY (a, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5);
  b = SHUFFLE_BY (b, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10);
  c = SHUFFLE_BY (c, 10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15);
  parts_store (memory, step, (a & at_0) | (b & at_1) | (c & at_2));
  parts_store (memory + PART_BYTES, step, (b & at_0) | (c & at_1) | (a & at_2));
  parts_store (memory + step - PART_BYTES, step, (c & at_0) | (a & at_1) | (b & at_2));
}

VECTOR_INLINE void
store_4_channels (guint8 *memory, Words a, Words b, Words c, Words same_bytes)
{
  const Native first = deal_to_parts (a), second = deal_to_parts (b), third = deal_to_parts (c);
  const Native fronts[] = { X86 (unpacklo_epi8) (first, second),
    X86 (unpackhi_epi8) (first, second) };
  const Native backs[] = { X86 (unpacklo_epi8) (third, (Native) same_bytes),
    X86 (unpackhi_epi8) (third, (Native) same_bytes) };

#pragma GCC unroll 4
  for (gsize i = 0; i < 4; i++) {
    const Longs pixels = words_zip ((Words) fronts[i / 2], (Words) backs[i / 2], (int) i % 2);

    memcpy (memory + i * VECTOR_BYTES, &pixels, VECTOR_BYTES);
  }
}

VECTOR_INLINE Words
octave_table_get (const guint16 *entries, Words index)
{
  return parts_shuffle (in_every_part (entries), index);
}

/* Each nibble of the high byte looks up twice the place of its highest bit. */
VECTOR_INLINE Octave
octave_of (Words words)
{
  static const guint8 by_low[] = { 0, 0, 2, 2, 4, 4, 4, 4, 6, 6, 6, 6, 6, 6, 6, 6 };
  static const guint8 by_high[] = { 0, 8, 10, 10, 12, 12, 12, 12, 14, 14, 14, 14, 14, 14, 14, 14 };
  static const guint16 to_top[OCTAVES] = { 128, 64, 32, 16, 8, 4, 2, 1 };
  const Words twice = bytes_max (parts_shuffle (in_every_part (by_low), words),
      parts_shuffle (in_every_part (by_high), words >> 4));
  const Words index =
      SHUFFLE_BY (twice, 1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15) | 0x0100;

  return (Octave){ index, words * octave_table_get (to_top, index) };
}
