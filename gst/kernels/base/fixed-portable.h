/* Part of fixed.h: what each operation means, lane by lane. */
#pragma once

/* Loops over arrays that are not unrolled, since compilers find vector instructions for those. */
#define EACH_OF(count) _Pragma ("GCC unroll 1") for (int i = 0; i < (count); i++)

#define LANE_OPERATION(name, Vector, Lane, Wide, result) \
  VECTOR_INLINE Vector name (Vector first, Vector second) \
  { \
    Lane as[sizeof first / sizeof (Lane)], bs[G_N_ELEMENTS (as)], results[G_N_ELEMENTS (as)]; \
    memcpy (as, &first, sizeof as); \
    memcpy (bs, &second, sizeof bs); \
    EACH_OF ((int) G_N_ELEMENTS (as)) \
    { \
      const Wide a = as[i], b = bs[i]; \
      results[i] = (Lane) (result); \
    } \
    memcpy (&first, results, sizeof first); \
    return first; \
  }

LANE_OPERATION (words_mean, Words, guint16, int, (a + b + 1) >> 1)
LANE_OPERATION (words_min, Words, guint16, guint16, MIN (a, b))
LANE_OPERATION (words_max, Words, guint16, guint16, MAX (a, b))
LANE_OPERATION (signed_min, Words, gint16, gint16, MIN (a, b))
LANE_OPERATION (signed_max, Words, gint16, gint16, MAX (a, b))
LANE_OPERATION (signed_multiply_high, Words, gint16, int, (a * b) >> 16)
LANE_OPERATION (words_multiply_high, Words, guint16, guint32, (a * b) >> 16)
LANE_OPERATION (floats_min, Floats, float, float, MIN (a, b))
LANE_OPERATION (floats_max, Floats, float, float, MAX (a, b))

VECTOR_INLINE Words
words_add_clipped (Words a, Words b)
{
  return (a + b) | (Words) (a + b < a);
}

/* A result can only overflow away from 0 on the side of `a`. */
VECTOR_INLINE Words
saturate_where (Words overflow_in_sign, Words a, Words result)
{
  const Words overflows = (Words) ((SignedWords) overflow_in_sign >> 15);

  return result ^ ((result ^ (G_MAXINT16 + (a >> 15))) & overflows);
}

VECTOR_INLINE Words
signed_add (Words a, Words b)
{
  return saturate_where (~(a ^ b) & (a ^ (a + b)), a, a + b);
}

VECTOR_INLINE Words
signed_subtract (Words a, Words b)
{
  return saturate_where ((a ^ b) & (a ^ (a - b)), a, a - b);
}

/* (a * b + 2^14) >> 15, from the two halves of the product. */
VECTOR_INLINE Words
signed_scale (Words a, Words b)
{
  return (signed_multiply_high (a, b) << 1) + (((a * b >> 14) + 1) >> 1);
}

VECTOR_INLINE Words
signed_abs (Words a)
{
  return signed_max (a, -a);
}

VECTOR_INLINE gboolean
signed_any_greater (Words a, Words b)
{
  const Longs greater = (Longs) ((SignedWords) a > (SignedWords) b);

  return (greater[0] | greater[1] | greater[2] | greater[3]) != 0;
}

VECTOR_INLINE Words
words_where_equal (Words a, Words b, Words then, Words otherwise)
{
  return (then & (Words) (a == b)) | (otherwise & (Words) (a != b));
}

/* The halves are the words that lie low, and high, in 32 bits. */
VECTOR_INLINE Longs
words_zip (Words low, Words high, int half)
{
  return half ? (Longs) low >> 16 | (Longs) high >> 16 << 16
              : ((Longs) low & G_MAXUINT16) | (Longs) high << 16;
}

VECTOR_INLINE Longs
saturate_ints (Ints ints)
{
  const Ints fits = (Longs) ints + SIGN_BIT <= G_MAXUINT16;

  return (Longs) ((ints & fits) | (((ints >> 31) ^ G_MAXINT16) & ~fits));
}

VECTOR_INLINE Words
signed_from_zipped (Ints first, Ints second)
{
  return (Words) ((saturate_ints (first) & G_MAXUINT16) | saturate_ints (second) << 16);
}

VECTOR_INLINE Words
signed_from_ints (Ints first, Ints second)
{
  const Longs a = saturate_ints (first), b = saturate_ints (second);

  return (Words){ a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3] };
}

VECTOR_INLINE Words
words_load_bytes (const guint8 *memory)
{
  guint16 words[LANES];

  widen_bytes (words, memory, LANES);
  return words_load (words);
}

VECTOR_INLINE void
words_store_bytes (guint8 *memory, Words words)
{
  for (int i = 0; i < LANES; i++)
    memory[i] = words[i];
}

VECTOR_INLINE Longs
longs_unzip (Longs first, Longs second, gboolean odd)
{
  return (Longs){ first[odd], first[2 + odd], second[odd], second[2 + odd] };
}

VECTOR_INLINE void
store_channels (guint8 *restrict memory, const Words *channels, int count)
{
  const guint8 *bytes = (const guint8 *) channels;

  EACH_OF (VECTOR_BYTES)
  {
    for (int channel = 0; channel < count; channel++)
      memory[i * count + channel] = bytes[channel * VECTOR_BYTES + i];
  }
}

#define store_3_channels(memory, ...) store_channels (memory, (const Words[]){ __VA_ARGS__ }, 3)
#define store_4_channels(memory, ...) store_channels (memory, (const Words[]){ __VA_ARGS__ }, 4)

VECTOR_INLINE Octave
octave_of (Words words)
{
  Octave octave = { words_all (OCTAVES - 1), words };

#pragma GCC unroll 3
  for (int shift = 4; shift > 0; shift /= 2) {
    const Words has_room = (Words) (octave.rest >> (16 - shift) == 0);

    octave.index -= has_room & words_all (shift);
    octave.rest = (octave.rest << shift & has_room) | (octave.rest & ~has_room);
  }
  return octave;
}

VECTOR_INLINE Words
long_table_get (const guint16 *entries, Words index)
{
  return (Words){ entries[index[0]], entries[index[1]], entries[index[2]], entries[index[3]],
    entries[index[4]], entries[index[5]], entries[index[6]], entries[index[7]] };
}

#define octave_table_get long_table_get
