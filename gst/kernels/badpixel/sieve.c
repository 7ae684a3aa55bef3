#include "sieve.h"

const RawSieve raw_sieves[RAW_N_SITES][2] = {
#include "sieve-weights.inc"
};

static gint32
sieve_c (const RawSieve *sieve, const guint16 *suspect, gssize stride)
{
  gint32 halves[2 * RAW_SIEVE_NEURONS] = { 0 }, score = 0;

  for (int i = 0; i < RAW_SIEVE_PAIRS; i++) {
    const guint16 *pair = suspect + raw_sieve_pairs[i][1] * stride + raw_sieve_pairs[i][0];

    for (int j = 0; j < 2 * RAW_SIEVE_NEURONS; j += 2) {
      halves[j] += sieve->weights[i][j] * pair[0];
      halves[j + 1] += sieve->weights[i][j + 1] * pair[1];
    }
  }
  for (int j = 0; j < 2 * RAW_SIEVE_NEURONS; j += 2)
    score += MAX (halves[j] + halves[j + 1], 0) * (j < RAW_SIEVE_NEURONS ? 1 : -1);
  return score;
}

RawSieveFunc
raw_sieve_func (RawPath path)
{
  const RawSieveFunc vector = RAW_FOR_VECTOR_PATH (raw_sieve, path);

  return vector ? vector : sieve_c;
}
