/* Each stage alone, against its formula. */
#include "picture.h"

#define BAYER "video/x-bayer,format=grbg16le,width=64,height=48"

static double
flat_color (int x, int y, int color)
{
  return 0.2 * (color + 1);
}

static const char *const inputs[] = { "video/x-bayer,format=rggb", "video/x-bayer,format=bggr10be",
  "video/x-bayer,format=gbrg12le", "video/x-bayer,format=grbg16le,sensor-bits=14",
  "video/x-linear,format=grbg32le,bpp=19", "video/x-linear,format=gray32le,bpp=32",
  "video/x-raw,format=GRAY8", "video/x-raw,format=GRAY16_BE,bpp=12",
  "video/x-raw,format=GRAY16_LE,sensor-bits=12", "video/x-raw,format=GBR_10LE" };
static const char *const outputs[] = { "RGB", "BGR", "RGBx", "BGRx", "RGBA", "BGRA", "RGBA64_LE",
  "BGRA64_LE", "ARGB64", "GRAY8", "GRAY16_LE" };

GST_START_TEST (test_every_format_keeps_a_flat_color)
{
  for (guint i = 0; i < 2 * G_N_ELEMENTS (outputs); i++) {
    int width = 2 + i * 5 % 19, height = 2 + i % 5;
    g_autofree char *caps = g_strdup_printf ("%s,width=%d,height=%d", inputs[__i__], width, height);
    g_autoptr (Developer) developer =
        developer_new (i % 2 ? PLAIN "demosaic=fast" : PLAIN, caps, outputs[i / 2]);
    developer_show (developer, flat_color);

    for (int n = 0; n < 3 * width * height; n++) {
      double expected = GST_VIDEO_INFO_IS_GRAY (&developer->info)
          ? 0.2126 * 0.2 + 0.7152 * 0.4 + 0.0722 * 0.6
          : 0.2 * (n % 3 + 1);
      if (developer->format.kind == RAW_KIND_MONO)
        expected = 0.4;
      assert_near (
          developer_pixel (developer, n / 3 % width, n / 3 / width, n % 3), expected, 0.003);
    }
  }
}
GST_END_TEST

static double
white (int x, int y, int color)
{
  return 1;
}

GST_START_TEST (test_tiny_white_frames_stay_white)
{
  for (int size = 0; size < 9; size++) {
    int width = 1 + size % 3, height = 1 + size / 3;
    g_autofree char *caps = g_strdup_printf ("%s,width=%d,height=%d", inputs[__i__], width, height);
    g_autoptr (Developer) developer = developer_new ("", caps, NULL);
    developer_show (developer, white);

    ck_assert_int_eq (GST_VIDEO_INFO_FORMAT (&developer->info),
        developer->format.kind == RAW_KIND_MONO ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_RGB);
    for (int color = 0; color < 3; color++)
      assert_near (developer_pixel (developer, width - 1, height - 1, color), 1, 0.01);
  }
}
GST_END_TEST

static double
every_code (int x, int y, int color)
{
  return (y * 256 + x) / 65535.0;
}

GST_START_TEST (test_srgb_and_linear_at_every_code)
{
  g_autoptr (Developer) developer =
      developer_new (MANUAL, "video/x-raw,format=GRAY16_LE,width=256,height=256", "GRAY16_LE");
  double worst_srgb = 0, worst_linear = 0;

  developer_show (developer, every_code);
  for (int code = 0; code < 65536; code++) {
    double light = code / 65535.0;
    double srgb = light <= 0.0031308 ? 12.92 * light : 1.055 * pow (light, 1 / 2.4) - 0.055;
    worst_srgb =
        fmax (worst_srgb, fabs (developer_pixel (developer, code % 256, code / 256, 0) - srgb));
  }
  assert_near (worst_srgb * 65535, 0, 0.7);

  gst_util_set_object_arg (G_OBJECT (developer->harness->element), "transfer", "linear");
  developer_show (developer, every_code);
  for (int code = 0; code < 65536; code++)
    worst_linear += fabs (developer_pixel (developer, code % 256, code / 256, 0) - code / 65535.0);
  assert_near (worst_linear, 0, 0);
  ck_assert_int_eq (developer->info.colorimetry.transfer, GST_VIDEO_TRANSFER_GAMMA10);
}
GST_END_TEST

static const struct {
  const char *properties;
  double rgb[3];
} settings[] = {
  { PLAIN "red-gain=2 blue-gain=1.5", { 0.4, 0.4, 0.9 } },
  { PLAIN "exposure-stops=-1", { 0.1, 0.2, 0.3 } },
  { PLAIN "black-level=13107", { 0, 0.25, 0.5 } },
  { PLAIN "white-level=52428", { 0.25, 0.5, 0.75 } },
  { PLAIN "color-matrix=<0,1,0,2,0,0.5,-1,0,1>", { 0.4, 0.7, 0.4 } },
  { PLAIN "saturation=0", { 0.37192, 0.37192, 0.37192 } },
  { PLAIN "demosaic=none", { 0.2, 0.2, 0.2 } },
};

GST_START_TEST (test_setting)
{
  g_autoptr (Developer) developer = developer_new (settings[__i__].properties, BAYER, "ARGB64");

  developer_show (developer, flat_color);
  for (int color = 0; color < 3; color++)
    assert_near (developer_pixel (developer, 11, 10, color), settings[__i__].rgb[color], 1e-4);
}
GST_END_TEST

GST_START_TEST (test_black_level_of_the_meta)
{
  g_autoptr (Developer) developer = developer_new (PLAIN, BAYER, "ARGB64");
  GstBuffer *buffer = developer_capture (developer, flat_color);
  double level;

  frame_meta_set_double (buffer, FRAME_META_BLACK_LEVEL, 13107);
  developer_push (developer, buffer);
  assert_near (developer_pixel (developer, 5, 5, 1), 0.25, 1e-4);
  ck_assert (!frame_meta_get_double (developer->output, FRAME_META_BLACK_LEVEL, &level));
}
GST_END_TEST

static const char *const refusals[][2] = {
  { "color-matrix=<1.0,0.0>", "color-matrix: it has 2 numbers*" },
  { "white-level=70000", "white-level: 70000 is above*" },
  { "black-level=900 white-level=800", "black-level: 900 is not below*" },
};

GST_START_TEST (test_refusal)
{
  g_autoptr (Developer) developer = developer_new (refusals[__i__][0], BAYER, NULL);

  test_harness_expect_error (
      developer->harness, developer_capture (developer, flat_color), refusals[__i__][1]);
}
GST_END_TEST

static double
rings (int x, int y, int color)
{
  return 0.3 + 0.1 * color + 0.25 * sin ((x * x + y * y) * 0.012);
}

GST_START_TEST (test_fast_demosaic_is_bilinear)
{
  const char *caps = __i__ ? BAYER : "video/x-bayer,format=grbg,width=64,height=48";
  g_autoptr (Developer) developer = developer_new (PLAIN "demosaic=fast", caps, "RGB");

  developer_show (developer, rings);
  for (int y = 2; y < 46; y += 2) {
    for (int x = 1; x < 62; x += 2) {
      double green = 0, blue = 0;
      for (int side = -1; side <= 1; side += 2) {
        green += (rings (x + side, y, 1) + rings (x, y + side, 1)) / 4;
        blue += (rings (x + side, y - 1, 2) + rings (x + side, y + 1, 2)) / 4;
      }
      assert_near (developer_pixel (developer, x, y, 1), green, 1.0 / 255);
      assert_near (developer_pixel (developer, x, y, 2), blue, 1.0 / 255);
      assert_near (developer_pixel (developer, x + 1, y, 0),
          (rings (x, y, 0) + rings (x + 2 < 64 ? x + 2 : x, y, 0)) / 2, 1.0 / 255);
    }
  }
}
GST_END_TEST

static double
squared_error_on_rings (const char *properties)
{
  g_autoptr (Developer) developer = developer_new (properties, BAYER, "ARGB64");
  double sum = 0;

  developer_show (developer, rings);
  for (int y = 4; y < 44; y++)
    for (int n = 3 * 4; n < 3 * 60; n++)
      sum += pow (developer_pixel (developer, n / 3, y, n % 3) - rings (n / 3, y, n % 3), 2);
  return sum;
}

GST_START_TEST (test_default_demosaic_beats_bilinear)
{
  double ratio = squared_error_on_rings (PLAIN "demosaic=fast") / squared_error_on_rings (PLAIN);
  ck_assert_msg (10 * log10 (ratio) > 10, "only %g dB", 10 * log10 (ratio));
}
GST_END_TEST

/* Green steps up at the edge, and red does not. */
static double
green_edge (int x, int y, int color)
{
  return color == 1 && x >= 32 ? 0.8 : 0.2;
}

GST_START_TEST (test_an_edge_in_green_hardly_shows_in_red)
{
  g_autoptr (Developer) developer = developer_new (PLAIN, BAYER, "ARGB64");

  developer_show (developer, green_edge);
  /* With a constant difference from green, red would be off by half of the step: 0.3. */
  for (int y = 20; y < 22; y++)
    for (int x = 26; x < 38; x++)
      assert_near (developer_pixel (developer, x, y, 0), 0.2, 0.05);
}
GST_END_TEST

GST_START_TEST (test_threads_change_nothing)
{
  g_autoptr (Developer) one = developer_new ("", BAYER, "ARGB64");
  g_autoptr (Developer) several = developer_new ("", BAYER, "ARGB64");

  for (guint threads = 2; threads < 6; threads++) {
    g_object_set (several->harness->element, "n-threads", threads, NULL);
    developer_show (one, rings);
    developer_show (several, rings);
    for (int n = 0; n < 3 * 64 * 48; n++)
      assert_near (developer_pixel (several, n / 3 % 64, n / 3 / 64, n % 3),
          developer_pixel (one, n / 3 % 64, n / 3 / 64, n % 3), 0);
  }
}
GST_END_TEST

GST_START_TEST (test_linear_caps_come_first)
{
  g_autoptr (GstHarness) harness = gst_harness_new ("rawdevelop");
  g_autoptr (GstCaps) offer = raw_format_template_caps (RAW_CAPS_ALL);

  gst_harness_set_sink_caps_str (harness, "video/x-raw");
  g_autoptr (GstCaps) caps = gst_pad_peer_query_caps (harness->srcpad, NULL);
  ck_assert (gst_structure_has_name (gst_caps_get_structure (caps, 0), RAW_MEDIA_LINEAR));
  ck_assert (gst_caps_is_subset (offer, caps));
}
GST_END_TEST

static Suite *
stages_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("stages");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_format_keeps_a_flat_color, 0, G_N_ELEMENTS (inputs));
  tcase_add_loop_test (tests, test_tiny_white_frames_stay_white, 0, G_N_ELEMENTS (inputs));
  tcase_add_test (tests, test_srgb_and_linear_at_every_code);
  tcase_add_loop_test (tests, test_setting, 0, G_N_ELEMENTS (settings));
  tcase_add_test (tests, test_black_level_of_the_meta);
  tcase_add_loop_test (tests, test_refusal, 0, G_N_ELEMENTS (refusals));
  tcase_add_loop_test (tests, test_fast_demosaic_is_bilinear, 0, 2);
  tcase_add_test (tests, test_default_demosaic_beats_bilinear);
  tcase_add_test (tests, test_an_edge_in_green_hardly_shows_in_red);
  tcase_add_test (tests, test_threads_change_nothing);
  tcase_add_test (tests, test_linear_caps_come_first);
  return suite;
}

GST_CHECK_MAIN (stages)
