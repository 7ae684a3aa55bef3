/* What arrives on a pad. */
#include <gst/check/gstharness.h>

#include "common/raw-format.h"
#include "fuzz.h"

GST_ELEMENT_REGISTER_DECLARE (rawframeparse);

enum {
  WIDTH,
  HEIGHT,
  DEPTH,
  PACKING,
  ORDER,
  STRIDE,
  OFFSET,
  CHUNK,
  N_SETTINGS
};

/* The top half of the ORDER byte's values mean a camera: the size goes into caps, and each buffer
 * is a frame. */
#define CAMERA_BIT 0x80

static void
push_as_camera (GstHarness *harness, const guint8 *data, gsize size)
{
  static const char *const formats[] = { "rggb", "grbg12be", "bggr10m", "gbrg12m", "rggb10sp",
    "rggb12sp", "rggb12p", "GRAY8", "GRAY16_LE", "GRAY12p" };
  const char *format = formats[data[ORDER] % G_N_ELEMENTS (formats)];

  /* The OFFSET byte now says which of the size's properties are set, and to what. */
  g_object_set (harness->element, "offset", (guint64) 0, "width", data[OFFSET] % 16, "height",
      data[OFFSET] / 16, NULL);
  gst_harness_set_src_caps (harness,
      gst_caps_new_simple (format[0] == 'G' ? RAW_MEDIA_VIDEO : RAW_MEDIA_BAYER, "format",
          G_TYPE_STRING, format, "width", G_TYPE_INT, data[WIDTH], "height", G_TYPE_INT,
          data[HEIGHT], NULL));
  if (size > N_SETTINGS)
    gst_harness_push (harness, gst_buffer_new_memdup (data + N_SETTINGS, size - N_SETTINGS));
}

static void
push_as_file (GstHarness *harness, const guint8 *data, gsize size)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  for (gsize at = N_SETTINGS, n; at < size; at += n) {
    n = MIN (size - at, 1U + data[CHUNK]);
    if (gst_harness_push (harness, gst_buffer_new_memdup (data + at, n)) != GST_FLOW_OK)
      break;
  }
}

/* A byte for each setting, and then the stream. */
void
fuzz_frameparse (const guint8 *data, gsize size)
{
  static const char *const orders[] = { "mono", "rggb", "grbg", "gbrg", "bggr" };
  static gboolean registered;

  if (size < N_SETTINGS)
    return;
  registered = registered || GST_ELEMENT_REGISTER (rawframeparse, NULL);

  GstHarness *harness = gst_harness_new ("rawframeparse");
  g_object_set (harness->element, "width", data[WIDTH], "height", data[HEIGHT], "bit-depth",
      data[DEPTH] % 33, "stride", data[STRIDE], "offset", (guint64) data[OFFSET], NULL);
  if (data[PACKING] % 8 < 7)
    g_object_set (harness->element, "packing", data[PACKING] % 8, NULL);
  g_object_set (harness->element, "frame-header", data[PACKING] >> 3 & 3, "frame-trailer",
      data[PACKING] >> 5, NULL);
  gst_util_set_object_arg (
      G_OBJECT (harness->element), "order", orders[data[ORDER] % G_N_ELEMENTS (orders)]);

  (data[ORDER] & CAMERA_BIT ? push_as_camera : push_as_file) (harness, data, size);
  gst_harness_push_event (harness, gst_event_new_eos ());
  gst_harness_teardown (harness);
}

static void
check_format (const RawFormat *format)
{
  g_autoptr (GstCaps) caps = raw_format_to_caps (format);
  RawFormat again;
  RawLayout layout;

  g_assert_true (format->width >= 1 && format->width <= RAW_MAX_SIZE);
  g_assert_true (format->height >= 1 && format->height <= RAW_MAX_SIZE);
  g_assert_true (format->depth >= 1 && format->shift >= 0);
  g_assert_cmpint (format->depth + format->shift, <=, 8 * format->sample_bytes);
  g_assert_true (format->black.left >= 0 && format->black.right >= 0);
  g_assert_true (format->black.top >= 0 && format->black.bottom >= 0);
  raw_format_default_layout (format, &layout);
  g_assert_cmpuint (
      layout.size, >=, (guint64) format->width * format->height * format->sample_bytes);
  g_assert_true (raw_format_from_caps (&again, caps, NULL));
  g_assert_true (raw_format_same_storage (format, &again));
}

/* A media type, and then NAME=VALUE on each line. GStreamer's own caps parser is not under test. */
void
fuzz_caps (const guint8 *data, gsize size)
{
  static const char *const types[] = { RAW_MEDIA_VIDEO, RAW_MEDIA_BAYER, RAW_MEDIA_LINEAR, NULL };
  /* GLib keeps every new field name for good, which would count as a leak. */
  static const char *const fields[] = { "format", "width", "height", "bpp", "sensor-bits",
    "black-left", "black-right", "black-top", "black-bottom", "depth", "other", NULL };
  g_autofree char *text = fuzz_string (data, size);
  g_auto (GStrv) lines = g_strsplit (text, "\n", 16);
  g_autoptr (GstStructure) structure = gst_structure_new_empty ("other/type");
  GError *error = NULL;
  RawFormat format;

  if (!lines[0] || !g_utf8_validate (text, -1, NULL))
    return;
  if (g_strv_contains (types, lines[0]))
    gst_structure_set_name (structure, lines[0]);
  for (char **line = lines + 1; *line; line++) {
    g_auto (GStrv) pair = g_strsplit (*line, "=", 2);
    gint64 number;

    if (!pair[0] || !pair[1] || !g_strv_contains (fields, pair[0]))
      continue;
    if (g_ascii_string_to_signed (pair[1], 10, G_MININT, G_MAXINT, &number, NULL))
      gst_structure_set (structure, pair[0], G_TYPE_INT, (int) number, NULL);
    else
      gst_structure_set (structure, pair[0], G_TYPE_STRING, pair[1], NULL);
  }
  if (fuzz_outcome (raw_format_from_structure (&format, structure, &error), &error))
    check_format (&format);
}
