/* Part of vector.h. */
#pragma once

#include <immintrin.h>

#if VECTOR_BYTES == 64
typedef __m512i Native;
#define X86(name) _mm512_##name
#elif VECTOR_BYTES == 32
typedef __m256i Native;
#define X86(name) _mm256_##name
#else
typedef __m128i Native;
#define X86(name) _mm_##name
#endif

#define UNSIGNED_MAX(bits, a, b) X86 (max_epu##bits) ((Native) (a), (Native) (b))

#define WORDS_OPERATION(name, instruction) \
  VECTOR_INLINE Words name (Words a, Words b) \
  { \
    return (Words) X86 (instruction) ((Native) a, (Native) b); \
  }

WORDS_OPERATION (words_add_clipped, adds_epu16)
WORDS_OPERATION (words_subtract_clipped, subs_epu16)
WORDS_OPERATION (words_min, min_epu16)
WORDS_OPERATION (words_multiply_high, mulhi_epu16)
WORDS_OPERATION (parts_shuffle, shuffle_epi8)

VECTOR_INLINE Longs
words_zip (Words low, Words high, int half)
{
  return (Longs) (half ? X86 (unpackhi_epi16) ((Native) low, (Native) high)
                       : X86 (unpacklo_epi16) ((Native) low, (Native) high));
}

VECTOR_INLINE Longs
longs_multiply (Words a, Words b, int half)
{
  return words_zip (a * b, words_multiply_high (a, b), half);
}

VECTOR_INLINE Longs
longs_multiply_high (Words a, Words b, int half)
{
  return words_zip (words_multiply_high (a, b), words_all (0), half);
}

VECTOR_INLINE Words
parts_zip_32 (Words a, Words b, int half)
{
  return (Words) (half ? X86 (unpackhi_epi32) ((Native) a, (Native) b)
                       : X86 (unpacklo_epi32) ((Native) a, (Native) b));
}

VECTOR_INLINE Words
parts_zip_64 (Words a, Words b, int half)
{
  return (Words) (half ? X86 (unpackhi_epi64) ((Native) a, (Native) b)
                       : X86 (unpacklo_epi64) ((Native) a, (Native) b));
}

#define PART_AT(memory, step, i) ((__m128i_u *) ((guint8 *) (memory) + (i) * (step)))

VECTOR_INLINE Words
parts_load (const void *memory, gsize step)
{
#if PARTS == 4
  return (Words) _mm512_inserti64x4 (
      _mm512_castsi256_si512 (_mm256_loadu2_m128i (PART_AT (memory, step, 1), memory)),
      _mm256_loadu2_m128i (PART_AT (memory, step, 3), PART_AT (memory, step, 2)), 1);
#elif PARTS == 2
  return (Words) _mm256_loadu2_m128i (PART_AT (memory, step, 1), memory);
#else
  return (Words) _mm_loadu_si128 (memory);
#endif
}

VECTOR_INLINE void
parts_store (void *memory, gsize step, Words parts)
{
#if PARTS == 4
  _mm256_storeu2_m128i (PART_AT (memory, step, 1), memory, _mm512_castsi512_si256 ((Native) parts));
  _mm256_storeu2_m128i (PART_AT (memory, step, 3), PART_AT (memory, step, 2),
      _mm512_extracti64x4_epi64 ((Native) parts, 1));
#elif PARTS == 2
  _mm256_storeu2_m128i (PART_AT (memory, step, 1), memory, (Native) parts);
#else
  _mm_storeu_si128 (memory, (Native) parts);
#endif
}

/* Packing works within each 128 bits, so the result has yet to be put in order. */
VECTOR_INLINE Native
pack_floats (Floats low, Floats high, float top)
{
  return X86 (packus_epi32) (X86 (cvttps_epi32) (X86 (min_ps) (low, X86 (set1_ps) (top))),
      X86 (cvttps_epi32) (X86 (min_ps) (high, X86 (set1_ps) (top))));
}

#if VECTOR_BYTES == 64

#define TABLE_SIZE 64
#define TABLE_FIRST 0
#define TABLE_STEP 1

typedef struct {
  Native low, high;
} WordTable;

VECTOR_INLINE WordTable
word_table_load (const guint16 *entries)
{
  return (WordTable){ (Native) words_load (entries), (Native) words_load (entries + LANES) };
}

VECTOR_INLINE Words
word_table_get (WordTable table, Words index)
{
  return (Words) _mm512_permutex2var_epi16 (table.low, (Native) index, table.high);
}

VECTOR_INLINE Words
words_add_where_greater (Words sum, Words a, Words b, Words step)
{
  return (Words) _mm512_mask_add_epi16 (
      (Native) sum, _mm512_cmpgt_epi16_mask ((Native) a, (Native) b), (Native) sum, (Native) step);
}

VECTOR_INLINE Words
index_next_where_greater (Words index, Words a, Words b)
{
  return words_add_where_greater (index, a, b, words_all (TABLE_STEP));
}

VECTOR_INLINE gint32
ints_sum (Ints a)
{
  return _mm512_reduce_add_epi32 ((Native) a);
}

VECTOR_INLINE Ints
ints_load_words (const guint16 *memory)
{
  return (Ints) _mm512_cvtepu16_epi32 (_mm256_loadu_si256 ((const __m256i_u *) memory));
}

VECTOR_INLINE Words
words_from_floats (Floats low, Floats high, float top)
{
  return (Words) _mm512_permutexvar_epi64 (
      _mm512_setr_epi64 (0, 2, 4, 6, 1, 3, 5, 7), pack_floats (low, high, top));
}

VECTOR_INLINE void
longs_store_zipped (guint32 *memory, Longs first, Longs second)
{
  const Native order = _mm512_setr_epi64 (0, 1, 8, 9, 2, 3, 10, 11);

  _mm512_storeu_si512 (memory, _mm512_permutex2var_epi64 ((Native) first, order, (Native) second));
  _mm512_storeu_si512 (
      memory + LANES / 2, _mm512_permutex2var_epi64 ((Native) first, order + 4, (Native) second));
}

#else

/* A byte shuffle picks both bytes of an entry. The low bytes come first, then the high ones. */
#define TABLE_SIZE 8
#define TABLE_FIRST 0x0800
#define TABLE_STEP 0x0101

typedef Native WordTable;

VECTOR_INLINE WordTable
word_table_load (const guint16 *entries)
{
  const __m128i order = _mm_setr_epi8 (0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
  const __m128i table = _mm_shuffle_epi8 (_mm_loadu_si128 ((const __m128i_u *) entries), order);

  return (Native) parts_load (&table, 0);
}

VECTOR_INLINE Words
index_next_where_greater (Words index, Words a, Words b)
{
  return (Words) X86 (sub_epi8) ((Native) index, X86 (cmpgt_epi16) ((Native) a, (Native) b));
}

VECTOR_INLINE Words
word_table_get (WordTable table, Words index)
{
  return parts_shuffle ((Words) table, index);
}

VECTOR_INLINE Words
words_add_where_greater (Words sum, Words a, Words b, Words step)
{
  return sum + ((Words) X86 (cmpgt_epi16) ((Native) a, (Native) b) & step);
}

VECTOR_INLINE gint32
ints_sum (Ints a)
{
#if PARTS == 2
  a += (Ints) _mm256_permute2x128_si256 ((Native) a, (Native) a, 1);
#endif
  a += (Ints) X86 (shuffle_epi32) ((Native) a, _MM_SHUFFLE (1, 0, 3, 2));
  return a[0] + a[1];
}

VECTOR_INLINE Ints
ints_load_words (const guint16 *memory)
{
  const __m128i_u *half = (const __m128i_u *) memory;

  return (Ints) X86 (cvtepu16_epi32) (PARTS == 2 ? _mm_loadu_si128 (half) : _mm_loadl_epi64 (half));
}

VECTOR_INLINE Words
words_from_floats (Floats low, Floats high, float top)
{
#if PARTS == 2
  return (Words) _mm256_permute4x64_epi64 (pack_floats (low, high, top), _MM_SHUFFLE (3, 1, 2, 0));
#else
  return (Words) pack_floats (low, high, top);
#endif
}

VECTOR_INLINE void
longs_store_zipped (guint32 *memory, Longs first, Longs second)
{
  parts_store (memory, 2 * PART_BYTES, (Words) first);
  parts_store (memory + PART_BYTES / sizeof *memory, 2 * PART_BYTES, (Words) second);
}

#endif
