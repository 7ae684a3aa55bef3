/* Shading correction, a row at a time. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

typedef struct {
  float black; /* in samples */
  guint32 pedestal, max_code;
  int shift;
} RawShadingLevels;

/* out = clamp (round ((in - dark - black) * gain + pedestal), 0, max_code) << shift, with darks
 * in samples, and gains in codes for each unit of a sample. `out` may be `in`. */
typedef void RawShadeFunc (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n);

typedef struct {
  RawShadeFunc *shade;
} RawShadingKernels;

void raw_shading_kernels_init (RawShadingKernels *kernels, int sample_bytes, RawPath path);
