#include "stress-support.h"

#include <gst/video/video.h>

const char *const busy_filters[N_FILTERS] = {
  "rawblacklevel level=30 pedestal=2",
  "rawbadpixel",
  "rawlinearize breakpoints=0:0,50:50,60:55 scale=none",
  "rawshading mode=column capture-lines=1 dead-threshold=0 target=120",
  "rawdevelop auto-white-balance=false auto-exposure=false tone-mapping=off transfer=linear",
};

char *
format_caps (int index)
{
  static const char *const orders[] = { "rggb", "grbg", "gbrg", "bggr" };
  static const char *const depths[] = { "", "10le", "10be", "12le", "12be", "14le", "14be", "16le",
    "16be" };
  static const char *const others[] = { "GRAY8", "GRAY16_LE", "GRAY16_BE", "GRAY16_LE,bpp=12",
    "GRAY16_LE,bpp=16,sensor-bits=12", "GRAY16_BE,bpp=16,sensor-bits=10", "GBR_10LE", "GBR_12LE" };

  if (index < 36)
    return g_strdup_printf ("video/x-bayer,format=%s%s", orders[index % 4], depths[index / 4]);
  if (index < 44)
    return g_strdup_printf ("video/x-raw,format=%s", others[index - 36]);
  return g_strdup_printf (
      "video/x-linear,format=%s32le,bpp=20", index < 48 ? orders[index % 4] : "gray");
}

char *
sized_caps (int index, int width, int height)
{
  g_autofree char *format = format_caps (index);

  return g_strdup_printf ("%s,width=%d,height=%d,framerate=30/1", format, width, height);
}

void
renew_reference (GstHarness *h)
{
  if (g_signal_lookup ("capture-white", G_OBJECT_TYPE (h->element)))
    g_signal_emit_by_name (h->element, "capture-white");
}

GstHarness *
busy_harness_new (Filter filter, const char *caps)
{
  GstHarness *h = test_harness_new (busy_filters[filter], caps);

  renew_reference (h);
  return h;
}

gsize
count_samples (const RawFormat *format)
{
  return (gsize) format->width * format->height * raw_format_n_planes (format);
}

guint32 *
noise_samples (const RawFormat *format, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  const guint32 quarter = raw_format_max_code (format) / 4;
  guint32 *samples = g_new0 (guint32, count_samples (format));

  for (gsize i = 0; i < count_samples (format); i++)
    samples[i] = (quarter + g_rand_int (rand) % (2 * quarter)) << format->shift;
  return samples;
}

GstBuffer *
noise_buffer (const RawFormat *format, guint32 seed)
{
  g_autofree guint32 *samples = noise_samples (format, seed);

  return test_buffer_new (format, samples);
}

GstBuffer *
bordered_noise_buffer (const RawFormat *format, guint32 seed)
{
  g_autofree guint32 *samples = noise_samples (format, seed);

  for (gsize i = 0; i < count_samples (format); i++) {
    if (i % format->width < 3 || i / format->width % format->height == 0)
      samples[i] = samples[i] >> (format->shift + 4) << format->shift;
  }
  return test_buffer_new (format, samples);
}

GBytes *
frame_values (GstCaps *caps, GstBuffer *buffer)
{
  RawFormat format;
  GstVideoInfo info;

  if (raw_format_from_caps (&format, caps, NULL))
    return g_bytes_new_take (
        test_buffer_read (&format, buffer), count_samples (&format) * sizeof (guint32));

  g_assert_true (gst_video_info_from_caps (&info, caps));
  g_assert_cmpuint (gst_buffer_get_size (buffer), ==, info.size);

  const gsize row_bytes = (gsize) info.width * GST_VIDEO_INFO_COMP_PSTRIDE (&info, 0);
  g_autofree guint8 *row = g_malloc (row_bytes);
  guint32 *values = g_new (guint32, row_bytes * info.height);
  for (gsize y = 0; y < (gsize) info.height; y++) {
    gst_buffer_extract (buffer, y * info.stride[0], row, row_bytes);
    for (gsize i = 0; i < row_bytes; i++)
      values[y * row_bytes + i] = row[i];
  }
  return g_bytes_new_take (values, row_bytes * info.height * sizeof *values);
}

GBytes *
output_values (GstHarness *h, GstBuffer *buffer)
{
  if (gst_harness_push (h, buffer) != GST_FLOW_OK) {
    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (GST_ELEMENT_BUS (h->element), GST_MESSAGE_ERROR);
    g_autoptr (GError) error = NULL;

    if (message)
      gst_message_parse_error (message, &error, NULL);
    g_error ("%s: %s", GST_OBJECT_NAME (h->element), error ? error->message : "not negotiated");
  }

  g_autoptr (GstBuffer) out = gst_harness_pull (h);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);
  return frame_values (caps, out);
}

GPtrArray *
setting_names (GstElement *element)
{
  GPtrArray *names = g_ptr_array_new ();
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n);

  for (guint i = 0; i < n; i++) {
    if (specs[i]->flags & G_PARAM_WRITABLE &&
        g_str_has_prefix (g_type_name (specs[i]->owner_type), "GstRaw"))
      g_ptr_array_add (names, (gpointer) specs[i]->name);
  }
  return names;
}

GstElement *
element_new (const char *description)
{
  g_autoptr (GError) error = NULL;
  GstElement *element = gst_parse_launch (description, &error);

  g_assert_no_error (error);
  return gst_object_ref_sink (element);
}

gboolean
same_setting (GstElement *a, GstElement *b, const char *name)
{
  g_auto (GValue) of_a = G_VALUE_INIT;
  g_auto (GValue) of_b = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (a), name, &of_a);
  g_object_get_property (G_OBJECT (b), name, &of_b);
  return gst_value_compare (&of_a, &of_b) == GST_VALUE_EQUAL;
}

/* A picture of the size of CONTRAST_CAPS, a little above `level`. */
static void
write_picture (const char *name, int level)
{
  g_autoptr (GString) bytes = g_string_new ("P5 24 16 4095\n");

  for (int i = 0; i < 24 * 16; i++) {
    g_string_append_c (bytes, (char) (level >> 8));
    g_string_append_c (bytes, (char) (level % 256 + i % 7));
  }
  g_free (test_temp_file (name, bytes->str, bytes->len));
}

#if HAVE_JSON_GLIB
#define TUNING_FILE " tuning-file=@tuning.json"
#else
#define TUNING_FILE ""
#endif

char *
contrasting_description (int filter, int side)
{
  /* The first side leaves what it can at the default. @ stands for the files' folder. */
  static const char *const sides[N_FILTERS + 1][2] = {
    { "rawblacklevel black-left=2",
        "rawblacklevel mode=per-row level=9 levels=<1,2,3,4.5> black-left=5 black-right=2 "
        "black-top=1 black-bottom=2 smoothing=0.5 crop=true pedestal=16 rescale=true "
        "white-level=4000 dark-frame=@dark.pgm" TUNING_FILE },
    { "rawbadpixel",
        "rawbadpixel detect=false hot-threshold=5 cold-threshold=7 map=@map.txt "
        "learn=true mark=true" },
    { "rawlinearize curve-file=@curve.txt",
        "rawlinearize breakpoints=0:0,100:100,4095:9000 scale=none inverse=true" },
    { "rawshading white-file=@white.pgm",
        "rawshading dark-file=@dark.pgm white-file=@bright.pgm mode=column target=3000 pedestal=8 "
        "black-level=20 file-black-level=30 dead-threshold=0.25 capture-frames=2 capture-lines=4 "
        "resample=true color-temperature=3000" TUNING_FILE },
    { "rawdevelop adaptation-time=0",
        "rawdevelop demosaic=fast auto-white-balance=false as-shot-balance=true red-gain=2 "
        "blue-gain=1.5 "
        "color-matrix=<1.5,-0.5,0.0,0.0,1.0,0.0,0.0,-0.25,1.25> saturation=0.5 black-level=64 "
        "white-level=4000 auto-exposure=false exposure-stops=-1 tone-mapping=off "
        "tone-strength=0.5 transfer=linear adaptation-time=0.00001" TUNING_FILE },
    { "rawframeparse width=4 height=2 bit-depth=8",
        "rawframeparse width=8 height=3 order=bggr bit-depth=10 packing=mipi stride=16 offset=3 "
        "framerate=5/2 frame-header=2 frame-trailer=1" },
  };
  static const char *const common[] = { " bit-depth=12", " n-threads=3 post-messages=true" };
  g_autofree char *folder = test_temp_path ("contrast-");
  GString *description = g_string_new (sides[filter][side]);

  write_picture ("contrast-dark.pgm", 64);
  write_picture ("contrast-white.pgm", 3072);
  write_picture ("contrast-bright.pgm", 3584);
  g_free (test_temp_file ("contrast-map.txt", "3 4\n10 11\n", -1));
  g_free (test_temp_file ("contrast-curve.txt", "0 0\n2000 2000\n4095 60000\n", -1));
  g_free (
      test_temp_file ("contrast-tuning.json", "{\"rpi.black_level\": {\"black_level\": 512}}", -1));
  g_string_replace (description, "@", folder, 0);
  g_string_append (description, filter < N_FILTERS ? common[side] : "");
  return g_string_free (description, FALSE);
}
