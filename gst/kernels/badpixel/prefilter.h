/* The third look: it lets go of candidates that are plainly detail, in a fifth of the classifier's
 * time.
 *
 * One layer of rectified neurons reads the samples as they lie in the frame. Half of them speak for
 * a defect and half against. With no biases, the answer is the same at any depth or alignment. */
#pragma once

#include "classifier.h"

#define RAW_PREFILTER_NEURONS 16
#define RAW_PREFILTER_PAIRS 22

/* The classifier's taps and the candidate, as the { x, y } of the first of two samples side by
 * side. */
static const int raw_prefilter_pairs[RAW_PREFILTER_PAIRS][2] = { { -1, -3 }, { 0, -3 }, { -2, -2 },
  { 0, -2 }, { 1, -2 }, { -3, -1 }, { -1, -1 }, { 1, -1 }, { 2, -1 }, { -3, 0 }, { -1, 0 },
  { 1, 0 }, { 2, 0 }, { -3, 1 }, { -1, 1 }, { 1, 1 }, { 2, 1 }, { -2, 2 }, { 0, 2 }, { 1, 2 },
  { -1, 3 }, { 0, 3 } };

typedef struct {
  gint16 weights[RAW_PREFILTER_PAIRS][2 * RAW_PREFILTER_NEURONS]; /* each neuron's two in turn */
  gint32 sums[RAW_PREFILTER_NEURONS]; /* of each neuron's weights */
} __attribute__ ((aligned (64))) RawPrefilter;

/* For a candidate below the mean of its four nearest, and for one above. */
extern const RawPrefilter raw_prefilters[RAW_N_SITES][2];

/* What brings every bit of `any` into the low 16. */
static inline int
raw_prefilter_dropped_bits (guint32 any)
{
  return 16 - __builtin_clz (any | G_MAXUINT16);
}

/* The score, which is negative for detail. `stride` is in bytes, and `zero` is subtracted from each
 * sample. Of wider samples, the 7x7 round the candidate and `zero` keep their own highest 16 bits,
 * so the shadows of a wide frame keep their detail. */
typedef float RawPrefilterFunc (
    const RawPrefilter *prefilter, gconstpointer candidate, gssize stride, guint32 zero);

RAW_DECLARE_BUILDS (RawPrefilterFunc, raw_prefilter_8);
RAW_DECLARE_BUILDS (RawPrefilterFunc, raw_prefilter_16);
RAW_DECLARE_BUILDS (RawPrefilterFunc, raw_prefilter_32);
