#include "badpixel-kernels.h"

#include "base/vector.h"

void
VECTOR_NAME (raw_badpixel_init) (RawBadPixelKernels *kernels)
{
  *kernels = (RawBadPixelKernels){
    .screen = { VECTOR_NAME (raw_screen_8), VECTOR_NAME (raw_screen_16),
        VECTOR_NAME (raw_screen_32) },
    .sieve = VECTOR_NAME (raw_sieve),
    .prefilter = { VECTOR_NAME (raw_prefilter_8), VECTOR_NAME (raw_prefilter_16),
        VECTOR_NAME (raw_prefilter_32) },
    .classify = VECTOR_NAME (raw_classify),
  };
}
