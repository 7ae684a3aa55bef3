/* One raw file as a frame with its format, meta and tags. */
#pragma once

#include "raw-format.h"

typedef struct {
  GstBuffer *buffer; /* has times only if dngenc recorded them */
  GstCaps *caps;
  GstTagList *tags;
  int rate_n, rate_d; /* 0 if the file names no frame rate */
  int n_filled_borders;
  GError *record_error; /* why a file of dngenc was read as any other */
} DecodedFrame;

gboolean decoded_frame_read (DecodedFrame *frame, const guint8 *bytes, gsize size, GError **error);
void decoded_frame_clear (DecodedFrame *frame);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DecodedFrame, decoded_frame_clear)
