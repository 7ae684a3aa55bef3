/* The vector kernels, which are for 8- and 16-bit samples. */
#pragma once

#include "blacklevel.h"

/* The reference, for the end of a row. */
void raw_black_subtract_words (
    gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n);
void raw_black_rescale_words (gpointer out, gconstpointer in, gconstpointer levels,
    const float *gains, guint32 pedestal, guint32 max_code, int shift, int n);
