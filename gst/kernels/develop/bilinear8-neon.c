#include "bilinear8-vector.h"

#include <arm_neon.h>

#define LANES 16

static inline uint8x16_t
mean_of_four (uint8x16_t a, uint8x16_t b, uint8x16_t c, uint8x16_t d)
{
  uint16x8_t low = vaddq_u16 (
      vaddl_u8 (vget_low_u8 (a), vget_low_u8 (b)), vaddl_u8 (vget_low_u8 (c), vget_low_u8 (d)));
  uint16x8_t high = vaddq_u16 (vaddl_high_u8 (a, b), vaddl_high_u8 (c, d));

  return vrshrn_high_n_u16 (vrshrn_n_u16 (low, 2), high, 2);
}

static inline void
write_pixels (Bilinear8Rows rows, gsize x)
{
  uint8x16_t at_green =
      vreinterpretq_u8_u16 (vdupq_n_u16 ((x ^ rows.color_column) & 1 ? 0x00ff : 0xff00));
  uint8x16_t left = vld1q_u8 (rows.here + x - 1), centre = vld1q_u8 (rows.here + x);
  uint8x16_t right = vld1q_u8 (rows.here + x + 1);
  uint8x16_t up = vld1q_u8 (rows.up + x), down = vld1q_u8 (rows.down + x);
  uint8x16_t corners = mean_of_four (vld1q_u8 (rows.up + x - 1), vld1q_u8 (rows.up + x + 1),
      vld1q_u8 (rows.down + x - 1), vld1q_u8 (rows.down + x + 1));
  uint8x16_t own = vbslq_u8 (at_green, vrhaddq_u8 (left, right), centre);
  uint8x16_t green = vbslq_u8 (at_green, centre, mean_of_four (left, right, up, down));
  uint8x16_t other = vbslq_u8 (at_green, vrhaddq_u8 (up, down), corners);
  uint8x16x3_t pixels = { { rows.own_first ? own : other, green, rows.own_first ? other : own } };

  vst3q_u8 (rows.out + 3 * x, pixels);
}

void
bilinear8_inner_neon (Bilinear8Rows rows, int width)
{
  for (int x = 1; x < width - 1; x += LANES)
    write_pixels (rows, MIN (x, width - 1 - LANES));
}
