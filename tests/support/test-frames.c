#include "test-support.h"

GstCaps *
test_caps (const char *text)
{
  GstCaps *caps = gst_caps_from_string (text);

  g_assert_nonnull (caps);
  return caps;
}

RawFormat
test_format (const char *caps)
{
  g_autoptr (GstCaps) parsed = test_caps (caps);
  g_autoptr (GError) error = NULL;
  RawFormat format;

  raw_format_from_caps (&format, parsed, &error);
  g_assert_no_error (error);
  return format;
}

static gsize
count_samples (const RawFormat *format)
{
  return (gsize) format->width * format->height * raw_format_n_planes (format);
}

/* Where byte `significance` (0: the lowest) of a sample lies. */
static guint8 *
sample_byte (const RawFrame *frame, gsize index, int significance)
{
  const RawFormat *format = &frame->format;
  gsize row = index / format->width;
  guint8 *bytes = raw_plane_row (&frame->planes[row / format->height], row % format->height);

  return bytes + index % format->width * format->sample_bytes +
      (format->big_endian ? format->sample_bytes - 1 - significance : significance);
}

GstBuffer *
test_buffer_new (const RawFormat *format, const guint32 *samples)
{
  g_auto (RawFrame) frame = { 0 };
  RawLayout layout;

  raw_format_default_layout (format, &layout);

  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (layout.size), layout.size);
  g_assert_true (raw_frame_map (&frame, format, buffer, GST_MAP_WRITE, NULL));
  for (gsize i = 0; i < count_samples (format); i++) {
    for (int byte = 0; byte < format->sample_bytes; byte++)
      *sample_byte (&frame, i, byte) = samples[i] >> (8 * byte);
  }
  return buffer;
}

GstBuffer *
test_buffer_new_flat (const RawFormat *format, guint32 sample)
{
  g_autofree guint32 *samples = g_new0 (guint32, count_samples (format));

  for (gsize i = 0; i < count_samples (format); i++)
    samples[i] = sample;
  return test_buffer_new (format, samples);
}

guint32 *
test_buffer_read (const RawFormat *format, GstBuffer *buffer)
{
  g_auto (RawFrame) frame = { 0 };
  guint32 *samples = g_new0 (guint32, count_samples (format));

  g_assert_true (raw_frame_map (&frame, format, buffer, GST_MAP_READ, NULL));
  for (gsize i = 0; i < count_samples (format); i++) {
    for (int byte = 0; byte < format->sample_bytes; byte++)
      samples[i] |= (guint32) *sample_byte (&frame, i, byte) << (8 * byte);
  }
  return samples;
}

static void
flush_bus (gpointer bus)
{
  gst_bus_set_flushing (bus, TRUE);
  gst_object_unref (bus);
}

GstHarness *
test_harness_new (const char *element, const char *in_caps)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) parsed = strstr (element, " ! ")
      ? gst_parse_bin_from_description (element, TRUE, &error)
      : gst_parse_launch (element, &error);
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstCaps) caps = test_caps (in_caps);

  g_assert_no_error (error);
  gst_object_ref_sink (parsed);
  gst_element_set_bus (parsed, bus);
  if (!gst_structure_has_field (gst_caps_get_structure (caps, 0), "framerate"))
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, 30, 1, NULL);

  GstHarness *harness = gst_harness_new_with_element (parsed, "sink", "src");
  /* Unread messages would keep the element, and so its bus, alive. The pad goes with the harness.
   */
  g_object_set_data_full (G_OBJECT (harness->srcpad), "bus", gst_object_ref (bus), flush_bus);
  gst_harness_set_src_caps (harness, g_steal_pointer (&caps));
  return harness;
}

RawFormat
test_harness_out_format (GstHarness *harness)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  RawFormat format;

  g_assert_true (raw_format_from_caps (&format, caps, NULL));
  return format;
}

guint32 *
test_harness_process (GstHarness *harness, GstBuffer *buffer)
{
  g_assert_cmpint (gst_harness_push (harness, buffer), ==, GST_FLOW_OK);

  g_autoptr (GstBuffer) output = gst_harness_pull (harness);
  RawFormat format = test_harness_out_format (harness);
  return test_buffer_read (&format, output);
}

void
test_harness_expect_error (GstHarness *harness, GstBuffer *buffer, const char *pattern)
{
  g_autoptr (GError) error = NULL;

  g_assert_cmpint (gst_harness_push (harness, buffer), ==, GST_FLOW_ERROR);

  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (harness->element), GST_MESSAGE_ERROR);
  g_assert_nonnull (message);
  gst_message_parse_error (message, &error, NULL);
  if (!g_pattern_match_simple (pattern, error->message))
    g_error ("\"%s\" does not match \"%s\"", error->message, pattern);
}

gboolean
test_run_pipeline (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *line = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autoptr (GstElement) pipeline =
      gst_parse_launch_full (line, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!pipeline)
    return FALSE;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), 60 * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (!message)
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_FAILED, "No end of stream: %s", line);
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, error, NULL);
  return message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS;
}
