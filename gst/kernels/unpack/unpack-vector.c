/* unpack.c and pisp.c are the reference. */
#include "../base/vector.h"
#include "unpack-private.h"

typedef guint8 Bytes __attribute__ ((vector_size (VECTOR_BYTES)));

#if PARTS == 4
#define EACH_PART(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#elif PARTS == 2
#define EACH_PART(...) __VA_ARGS__, __VA_ARGS__
#else
#define EACH_PART(...) __VA_ARGS__
#endif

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

VECTOR_INLINE Words
choose (Words mask, Words yes, Words no)
{
  return (yes & mask) | (no & ~mask);
}

/* A shuffle fetches two bytes for each sample, and a product moves their bits into place. */
typedef struct {
  Words indices, factors;
} Field;

/* Puts a sample's top 8 bits, or else its remaining ones, at the top of the word. */
VECTOR_INLINE Field
plan_field (UnpackPacking packing, int depth, gboolean top)
{
  Field field = { { 0 }, { 0 } };

#pragma GCC unroll 32
  for (int i = 0; i < LANES; i++) {
    const int bit = find_field (packing, depth, i % 8, top);

    field.indices[i] = bit / 8 * 0x0101 + 0x0100;
    field.factors[i] = 1 << (16 - (top ? 8 : depth - 8) - bit % 8);
  }
  return field;
}

/* Up to 12 bits, a sample lies in two bytes. The product puts its low bits in their place. */
VECTOR_INLINE Field
plan_sample (UnpackPacking packing, int depth)
{
  Field field = { { 0 }, { 0 } };

#pragma GCC unroll 32
  for (int i = 0; i < LANES; i++) {
    const int top = find_field (packing, depth, i % 8, TRUE);
    const int low = find_field (packing, depth, i % 8, FALSE);

    field.indices[i] = (top + 7) / 8 << 8 | low / 8;
    field.factors[i] = 1 << (16 - depth - low % 8);
  }
  return field;
}

/* At the top of the words, with stray bits below. */
VECTOR_INLINE Words
gather_samples (UnpackPacking packing, int depth, Words bytes, const Field fields[2])
{
  const Words first = parts_shuffle (bytes, fields[0].indices), moved = first * fields[0].factors;

  if (depth > 12)
    return choose (words_all (0xff00), moved,
        parts_shuffle (bytes, fields[1].indices) * fields[1].factors >> 8);
  return packing == UNPACK_GENICAM ? moved : choose (words_all (0xff00), first, moved);
}

VECTOR_INLINE guint
unpack_fields (
    UnpackPacking packing, int depth, const guint8 *in, guint8 *out, guint width, guint out_shift)
{
  const Field fields[2] = { depth > 12 ? plan_field (packing, depth, TRUE)
                                       : plan_sample (packing, depth),
    plan_field (packing, depth, FALSE) };
  const gsize step = packing == UNPACK_GIGE ? 12 : depth;
  const guint16 mask = 0xffff << (16 - depth) & 0xffff;
  const int shift = 16 - depth - (int) out_shift;
  /* A load takes up to 6 bytes beyond its samples, which 8 further samples cover. */
  const gsize end = (MAX (width, 8) - 8) / LANES * (gsize) LANES;

#pragma GCC unroll 4
  for (gsize x = 0; x < end; x += LANES, in += PARTS * step) {
    const Words samples =
        (gather_samples (packing, depth, parts_load (in, step), fields) & mask) >> shift;

    memcpy (out + 2 * x, &samples, sizeof samples);
  }
  return end;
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
  const gsize end = width < 4 * LANES ? 0 : width - width % PISP_BLOCK;

  for (gsize next = 0; next < end; next += 4 * LANES) {
    const gsize x = MIN (next, end - 4 * LANES); /* the last step overlaps the one before */
    const Words first = parts_shuffle (parts_load (in + x, 32), (Words) halves);
    const Words second = parts_shuffle (parts_load (in + x + PART_BYTES, 32), (Words) halves);
    const Words low = parts_zip_64 (first, second, 0), mode = (low & 3) * 0x0202 + 0x0100;
    const Words step = parts_shuffle (steps, mode), knee = parts_shuffle (knees, mode);
    Words v[4];

    read_pisp_levels (low, parts_zip_64 (first, second, 1), v);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
      v[i] =
          words_add_clipped (v[i] * step, words_subtract_clipped (v[i], knee) * step + PISP_OFFSET);

    const Words left[2] = { parts_zip_32 (v[0], v[1], 0), parts_zip_32 (v[0], v[1], 1) };
    const Words right[2] = { parts_zip_32 (v[2], v[3], 0), parts_zip_32 (v[2], v[3], 1) };
    for (gsize i = 0; i < 2; i++) {
      parts_store (out + 2 * x + 32 * i, 64, parts_zip_64 (left[i], right[i], 0));
      parts_store (out + 2 * x + 32 * i + PART_BYTES, 64, parts_zip_64 (left[i], right[i], 1));
    }
  }
  return end;
}

#define DEFINE_UNPACK_WORDS(name, Vector, BITS) \
  static guint name (const UnpackFormat *format, const guint8 *in, guint8 *out, guint width, \
      int out_shift, UnpackFindings *findings) \
  { \
    const gsize size = (BITS) / 8, lanes = VECTOR_BYTES / size, end = width / lanes * lanes; \
    const Bytes in_order = { EACH_PART (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15) }; \
    const guint8 swap = format->packing == UNPACK_BIG_ENDIAN ? size - 1 : 0; \
    const int in_shift = (int) format->in_shift; \
    Vector highest = { 0 }, all_bits = { 0 }, words; \
    guint##BITS top = 0, bits = 0; \
    _Pragma ("GCC unroll 4") for (gsize x = 0; x < end; x += lanes) \
    { \
      memcpy (&words, in + x * size, sizeof words); \
      words = (Vector) parts_shuffle ((Words) words, (Words) (in_order ^ swap)); \
      highest = (Vector) UNSIGNED_MAX (BITS, highest, words); \
      all_bits |= words; \
      if (in_shift || out_shift) \
        words = words >> in_shift << out_shift; \
      memcpy (out + x * size, &words, sizeof words); \
    } \
    for (gsize i = 0; i < lanes; i++) { \
      top = MAX (top, highest[i]); \
      bits |= all_bits[i]; \
    } \
    findings->highest = MAX (findings->highest, (guint32) top >> in_shift); \
    findings->dropped_bits |= bits & ((1u << in_shift) - 1); \
    return end; \
  }

DEFINE_UNPACK_WORDS (unpack_bytes, Bytes, 8)
DEFINE_UNPACK_WORDS (unpack_words, Words, 16)
DEFINE_UNPACK_WORDS (unpack_longs, Longs, 32)

/* Unpacks the start of a row that begins on a whole group, and returns how many samples it did. */
static guint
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

static void
unpack_row (const UnpackFormat *format, const guint8 *in, gsize first, guint8 *out, guint width,
    guint out_shift, UnpackFindings *findings)
{
  /* Vectors start where a sample starts on a byte, as every fourth does. */
  const guint head = (4 - first % 4) % 4;

  if (width > head) {
    if (head)
      unpack_in_c (format, in, first, out, head, out_shift, findings);
    in += unpack_stored_bytes (format, first + head);
    out += (gsize) head * format->sample_bytes;

    const guint done = unpack_vectors (format, in, out, width - head, out_shift, findings);
    in += unpack_stored_bytes (format, done);
    out += (gsize) done * format->sample_bytes;
    width -= head + done;
    first = 0;
  }
  unpack_in_c (format, in, first, out, width, out_shift, findings);
}

void
VECTOR_NAME (raw_unpack_init) (RawUnpackKernels *kernels)
{
  kernels->row = unpack_row;
}
