/* What the C reference and the vector kernels share. */
#pragma once

#include "shading.h"

/* The reference, for the end of a row. */
RawShadeFunc raw_shade_words;

/* Sets only `lowest_clip`. */
RAW_DECLARE_BUILDS (RawShadingInit, raw_shading_clip_init);
