/* Part of vector.h. */
#pragma once

#include <arm_neon.h>

#define words_add_clipped vqaddq_u16
#define words_subtract_clipped vqsubq_u16
#define words_min vminq_u16
#define UNSIGNED_MAX(bits, a, b) vmaxq_u##bits (a, b)
#define ints_sum vaddvq_s32

/* A byte shuffle picks both bytes of an entry. The low bytes come first, then the high ones. */
#define TABLE_SIZE 8
#define TABLE_FIRST 0x0800
#define TABLE_STEP 0x0101

typedef uint8x16_t WordTable;

VECTOR_INLINE WordTable
word_table_load (const guint16 *entries)
{
  const uint8x8x2_t bytes = vld2_u8 ((const guint8 *) entries);

  return vcombine_u8 (bytes.val[0], bytes.val[1]);
}

VECTOR_INLINE Words
index_next_where_greater (Words index, Words a, Words b)
{
  return (Words) vsubq_u8 (
      (uint8x16_t) index, (uint8x16_t) vcgtq_s16 ((int16x8_t) a, (int16x8_t) b));
}

VECTOR_INLINE Words
word_table_get (WordTable table, Words index)
{
  return (Words) vqtbl1q_u8 (table, (uint8x16_t) index);
}

VECTOR_INLINE Words
words_multiply_high (Words a, Words b)
{
  return vuzp2q_u16 ((uint16x8_t) vmull_u16 (vget_low_u16 (a), vget_low_u16 (b)),
      (uint16x8_t) vmull_high_u16 (a, b));
}

VECTOR_INLINE Words
words_add_where_greater (Words sum, Words a, Words b, Words step)
{
  return sum + ((Words) vcgtq_s16 ((int16x8_t) a, (int16x8_t) b) & step);
}

VECTOR_INLINE Ints
ints_load_words (const guint16 *memory)
{
  return (Ints) vmovl_u16 (vld1_u16 (memory));
}

VECTOR_INLINE Words
words_from_floats (Floats low, Floats high, float top)
{
  return vminq_u16 (vqmovun_high_s32 (vqmovun_s32 (vcvtq_s32_f32 (low)), vcvtq_s32_f32 (high)),
      vdupq_n_u16 (top));
}

VECTOR_INLINE Longs
words_zip (Words low, Words high, int half)
{
  return (Longs) (half ? vzip2q_u16 (low, high) : vzip1q_u16 (low, high));
}

VECTOR_INLINE Longs
longs_multiply (Words a, Words b, int half)
{
  return half ? vmull_high_u16 (a, b) : vmull_u16 (vget_low_u16 (a), vget_low_u16 (b));
}

VECTOR_INLINE Longs
longs_multiply_high (Words a, Words b, int half)
{
  return longs_multiply (a, b, half) >> 16;
}

VECTOR_INLINE void
longs_store_zipped (guint32 *memory, Longs first, Longs second)
{
  vst1q_u32 (memory, first);
  vst1q_u32 (memory + LANES / 2, second);
}

VECTOR_INLINE Words
parts_load (const void *memory, gsize step)
{
  return (Words) vld1q_u8 (memory);
}

VECTOR_INLINE void
parts_store (void *memory, gsize step, Words parts)
{
  vst1q_u8 (memory, (uint8x16_t) parts);
}

VECTOR_INLINE Words
parts_shuffle (Words bytes, Words indices)
{
  return (Words) vqtbl1q_u8 ((uint8x16_t) bytes, (uint8x16_t) indices);
}

VECTOR_INLINE Words
parts_zip_32 (Words a, Words b, int half)
{
  return (Words) (half ? vzip2q_u32 ((Longs) a, (Longs) b) : vzip1q_u32 ((Longs) a, (Longs) b));
}

VECTOR_INLINE Words
parts_zip_64 (Words a, Words b, int half)
{
  return (Words) (half ? vzip2q_u64 ((uint64x2_t) a, (uint64x2_t) b)
                       : vzip1q_u64 ((uint64x2_t) a, (uint64x2_t) b));
}
