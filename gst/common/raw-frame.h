/* A buffer, mapped as planes. */
#pragma once

#include "raw-format.h"
#include "../kernels/base/plane.h"

typedef struct {
  RawFormat format;
  GstBuffer *buffer; /* not a reference of its own, so that a writable buffer stays so */
  int n_planes;
  RawPlane planes[RAW_MAX_PLANES];
  GstMapInfo map;
} RawFrame;

/* The layout that the buffer's GstVideoMeta gives; else the default; else, where the size is
 * exactly theirs, unpadded rows. Fails if the buffer is too short. */
gboolean raw_frame_find_layout (
    const RawFormat *format, GstBuffer *buffer, RawLayout *layout, GError **error);

/* The planes are as stored: in the format's byte order, and maybe misaligned. */
gboolean raw_frame_map (
    RawFrame *frame, const RawFormat *format, GstBuffer *buffer, GstMapFlags flags, GError **error);

/* Does nothing to a zeroed frame, or after a failed map. */
void raw_frame_unmap (RawFrame *frame);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RawFrame, raw_frame_unmap)
