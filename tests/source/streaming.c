/* The source's timestamps, meta, signals and waits. */
#include "stream.h"

/* 513 rows of 780 clocks at 12 MHz: what the registers give for 30 fps. */
#define PERIOD_NS 33345000

static char *
checksum (GstBuffer *buffer)
{
  GstMapInfo map;

  fail_unless (gst_buffer_map (buffer, &map, GST_MAP_READ));
  char *sum = g_compute_checksum_for_data (G_CHECKSUM_MD5, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  return sum;
}

GST_START_TEST (test_timestamps_follow_the_registers)
{
  g_autoptr (GstHarness) harness = gst_harness_new_parse ("kac9617src is-live=false num-buffers=5");

  gst_harness_play (harness);
  for (guint64 i = 0; i < 5; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (harness);
    guint64 sequence = 0;

    assert_equals_uint64 (GST_BUFFER_PTS (buffer), i * PERIOD_NS);
    assert_equals_uint64 (GST_BUFFER_DURATION (buffer), PERIOD_NS);
    fail_unless (frame_meta_get_uint64 (buffer, FRAME_META_SEQUENCE, &sequence));
    assert_equals_uint64 (sequence, i);
    fail_unless (buffer->pool != NULL);
  }
}
GST_END_TEST

GST_START_TEST (test_seed_decides_the_frames)
{
  g_autoptr (Stream) live = stream_new ("kac9617src emulator-seed=7 ! video/x-raw,framerate=4/1");
  g_autoptr (Stream) same =
      stream_new ("kac9617src emulator-seed=7 is-live=false ! video/x-raw,framerate=4/1");
  g_autoptr (Stream) other =
      stream_new ("kac9617src emulator-seed=8 is-live=false ! video/x-raw,framerate=4/1");
  GstClockTimeDiff offset = 0;

  for (int i = 0; i < 3; i++) {
    g_autofree char *a = checksum (stream_pull (live));
    g_autofree char *b = checksum (stream_pull (same));
    g_autofree char *c = checksum (stream_pull (other));

    assert_equals_string (a, b);
    fail_if (g_str_equal (a, c));
    if (i == 0)
      offset = GST_CLOCK_DIFF (GST_BUFFER_PTS (same->buffer), GST_BUFFER_PTS (live->buffer));
    assert_equals_uint64 (GST_BUFFER_PTS (live->buffer), GST_BUFFER_PTS (same->buffer) + offset);
  }
}
GST_END_TEST

GST_START_TEST (test_latency)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime min, max;
  gboolean live;

  stream_pull (stream);
  /* A live frame cannot arrive before it has ended. */
  fail_unless (gst_element_get_current_running_time (stream->source) >=
      GST_BUFFER_PTS (stream->buffer) + PERIOD_NS - GST_MSECOND);
  fail_unless (gst_element_query (stream->source, query));
  gst_query_parse_latency (query, &live, &min, &max);
  fail_unless (live);
  assert_equals_uint64 (min, PERIOD_NS);
  fail_unless (max > min);
}
GST_END_TEST

GST_START_TEST (test_meta_follows_a_change)
{
  g_autoptr (Stream) stream =
      stream_new ("kac9617src is-live=false emulator-scene=flat "
                  "emulator-noise=false emulator-defects=0 ! video/x-raw,bpp=12");
  double exposure_us;

  stream_pull (stream);
  g_object_set (stream->source, "exposure", 6500.0, "gain", 2.0, NULL);
  for (int i = 0; i < 8; i++) {
    g_autofree guint32 *codes = test_buffer_read (&stream->format, stream_pull (stream));
    double expected =
        2000 * 30e-6 * stream_meta (stream, "exposure") * stream_meta (stream, "gain");

    fail_unless (fabs (codes[648 * 244] - expected) < 3, "%u, not %f", codes[648 * 244], expected);
  }
  g_object_get (stream->source, "exposure", &exposure_us, NULL);
  assert_equals_float (exposure_us, 6500);
  assert_equals_float (stream_meta (stream, "exposure"), 6500);
  assert_equals_float (stream_meta (stream, "gain"), 1 + 14 * 0.07032);
}
GST_END_TEST

GST_START_TEST (test_slow_consumer_loses_frames_and_is_told)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src emulator-scene=dark");
  guint64 offset = GST_BUFFER_OFFSET (stream_pull (stream));
  GstClockTime start = GST_BUFFER_PTS (stream->buffer) - offset * PERIOD_NS;

  g_usleep (600000);
  for (int i = 0; i < 12 && GST_BUFFER_OFFSET (stream_pull (stream)) == offset + 1; i++)
    offset++;
  fail_unless (GST_BUFFER_OFFSET (stream->buffer) > offset + 1);
  fail_unless (GST_BUFFER_IS_DISCONT (stream->buffer));
  assert_equals_uint64 (
      GST_BUFFER_PTS (stream->buffer), start + GST_BUFFER_OFFSET (stream->buffer) * PERIOD_NS);

  g_autoptr (GstMessage) qos =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), GST_MESSAGE_QOS);
  fail_unless (qos != NULL);
}
GST_END_TEST

/* With the port tri-stated and no timeout, only the state change can end the wait. */
GST_START_TEST (test_register_signals_and_stop_in_a_wait)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src timeout=0 emulator-scene=dark");
  gboolean written = FALSE;
  int value = 0;

  stream_pull (stream);
  g_signal_emit_by_name (stream->source, "read-register", 0x0c, &value);
  assert_equals_int (value, 0xfb);
  g_signal_emit_by_name (stream->source, "read-register", 0x100, &value);
  assert_equals_int (value, -1);
  stream_expect_message (stream, GST_MESSAGE_WARNING, "Register 0x100*");

  g_signal_emit_by_name (stream->source, "write-register", 0x07, 0x01, &written);
  fail_unless (written);
  while (stream_try_pull (stream, 200 * GST_MSECOND))
    ;
  assert_equals_int (
      gst_element_set_state (stream->pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}
GST_END_TEST

GST_START_TEST (test_pause_and_resume)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src emulator-scene=dark");
  GstClockTime last = GST_BUFFER_PTS (stream_pull (stream));

  gst_element_set_state (stream->pipeline, GST_STATE_PAUSED);
  g_usleep (300000);
  gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
  for (int i = 0; i < 6; i++) {
    fail_unless (GST_BUFFER_PTS (stream_pull (stream)) > last);
    last = GST_BUFFER_PTS (stream->buffer);
  }
  /* The pause is no part of running time. */
  fail_unless (last < gst_element_get_current_running_time (stream->source));
}
GST_END_TEST

GST_START_TEST (test_snapshot_during_a_pause)
{
  g_autoptr (Stream) stream = stream_new ("lm9617src emulator-scene=dark trigger-mode=software");
  gboolean done = FALSE;

  g_signal_emit_by_name (stream->source, "trigger", &done);
  stream_pull (stream);
  g_usleep (100000);
  gst_element_set_state (stream->pipeline, GST_STATE_PAUSED);
  g_usleep (G_USEC_PER_SEC);
  g_signal_emit_by_name (stream->source, "trigger", &done);
  g_usleep (300000);
  gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
  /* On a slow machine the source was not reading yet, and drops that snapshot. */
  while (!stream_try_pull (stream, 200 * GST_MSECOND))
    g_signal_emit_by_name (stream->source, "trigger", &done);
  fail_unless (
      GST_BUFFER_PTS (stream->buffer) <= gst_element_get_current_running_time (stream->source));
}
GST_END_TEST

/* With the port tri-stated, no frame comes until the resumption programs the chip again. */
GST_START_TEST (test_no_timeout_in_a_pause)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src timeout=0 emulator-scene=dark");
  gboolean written = FALSE;

  stream_pull (stream);
  g_signal_emit_by_name (stream->source, "write-register", 0x07, 0x01, &written);
  while (stream_try_pull (stream, 200 * GST_MSECOND))
    ;
  gst_element_set_state (stream->pipeline, GST_STATE_PAUSED);
  g_object_set (stream->source, "timeout", 1, NULL);
  g_usleep (300000);
  g_object_set (stream->source, "timeout", 0, NULL);
  gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
  fail_if (gst_bus_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), GST_MESSAGE_ERROR));
}
GST_END_TEST

GST_START_TEST (test_clock_steps_back)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src emulator-scene=dark");
  GstClockTime last;

  do
    last = GST_BUFFER_PTS (stream_pull (stream));
  while (last < 10 * PERIOD_NS);
  gst_element_set_base_time (
      stream->source, gst_element_get_base_time (stream->source) + 9 * PERIOD_NS);
  for (int i = 0; i < 30; i++) {
    fail_unless (GST_BUFFER_PTS (stream_pull (stream)) > last);
    last = GST_BUFFER_PTS (stream->buffer);
  }
  fail_unless (last < gst_element_get_current_running_time (stream->source));
}
GST_END_TEST

static Suite *
streaming_suite (void)
{
  Suite *suite = suite_create ("source-streaming");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_timestamps_follow_the_registers);
  tcase_add_test (tc, test_seed_decides_the_frames);
  tcase_add_test (tc, test_latency);
  tcase_add_test (tc, test_meta_follows_a_change);
  tcase_add_test (tc, test_slow_consumer_loses_frames_and_is_told);
  tcase_add_test (tc, test_register_signals_and_stop_in_a_wait);
  tcase_add_test (tc, test_pause_and_resume);
  tcase_add_test (tc, test_snapshot_during_a_pause);
  tcase_add_test (tc, test_clock_steps_back);
  tcase_add_test (tc, test_no_timeout_in_a_pause);
  return suite;
}

GST_CHECK_MAIN (streaming)
