/* Numbering a V4L2 driver's buffers so that every lost one leaves a gap. Some drivers, such as
 * stm32-dcmi and atmel-isi, number only what they deliver: their losses show in the timestamps. */
#pragma once

#include <glib.h>

typedef struct {
  gboolean interlaced;
  gint64 period_ns;
  gboolean period_seen; /* the stream has been keeping to that period */
  gboolean driver_counts; /* the driver has left a gap in its numbers, so it can be trusted to */
  guint32 driver_sequence; /* of the latest buffer */
  gint64 time_ns; /* of the latest buffer */
  guint64 n_frames; /* since the first buffer, without wrapping */
  guint64 next_sequence;
} ImagerFrameCounter;

/* `period_ns` is the time between buffers, or 0 if they come at no fixed rate. */
void imager_frame_counter_start (
    ImagerFrameCounter *counter, gint64 period_ns, gboolean interlaced);

/* For a change in mid-stream. Times are not used again until the stream shows the new period. */
void imager_frame_counter_set_period (ImagerFrameCounter *counter, gint64 period_ns);

/* The next buffer's ImagerCaptureBuffer.sequence. `time_ns` is 0 if the driver gave no time. */
guint64 imager_frame_counter_next (
    ImagerFrameCounter *counter, guint32 driver_sequence, gint64 time_ns, gboolean second_field);
