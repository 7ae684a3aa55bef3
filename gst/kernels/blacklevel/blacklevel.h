/* Black level subtraction, a row at a time. `out` may be `in`. `levels` is a row of samples. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

typedef struct {
  /* out = clamp (in - level + pedestal, 0, limit), all in samples. */
  void (*subtract) (
      gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n);
  /* out = clamp (round ((in - level) * gain + pedestal), 0, max_code) << shift, with gains in codes
   * for each unit of a sample. A gain is at most 2^32. */
  void (*rescale) (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
      guint32 pedestal, guint32 max_code, int shift, int n);
  /* levels = pair[x & 1]; or with `dark`, which holds codes,
   * clamp (dark + pair[x & 1], 0, max_code); each shifted left. */
  void (*fill) (gpointer levels, const guint16 *dark, const gint64 pair[2], guint32 max_code,
      int shift, int n);
} RawBlackKernels;

typedef void RawBlackInit (RawBlackKernels kernels[RAW_N_SAMPLE_SIZES]);
RAW_DECLARE_BUILDS (RawBlackInit, raw_black_init);
RawBlackInit raw_black_init_orc;
