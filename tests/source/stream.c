#include "stream.h"

#define PATIENCE (30 * GST_SECOND)

Stream *
stream_new (const char *launch, ...)
{
  Stream *stream = g_new0 (Stream, 1);
  g_autoptr (GError) error = NULL;
  g_auto (GValue) source = G_VALUE_INIT;
  va_list arguments;

  va_start (arguments, launch);
  g_autofree char *head = g_strdup_vprintf (launch, arguments);
  va_end (arguments);

  g_autofree char *line = g_strconcat (head, " ! appsink name=sink sync=false max-buffers=1", NULL);
  stream->pipeline = gst_parse_launch (line, &error);
  fail_if (error != NULL, "%s: %s", line, error ? error->message : "");

  g_autoptr (GstIterator) sources = gst_bin_iterate_sources (GST_BIN (stream->pipeline));
  fail_unless (gst_iterator_next (sources, &source) == GST_ITERATOR_OK);
  stream->source = g_value_dup_object (&source);
  stream->sink = gst_bin_get_by_name (GST_BIN (stream->pipeline), "sink");

  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (stream->pipeline), "linear");
  if (filter) {
    g_autoptr (GstCaps) caps = raw_format_template_caps (RAW_CAPS_LINEAR);
    g_object_set (filter, "caps", caps, NULL);
  }
  gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
  return stream;
}

void
stream_free (Stream *stream)
{
  g_clear_pointer (&stream->sample, gst_sample_unref);
  gst_element_set_state (stream->pipeline, GST_STATE_NULL);
  gst_object_unref (stream->source);
  gst_object_unref (stream->sink);
  gst_object_unref (stream->pipeline);
  g_free (stream);
}

gboolean
stream_try_pull (Stream *stream, GstClockTime timeout)
{
  g_clear_pointer (&stream->sample, gst_sample_unref);
  g_signal_emit_by_name (stream->sink, "try-pull-sample", timeout, &stream->sample);
  if (!stream->sample)
    return FALSE;
  stream->buffer = gst_sample_get_buffer (stream->sample);
  stream->caps = gst_caps_get_structure (gst_sample_get_caps (stream->sample), 0);
  if (!raw_format_from_structure (&stream->format, stream->caps, NULL))
    stream->format = (RawFormat){ 0 };
  return TRUE;
}

static char *
pop_text (Stream *stream, GstMessageType type, GstClockTime timeout)
{
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), timeout, type);
  g_autoptr (GError) error = NULL;

  if (!message)
    return g_strdup ("no message");
  gst_structure_get (gst_message_get_structure (message), "gerror", G_TYPE_ERROR, &error, NULL);
  return g_strdup (error->message);
}

GstBuffer *
stream_pull (Stream *stream)
{
  if (!stream_try_pull (stream, PATIENCE))
    ck_abort_msg ("no frame: %s", pop_text (stream, GST_MESSAGE_ERROR, 0));
  return stream->buffer;
}

void
stream_pull_until_caps (Stream *stream, const char *caps)
{
  g_autoptr (GstStructure) wanted = gst_structure_from_string (caps, NULL);

  for (int i = 0; i < 8; i++) {
    stream_pull (stream);
    if (gst_structure_is_subset (stream->caps, wanted))
      return;
  }
  ck_abort_msg ("caps are %s, not %s", gst_structure_to_string (stream->caps), caps);
}

double
stream_meta (Stream *stream, const char *field)
{
  double value = NAN;

  fail_unless (frame_meta_get_double (stream->buffer, field, &value), "no %s in the meta", field);
  return value;
}

void
stream_expect_message (Stream *stream, GstMessageType type, const char *pattern)
{
  g_autofree char *text = pop_text (stream, type, PATIENCE);

  fail_unless (g_pattern_match_simple (pattern, text), "\"%s\" is not \"%s\"", text, pattern);
}

void
expect_launch_error (const char *launch, const char *pattern)
{
  g_autoptr (Stream) stream = stream_new ("%s", launch);

  stream_expect_message (stream, GST_MESSAGE_ERROR, pattern);
}
