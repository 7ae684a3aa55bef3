/* blacklevel-template.h is the reference for these. */
#include "blacklevel-vector.h"

#include "base/vector.h"

static void
VECTOR_NAME (subtract) (
    gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n)
{
  const Words pedestals = words_all (pedestal), limits = words_all (limit);
  const guint16 *samples = in, *blacks = levels;
  guint16 *results = out;
  const gssize end = n - n % LANES;
  gssize x = 0;

#pragma GCC unroll 4
  for (; x < end; x += LANES) {
    const Words sample = words_load (samples + x), black = words_load (blacks + x);
    const Words above = words_add_clipped (words_subtract_clipped (sample, black), pedestals);
    const Words below = words_subtract_clipped (black, sample);

    words_store (results + x, words_min (words_subtract_clipped (above, below), limits));
  }
  raw_black_subtract_words (results + x, samples + x, blacks + x, pedestal, limit, n % LANES);
}

VECTOR_INLINE Floats
stretch (const guint16 *samples, const guint16 *blacks, const float *gains, gssize x)
{
  const Ints above = ints_load_words (samples + x) - ints_load_words (blacks + x);

  return __builtin_convertvector(above, Floats) * floats_load (gains + x);
}

static void
VECTOR_NAME (rescale) (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
    guint32 pedestal, guint32 max_code, int shift, int n)
{
  const float offset = (float) pedestal + 0.5f;
  const Words alignment = words_all (1 << shift);
  const guint16 *samples = in, *blacks = levels;
  guint16 *results = out;
  const gssize end = n - n % LANES;
  gssize x = 0;

  for (; x < end; x += LANES) {
    const Floats low = stretch (samples, blacks, gains, x) + offset;
    const Floats high = stretch (samples, blacks, gains, x + LANES / 2) + offset;

    words_store (results + x, words_from_floats (low, high, max_code) * alignment);
  }
  raw_black_rescale_words (
      results + x, samples + x, blacks + x, gains + x, pedestal, max_code, shift, n % LANES);
}

static void
rescale_bytes (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
    guint32 pedestal, guint32 max_code, int shift, int n)
{
  guint16 samples[PIECE], blacks[PIECE];

  for (int x = 0; x < n; x += PIECE) {
    const int count = MIN (n - x, PIECE);

    widen_bytes (samples, (const guint8 *) in + x, count);
    widen_bytes (blacks, (const guint8 *) levels + x, count);
    VECTOR_NAME (rescale) (samples, samples, blacks, gains + x, pedestal, max_code, shift, count);
    narrow_words ((guint8 *) out + x, samples, count);
  }
}

void
VECTOR_NAME (raw_black_init) (RawBlackKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].rescale = rescale_bytes;
  kernels[1].subtract = VECTOR_NAME (subtract);
  kernels[1].rescale = VECTOR_NAME (rescale);
}
