/* For AVX2 and NEON; unpack.c and pisp.c are the reference. Shuffles stay within a part of 16
 * bytes, of which AVX2 has two and NEON one. */
#include "../base/vector.h"
#include "unpack-private.h"

#define PART_BYTES 16
#define PARTS (VECTOR_BYTES / PART_BYTES)

typedef guint8 Bytes __attribute__ ((vector_size (VECTOR_BYTES)));
typedef guint64 Quads __attribute__ ((vector_size (VECTOR_BYTES)));

#if PARTS == 2
#define EACH_PART(...) __VA_ARGS__, __VA_ARGS__
#define ZIP_LONGS(a, b, n) \
  __builtin_shufflevector ((Longs) (a), (Longs) (b), n, (n) + 8, (n) + 1, (n) + 9, (n) + 4, \
      (n) + 12, (n) + 5, (n) + 13)
#define ZIP_QUADS(a, b, n) \
  __builtin_shufflevector ((Quads) (a), (Quads) (b), n, (n) + 4, (n) + 2, (n) + 6)
#else
#define EACH_PART(...) __VA_ARGS__
#define ZIP_LONGS(a, b, n) \
  __builtin_shufflevector ((Longs) (a), (Longs) (b), n, (n) + 4, (n) + 1, (n) + 5)
#define ZIP_QUADS(a, b, n) __builtin_shufflevector ((Quads) (a), (Quads) (b), n, (n) + 2)
#endif

VECTOR_INLINE Words
load_parts (const guint8 *in, gsize step)
{
#if PARTS == 2
  return (Words) _mm256_loadu2_m128i ((const __m128i_u *) (in + step), (const __m128i_u *) in);
#else
  return (Words) vld1q_u8 (in);
#endif
}

VECTOR_INLINE void
store_parts (guint8 *out, gsize step, Quads parts)
{
#if PARTS == 2
  _mm256_storeu2_m128i ((__m128i_u *) (out + step), (__m128i_u *) out, (Native) parts);
#else
  memcpy (out, &parts, sizeof parts);
#endif
}

VECTOR_INLINE Words
shuffle_bytes (Words bytes, Words indices)
{
  return word_table_get ((WordTable) bytes, indices);
}

/* The bit at which a sample's top 8 bits start, or else its remaining ones. */
VECTOR_INLINE int
find_field (UnpackPacking packing, int depth, int sample, gboolean top)
{
  const int pixels = depth == 12 ? 2 : 4, place = sample % pixels;

  if (packing == UNPACK_GENICAM)
    return sample * depth + (top ? depth - 8 : 0);
  if (packing == UNPACK_GIGE)
    return sample / 2 * 24 + (top ? sample % 2 * 16 : 8 + sample % 2 * 4);
  return (sample - place) * depth + (top ? 8 * place : 8 * pixels + place * (depth - 8));
}

/* A shuffle fetches the two bytes round a field, and a product moves it to the top of the word. */
typedef struct {
  Words indices, factors;
} Field;

VECTOR_INLINE Field
plan_field (UnpackPacking packing, int depth, gboolean top)
{
  Field field = { { 0 }, { 0 } };

#pragma GCC unroll 16
  for (int i = 0; i < LANES; i++) {
    const int bit = find_field (packing, depth, i % 8, top);

    field.indices[i] = bit / 8 * 0x0101 + 0x0100;
    field.factors[i] = 1 << (16 - (top ? 8 : depth - 8) - bit % 8);
  }
  return field;
}

VECTOR_INLINE guint
unpack_fields (
    UnpackPacking packing, int depth, const guint8 *in, guint8 *out, guint width, guint out_shift)
{
  const Field top = plan_field (packing, depth, TRUE), low = plan_field (packing, depth, FALSE);
  const gsize step = packing == UNPACK_GIGE ? 12 : depth;
  const guint16 low_mask = 0xffff << (24 - depth) & 0xffff;
  const int shift = 16 - depth - (int) out_shift;
  gsize x = 0;

  /* A load takes up to 6 bytes beyond its samples, which 8 further samples cover. */
  for (; x + LANES + 8 <= width; x += LANES, in += PARTS * step) {
    const Words bytes = load_parts (in, step);
    const Words tops = shuffle_bytes (bytes, top.indices) * top.factors & 0xff00;
    const Words lows = shuffle_bytes (bytes, low.indices) * low.factors & low_mask;
    const Words samples = (tops | lows >> 8) >> shift;

    memcpy (out + 2 * x, &samples, sizeof samples);
  }
  return x;
}

VECTOR_INLINE guint
unpack_depth (
    UnpackPacking packing, guint depth, const guint8 *in, guint8 *out, guint width, guint out_shift)
{
  if (depth == 14 && packing != UNPACK_GIGE)
    return unpack_fields (packing, 14, in, out, width, out_shift);
  return depth == 10 ? unpack_fields (packing, 10, in, out, width, out_shift)
                     : unpack_fields (packing, 12, in, out, width, out_shift);
}

VECTOR_INLINE Words
choose (Words mask, Words yes, Words no)
{
  return (yes & mask) | (no & ~mask);
}

/* `low` and `high` are the halves of the compressed words. */
VECTOR_INLINE void
read_pisp_levels (Words low, Words high, Words levels[4])
{
  const Words middle = words_all (64), least = low >> 2 & 511;
  const Words second = (low >> 11 | high << 5) & 127;
  const Words is_coarse = (Words) ((low & 3) == 2), has_pairs = (Words) ((low & 3) == 3);
  const Words is_bright = is_coarse & (Words) ((least & 384) == 384);
  const Words highest_base = ~is_coarse | 384;
  const Words pairs[2] = { (low >> 2 | high << 14) & 0x7fff, high >> 1 };

  levels[1] = least + (words_subtract_clipped (middle, second) & ~is_bright);
  levels[2] = choose (is_bright, second + 384, least + words_subtract_clipped (second, middle));
  levels[0] =
      words_min (words_subtract_clipped (levels[1], middle), highest_base) + (high >> 2 & 127);
  levels[3] = words_min (words_subtract_clipped (levels[2], middle), highest_base) + (high >> 9);
  for (gsize i = 0; i < 2; i++) {
    const Words sixteens = (pairs[i] >> 8) * 187 >> 11; /* by 11, exact up to 127 */

    levels[2 * i] = choose (has_pairs, sixteens << 4 | (pairs[i] & 15), levels[2 * i]);
    levels[2 * i + 1] = choose (has_pairs, (pairs[i] >> 4) - sixteens * 176, levels[2 * i + 1]);
  }
}

/* Each part does four blocks. */
static guint
unpack_pisp_vectors (const guint8 *in, guint8 *out, guint width)
{
  const Bytes halves = { EACH_PART (0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15) };
  const Words steps = { EACH_PART (16, 64, 128, 256, 0, 0, 0, 0) };
  const Words knees = { EACH_PART (320, G_MAXINT16, G_MAXINT16, 94, 0, 0, 0, 0) };
  gsize x = 0;

  for (; x + 4 * LANES <= width; x += 4 * LANES) {
    const Words first = shuffle_bytes (load_parts (in + x, 32), (Words) halves);
    const Words second = shuffle_bytes (load_parts (in + x + PART_BYTES, 32), (Words) halves);
    const Words low = (Words) ZIP_QUADS (first, second, 0), mode = (low & 3) * 0x0202 + 0x0100;
    const Words step = shuffle_bytes (steps, mode), knee = shuffle_bytes (knees, mode);
    Words v[4];

    read_pisp_levels (low, (Words) ZIP_QUADS (first, second, 1), v);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
      v[i] =
          words_add_clipped (v[i] * step, words_subtract_clipped (v[i], knee) * step + PISP_OFFSET);

    const Longs left[2] = { ZIP_LONGS (v[0], v[1], 0), ZIP_LONGS (v[0], v[1], 2) };
    const Longs right[2] = { ZIP_LONGS (v[2], v[3], 0), ZIP_LONGS (v[2], v[3], 2) };
    for (gsize i = 0; i < 2; i++) {
      store_parts (out + 2 * x + 32 * i, 64, ZIP_QUADS (left[i], right[i], 0));
      store_parts (out + 2 * x + 32 * i + PART_BYTES, 64, ZIP_QUADS (left[i], right[i], 1));
    }
  }
  return x;
}

#define DEFINE_UNPACK_WORDS(name, Vector, Word) \
  static guint name (const UnpackFormat *format, const guint8 *in, guint8 *out, guint width, \
      int out_shift, UnpackFindings *findings) \
  { \
    const gsize lanes = VECTOR_BYTES / sizeof (Word); \
    const Bytes in_order = { EACH_PART (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15) }; \
    const guint8 swap = format->packing == UNPACK_BIG_ENDIAN ? sizeof (Word) - 1 : 0; \
    const int in_shift = (int) format->in_shift; \
    Vector highest = { 0 }, all_bits = { 0 }, words; \
    Word top = 0, bits = 0; \
    gsize x = 0; \
    for (; x + lanes <= width; x += lanes) { \
      memcpy (&words, in + x * sizeof (Word), sizeof words); \
      words = (Vector) shuffle_bytes ((Words) words, (Words) (in_order ^ swap)); \
      highest ^= (highest ^ words) & (Vector) (words > highest); \
      all_bits |= words; \
      if (in_shift || out_shift) \
        words = words >> in_shift << out_shift; \
      memcpy (out + x * sizeof (Word), &words, sizeof words); \
    } \
    for (gsize i = 0; i < lanes; i++) { \
      top = MAX (top, highest[i]); \
      bits |= all_bits[i]; \
    } \
    findings->highest = MAX (findings->highest, (guint32) top >> in_shift); \
    findings->dropped_bits |= bits & ((1u << in_shift) - 1); \
    return x; \
  }

DEFINE_UNPACK_WORDS (unpack_bytes, Bytes, guint8)
DEFINE_UNPACK_WORDS (unpack_words, Words, guint16)
DEFINE_UNPACK_WORDS (unpack_longs, Longs, guint32)

guint
unpack_vectors (const UnpackFormat *format, const guint8 *in, guint8 *out, guint width,
    guint out_shift, UnpackFindings *findings)
{
  if (format->sample_bytes == 1)
    return unpack_bytes (format, in, out, width, (int) out_shift, findings);
  if (format->sample_bytes == 4)
    return unpack_longs (format, in, out, width, (int) out_shift, findings);
  switch (format->packing) {
    case UNPACK_MIPI:
      return unpack_depth (UNPACK_MIPI, format->bit_depth, in, out, width, out_shift);
    case UNPACK_GENICAM:
      return unpack_depth (UNPACK_GENICAM, format->bit_depth, in, out, width, out_shift);
    case UNPACK_GIGE:
      return unpack_depth (UNPACK_GIGE, format->bit_depth, in, out, width, out_shift);
    case UNPACK_PISP_COMP1:
      return unpack_pisp_vectors (in, out, width);
    default:
      return unpack_words (format, in, out, width, (int) out_shift, findings);
  }
}
