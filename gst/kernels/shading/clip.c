/* Finds where shading correction puts clipped samples. The compiler makes the vector code. */
#include "base/vector.h"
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

#define RAW_TEMPLATE "shading/clip-template.h"
#include "base/each-sample-size.h"

void
VECTOR_NAME (raw_shading_clip_init) (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].lowest_clip = lowest_clip_8;
  kernels[1].lowest_clip = lowest_clip_16;
  kernels[2].lowest_clip = lowest_clip_32;
}
