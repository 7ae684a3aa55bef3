/* Buffers that each hold one frame, as cameras send them. */
#pragma once

#include "stored-frame.h"

/* Whether a stream with raw caps that starts with this buffer has one frame in each, and is no
 * mere stream of bytes. `frame` has no more padding than the properties give it. */
gboolean camera_buffer_is_one_frame (GstBuffer *buffer, gboolean has_times,
    const ParseSettings *properties, const ParseSettings *sent, const StoredFrame *frame);

/* Copies the metas that still hold for the unpacked frame. */
void camera_buffer_copy_metas (GstBuffer *buffer, GstBuffer *out);
