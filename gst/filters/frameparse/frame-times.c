/* The numbers and timestamps of frames, and conversions between bytes, frames and time. */
#include "gstrawframeparse.h"

/* Rounded up, so that a frame's time converts back to that frame. */
GstClockTime
parse_time_of_frame (const ParseSettings *settings, guint64 number)
{
  if (settings->times)
    return settings->times[MIN (number, settings->n_frames)];
  return gst_util_uint64_scale_ceil (number, GST_SECOND * settings->fps_d, settings->fps_n);
}

static guint64
find_frame_at (const ParseSettings *settings, GstClockTime time)
{
  guint64 low = 0, high = settings->n_frames;

  if (!settings->times) /* One more, for callers who round a frame's time down. */
    return gst_util_uint64_scale (time + 1, settings->fps_n, GST_SECOND * settings->fps_d);
  while (low < high) {
    const guint64 middle = (low + high + 1) / 2;

    if (settings->times[middle] <= time)
      low = middle;
    else
      high = middle - 1;
  }
  return low;
}

static gboolean
convert_locked (GstRawFrameParse *self, GstFormat from, guint64 value, GstFormat to, gint64 *result)
{
  const ParseSettings *settings = &self->settings;
  guint64 number = value;

  if (from == GST_FORMAT_BYTES)
    number = frame_index_count_before (self->index, value);
  else if (from == GST_FORMAT_TIME)
    number = find_frame_at (settings, value);
  else if (from != GST_FORMAT_DEFAULT)
    return FALSE;
  if (self->ser && self->ser->count)
    number = MIN (number, self->ser->count);

  if (to == GST_FORMAT_BYTES)
    *result = frame_index_offset_of (self->index, number);
  else if (to == GST_FORMAT_TIME)
    *result = parse_time_of_frame (settings, number);
  else if (to == GST_FORMAT_DEFAULT)
    *result = number;
  else
    return FALSE;
  return TRUE;
}

gboolean
parse_convert (GstBaseParse *parse, GstFormat from, gint64 value, GstFormat to, gint64 *result)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  if (from == to || value <= 0) {
    *result = value;
    return TRUE;
  }
  GST_OBJECT_LOCK (self);
  gboolean converted = self->index && convert_locked (self, from, value, to, result);
  GST_OBJECT_UNLOCK (self);
  return converted;
}

/* -1 if it is not known. */
gint64
parse_stream_bytes (GstRawFrameParse *self)
{
  gint64 bytes;
  return gst_pad_peer_query_duration (GST_BASE_PARSE_SINK_PAD (self), GST_FORMAT_BYTES, &bytes)
      ? bytes
      : -1;
}

guint64
parse_index_frame (GstRawFrameParse *self, guint64 offset, const StoredFrame *stored)
{
  GstBaseParse *parse = GST_BASE_PARSE (self);
  gboolean is_first = !self->index;

  GST_OBJECT_LOCK (self);
  if (is_first)
    self->index = frame_index_new (offset, stored->total_bytes, !self->has_headers);
  guint64 number = frame_index_visit (self->index, offset, stored->total_bytes);
  GST_OBJECT_UNLOCK (self);

  if (is_first)
    gst_base_parse_set_frame_rate (parse, self->settings.fps_n, self->settings.fps_d, 0, 0);
  /* Each PGM picture may have another size, which changes the estimate. */
  gint64 bytes = is_first || self->has_headers ? parse_stream_bytes (self) : -1;
  if (bytes > 0 && !self->upstream_has_times) {
    gsize last_padding = stored->total_bytes - stored->least_bytes;
    guint64 count = MAX (frame_index_count_before (self->index, bytes + last_padding), number + 1);
    if (self->ser && self->ser->count)
      count = MIN (count, self->ser->count);
    gst_base_parse_set_duration (
        parse, GST_FORMAT_TIME, parse_time_of_frame (&self->settings, count), 0);
  }
  return number;
}

void
parse_stamp (GstRawFrameParse *self, GstBuffer *out, GstBuffer *in, guint64 number)
{
  GstClockTime pts = parse_time_of_frame (&self->settings, number);

  GST_BUFFER_DURATION (out) = parse_time_of_frame (&self->settings, number + 1) - pts;
  if (self->upstream_has_times && GST_BUFFER_PTS_IS_VALID (in))
    pts = GST_BUFFER_PTS (in);
  GST_BUFFER_PTS (out) = GST_BUFFER_DTS (out) = pts;
  if (GST_BUFFER_IS_DISCONT (in) || self->has_skipped)
    GST_BUFFER_FLAG_SET (out, GST_BUFFER_FLAG_DISCONT);
  self->has_skipped = FALSE;
  self->last_pts = pts;
}

static void
stamp_as_camera (GstRawFrameParse *self, GstBuffer *out)
{
  gst_buffer_copy_into (
      out, self->arrival, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  if (!GST_BUFFER_PTS_IS_VALID (out))
    GST_BUFFER_PTS (out) = GST_BUFFER_DTS (out) = self->next_pts;
  if (!GST_BUFFER_DURATION_IS_VALID (out) && !self->settings.rate_varies)
    GST_BUFFER_DURATION (out) = parse_time_of_frame (&self->settings, 1);
  self->next_pts = GST_BUFFER_PTS (out) + parse_time_of_frame (&self->settings, 1);
}

/* Behind a source of times the base class takes ours off, also if that source gave none. */
GstFlowReturn
parse_pre_push_frame (GstBaseParse *parse, GstBaseParseFrame *frame)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  if (self->buffer_is_frame && self->arrival)
    stamp_as_camera (self, frame->buffer);
  else if (!GST_BUFFER_PTS_IS_VALID (frame->buffer))
    GST_BUFFER_PTS (frame->buffer) = GST_BUFFER_DTS (frame->buffer) = self->last_pts;
  frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
  return GST_FLOW_OK;
}

/* The base class would let through the frames that a seek has to read on its way. */
gboolean
parse_is_in_segment (GstRawFrameParse *self, guint64 number)
{
  return self->upstream_has_times ||
      gst_segment_clip (&GST_BASE_PARSE (self)->segment, GST_FORMAT_TIME,
          parse_time_of_frame (&self->settings, number),
          parse_time_of_frame (&self->settings, number + 1), NULL, NULL);
}
