/* Shading correction, a row at a time. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

typedef struct {
  float black; /* in samples */
  guint32 pedestal, max_code;
  int shift;
} RawShadingLevels;

typedef struct {
  /* out = clamp (round ((in - dark - black) * gain + pedestal), 0, max_code) << shift, with darks
   * in samples, and gains in codes for each unit of a sample. `out` may be `in`. */
  void (*shade) (gpointer out, gconstpointer in, const float *darks, const float *gains,
      const RawShadingLevels *levels, int n);
} RawShadingKernels;

void raw_shading_kernels_init (RawShadingKernels *kernels, int sample_bytes, RawPath path);
