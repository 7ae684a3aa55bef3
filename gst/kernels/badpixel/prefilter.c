#include "prefilter.h"

const RawPrefilter raw_prefilters[RAW_N_SITES][2] = {
#include "prefilter-weights.inc"
};

gint32
raw_prefilter_c (
    const RawPrefilter *prefilter, const guint16 *candidate, gssize stride, guint16 zero)
{
  gint32 halves[2 * RAW_PREFILTER_NEURONS] = { 0 }, score = 0;

  for (int i = 0; i < RAW_PREFILTER_PAIRS; i++) {
    const guint16 *pair =
        candidate + raw_prefilter_pairs[i][1] * stride + raw_prefilter_pairs[i][0];

    for (int j = 0; j < 2 * RAW_PREFILTER_NEURONS; j += 2) {
      halves[j] += prefilter->weights[i][j] * (pair[0] - zero);
      halves[j + 1] += prefilter->weights[i][j + 1] * (pair[1] - zero);
    }
  }
  for (int j = 0; j < 2 * RAW_PREFILTER_NEURONS; j += 2)
    score += MAX (halves[j] + halves[j + 1], 0) * (j < RAW_PREFILTER_NEURONS ? 1 : -1);
  return score;
}
