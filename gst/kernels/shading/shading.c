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
raw_shading_init_c (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0] = (RawShadingKernels){ shade_8, lowest_clip_8 };
  kernels[1] = (RawShadingKernels){ shade_16, lowest_clip_16 };
  kernels[2] = (RawShadingKernels){ shade_32, lowest_clip_32 };
}

void
raw_shading_init_orc (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].shade = shade_orc_8;
  kernels[1].shade = shade_orc_16;
}
