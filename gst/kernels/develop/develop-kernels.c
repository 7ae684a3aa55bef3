#include "develop-kernels.h"

#include "../base/vector.h"

void
VECTOR_NAME (raw_develop_init) (RawDevelopKernels *kernels)
{
  VECTOR_NAME (strip_load_init) (kernels);
  VECTOR_NAME (strip_demosaic_init) (kernels);
  VECTOR_NAME (strip_expose_init) (kernels);
  VECTOR_NAME (strip_display_init) (kernels);
  VECTOR_NAME (strip_pack_init) (kernels);
  VECTOR_NAME (bilinear8_init) (kernels);
  VECTOR_NAME (deep_demosaic_init) (kernels);
  VECTOR_NAME (deep_row_init) (kernels);
}
