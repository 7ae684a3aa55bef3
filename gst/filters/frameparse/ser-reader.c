/* Recognises SER video in the stream, and holds the stream against its header. */
#include "gstrawframeparse.h"

gboolean
parse_detect_ser (
    GstRawFrameParse *self, const guint8 *data, gsize size, guint64 offset, GError **error)
{
  GstPad *sink = GST_BASE_PARSE_SINK_PAD (self);
  const ParseSettings properties = parse_get_properties (self);
  const gboolean has_signature = size >= strlen ("LUCAM-RECORDER");

  if (self->ser || self->index || self->buffer_is_frame || offset != properties.offset_bytes ||
      !ser_has_signature (data, size))
    return TRUE;
  /* Samples may start like the signature by chance, and must not be held back for it. */
  if (!has_signature &&
      (GST_BASE_PARSE_DRAINING (self) ||
          (parse_settings_are_complete (&properties) &&
              size >= (gsize) properties.width * properties.height)))
    return TRUE;
  if (size <= SER_HEADER_BYTES) {
    if (GST_BASE_PARSE_DRAINING (self))
      g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
          "The SER video is cut short before its first frame");
    return FALSE;
  }
  self->ser = ser_new (data, offset, error);
  if (!self->ser)
    return FALSE;

  const gboolean reads_times = GST_PAD_MODE (sink) == GST_PAD_MODE_PULL && !properties.rate_is_set;
  const char *fault = reads_times ? ser_read_times (self->ser, sink) : NULL;
  if (fault)
    GST_ELEMENT_WARNING (self, STREAM, DECODE,
        ("The SER video's timestamps %s, so frames are timed by framerate", fault), (NULL));
  GST_INFO_OBJECT (self, "SER video of %u frames, timed by %s", self->ser->count,
      self->ser->times ? "its trailer" : "framerate");
  return TRUE;
}

gboolean
parse_check_ser_end (GstRawFrameParse *self, guint64 end)
{
  if (!self->ser || end >= self->ser->end)
    return TRUE;
  GST_ELEMENT_ERROR (self, STREAM, DECODE,
      ("The SER video is cut short: it has %" G_GUINT64_FORMAT " of its %u frames",
          self->index ? frame_index_count_before (self->index, end) : 0, self->ser->count),
      (NULL));
  return FALSE;
}
