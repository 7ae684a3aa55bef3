#include "prefilter.h"

#include "base/plane.h"

#define REACH RAW_CLASSIFIER_REACH
#define SIDE (2 * REACH + 1)

const RawPrefilter raw_prefilters[RAW_N_SITES][2] = {
#include "prefilter-weights.inc"
};

G_ALWAYS_INLINE static inline float
score (const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero,
    int sample_bytes)
{
  const RawPlane window = { (guint8 *) candidate - REACH * (stride + sample_bytes), stride, SIDE,
    SIDE, sample_bytes };
  gint32 halves[2 * RAW_PREFILTER_NEURONS] = { 0 }, votes = 0;
  guint32 any = zero;

  for (int y = 0; sample_bytes == 4 && y < SIDE; y++) {
    for (int x = 0; x < SIDE; x++)
      any |= raw_plane_get (&window, x, y);
  }

  const int dropped_bits = raw_prefilter_dropped_bits (any);
  for (int i = 0; i < RAW_PREFILTER_PAIRS; i++) {
    const int x = REACH + raw_prefilter_pairs[i][0], y = REACH + raw_prefilter_pairs[i][1];
    const gint32 base = (gint32) (zero >> dropped_bits);
    const gint32 left = (gint32) (raw_plane_get (&window, x, y) >> dropped_bits) - base;
    const gint32 right = (gint32) (raw_plane_get (&window, x + 1, y) >> dropped_bits) - base;

    for (int j = 0; j < 2 * RAW_PREFILTER_NEURONS; j += 2) {
      halves[j] += prefilter->weights[i][j] * left;
      halves[j + 1] += prefilter->weights[i][j + 1] * right;
    }
  }
  for (int j = 0; j < 2 * RAW_PREFILTER_NEURONS; j += 2)
    votes += MAX (halves[j] + halves[j + 1], 0) * (j < RAW_PREFILTER_NEURONS ? 1 : -1);
  return (float) votes * (float) (1 << dropped_bits);
}

float
raw_prefilter_8_c (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  return score (prefilter, candidate, stride, zero, 1);
}

float
raw_prefilter_16_c (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  return score (prefilter, candidate, stride, zero, 2);
}

float
raw_prefilter_32_c (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero)
{
  return score (prefilter, candidate, stride, zero, 4);
}
