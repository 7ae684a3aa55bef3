/* What subtracting the black level does to a frame's meta. */
#pragma once

#include "common/frame-meta.h"

/* The last curve that was moved, since most frames carry the same. Starts zeroed. */
typedef struct {
  char *before, *after;
  double old_black, pedestal, gain;
} BlackMetaCache;

void black_meta_cache_clear (BlackMetaCache *cache);

/* In sensor codes; 0 if the meta does not say. */
double black_meta_level (GstBuffer *buffer);

/* For a frame whose black now lies at `pedestal`, with what is above it stretched by `gain`. */
gboolean black_meta_update (
    BlackMetaCache *cache, GstBuffer *buffer, double pedestal, double gain, GError **error);
