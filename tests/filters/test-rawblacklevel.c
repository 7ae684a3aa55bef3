#include "filter-test.h"

static void
assert_measured (GstHarness *h, const double expected[4], double tolerance)
{
  g_auto (GValue) levels = G_VALUE_INIT;

  g_object_get_property (
      G_OBJECT (h->element), "measured-levels", g_value_init (&levels, GST_TYPE_ARRAY));
  for (int i = 0; i < 4; i++) {
    double level = g_value_get_double (gst_value_array_get_value (&levels, i));

    GST_INFO ("level %d: %f", i, level);
    ck_assert_msg (fabs (level - expected[i]) <= tolerance, "level %d is %f", i, level);
  }
}

GST_START_TEST (test_canon_levels)
{
  g_autofree guint32 *in = load_shared_pgm ("canon550d_ob_rggb14.pgm");
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel black-left=152 black-top=26",
      "video/x-bayer,format=rggb14le,width=1440,height=720");
  g_free (test_harness_process (h, frame_of (h, in)));
  assert_measured (h, (double[]){ 2047.7, 2047.6, 2050.8, 2050.5 }, 1);
}
GST_END_TEST

GST_START_TEST (test_outliers_do_not_count)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawblacklevel", "video/x-bayer,format=gbrg12le,width=31,height=32,black-right=9");
  guint32 in[32][31];

  for (int y = 0; y < 32; y++) {
    for (int x = 0; x < 31; x++)
      in[y][x] = (x < 22 ? 900 : 100) + 10 * (y % 2) + x % 2 + (y == 6 || y == 9 ? 50 : 0);
    in[y][22 + y % 9] = 4095;
  }
  assert_output (h, frame_of (h, in[0]), 800, 800);
  assert_measured (h, (double[]){ 110, 111, 100, 101 }, 0);
}
GST_END_TEST

GST_START_TEST (test_levels_follow_the_order)
{
  g_autoptr (GstHarness) bayer = test_harness_new (
      "rawblacklevel levels=<1,2,3,40>", "video/x-bayer,format=grbg,width=2,height=2");
  g_autoptr (GstHarness) planar = test_harness_new (
      "rawblacklevel levels=<1,2,2,4>", "video/x-raw,format=GBR_10LE,width=1,height=1");

  assert_output (bayer, flat_frame (bayer, 10), 8, 9, 0, 7);
  assert_output (planar, flat_frame (planar, 10), 8, 6, 9);
}
GST_END_TEST

GST_START_TEST (test_crop)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel levels=<1,2,3,4>",
      BAYER ("width=3,height=3,black-left=1,black-top=1,pixel-aspect-ratio=2/1"));
  g_autoptr (GstCaps) expected = test_caps (
      "video/x-bayer,format=bggr12le,width=2,height=2,pixel-aspect-ratio=2/1,framerate=30/1");

  assert_output (h, flat_frame (h, 10), 9, 8, 9, 7);
  g_object_set (h->element, "crop", TRUE, NULL);
  assert_output (h, FRAME (h, 0, 0, 0, 0, 10, 20, 0, 30, 40), 6, 17, 28, 39);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);
  ck_assert (gst_caps_is_equal (caps, expected));
}
GST_END_TEST

GST_START_TEST (test_rescale_and_meta)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel pedestal=95",
      "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12,width=4,height=1");
  static const char *const curves[] = { "95:0,1095:1000,2095:9000", "95:0,2095:1000,4095:9000" };
  static const guint32 codes[2][4] = { { 85, 95, 1095, 2995 }, { 75, 95, 2095, 4095 } };
  RawFormat format = input_format (h);

  for (int rescale = 0; rescale < 2; rescale++) {
    GstBuffer *in = FRAME (h, 90 << 4, 100 << 4, 1100 << 4, 3000 << 4);
    double black = 0;

    frame_meta_set_double (in, FRAME_META_BLACK_LEVEL, 100);
    frame_meta_set_string (in, FRAME_META_BREAKPOINTS, "100:0,1100:1000,2100:9000");
    g_object_set (h->element, "rescale", rescale, "white-level", 2100.0, NULL);

    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
    g_autofree guint32 *samples = test_buffer_read (&format, out);
    for (int i = 0; i < 4; i++)
      ck_assert_uint_eq (samples[i], codes[rescale][i] << 4);
    ck_assert_str_eq (frame_meta_get_string (out, FRAME_META_BREAKPOINTS), curves[rescale]);
    ck_assert (frame_meta_get_double (out, FRAME_META_BLACK_LEVEL, &black) && black == 95);
  }
}
GST_END_TEST

GST_START_TEST (test_smoothing)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawblacklevel smoothing=0.75 post-messages=true", MONO ("width=4,height=4,black-top=1"));
  static const struct {
    guint32 black, out;
    double gain;
  } frames[] = { { 100, 0, 1 }, { 116, 12, 1 }, { 116, 9, 1 }, { 200, 0, 2 } };

  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    GstBuffer *in = flat_frame (h, frames[i].black);

    frame_meta_set_double (in, FRAME_META_GAIN, frames[i].gain);
    assert_output (h, in, frames[i].out);

    g_autoptr (GstMessage) message = pop_message (h, GST_MESSAGE_ELEMENT);
    const GValue *levels = gst_structure_get_value (gst_message_get_structure (message), "levels");
    ck_assert (g_value_get_double (gst_value_array_get_value (levels, 0)) ==
        frames[i].black - frames[i].out);
  }

  /* What was measured before a spell with a fixed level is stale. */
  g_object_set (h->element, "level", 50.0, NULL);
  assert_output (h, flat_frame (h, 300), 250);
  g_object_set (h->element, "level", -1.0, NULL);

  GstBuffer *in = flat_frame (h, 300);
  frame_meta_set_double (in, FRAME_META_GAIN, 2);
  assert_output (h, in, 0);
}
GST_END_TEST

GST_START_TEST (test_bare_frame_gets_meta)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel level=64", MONO ("width=2,height=2"));
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, flat_frame (h, 100));
  double black = -1;

  ck_assert (frame_meta_get_double (out, FRAME_META_BLACK_LEVEL, &black) && black == 0);
}
GST_END_TEST

GST_START_TEST (test_dark_frame)
{
  g_autofree char *path = test_temp_file ("dark.pgm", "P5 3 1 255\n\12\24\36", -1);
  g_autofree char *element = g_strdup_printf ("rawblacklevel crop=true dark-frame=%s", path);
  g_autoptr (GstHarness) h = test_harness_new (element, MONO ("width=3,height=1,black-left=1"));

  assert_output (h, FRAME (h, 15, 100, 100), 80, 70);
  gst_util_set_object_arg (G_OBJECT (h->element), "mode", "optical-black");
  assert_output (h, FRAME (h, 15, 100, 100), 75, 65);
  assert_refused (element, MONO ("width=4,height=1"), "dark-frame: it is 3x1*4x1*");
}
GST_END_TEST

GST_START_TEST (test_bad_input)
{
  static const char *const cases[][2] = {
    { "rawblacklevel black-left=5 black-right=3", "black-left (5) and black-right (3)*8 pixels*" },
    { "rawblacklevel black-top=9 crop=true", "black-top (9)*" },
    { "rawblacklevel mode=optical-black", "mode: optical-black needs margins*" },
    { "rawblacklevel mode=per-row black-top=2", "mode: per-row needs black columns*" },
    { "rawblacklevel levels=<1,2>", "levels: there are 2*" },
    { "rawblacklevel level=4096", "level: 4096 is above*" },
    { "rawblacklevel pedestal=4095", "pedestal: *" },
    { "rawblacklevel level=64 white-level=60 rescale=true", "white-level: 60 is not above*" },
    { "rawblacklevel dark-frame=missing.pgm", "dark-frame: *missing.pgm*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], BAYER ("width=8,height=8"), cases[i][1]);
}
GST_END_TEST

static Suite *
rawblacklevel_suite (void)
{
  Suite *suite = suite_create ("rawblacklevel");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  if (test_has_shared_data ())
    tcase_add_test (tests, test_canon_levels);
  tcase_add_test (tests, test_outliers_do_not_count);
  tcase_add_test (tests, test_levels_follow_the_order);
  tcase_add_test (tests, test_crop);
  tcase_add_test (tests, test_rescale_and_meta);
  tcase_add_test (tests, test_smoothing);
  tcase_add_test (tests, test_bare_frame_gets_meta);
  tcase_add_test (tests, test_dark_frame);
  tcase_add_test (tests, test_bad_input);
  return suite;
}

GST_CHECK_MAIN (rawblacklevel);
