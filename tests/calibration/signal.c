/* The scanner sources' `calibrate` signal, with no procedure named. */
#include <gst/video/video.h>

#include "stream.h"

static const char *const sources[] = { "lm9810src", "lm9820src", "lm98519src" };

/* Of the green plane, as a share of full scale. */
static double
pull_peak (Stream *stream)
{
  GstVideoInfo info;
  GstVideoFrame frame;
  guint peak = 0;

  /* Past the frames that were already queued. */
  for (int i = 0; i < 6; i++)
    stream_pull (stream);
  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (stream->sample)));
  fail_unless (gst_video_frame_map (&frame, &info, stream->buffer, GST_MAP_READ));
  for (int x = 0; x < info.width; x++)
    peak = MAX (peak, ((const guint16 *) GST_VIDEO_FRAME_COMP_DATA (&frame, 1))[x]);
  gst_video_frame_unmap (&frame);
  return peak / (ldexp (1, GST_VIDEO_INFO_COMP_DEPTH (&info, 1)) - 1);
}

GST_START_TEST (test_calibrate_while_playing)
{
  g_autoptr (Stream) stream =
      stream_new ("%s is-live=false emulator-scene=white-strip", sources[__i__]);
  gboolean done = FALSE;

  fail_unless (pull_peak (stream) < 0.75);
  g_signal_emit_by_name (stream->source, "calibrate", NULL, NULL, &done);
  fail_unless (done);

  double peak = pull_peak (stream);
  fail_unless (peak > 0.87 && peak < 1, "white is at %f", peak);
}
GST_END_TEST

GST_START_TEST (test_failure_keeps_the_settings)
{
  g_autoptr (Stream) stream = stream_new (
      "lm98519src is-live=false emulator-scene=white-strip gain-green=1.25 white-target=512");
  double peak = pull_peak (stream);
  gboolean done = TRUE;

  g_signal_emit_by_name (stream->source, "calibrate", NULL, NULL, &done);
  fail_if (done);
  stream_expect_message (stream, GST_MESSAGE_WARNING, "*green 1, green 2*too bright*");
  fail_unless (fabs (pull_peak (stream) - peak) < 0.02);
}
GST_END_TEST

/* The line rate is out of reach at the default width. */
GST_START_TEST (test_calibrate_before_playing)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "lm9810src name=source line-rate=5000 ! video/x-raw,width=200,height=100 ! fakesink", NULL);
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  gboolean done = FALSE;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  g_signal_emit_by_name (source, "calibrate", NULL, NULL, &done);
  fail_unless (done);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *
signal_suite (void)
{
  Suite *suite = suite_create ("calibration-signal");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_calibrate_while_playing, 0, G_N_ELEMENTS (sources));
  tcase_add_test (tests, test_failure_keeps_the_settings);
  tcase_add_test (tests, test_calibrate_before_playing);
  return suite;
}

GST_CHECK_MAIN (signal)
