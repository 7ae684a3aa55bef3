/* The second look: it lets go of suspects that are plainly detail, in a fifth of the judge's time.
 *
 * One layer of rectified neurons reads the samples as they lie in the frame. Half of them speak for
 * a defect and half against. With no biases, the answer is the same at any depth or alignment. */
#pragma once

#include "judge.h"

#define RAW_SIEVE_NEURONS 16
#define RAW_SIEVE_PAIRS 22

/* The judge's taps and the suspect, as the { x, y } of the first of two samples side by side. */
static const int raw_sieve_pairs[RAW_SIEVE_PAIRS][2] = { { -1, -3 }, { 0, -3 }, { -2, -2 },
  { 0, -2 }, { 1, -2 }, { -3, -1 }, { -1, -1 }, { 1, -1 }, { 2, -1 }, { -3, 0 }, { -1, 0 },
  { 1, 0 }, { 2, 0 }, { -3, 1 }, { -1, 1 }, { 1, 1 }, { 2, 1 }, { -2, 2 }, { 0, 2 }, { 1, 2 },
  { -1, 3 }, { 0, 3 } };

typedef struct {
  gint16 weights[RAW_SIEVE_PAIRS][2 * RAW_SIEVE_NEURONS]; /* each neuron's two in turn */
  gint32 sums[RAW_SIEVE_NEURONS]; /* of each neuron's weights */
} __attribute__ ((aligned (64))) RawSieve;

/* For a suspect below the mean of its four nearest, and for one above. */
extern const RawSieve raw_sieves[RAW_N_SITES][2];

/* Negative for detail. `stride` is in samples. */
typedef gint32 (*RawSieveFunc) (const RawSieve *sieve, const guint16 *suspect, gssize stride);

RawSieveFunc raw_sieve_func (RawPath path);

gint32 raw_sieve_avx512 (const RawSieve *sieve, const guint16 *suspect, gssize stride);
gint32 raw_sieve_avx2 (const RawSieve *sieve, const guint16 *suspect, gssize stride);
gint32 raw_sieve_neon (const RawSieve *sieve, const guint16 *suspect, gssize stride);
