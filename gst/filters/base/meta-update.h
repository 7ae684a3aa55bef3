/* The levels in a frame's meta, and what subtracting black does to it. */
#pragma once

#include "common/frame-meta.h"
#include "common/raw-format.h"

/* The last curve that was moved, since most frames carry the same. Starts zeroed. */
typedef struct {
  char *before, *after;
  double old_black, pedestal, gain;
} BlackMetaCache;

void black_meta_cache_clear (BlackMetaCache *cache);

/* In sensor codes; 0 if the meta does not say. */
double black_meta_level (GstBuffer *buffer);
void black_meta_levels (GstBuffer *buffer, double levels[4]);

/* In sensor codes. They differ only after shading. */
typedef struct {
  double clip; /* the lowest code that may be clipped, a whole one; it can depend on the picture */
  double top; /* the end of the range, which does not */
} WhiteLevels;

/* The format's highest code, unless the meta names lower ones. */
WhiteLevels white_meta_get (GstBuffer *buffer, const RawFormat *format);
/* Set the black level first. */
void white_meta_set (GstBuffer *buffer, WhiteLevels white);

/* For a frame whose black now lies at `pedestal`, with what is above it stretched by `gain`, and
 * whose new white is `white`. */
gboolean black_meta_update (BlackMetaCache *cache, GstBuffer *buffer, double pedestal, double gain,
    WhiteLevels white, GError **error);
