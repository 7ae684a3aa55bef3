/* The vector kernels, which are for 16- and 8-bit samples. */
#pragma once

#include "shading.h"

/* The reference, for the end of a row. */
RawShadeFunc raw_shade_words;
