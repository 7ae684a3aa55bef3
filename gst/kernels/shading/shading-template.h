/* The C reference, for base/each-sample-size.h. */

static void
NAME (shade) (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
#if BITS == 32
  typedef double Real;
#else
  typedef float Real; /* as in the vector paths */
#endif
  const Real black = levels->black, offset = (Real) levels->pedestal + 0.5f, top = levels->max_code;
  const int shift = levels->shift;

  for (int x = 0; x < n; x++) {
    Real factor = (Real) gains[x] * levels->scales[x & 1];

    if (levels->white_offset != 0)
      factor /= 1 + (Real) gains[x] * levels->white_offset;

    Real value = ((Real) ((const SAMPLE *) in)[x] - darks[x] - black) * factor;
    value += offset;
    ((SAMPLE *) out)[x] = (guint32) CLAMP (value, 0, top) << shift;
  }
}

/* This and the next have no branches, so that the compiler vectorises them. */
static inline gboolean
NAME (reaches) (const SAMPLE *in, SAMPLE white, int n)
{
  SAMPLE found = 0;

  for (int x = 0; x < n; x++)
    found |= in[x] >= white;
  return found;
}

static inline gboolean
NAME (clips_below) (const SAMPLE *in, const float *darks, const float *gains,
    const RawShadingLevels *levels, const RawShadingClip *clip, float lowest, int n)
{
  const float top = clip->white - levels->black, offset = levels->white_offset;
  const float even_scale = levels->scales[0], odd_scale = levels->scales[1];
  const float even_limit = clip->dark_limits[0], odd_limit = clip->dark_limits[1];
  const SAMPLE white = clip->white;
  int found = 0;

  for (int x = 0; x < n; x++) {
    const float scale = x & 1 ? odd_scale : even_scale, limit = x & 1 ? odd_limit : even_limit;

    found |= (in[x] >= white) & (darks[x] <= limit) &
        ((top - darks[x]) * gains[x] * scale < lowest * (1 + gains[x] * offset));
  }
  return found;
}

static float
NAME (lowest_clip) (gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, const RawShadingClip *clip, float lowest, int n)
{
  const SAMPLE *samples = in;

  if (!NAME (reaches) (samples, clip->white, n))
    return lowest;
  for (int first = 0; first < n; first += BLOCK) {
    const int count = MIN (n - first, BLOCK);

    if (!NAME (reaches) (samples + first, clip->white, count) ||
        !NAME (clips_below) (
            samples + first, darks + first, gains + first, levels, clip, lowest, count))
      continue;
    for (int x = first; x < first + count; x++) {
      if (samples[x] < clip->white || darks[x] > clip->dark_limits[x & 1])
        continue;

      const float value = (clip->white - levels->black - darks[x]) * gains[x] *
          levels->scales[x & 1] / (1 + gains[x] * levels->white_offset);
      if (value < lowest && !is_outlier (gains, x, clip->step, n))
        lowest = value;
    }
  }
  return lowest;
}

#if BITS < 32
static void
NAME (shade_orc) (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  float scales[256];

  /* ORC's division is not exact on every machine. */
  if (levels->white_offset != 0) {
    NAME (shade) (out, in, darks, gains, levels, n);
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (scales); i++)
    scales[i] = levels->scales[i & 1];
  for (int x = 0; x < n; x += G_N_ELEMENTS (scales)) {
    NAME (raw_orc_shade)
    ((SAMPLE *) out + x, (const SAMPLE *) in + x, darks + x, gains + x, scales, levels->black,
        levels->pedestal + 0.5f, levels->max_code, levels->shift,
        MIN (n - x, (int) G_N_ELEMENTS (scales)));
  }
}
#endif
