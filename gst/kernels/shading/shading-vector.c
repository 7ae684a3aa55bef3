/* shading-template.h is the reference for this. */
#include "shading-vector.h"

#include "base/vector.h"

VECTOR_INLINE Floats
correct (const guint16 *samples, const float *darks, const float *gains, float black, int x)
{
  const Floats sample = __builtin_convertvector(ints_load_words (samples + x), Floats);

  return (sample - floats_load (darks + x) - black) * floats_load (gains + x);
}

void
VECTOR_NAME (raw_shade) (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  const float black = levels->black, offset = (float) levels->pedestal + 0.5f;
  const float top = levels->max_code;
  const Words alignment = words_all (1 << levels->shift);
  const guint16 *samples = in;
  guint16 *results = out;
  int x = 0;

  for (; x + LANES <= n; x += LANES) {
    const Floats low = correct (samples, darks, gains, black, x) + offset;
    const Floats high = correct (samples, darks, gains, black, x + LANES / 2) + offset;

    words_store (results + x, words_from_floats (low, high, top) * alignment);
  }
  raw_shade_words (results + x, samples + x, darks + x, gains + x, levels, n - x);
}

void
VECTOR_NAME (raw_shade_bytes) (gpointer out, gconstpointer in, const float *darks,
    const float *gains, const RawShadingLevels *levels, int n)
{
  guint16 samples[PIECE];

  for (int x = 0; x < n; x += PIECE) {
    const int count = MIN (n - x, PIECE);

    widen_bytes (samples, (const guint8 *) in + x, count);
    VECTOR_NAME (raw_shade) (samples, samples, darks + x, gains + x, levels, count);
    narrow_words ((guint8 *) out + x, samples, count);
  }
}
