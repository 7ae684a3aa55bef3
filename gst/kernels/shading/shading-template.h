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
