/* The vector operations of AVX2, AVX-512 and NEON under one set of names, so that a kernel is
 * written once. Arithmetic uses the compiler's operators. VECTOR_NAME (f) is f_avx2, f_avx512 or
 * f_neon. */
#pragma once

#include <glib.h>
#include <string.h>

#define VECTOR_INLINE static inline __attribute__ ((always_inline))

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#define VECTOR_NAME(name) name##_avx512
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define VECTOR_NAME(name) name##_avx2
#else
#define VECTOR_BYTES 16
#define VECTOR_NAME(name) name##_neon
#endif

/* The 16-bit samples in one vector. */
#define LANES (VECTOR_BYTES / 2)

typedef guint16 Words __attribute__ ((vector_size (VECTOR_BYTES)));
typedef gint32 Ints __attribute__ ((vector_size (VECTOR_BYTES)));
typedef guint32 Longs __attribute__ ((vector_size (VECTOR_BYTES)));
typedef float Floats __attribute__ ((vector_size (VECTOR_BYTES)));

VECTOR_INLINE Words
words_load (const guint16 *memory)
{
  Words words;

  memcpy (&words, memory, sizeof words);
  return words;
}

VECTOR_INLINE void
words_store (guint16 *memory, Words words)
{
  memcpy (memory, &words, sizeof words);
}

VECTOR_INLINE Words
words_all (guint16 value)
{
  return (Words){ 0 } + value;
}

VECTOR_INLINE Floats
floats_load (const float *memory)
{
  Floats floats;

  memcpy (&floats, memory, sizeof floats);
  return floats;
}

/* 8-bit samples go through the 16-bit kernels, this many at a time. */
#define PIECE 512

VECTOR_INLINE void
widen_bytes (guint16 *restrict words, const guint8 *restrict bytes, int n)
{
  for (int x = 0; x < n; x++)
    words[x] = bytes[x];
}

VECTOR_INLINE void
narrow_words (guint8 *restrict bytes, const guint16 *restrict words, int n)
{
  for (int x = 0; x < n; x++)
    bytes[x] = words[x];
}

/* Each of these two files defines:
 *
 *   words_add_clipped, words_subtract_clipped, words_min, words_multiply_high: all unsigned
 *   words_add_where_greater (sum, a, b, step): compares as signed
 *   ints_multiply_pairs (a, b): the signed products, each two side by side added
 *   ints_sum (a): of the lanes
 *   ints_load_words (memory): half a vector of samples, widened
 *   words_from_floats (low, high, top): cut to whole numbers within 0 and top
 *   words_zip (low, high, half), longs_store_zipped (memory, first, second): 32-bit values in an
 *     order of the processor's choice, which the store undoes
 *   WordTable, word_table_load (entries), word_table_get (table, index): TABLE_SIZE entries; the
 *     index of entry i is TABLE_FIRST + i * TABLE_STEP
 *   index_next_where_greater (index, a, b): compares as signed */
#ifdef __AVX2__
#include "vector-x86.h"
#else
#include "vector-neon.h"
#endif
