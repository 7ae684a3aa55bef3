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
    Real value = ((Real) ((const SAMPLE *) in)[x] - darks[x] - black) * gains[x];

    value += offset;
    ((SAMPLE *) out)[x] = (guint32) CLAMP (value, 0, top) << shift;
  }
}

#if BITS < 32
static void
NAME (shade_orc) (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  NAME (raw_orc_shade)
  (out, in, darks, gains, levels->black, levels->pedestal + 0.5f, levels->max_code, levels->shift,
      n);
}
#endif

static void
NAME (init) (RawShadingKernels *kernels, RawPath path)
{
  kernels->shade = NAME (shade);
#if BITS < 32
  if (path >= RAW_PATH_ORC)
    kernels->shade = NAME (shade_orc);
#endif
}
