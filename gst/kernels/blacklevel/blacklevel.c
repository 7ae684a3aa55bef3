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
raw_black_init_c (RawBlackKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0] = (RawBlackKernels){ subtract_8, rescale_8, fill_8 };
  kernels[1] = (RawBlackKernels){ subtract_16, rescale_16, fill_16 };
  kernels[2] = (RawBlackKernels){ subtract_32, rescale_32, fill_32 };
}

void
raw_black_init_orc (RawBlackKernels kernels[RAW_N_SAMPLE_SIZES])
{
  kernels[0].subtract = subtract_orc_8;
  kernels[0].rescale = rescale_orc_8;
  kernels[1].subtract = subtract_orc_16;
  kernels[1].rescale = rescale_orc_16;
}
