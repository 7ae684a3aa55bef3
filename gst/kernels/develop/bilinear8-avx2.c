#include "bilinear8-vector.h"

#include <immintrin.h>

#define LANES 32

static inline __m256i
load (const guint8 *bytes)
{
  return _mm256_loadu_si256 ((const __m256i *) bytes);
}

/* (a + b + c + d + 2) / 4. Means of means round up twice, which the last term takes back. */
static inline __m256i
mean_of_four (__m256i a, __m256i b, __m256i c, __m256i d)
{
  __m256i ab = _mm256_avg_epu8 (a, b), cd = _mm256_avg_epu8 (c, d);

  return _mm256_sub_epi8 (
      _mm256_avg_epu8 (ab, cd), ((a ^ b) | (c ^ d)) & (ab ^ cd) & _mm256_set1_epi8 (1));
}

#define IN_BOTH_HALVES(...) _mm256_broadcastsi128_si256 (_mm_setr_epi8 (__VA_ARGS__))

/* 16 is one more than a multiple of 3, so a colour never has the same place in two of the three
 * 16-byte blocks that 16 pixels fill. One shuffle of each colour then serves all three. */
static inline void
store_interleaved (guint8 *out, __m256i a, __m256i b, __m256i c)
{
  __m256i at_1 = IN_BOTH_HALVES (0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0);
  __m256i at_2 = IN_BOTH_HALVES (0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0, 0, -1, 0);

  a = _mm256_shuffle_epi8 (
      a, IN_BOTH_HALVES (0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5));
  b = _mm256_shuffle_epi8 (
      b, IN_BOTH_HALVES (5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10));
  c = _mm256_shuffle_epi8 (
      c, IN_BOTH_HALVES (10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15));

  __m256i first = _mm256_blendv_epi8 (_mm256_blendv_epi8 (a, b, at_1), c, at_2);
  __m256i second = _mm256_blendv_epi8 (_mm256_blendv_epi8 (b, c, at_1), a, at_2);
  __m256i third = _mm256_blendv_epi8 (_mm256_blendv_epi8 (c, a, at_1), b, at_2);

  _mm256_storeu_si256 ((__m256i *) out, _mm256_permute2x128_si256 (first, second, 0x20));
  _mm256_storeu_si256 ((__m256i *) out + 1, _mm256_permute2x128_si256 (third, first, 0x30));
  _mm256_storeu_si256 ((__m256i *) out + 2, _mm256_permute2x128_si256 (second, third, 0x31));
}

static inline void
write_pixels (Bilinear8Rows rows, gsize x)
{
  __m256i at_green = _mm256_set1_epi16 ((x ^ rows.color_column) & 1 ? 0x00ff : ~0x00ff);
  __m256i left = load (rows.here + x - 1), centre = load (rows.here + x);
  __m256i right = load (rows.here + x + 1), up = load (rows.up + x), down = load (rows.down + x);
  __m256i corners = mean_of_four (load (rows.up + x - 1), load (rows.up + x + 1),
      load (rows.down + x - 1), load (rows.down + x + 1));
  __m256i own = _mm256_blendv_epi8 (centre, _mm256_avg_epu8 (left, right), at_green);
  __m256i green = _mm256_blendv_epi8 (mean_of_four (left, right, up, down), centre, at_green);
  __m256i other = _mm256_blendv_epi8 (corners, _mm256_avg_epu8 (up, down), at_green);

  store_interleaved (
      rows.out + 3 * x, rows.own_first ? own : other, green, rows.own_first ? other : own);
}

void
bilinear8_inner_avx2 (Bilinear8Rows rows, int width)
{
  int last = width - 1 - LANES;

  for (int x = 1; x < last; x += LANES)
    write_pixels (rows, x);
  write_pixels (rows, last);
}
