/* The vector operations of SSE4, AVX2, AVX-512 and NEON under one set of names, so that a kernel is
 * written once. Arithmetic uses the compiler's operators. VECTOR_NAME (f) is f_sse4, f_avx2,
 * f_avx512 or f_neon. With VECTOR_PORTABLE it is f_c, and only what this file itself defines is
 * there. */
#pragma once

#include <glib.h>
#include <string.h>

#define VECTOR_INLINE static inline __attribute__ ((always_inline))

#if defined(VECTOR_PORTABLE)
#define VECTOR_BYTES 16
#define VECTOR_NAME(name) G_PASTE (name, _c)
#elif defined(VECTOR_AVX512)
#define VECTOR_BYTES 64
#define VECTOR_NAME(name) G_PASTE (name, _avx512)
#elif defined(VECTOR_AVX2)
#define VECTOR_BYTES 32
#define VECTOR_NAME(name) G_PASTE (name, _avx2)
#elif defined(VECTOR_SSE4)
#define VECTOR_BYTES 16
#define VECTOR_NAME(name) G_PASTE (name, _sse4)
#else
#define VECTOR_BYTES 16
#define VECTOR_NAME(name) G_PASTE (name, _neon)
#endif

/* The 16-bit samples in one vector. */
#define LANES (VECTOR_BYTES / 2)

#define PART_BYTES 16
#define PARTS (VECTOR_BYTES / PART_BYTES)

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
 *   UNSIGNED_MAX (bits, a, b): for lanes of 8, 16 or 32 bits
 *   words_add_where_greater (sum, a, b, step): compares as signed
 *   ints_sum (a): of the lanes
 *   ints_load_words (memory): half a vector of samples, widened
 *   words_from_floats (low, high, top): cut to whole numbers within 0 and top
 *   words_zip (low, high, half), longs_store_zipped (memory, first, second): 32-bit values in an
 *     order of the processor's choice, which the store undoes
 *   longs_multiply (a, b, half), longs_multiply_high (a, b, half): unsigned products, whole or
 *     shifted right by 16, in that order too
 *   WordTable, word_table_load (entries), word_table_get (table, index): TABLE_SIZE entries; the
 *     index of entry i is TABLE_FIRST + i * TABLE_STEP
 *   index_next_where_greater (index, a, b): compares as signed
 *
 * A vector is made of parts of PART_BYTES, and these work within each part:
 *
 *   parts_load (memory, step), parts_store (memory, step, parts): `step` bytes from one to the next
 *   parts_shuffle (bytes, indices)
 *   parts_zip_32 (a, b, half), parts_zip_64 (a, b, half): that half of a and b, in turns */
#if defined(VECTOR_PORTABLE)
#elif defined(__x86_64__)
#include "vector-x86.h"
#else
#include "vector-neon.h"
#endif
