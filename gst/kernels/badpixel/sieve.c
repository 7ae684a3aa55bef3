#include "sieve.h"

#include "lanes.h"

/* Under an automatic threshold, a suspect lies at least this many deviations of the noise from its
 * neighbours' median. */
#define LEAST_DEVIATIONS 4
/* A faint one, off by less than this share of the networks' span, also needs some contrast. */
#define FAINT_SHARE 0.08f
#define FAINT_CONTRAST 3
/* Hot pixels are more common than dead ones. */
#define HOT_RANK_FACTOR 2

typedef RawRank Ranks __attribute__ ((vector_size (CANDIDATES * sizeof (RawRank))));

/* As raw_levels_noise (). */
VECTOR_INLINE Floats
noise_at (const RawLevels *levels, Floats level)
{
  return root (floats_max (
      levels->variance + levels->gain * (level - levels->dark), floats_all (levels->variance / 4)));
}

VECTOR_INLINE void
sift (const RawSieveResults *results, const RawSieveBatch *batch, int first, const RawSieve *sieve)
{
  const float unit = (float) (1 << sieve->dropped_bits);
  Floats taps[RAW_SIEVE_TAPS];

#pragma GCC unroll 17
  for (int i = 0; i < RAW_SIEVE_TAPS; i++) {
    Longs samples;

    memcpy (&samples, batch->taps[i] + first, sizeof samples);
    taps[i] = __builtin_convertvector((Ints) (samples >> sieve->dropped_bits) & G_MAXINT32, Floats);
  }

  const Floats a = floats_min (floats_max (taps[1], taps[2]), floats_max (taps[3], taps[4]));
  const Floats b = floats_max (floats_min (taps[1], taps[2]), floats_min (taps[3], taps[4]));
  const Floats median = (a + b) / 2, distance = unit * size_of (taps[0] - median);
  const Floats noise = noise_at (&sieve->levels, unit * median);
  Floats detail = 2 * size_of (a - b);

#pragma GCC unroll 6
  for (int i = 5; i < RAW_SIEVE_TAPS; i += 2)
    detail += size_of (taps[i] - taps[i + 1]);

  const Floats contrast = distance / (unit / 8 * detail + noise);
  const Ints is_above = taps[0] > median;
  const Ints is_kept = (is_above & -!!sieve->keep_hot) | (~is_above & -!!sieve->keep_cold);
  const Ints is_weak = (distance < LEAST_DEVIATIONS * noise) |
      ((contrast < FAINT_CONTRAST) & (distance < FAINT_SHARE * sieve->span));
  const Ints is_dropped = is_weak & ~is_kept;
  const Ints is_hot = 4 * taps[0] > taps[1] + taps[2] + taps[3] + taps[4];
  const Floats merit =
      distance * contrast * pick (is_hot, floats_all (HOT_RANK_FACTOR), floats_all (1));
  const Ranks rank = __builtin_convertvector(((Ints) merit | is_dropped) >> RAW_RANK_SHIFT, Ranks);

  store (results->distance + first, pick (is_hot, distance, -distance));
  store (results->contrast + first, pick (is_dropped, floats_all (0), contrast));
  memcpy (results->rank + first, &rank, sizeof rank);
}

void
VECTOR_NAME (raw_sieve) (
    const RawSieveResults *results, const RawSieveBatch *batch, int n, const RawSieve *shared)
{
  const RawSieve sieve = *shared; /* no store can change a copy, so it stays in registers */

  for (int first = 0; first < n; first += CANDIDATES)
    sift (results, batch, first, &sieve);
}
