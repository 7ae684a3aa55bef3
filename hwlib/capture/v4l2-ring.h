/* The mapped buffers of one run of a V4L2 device. Those that are lent out outlive the run. */
#pragma once

#include "capture/v4l2-format.h"

typedef struct ImagerV4l2Ring ImagerV4l2Ring;

/* Allocates, maps and queues the buffers. `node` has to last until the ring is closed. */
ImagerV4l2Ring *imager_v4l2_ring_new (
    const ImagerV4l2Node *node, const ImagerV4l2Layout *layout, GError **error);

/* Stops the stream, and gives up the caller's hold on the ring. */
void imager_v4l2_ring_close (ImagerV4l2Ring *ring);

/* As ImagerCapture's try_next, but the caller numbers and times the buffer, from `info`. */
gboolean imager_v4l2_ring_take (ImagerV4l2Ring *ring, ImagerCaptureBuffer **buffer,
    struct v4l2_buffer *info, ImagerCaptureWait *wait, GError **error);
