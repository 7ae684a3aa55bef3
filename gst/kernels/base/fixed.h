/* 16-bit fixed-point arithmetic on the vectors of vector.h. Unlike those, all of it has a portable
 * form, so a kernel that uses nothing else is its own C reference. Qn is a number times 2^n. */
#pragma once

#include "vector.h"

typedef gint16 SignedWords __attribute__ ((vector_size (VECTOR_BYTES)));

#define SIGN_BIT 0x8000

/* Where a value of 256 or more lies on a scale of 8 octaves. */
typedef struct {
  Words index; /* only for octave_table_get () */
  Words rest; /* Q15, from -1 at the start of the octave to 0 at its end */
} Octave;

#define OCTAVES 8
#define LONG_TABLE_SIZE 32

/* Each of these three files defines:
 *
 *   words_mean: rounds up; words_min, words_max, words_add_clipped, words_multiply_high: unsigned
 *   signed_min, signed_max, signed_abs; signed_add, signed_subtract: these two saturate
 *   signed_scale (a, q15): rounds; not for two factors of -32768
 *   signed_any_greater (a, b); words_where_equal (a, b, then, otherwise)
 *   floats_min, floats_max: not for NaN
 *   words_zip (low, high, half), and signed_from_zipped (first, second), which undoes the order
 *   signed_from_ints (first, second): keeps the order; both saturate
 *   words_load_bytes (memory), words_store_bytes (memory, words): LANES bytes
 *   longs_unzip (first, second, odd): every second lane of the two
 *   store_3_channels, store_4_channels: interleave vectors of bytes
 *   octave_of (words), octave_table_get (entries, index): OCTAVES entries
 *   long_table_get (entries, index): LONG_TABLE_SIZE entries */
#if defined(VECTOR_PORTABLE)
#include "fixed-portable.h"
#elif defined(__x86_64__)
#include "fixed-x86.h"
#else
#include "fixed-neon.h"
#endif

#define IS_BIG_ENDIAN (G_BYTE_ORDER == G_BIG_ENDIAN)

VECTOR_INLINE Words
signed_all (int value)
{
  return words_all ((guint16) value);
}

VECTOR_INLINE Floats
floats_all (float value)
{
  return (Floats){ 0 } + value;
}

VECTOR_INLINE Words
signed_clamp (Words value, int low, int high)
{
  return signed_min (signed_max (value, signed_all (low)), signed_all (high));
}

/* For values that are at most 32767 apart. */
VECTOR_INLINE Words
words_mix (Words from, Words to, Words share_q15)
{
  return from + signed_scale (to - from, share_q15);
}

/* The even or the odd lanes. */
VECTOR_INLINE Ints
ints_from_alternate_words (Words words, gboolean odd)
{
  return (Ints) (odd != IS_BIG_ENDIAN ? (Longs) words >> 16 : (Longs) words & G_MAXUINT16);
}

/* The even or the odd bytes, widened. */
VECTOR_INLINE Words
alternate_bytes (Words bytes, gboolean odd)
{
  return odd != IS_BIG_ENDIAN ? bytes >> 8 : bytes & G_MAXUINT8;
}

/* Values under 256, as the bytes even[0], odd[0], even[1] and so on. */
VECTOR_INLINE Words
bytes_in_turns (Words even, Words odd)
{
  return IS_BIG_ENDIAN ? even << 8 | odd : even | odd << 8;
}

/* These two give one half of the lanes, in the order of words_zip (). */
VECTOR_INLINE Floats
floats_from_words (Words words, int half)
{
  return __builtin_convertvector((Ints) words_zip (words, words_all (0), half), Floats);
}

VECTOR_INLINE Floats
floats_q16_from_signed (Words words, int half)
{
  return __builtin_convertvector((Ints) words_zip (words_all (0), words, half), Floats);
}

/* Rounds towards 0, and saturates. The values have to fit 32 bits. */
VECTOR_INLINE Words
signed_from_halves (Floats first, Floats second)
{
  return signed_from_zipped (
      __builtin_convertvector(first, Ints), __builtin_convertvector(second, Ints));
}

/* The bits of a float are a logarithm that is straight within each octave. This is log2 - 1 in
 * signed Q11, at most 0.09 too low. It takes 0 for 2. */
VECTOR_INLINE Words
words_rough_log2 (Words words)
{
  const Longs low = (Longs) __builtin_convertvector((Ints) ((Longs) words & G_MAXUINT16), Floats);
  const Longs high = (Longs) __builtin_convertvector((Ints) ((Longs) words >> 16), Floats);

  return (Words) ((low >> 12 & G_MAXUINT16) | (high << 4 & ~(guint32) G_MAXUINT16));
}
