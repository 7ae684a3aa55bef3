/* From the time at which a frame began to its timestamp. */
#include "source.h"

/* An emulated stream that begins this soon after the pipeline begins with it, so that its
 * timestamps are the same on every run, live or not. */
#define START_SLACK (15 * GST_MSECOND)

void
imager_src_reset_times (GstImagerSrc *self)
{
  self->times = (ImagerSrcTimes){ .last = GST_CLOCK_TIME_NONE };
  self->n_delivered = self->n_lost = 0;
}

/* The pipeline's clock need not be CLOCK_MONOTONIC, so the frame's age carries over. */
static gboolean
get_running_time (GstImagerSrc *self, const ImagerFrame *frame, GstClockTimeDiff *time)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (GST_ELEMENT (self));

  if (!clock || !gst_base_src_is_live (GST_BASE_SRC (self)))
    return FALSE;
  *time =
      GST_CLOCK_DIFF (gst_element_get_base_time (GST_ELEMENT (self)), gst_clock_get_time (clock)) -
      (g_get_monotonic_time () * 1000 - frame->time_ns);
  return TRUE;
}

/* A read that was under way may give a frame that began while running time stood still. */
static GstClockTimeDiff
stop_at_a_pause (GstImagerSrc *self, GstClockTimeDiff time)
{
  GST_OBJECT_LOCK (self);
  GstClockTime paused_at = self->paused_at;
  GST_OBJECT_UNLOCK (self);

  return GST_CLOCK_TIME_IS_VALID (paused_at) ? MIN (time, (GstClockTimeDiff) paused_at) : time;
}

static void
report_loss (GstImagerSrc *self, const ImagerFrame *frame, GstClockTime time)
{
  GstClockTime from = MIN (self->times.next, time);
  GstMessage *message = gst_message_new_qos (
      GST_OBJECT (self), gst_base_src_is_live (GST_BASE_SRC (self)), from, from, from, time - from);

  self->n_lost += frame->lost;
  GST_INFO_OBJECT (self, "lost %" G_GUINT64_FORMAT " frames before frame %" G_GUINT64_FORMAT,
      frame->lost, frame->sequence);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, self->n_delivered, self->n_lost);
  gst_element_post_message (GST_ELEMENT (self), message);
}

GstClockTime
imager_src_time_frame (GstImagerSrc *self, const ImagerFrame *frame)
{
  ImagerSrcTimes *times = &self->times;
  gboolean first = !GST_CLOCK_TIME_IS_VALID (times->last);
  GstClockTimeDiff earliest = first ? 0 : (GstClockTimeDiff) times->last + 1;
  GstClockTimeDiff time =
      frame->restarted ? (GstClockTimeDiff) times->next : frame->time_ns + times->offset;
  GstClockTimeDiff running;

  /* The chip's own spacing is kept, free of jitter, until the clocks have drifted apart. */
  if (get_running_time (self, frame, &running) && (running >= earliest || !first)) {
    GstClockTimeDiff slack = frame->restarted ? 0 : MAX (frame->duration_ns / 2, START_SLACK);

    if (first && imager_device_is_emulated (self->device))
      slack = START_SLACK;
    /* Timestamps cannot go back, so those ahead of the clock take half steps until it is level. */
    if (ABS (running - time) > slack) {
      GST_DEBUG_OBJECT (self, "resynchronising to the clock, %" GST_STIME_FORMAT " away",
          GST_STIME_ARGS (running - time));
      time = running >= earliest ? running : earliest + frame->duration_ns / 2;
    }
  }
  time = MAX (stop_at_a_pause (self, time), earliest);

  if (frame->lost > 0)
    report_loss (self, frame, time);
  *times = (ImagerSrcTimes){ time - frame->time_ns, time, time + frame->duration_ns };
  self->n_delivered++;
  return time;
}
