#include "shading.h"

#include "shading-orc.h"

#define RAW_TEMPLATE "shading/shading-template.h"
#include "base/each-sample-size.h"

void
raw_shading_kernels_init (RawShadingKernels *kernels, int sample_bytes, RawPath path)
{
  RAW_FOR_SAMPLE_SIZE (init, sample_bytes) (kernels, path);
}
