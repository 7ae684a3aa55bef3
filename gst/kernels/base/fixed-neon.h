/* Part of fixed.h. */
#pragma once

#define SIGNED_OPERATION(name, instruction) \
  VECTOR_INLINE Words name (Words a, Words b) \
  { \
    return (Words) instruction ((int16x8_t) a, (int16x8_t) b); \
  }

SIGNED_OPERATION (signed_min, vminq_s16)
SIGNED_OPERATION (signed_max, vmaxq_s16)
SIGNED_OPERATION (signed_add, vqaddq_s16)
SIGNED_OPERATION (signed_subtract, vqsubq_s16)
SIGNED_OPERATION (signed_scale, vqrdmulhq_s16)

#define words_mean(a, b) ((Words) vrhaddq_u16 (a, b))
#define words_max(a, b) ((Words) vmaxq_u16 (a, b))
#define floats_min(a, b) ((Floats) vminq_f32 (a, b))
#define floats_max(a, b) ((Floats) vmaxq_f32 (a, b))
#define signed_from_ints signed_from_zipped

VECTOR_INLINE Words
signed_abs (Words a)
{
  return (Words) vabsq_s16 ((int16x8_t) a);
}

VECTOR_INLINE gboolean
signed_any_greater (Words a, Words b)
{
  return vmaxvq_u32 ((uint32x4_t) vcgtq_s16 ((int16x8_t) a, (int16x8_t) b)) != 0;
}

VECTOR_INLINE Words
words_where_equal (Words a, Words b, Words then, Words otherwise)
{
  return vbslq_u16 (vceqq_u16 (a, b), then, otherwise);
}

VECTOR_INLINE Words
signed_from_zipped (Ints first, Ints second)
{
  return (Words) vqmovn_high_s32 (vqmovn_s32 (first), second);
}

VECTOR_INLINE Words
words_load_bytes (const guint8 *memory)
{
  return vmovl_u8 (vld1_u8 (memory));
}

VECTOR_INLINE void
words_store_bytes (guint8 *memory, Words words)
{
  vst1_u8 (memory, vmovn_u16 (words));
}

VECTOR_INLINE Longs
longs_unzip (Longs first, Longs second, gboolean odd)
{
  return odd ? vuzp2q_u32 (first, second) : vuzp1q_u32 (first, second);
}

VECTOR_INLINE void
store_3_channels (guint8 *memory, Words a, Words b, Words c)
{
  const uint8x16x3_t channels = { { (uint8x16_t) a, (uint8x16_t) b, (uint8x16_t) c } };

  vst3q_u8 (memory, channels);
}

VECTOR_INLINE void
store_4_channels (guint8 *memory, Words a, Words b, Words c, Words same_bytes)
{
  const uint8x16x4_t channels = { { (uint8x16_t) a, (uint8x16_t) b, (uint8x16_t) c,
      (uint8x16_t) same_bytes } };

  vst4q_u8 (memory, channels);
}

VECTOR_INLINE Octave
octave_of (Words words)
{
  const Words zeros = vclzq_u16 (words);

  return (Octave){ vmlsq_n_u16 (words_all (0x0f0e), zeros, 0x0202),
    vshlq_u16 (words, (int16x8_t) zeros) };
}

VECTOR_INLINE Words
octave_table_get (const guint16 *entries, Words index)
{
  return (Words) vqtbl1q_u8 ((uint8x16_t) words_load (entries), (uint8x16_t) index);
}

VECTOR_INLINE Words
long_table_get (const guint16 *entries, Words index)
{
  return (Words) vqtbl4q_u8 (
      vld1q_u8_x4 ((const guint8 *) entries), (uint8x16_t) (index * 0x0202 + 0x0100));
}
