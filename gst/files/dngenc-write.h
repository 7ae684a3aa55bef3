/* One frame as a DNG file in memory. */
#pragma once

#include "dngenc-tags.h"

/* What the frames of a stream share. */
typedef struct {
  GstCaps *caps;
  int orientation; /* as in TIFF */
  DngBalance balance;
} DngStream;

/* For a mono or Bayer frame of 8 or 16 bits a sample. The result has no times and no metas. */
GstBuffer *dng_write (DngStream *stream, const RawFrame *frame, GError **error);
