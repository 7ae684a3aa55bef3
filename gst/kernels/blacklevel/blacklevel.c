#include "blacklevel.h"

#include "blacklevel-orc.h"
#include "blacklevel-vector.h"

#define RAW_TEMPLATE "blacklevel/blacklevel-template.h"
#include "base/each-sample-size.h"

void
raw_black_subtract_words (
    gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n)
{
  subtract_16 (out, in, levels, pedestal, limit, n);
}

void
raw_black_rescale_words (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
    guint32 pedestal, guint32 max_code, int shift, int n)
{
  rescale_16 (out, in, levels, gains, pedestal, max_code, shift, n);
}

void
raw_black_kernels_init (RawBlackKernels *kernels, int sample_bytes, RawPath path)
{
  void (*use_vectors) (RawBlackKernels *, int) = RAW_FOR_VECTOR_PATH (raw_black_use, path);

  RAW_FOR_SAMPLE_SIZE (init, sample_bytes) (kernels, path);
  if (use_vectors)
    use_vectors (kernels, sample_bytes);
}
