#include "blacklevel.h"

#include "blacklevel-orc.h"

#define RAW_TEMPLATE "blacklevel/blacklevel-template.h"
#include "base/each-sample-size.h"

void
raw_black_kernels_init (RawBlackKernels *kernels, int sample_bytes, RawPath path)
{
  RAW_FOR_SAMPLE_SIZE (init, sample_bytes) (kernels, path);
}
