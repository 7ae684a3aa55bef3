/* The parser's source side: its caps, and the buffers that go with them. */
#pragma once

#include "common/raw-stamp.h"

typedef struct {
  RawFormat offered;
  int fps_n, fps_d;
  RawFormat format; /* the alignment and byte order that downstream chose */
  RawStamp stamp; /* of the caps, which may have more than `format` */
  GstBufferPool *pool;
} FrameOutput;

/* Negotiates, if the samples have changed or downstream has asked for it. */
gboolean frame_output_prepare (
    FrameOutput *self, GstPad *pad, const RawFormat *samples, int fps_n, int fps_d, GError **error);
void frame_output_clear (FrameOutput *self);
