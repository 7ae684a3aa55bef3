/* The second look, for a batch of candidates at a time: it drops those that are within the noise,
 * and faint ones among detail, and ranks the rest. */
#pragma once

#include "../base/path.h"
#include "levels.h"
#include "select.h"

#define RAW_SIEVE_BATCH 64
#define RAW_SIEVE_TAPS 17

/* As { x, y }, for a `step` from one pixel of a colour to the next: the candidate, its four
 * nearest, and six pairs whose differences show the detail round it. */
#define RAW_SIEVE_PLACES(step) \
  { \
    { 0, 0 }, { -(step), 0 }, { step, 0 }, { 0, -(step) }, { 0, step }, { -1, -1 }, { 1, 1 }, \
        { 1, -1 }, { -1, 1 }, { -1, 0 }, { -1 - (step), 0 }, { 1, 0 }, { 1 + (step), 0 }, \
        { 0, -1 }, { 0, -1 - (step) }, { 0, 1 }, \
    { \
      0, 1 + (step) \
    } \
  }

typedef struct {
  guint32 taps[RAW_SIEVE_TAPS][RAW_SIEVE_BATCH];
} RawSieveBatch;

/* Each has an entry for every candidate. */
typedef struct {
  /* In samples, from the median of the four nearest; negative if below their mean. */
  float *distance;
  /* Its size over the noise plus the mean difference between the pixels round it; 0 if dropped. */
  float *contrast;
  RawRank *rank;
} RawSieveResults;

typedef struct {
  RawLevels levels;
  float span; /* of the networks, in samples */
  gboolean keep_hot, keep_cold; /* all that pass a threshold set by hand */
  int dropped_bits; /* that bring a sample below 2^31 */
} RawSieve;

/* Works on at least the first `n` of the batch. `results` has room for all of it. */
typedef void RawSieveFunc (
    const RawSieveResults *results, const RawSieveBatch *batch, int n, const RawSieve *sieve);

RAW_DECLARE_BUILDS (RawSieveFunc, raw_sieve);
