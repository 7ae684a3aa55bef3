#include "badpixel-kernels.h"

#include "base/vector.h"

void
VECTOR_NAME (raw_badpixel_init) (RawBadPixelKernels *kernels)
{
  *kernels = (RawBadPixelKernels){
    .screen = { VECTOR_NAME (raw_screen_8), VECTOR_NAME (raw_screen_16), raw_screen_32_c },
    .prefilter = VECTOR_NAME (raw_prefilter),
    .classify = VECTOR_NAME (raw_classify),
  };
}
