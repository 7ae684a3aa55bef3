/* The vector kernels, which are for 16- and 8-bit samples. */
#pragma once

#include "shading.h"

RawShadeFunc raw_shade_avx2, raw_shade_avx512, raw_shade_neon;
RawShadeFunc raw_shade_bytes_avx2, raw_shade_bytes_avx512, raw_shade_bytes_neon;

/* The reference, for the end of a row. */
RawShadeFunc raw_shade_words;
