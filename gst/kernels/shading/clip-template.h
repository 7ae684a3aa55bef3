/* For clip.c and base/each-sample-size.h. */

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
