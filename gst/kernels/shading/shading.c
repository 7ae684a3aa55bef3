#include "shading.h"

#include "shading-orc.h"
#include "shading-vector.h"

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
  kernels[0].shade = shade_8;
  kernels[1].shade = shade_16;
  kernels[2].shade = shade_32;
  raw_shading_clip_init_c (kernels);
}

void
raw_shading_init_orc (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].shade = shade_orc_8;
  kernels[1].shade = shade_orc_16;
}
