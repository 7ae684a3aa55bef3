#include "shading.h"

#include "shading-orc.h"
#include "shading-vector.h"

/* The samples that are tested for clipping at a time. Even. */
#define BLOCK 128
/* A gain below this share of both neighbours' comes from a hot pixel in the white reference. */
#define OUTLIER_SHARE 0.875f

static gboolean
is_outlier (const float *gains, int x, int step, int n)
{
  return n > step && (x < step || gains[x] < OUTLIER_SHARE * gains[x - step]) &&
      (x + step >= n || gains[x] < OUTLIER_SHARE * gains[x + step]);
}

#define RAW_TEMPLATE "shading/shading-template.h"
#include "base/each-sample-size.h"

void
raw_shade_words (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n)
{
  shade_16 (out, in, darks, gains, levels, n);
}

void
raw_shading_kernels_init (RawShadingKernels *kernels, int sample_bytes, RawPath path)
{
  RawShadeFunc *vector = sample_bytes == 1 ? RAW_FOR_VECTOR_PATH (raw_shade_bytes, path)
                                           : RAW_FOR_VECTOR_PATH (raw_shade, path);

  RAW_FOR_SAMPLE_SIZE (init, sample_bytes) (kernels, path);
  if (vector && sample_bytes <= 2)
    kernels->shade = vector;
}
