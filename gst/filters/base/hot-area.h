/* Where the filters that subtract a dark picture look for hot pixels. */
#pragma once

#include "common/raw-format.h"
#include "kernels/blacklevel/hot-pixels.h"

static inline RawHotArea
black_hot_area (const RawFormat *format, const RawMargins *margins)
{
  return (RawHotArea){ margins->left, margins->top, format->width - margins->right,
    format->height - margins->bottom, raw_format_color_step (format), format->shift,
    raw_format_max_code (format) << format->shift };
}
