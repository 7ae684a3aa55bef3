/* The scanner chips through the source element. */
#include "stream.h"

static const char *const cases[][2] = {
  { "lm9810src", "video/x-raw,format=GBR_10LE,width=1024,height=48,framerate=30/1" },
  { "lm9820src optical-black=true", "video/x-raw,format=GBR_12LE,width=1056,black-left=32" },
  { "lm9810src color-mode=mono-green", "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=10" },
  { "lm9820src color-mode=bayer", "video/x-bayer,format=grbg12le" },
  { "lm98519src", "video/x-raw,format=GBR_10LE,width=2048,height=256,framerate=30/1" },
  { "lm98519src line-rate=1000 ! video/x-raw,width=99,height=400", "video/x-raw,framerate=5/2" },
  { "lm9810src is-live=false line-rate=0.25", "video/x-raw,height=48,framerate=1/192" },
};

GST_START_TEST (test_default_caps)
{
  g_autoptr (Stream) stream = stream_new ("%s", cases[__i__][0]);

  stream_pull_until_caps (stream, cases[__i__][1]);
}
GST_END_TEST

GST_START_TEST (test_planes_and_timestamps)
{
  g_autoptr (Stream) stream = stream_new (
      "lm98519src is-live=false test-pattern=fixed test-level=100 "
      "test-color=red output-blue=false line-rate=4000 ! video/x-raw,width=10,height=8");

  for (int i = 0; i < 3; i++) {
    g_autofree guint32 *gbr = test_buffer_read (&stream->format, stream_pull (stream));

    assert_equals_int (gbr[0], 1023);
    fail_if (gbr[80] == 100);
    assert_equals_int (gbr[160], 100);
    assert_equals_uint64 (GST_BUFFER_PTS (stream->buffer), i * 2 * GST_MSECOND);
  }
}
GST_END_TEST

/* A frame's last blue line comes long after its first red one. */
GST_START_TEST (test_latency_covers_late_colors)
{
  g_autoptr (Stream) stream = stream_new (
      "lm9810src line-rate=1000 line-distance=10 discard-lines=0 ! video/x-raw,width=64,height=20");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime min;

  stream_pull (stream);
  fail_unless (gst_element_query (stream->source, query));
  gst_query_parse_latency (query, NULL, &min, NULL);
  assert_equals_uint64 (min, 40 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (test_preset_holds_what_was_set)
{
  g_autoptr (Stream) stream =
      stream_new ("lm98519src is-live=false black-target-red=120 ! video/x-raw,width=64");
  g_autoptr (GstElement) other = gst_element_factory_make ("lm98519src", NULL);
  double offset_mv;

  for (int i = 0; i < 6; i++)
    stream_pull (stream);
  g_object_get (stream->source, "offset-red", &offset_mv, NULL);
  fail_unless (offset_mv > 20);
  fail_unless (gst_preset_save_preset (GST_PRESET (stream->source), "looping"));
  fail_unless (gst_preset_load_preset (GST_PRESET (other), "looping"));
  g_object_get (other, "offset-red", &offset_mv, NULL);
  assert_equals_float (offset_mv, 0);
  fail_unless (gst_preset_delete_preset (GST_PRESET (other), "looping"));
}
GST_END_TEST

static Suite *
scanners_suite (void)
{
  Suite *suite = suite_create ("source-scanners");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, test_default_caps, 0, G_N_ELEMENTS (cases));
  tcase_add_test (tc, test_planes_and_timestamps);
  tcase_add_test (tc, test_latency_covers_late_colors);
  tcase_add_test (tc, test_preset_holds_what_was_set);
  return suite;
}

GST_CHECK_MAIN (scanners)
