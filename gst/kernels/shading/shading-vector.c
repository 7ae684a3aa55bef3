/* shading-template.h is the reference for this. */
#include "shading-vector.h"

#include "base/vector.h"

VECTOR_INLINE Floats
correct (const guint16 *samples, const float *darks, const float *gains, Floats scales,
    const RawShadingLevels *levels, gssize x, gboolean divides)
{
  const Floats sample = __builtin_convertvector(ints_load_words (samples + x), Floats);
  const Floats gain = floats_load (gains + x);
  Floats factor = gain * scales;

  if (divides)
    factor /= 1 + gain * levels->white_offset;
  return (sample - floats_load (darks + x) - levels->black) * factor;
}

VECTOR_INLINE void
shade (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n, gboolean divides)
{
  const RawShadingLevels own = *levels; /* which no store can change */
  const float offset = (float) levels->pedestal + 0.5f;
  const float top = levels->max_code;
  const Words alignment = words_all (1 << levels->shift);
  const guint16 *samples = in;
  guint16 *results = out;
  Floats scales = { 0 };
  const gssize end = n - n % LANES;
  gssize x = 0;

  for (int i = 0; i < LANES / 2; i++)
    scales[i] = own.scales[i & 1];
  for (; x < end; x += LANES) {
    const Floats low = correct (samples, darks, gains, scales, &own, x, divides) + offset;
    const Floats high =
        correct (samples, darks, gains, scales, &own, x + LANES / 2, divides) + offset;

    words_store (results + x, words_from_floats (low, high, top) * alignment);
  }
  raw_shade_words (results + x, samples + x, darks + x, gains + x, levels, n % LANES);
}

static void
shade_words (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  /* With a constant, the usual case gets a loop of its own that has no test in it. */
  if (levels->white_offset == 0)
    shade (out, in, darks, gains, levels, n, FALSE);
  else
    shade (out, in, darks, gains, levels, n, TRUE);
}

static void
shade_bytes (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  guint16 samples[PIECE];

  for (int x = 0; x < n; x += PIECE) {
    const int count = MIN (n - x, PIECE);

    widen_bytes (samples, (const guint8 *) in + x, count);
    shade_words (samples, samples, darks + x, gains + x, levels, count);
    narrow_words ((guint8 *) out + x, samples, count);
  }
}

void
VECTOR_NAME (raw_shading_init) (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].shade = shade_bytes;
  kernels[1].shade = shade_words;
  VECTOR_NAME (raw_shading_clip_init) (kernels);
}
