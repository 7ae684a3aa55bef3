/* Built once for each instruction set, with a neuron in each lane. */
#include "pair-sums.h"
#include "prefilter.h"

#define N_VECTORS (2 * RAW_PREFILTER_NEURONS / LANES)
#define REACH RAW_CLASSIFIER_REACH
#define SIDE (2 * REACH + 1)
/* The multiplication is signed, so samples lose this much, and the sums get back what that takes.
 */
#define MIDDLE 0x8000

/* A row of a window: the four samples up to its middle, then the four from its middle on. */
typedef guint16 Row __attribute__ ((vector_size (16)));
typedef guint32 WideHalf __attribute__ ((vector_size (16)));
typedef guint8 Bytes __attribute__ ((vector_size (16)));

/* `middles` leads to each row's middle. A copy is made of Rows, which have lost MIDDLE already. */
VECTOR_INLINE float
score (
    const RawPrefilter *prefilter, const guint16 *const middles[SIDE], gboolean is_copy, int zero)
{
  static const gint32 signs[RAW_PREFILTER_NEURONS] __attribute__ ((aligned (64))) = {
    [RAW_PREFILTER_NEURONS / 2 ... RAW_PREFILTER_NEURONS - 1] = -1,
  };
  PairSums sums[N_VECTORS] = { 0 };
  Ints votes = { 0 };

#pragma GCC unroll 22
  for (int i = 0; i < RAW_PREFILTER_PAIRS; i++) {
    const int x = raw_prefilter_pairs[i][0], y = raw_prefilter_pairs[i][1];
    const Words pair = pair_load_all (middles[REACH + y] + x + (is_copy && x >= 0));

    for (int j = 0; j < N_VECTORS; j++)
      sums[j] = pair_sums_add (
          sums[j], is_copy ? pair : pair ^ MIDDLE, ((const Words *) prefilter->weights[i])[j]);
  }
  for (int j = 0; j < N_VECTORS; j++) {
    const Ints sum =
        pair_sums_total (sums[j]) + ((const Ints *) prefilter->sums)[j] * (MIDDLE - zero);
    const Ints sign = ((const Ints *) signs)[j];

    votes += ((sum & (sum > 0)) ^ sign) - sign;
  }
  return (float) ints_sum (votes);
}

VECTOR_INLINE float
score_copy (const RawPrefilter *prefilter, Row rows[SIDE], int zero)
{
  const guint16 *middles[SIDE];

  for (int y = 0; y < SIDE; y++) {
    rows[y] ^= MIDDLE;
    middles[y] = (const guint16 *) &rows[y] + REACH;
  }
  /* Pairs are spread over a vector faster from memory than from registers. */
  __asm__("" : "+m"(*(Row (*)[SIDE]) rows));
  return score (prefilter, middles, TRUE, zero);
}

/* Hides from GCC how the rows are related; it would work out the address of each pair anew. */
VECTOR_INLINE const guint8 *
middle_of_row (gconstpointer candidate, gssize stride, int y)
{
  const guint8 *middle = (const guint8 *) candidate + (y - REACH) * stride;

  __asm__("" : "+r"(middle));
  return middle;
}

float
VECTOR_NAME (raw_prefilter_8) (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  Row rows[SIDE];

  for (int y = 0; y < SIDE; y++) {
    const guint8 *middle = middle_of_row (candidate, stride, y);
    guint32 left, right;

    memcpy (&left, middle - REACH, sizeof left);
    memcpy (&right, middle, sizeof right);
    rows[y] = (Row) __builtin_shufflevector ((Bytes) (WideHalf){ left, right }, (Bytes){ 0 }, 0, 16,
        1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  }
  return score_copy (prefilter, rows, (int) zero);
}

float
VECTOR_NAME (raw_prefilter_16) (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  const guint16 *middles[SIDE];

  for (int y = 0; y < SIDE; y++)
    middles[y] = (const guint16 *) middle_of_row (candidate, stride, y);
  return score (prefilter, middles, FALSE, (int) zero);
}

float
VECTOR_NAME (raw_prefilter_32) (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  WideHalf left[SIDE], right[SIDE], any = { zero };
  Row rows[SIDE];

  for (int y = 0; y < SIDE; y++) {
    const guint32 *middle = (const guint32 *) middle_of_row (candidate, stride, y);

    memcpy (&left[y], middle - REACH, sizeof *left);
    memcpy (&right[y], middle, sizeof *right);
    any |= left[y] | right[y];
  }
  any |= __builtin_shufflevector (any, any, 2, 3, 0, 1);

  const int dropped_bits = raw_prefilter_dropped_bits (any[0] | any[1]);
  for (int y = 0; y < SIDE; y++)
    rows[y] = __builtin_shufflevector ((Row) (left[y] >> dropped_bits),
        (Row) (right[y] >> dropped_bits), 0, 2, 4, 6, 8, 10, 12, 14);
  return score_copy (prefilter, rows, (int) (zero >> dropped_bits)) * (float) (1 << dropped_bits);
}
