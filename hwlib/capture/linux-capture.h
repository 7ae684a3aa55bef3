/* The two ways in which a real board delivers pixels, and what they share. */
#pragma once

#include "core/linux-board.h"

ImagerCapture *imager_v4l2_new (const ImagerLinuxSettings *settings, GError **error);
/* From a character device, a FIFO or a regular file. */
ImagerCapture *imager_byte_stream_new (const ImagerLinuxSettings *settings, GError **error);
/* How far a file that is read unpaced has run ahead of CLOCK_MONOTONIC. The board's clock has to
 * keep up, or a driver that waits for the end of a frame would sleep for all that time. */
gint64 imager_byte_stream_get_lead_ns (ImagerCapture *capture);

static inline gint64
imager_monotonic_ns (void)
{
  return g_get_monotonic_time () * 1000;
}

/* Both transports are little-endian, and a buffer's samples have to be native. */
static inline void
imager_capture_buffer_make_native (ImagerCaptureBuffer *buffer, gsize n_bytes)
{
  guint16 *words = (guint16 *) buffer->data;

  if (G_BYTE_ORDER == G_LITTLE_ENDIAN || buffer->sample_bytes == 1)
    return;
  for (gsize i = 0; i < n_bytes / 2; i++)
    words[i] = GUINT16_FROM_LE (words[i]);
}
