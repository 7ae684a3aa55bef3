/* The source's caps, properties and presets. */
#include "stream.h"

#define STILL "kac9617src is-live=false emulator-scene=chart emulator-noise=false "

GST_START_TEST (test_default_caps)
{
  g_autoptr (Stream) stream = stream_new (STILL);

  stream_pull_until_caps (stream,
      "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12,width=648,height=488,framerate=30/1");
  fail_if (gst_structure_has_field (stream->caps, "black-left"));
  stream_expect_message (stream, GST_MESSAGE_INFO, "*KAC-9617 is emulated*");
}
GST_END_TEST

GST_START_TEST (test_every_format_holds_the_same_picture)
{
  static const struct {
    const char *caps;
    int dropped_bits, shift;
  } cases[] = {
    { "format=GRAY16_LE", 0, 4 },
    { "format=GRAY16_BE", 0, 4 },
    { "bpp=10", 2, 0 },
    { "sensor-bits=10", 2, 6 },
    { "format=GRAY8", 4, 0 },
  };
  g_autoptr (Stream) plain = stream_new (STILL "! video/x-raw,bpp=12,width=301,height=50");
  g_autofree guint32 *codes = test_buffer_read (&plain->format, stream_pull (plain));

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Stream) stream =
        stream_new (STILL "! video/x-raw,%s,width=301,height=50", cases[i].caps);
    g_autofree guint32 *samples = test_buffer_read (&stream->format, stream_pull (stream));
    int n_wrong = 0;

    for (int j = 0; j < 301 * 50; j++)
      n_wrong += samples[j] != codes[j] >> cases[i].dropped_bits << cases[i].shift;
    fail_unless (n_wrong == 0, "%s: %d wrong", cases[i].caps, n_wrong);
  }
}
GST_END_TEST

GST_START_TEST (test_errors_name_the_cause)
{
  expect_launch_error (STILL "! video/x-raw,framerate=60/1", "framerate: 60 fps is out of reach*");
  expect_launch_error (STILL "offset-x=100 ! video/x-raw,width=640", "offset-x: *does not fit*");
  expect_launch_error ("kac9617src emulator-scene=/nonexistent.png", "emulator-scene*nonexistent*");
  expect_launch_error ("kac9617src bus=/nonexistent", "bus: is set, but device is not*");
}
GST_END_TEST

GST_START_TEST (test_a_rate_in_reach_is_found)
{
  g_autoptr (Stream) listed = stream_new (STILL "! video/x-raw,framerate={40/1,15/1}");
  g_autoptr (Stream) doubled = stream_new (STILL "! videorate ! video/x-raw,framerate=60/1");

  stream_pull_until_caps (listed, "video/x-raw,format=GRAY16_LE,framerate=15/1");
  stream_pull_until_caps (doubled, "video/x-raw,format=GRAY16_LE,framerate=60/1");
}
GST_END_TEST

GST_START_TEST (test_renegotiation)
{
  g_autoptr (Stream) stream = stream_new (STILL "! capsfilter name=filter");
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (stream->pipeline), "filter");

  stream_pull (stream);
  g_object_set (stream->source, "optical-black", TRUE, NULL);
  stream_pull_until_caps (stream, "video/x-raw,width=664,height=504,black-left=8,black-bottom=8");

  gst_util_set_object_arg (
      G_OBJECT (filter), "caps", "video/x-raw,format=GRAY8,height=100,framerate=100/1");
  stream_pull_until_caps (
      stream, "video/x-raw,format=GRAY8,height=100,framerate=100/1,black-top=8");
  fail_unless (
      ABS (GST_CLOCK_DIFF (GST_BUFFER_DURATION (stream->buffer), 10 * GST_MSECOND)) < 10000);
  assert_equals_int (gst_buffer_get_size (stream->buffer), 664 * 100);
}
GST_END_TEST

GST_START_TEST (test_impossible_change_keeps_the_stream)
{
  g_autoptr (Stream) stream = stream_new (STILL "! video/x-raw,width=640");
  guint offset;

  stream_pull (stream);
  g_object_set (stream->source, "offset-x", 100, NULL);
  for (int i = 0; i < 5; i++)
    stream_pull (stream);
  stream_expect_message (stream, GST_MESSAGE_WARNING, "offset-x: *earlier settings stay*");
  g_object_get (stream->source, "offset-x", &offset, NULL);
  assert_equals_int (offset, 0);
}
GST_END_TEST

GST_START_TEST (test_presets)
{
  g_autoptr (GstElement) first = gst_element_factory_make ("kac9617src", NULL);
  g_autoptr (GstElement) second = gst_element_factory_make ("kac9617src", NULL);
  g_autofree char *bus = NULL;
  guint level;
  double gain;

  fail_unless (gst_preset_load_preset (GST_PRESET (first), "hdr"));
  fail_if (gst_preset_load_preset (GST_PRESET (first), "absent"));
  g_object_set (first, "gain", 2.0, "bus", "/dev/i2c-9", NULL);
  fail_unless (gst_preset_save_preset (GST_PRESET (first), "mine"));

  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (second));
  fail_unless (g_strv_contains ((const char **) names, "hdr"));
  fail_unless (gst_preset_load_preset (GST_PRESET (second), "mine"));
  g_object_get (second, "breakpoint1-level", &level, "gain", &gain, "bus", &bus, NULL);
  assert_equals_int (level, 96);
  assert_equals_float (gain, 2.0);
  fail_unless (bus == NULL);
  fail_unless (gst_preset_delete_preset (GST_PRESET (first), "mine"));
}
GST_END_TEST

/* As the fixture has it. */
static void
check_calibrated (Stream *stream)
{
  int offset;

  assert_equals_string (
      frame_meta_get_string (stream_pull (stream), FRAME_META_CURVE_ORIGIN), "measured");
  g_object_get (stream->source, "offset", &offset, NULL);
  assert_equals_int (offset, -32);
}

GST_START_TEST (test_presets_and_calibration)
{
  g_autoptr (GstElement) plain = gst_element_factory_make ("kac9617src", NULL);
  g_autofree char *file =
      g_build_filename (g_getenv ("TEST_SOURCE_DIR"), "tests/fixtures/kac9617.cal", NULL);

  fail_unless (gst_preset_load_preset (GST_PRESET (plain), "hdr"));
  fail_unless (gst_preset_save_preset (GST_PRESET (plain), "uncalibrated"));

  g_autoptr (Stream) with_file = stream_new (
      "kac9617src is-live=false offset=5 @preset=uncalibrated calibration=\"%s\"", file);
  check_calibrated (with_file);
  fail_unless (gst_preset_save_preset (GST_PRESET (with_file->source), "calibrated"));

  g_autoptr (Stream) without = stream_new ("kac9617src is-live=false @preset=calibrated");
  check_calibrated (without);
  fail_unless (gst_preset_delete_preset (GST_PRESET (plain), "uncalibrated"));
  fail_unless (gst_preset_delete_preset (GST_PRESET (plain), "calibrated"));
}
GST_END_TEST

static Suite *
negotiation_suite (void)
{
  Suite *suite = suite_create ("source-negotiation");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_default_caps);
  tcase_add_test (tc, test_every_format_holds_the_same_picture);
  tcase_add_test (tc, test_errors_name_the_cause);
  tcase_add_test (tc, test_renegotiation);
  tcase_add_test (tc, test_impossible_change_keeps_the_stream);
  tcase_add_test (tc, test_presets);
  tcase_add_test (tc, test_presets_and_calibration);
  tcase_add_test (tc, test_a_rate_in_reach_is_found);
  return suite;
}

GST_CHECK_MAIN (negotiation)
