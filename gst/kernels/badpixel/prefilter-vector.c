/* Built once for each instruction set, with a neuron in each lane. */
#include "base/vector.h"
#include "prefilter.h"

#define INT_LANES (LANES / 2)
#define N_VECTORS (RAW_PREFILTER_NEURONS / INT_LANES)
/* The multiplication is signed, so samples lose this much, and the sums start with what that takes.
 */
#define MIDDLE 0x8000

gint32
VECTOR_NAME (raw_prefilter) (
    const RawPrefilter *prefilter, const guint16 *candidate, gssize stride, guint16 zero)
{
  static const gint32 signs[RAW_PREFILTER_NEURONS] __attribute__ ((aligned (64))) = {
    [RAW_PREFILTER_NEURONS / 2 ... RAW_PREFILTER_NEURONS - 1] = -1,
  };
  Ints sums[N_VECTORS], votes = { 0 };

  for (int j = 0; j < N_VECTORS; j++)
    sums[j] = ((const Ints *) prefilter->sums)[j] * (MIDDLE - zero);
#pragma GCC unroll 22
  for (int i = 0; i < RAW_PREFILTER_PAIRS; i++) {
    guint32 pair;

    memcpy (&pair, candidate + raw_prefilter_pairs[i][1] * stride + raw_prefilter_pairs[i][0],
        sizeof pair);

    const Words samples = (Words) ((Longs){ 0 } + pair) ^ MIDDLE;
    for (int j = 0; j < N_VECTORS; j++)
      sums[j] += ints_multiply_pairs (
          samples, words_load ((const guint16 *) prefilter->weights[i] + (gsize) j * LANES));
  }
  for (int j = 0; j < N_VECTORS; j++) {
    const Ints sign = ((const Ints *) signs)[j];

    votes += ((sums[j] & (sums[j] > 0)) ^ sign) - sign;
  }
  return ints_sum (votes);
}
