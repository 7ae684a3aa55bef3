/* A buffer, mapped as planes. */
#pragma once

#include <gst/video/video.h>

#include "raw-format.h"
#include "../kernels/base/plane.h"

typedef struct {
  RawFormat format;
  GstBuffer *buffer; /* not a reference of its own, so that a writable buffer stays so */
  int n_planes;
  RawPlane planes[RAW_MAX_PLANES];
  GstMapInfo map;
} RawFrame;

/* NULL also for the meta without planes that cameras' sources attach to Bayer frames. */
const GstVideoMeta *raw_frame_get_video_meta (GstBuffer *buffer);

/* The layout that `stride` gives, unless that is 0; else the buffer's GstVideoMeta; else its size.
 * Where the size leaves a doubt, `doubt` (which may be NULL) gets the text of a warning. Fails if
 * the buffer is too short. */
gboolean raw_frame_find_layout (const RawFormat *format, GstBuffer *buffer, gsize stride,
    RawLayout *layout, char **doubt, GError **error);

/* The planes are as stored: in the format's byte order, and maybe misaligned. */
gboolean raw_frame_map_layout (RawFrame *frame, const RawFormat *format, const RawLayout *layout,
    GstBuffer *buffer, GstMapFlags flags, GError **error);
/* The same, in the layout that the buffer shows. */
gboolean raw_frame_map (
    RawFrame *frame, const RawFormat *format, GstBuffer *buffer, GstMapFlags flags, GError **error);

/* Zeroes the bytes between rows, so that the same frame is always the same bytes. */
void raw_frame_clear_padding (const RawFrame *frame);

/* Does nothing to a zeroed frame, or after a failed map. */
void raw_frame_unmap (RawFrame *frame);

/* The `i`th of `n` places that cover a region evenly, in step with no pattern. */
static inline void
raw_sparse_position (int width, int height, int i, int n, int *x, int *y)
{
  const guint32 golden_turns = (guint32) i * 0x9e3779b9u;

  *x = ((guint64) golden_turns * width) >> 32;
  *y = (gint64) (2 * i + 1) * height / (2 * n);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RawFrame, raw_frame_unmap)
