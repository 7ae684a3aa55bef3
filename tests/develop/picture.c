#include "picture.h"

Developer *
developer_new (const char *properties, const char *in_caps, const char *out_format)
{
  Developer *self = g_new0 (Developer, 1);
  g_autofree char *line = g_strconcat ("rawdevelop ", properties, NULL);

  self->harness = test_harness_new (line, in_caps);
  self->format = test_format (in_caps);
  if (out_format)
    gst_harness_set_sink_caps (self->harness,
        gst_caps_new_simple (RAW_MEDIA_VIDEO, "format", G_TYPE_STRING, out_format, NULL));
  return self;
}

void
developer_free (Developer *self)
{
  gst_clear_buffer (&self->output);
  gst_bus_set_flushing (GST_ELEMENT_BUS (self->harness->element), TRUE);
  gst_harness_teardown (self->harness);
  g_free (self);
}

/* By the format's name, which spells the colours out. */
static int
color_at (const RawFormat *format, const char *name, int plane, int x, int y)
{
  if (format->kind == RAW_KIND_MONO)
    return 1;
  char letter = g_ascii_tolower (name[format->kind == RAW_KIND_BAYER ? y % 2 * 2 + x % 2 : plane]);
  return letter == 'r' ? 0 : letter == 'g' ? 1 : 2;
}

GstBuffer *
developer_capture (const Developer *self, Scene scene)
{
  const RawFormat *format = &self->format;
  const char *name = raw_format_name (format);
  g_autofree guint32 *samples = g_new (guint32, 3 * format->width * format->height);
  guint32 *next = samples;

  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int y = 0; y < format->height; y++) {
      for (int x = 0; x < format->width; x++) {
        double light = scene (x, y, color_at (format, name, plane, x, y));
        *next++ = (guint32) llround (MIN (light, 1) * raw_format_max_code (format))
            << format->shift;
      }
    }
  }
  return test_buffer_new (format, samples);
}

void
developer_push (Developer *self, GstBuffer *buffer)
{
  ck_assert_int_eq (gst_harness_push (self->harness, buffer), GST_FLOW_OK);
  gst_clear_buffer (&self->output);
  self->output = gst_harness_pull (self->harness);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (self->harness->sinkpad);
  ck_assert (gst_video_info_from_caps (&self->info, caps));
}

void
developer_show (Developer *self, Scene scene)
{
  developer_push (self, developer_capture (self, scene));
}

double
developer_pixel (const Developer *self, int x, int y, int color)
{
  const GstVideoInfo *info = &self->info;
  int component = GST_VIDEO_INFO_IS_GRAY (info) ? 0 : color;
  gboolean deep = GST_VIDEO_INFO_COMP_DEPTH (info, component) == 16;
  guint8 bytes[2];

  gst_buffer_extract (self->output,
      y * GST_VIDEO_INFO_COMP_STRIDE (info, component) +
          x * GST_VIDEO_INFO_COMP_PSTRIDE (info, component) +
          GST_VIDEO_INFO_COMP_POFFSET (info, component),
      bytes, deep ? 2 : 1);
  return deep ? GST_READ_UINT16_LE (bytes) / 65535.0 : bytes[0] / 255.0;
}

double
developer_statistic (const Developer *self, const char *field)
{
  GstBus *bus = GST_ELEMENT_BUS (self->harness->element);
  GstMessage *message;
  double value = NAN;

  while ((message = gst_bus_pop_filtered (bus, GST_MESSAGE_ELEMENT))) {
    gst_structure_get_double (gst_message_get_structure (message), field, &value);
    gst_message_unref (message);
  }
  return value;
}
