/* Timestamps, duration and seeking, in pull and push mode. Frame n is filled with n. */
#include <gst/check/gstcheck.h>

#include "test-support.h"

#define FRAMES 20
/* Long, since the base class takes another way to a frame that is over 20 s beyond those it knows.
 */
#define FRAME_TIME (5 * GST_SECOND)

typedef enum {
  FILE_RAW,
  FILE_PGM,
  FILE_UNEVEN_PGM,
  FILE_KINDS
} FileKind;

static char *
write_file (FileKind kind)
{
  g_autoptr (GString) bytes = g_string_new (kind == FILE_RAW ? "preface" : "");

  for (int n = 0; n < FRAMES; n++) {
    int height = kind == FILE_UNEVEN_PGM ? 1 + n * 7 % 5 * 30 : 100;
    if (kind != FILE_RAW)
      g_string_append_printf (bytes, "P5\n#%d\n400 %d\n255\n", kind == FILE_PGM ? 0 : n, height);
    for (int i = 0; i < (kind == FILE_RAW ? 404 : 400) * height; i++)
      g_string_append_c (bytes, n);
    if (kind == FILE_UNEVEN_PGM && n % 3 == 1)
      g_string_append_c (bytes, '\n');
  }
  /* The last row lacks its padding. */
  return test_temp_file ("frames", bytes->str, bytes->len - (kind == FILE_RAW ? 4 : 0));
}

static GstElement *
start_pipeline (FileKind kind, gboolean push, const char *next)
{
  g_autofree char *path = write_file (kind);
  g_autofree char *line = g_strdup_printf (
      "filesrc location=%s ! %s rawframeparse framerate=1/5 %s ! %s appsink name=sink sync=false",
      path, push ? "queue name=queue !" : "",
      kind == FILE_RAW ? "width=400 height=100 bit-depth=8 stride=404 offset=7" : "", next);
  GstElement *pipeline = gst_parse_launch (line, NULL);

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  ck_assert_int_eq (
      gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND), GST_STATE_CHANGE_SUCCESS);
  return pipeline;
}

static void
expect_frames (GstElement *pipeline, int first, int end)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND);
  for (int n = first; n <= end; n++) {
    g_autoptr (GstSample) sample = NULL;
    g_signal_emit_by_name (sink, "try-pull-sample", 5 * GST_SECOND, &sample);
    ck_assert_msg ((sample != NULL) == (n < end), "at frame %d, from %d", n, first);
    if (!sample)
      break;
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    guint8 ends[2];
    gst_buffer_extract (buffer, 0, &ends[0], 1);
    gst_buffer_extract (buffer, gst_buffer_get_size (buffer) - 1, &ends[1], 1);
    ck_assert_int_eq (ends[0], n);
    ck_assert_int_eq (ends[1], n);
    ck_assert_uint_eq (GST_BUFFER_PTS (buffer), n * FRAME_TIME);
    ck_assert_uint_eq (GST_BUFFER_DURATION (buffer), FRAME_TIME);
  }
  ck_assert (!gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR));
}

static void
expect_duration (GstElement *pipeline)
{
  gint64 duration;

  ck_assert (gst_element_query_duration (pipeline, GST_FORMAT_TIME, &duration));
  ck_assert_int_eq (duration, FRAMES * FRAME_TIME);
}

static void
seek_and_expect (GstElement *pipeline, GstSeekFlags flags, int frame)
{
  ck_assert (gst_element_seek_simple (
      pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | flags, frame * FRAME_TIME + FRAME_TIME / 2));
  expect_frames (pipeline, frame, FRAMES);
}

GST_START_TEST (test_play)
{
  g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, __i__ % 2, "");

  if (__i__ / 2 != FILE_UNEVEN_PGM)
    expect_duration (pipeline);
  expect_frames (pipeline, 0, FRAMES);
  expect_duration (pipeline);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  expect_frames (pipeline, 0, FRAMES);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_seek)
{
  g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, __i__ % 2, "");

  ck_assert (!gst_element_seek (pipeline, -1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, GST_SECOND));
  seek_and_expect (pipeline, 0, 13);
  seek_and_expect (pipeline, GST_SEEK_FLAG_ACCURATE, 4);
  seek_and_expect (pipeline, 0, FRAMES - 1);
  seek_and_expect (pipeline, 0, 0);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_downstream_has_enough)
{
  g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, __i__ % 2, "identity eos-after=4 !");

  expect_frames (pipeline, 0, 3);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static void
seek_to_range (GstElement *pipeline, GstFormat format, int first, int end)
{
  gint64 unit = format == GST_FORMAT_TIME ? FRAME_TIME : 1;

  ck_assert (gst_element_seek (pipeline, 1, format, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
      first * unit, GST_SEEK_TYPE_SET, end * unit));
}

GST_START_TEST (test_seek_to_a_range)
{
  for (int by_number = 0; by_number < 2; by_number++) {
    g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, __i__ % 2, "");
    GstFormat format = by_number ? GST_FORMAT_DEFAULT : GST_FORMAT_TIME;

    seek_to_range (pipeline, format, 11, 15);
    expect_frames (pipeline, 11, 15);
    seek_to_range (pipeline, format, 2, 18);
    expect_frames (pipeline, 2, 18);
    gst_element_set_state (pipeline, GST_STATE_NULL);
  }
}
GST_END_TEST

/* As when a user drags a slider: the parser sees data only for the last of these seeks. */
GST_START_TEST (test_overtaken_seeks)
{
  g_autoptr (GstElement) pipeline = start_pipeline (__i__, TRUE, "");
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (pipeline), "queue");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (queue, "src");
  gulong block = gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, NULL, NULL, NULL);

  seek_to_range (pipeline, GST_FORMAT_TIME, 3, 5);
  seek_to_range (pipeline, GST_FORMAT_TIME, 16, 19);
  seek_to_range (pipeline, GST_FORMAT_TIME, 9, 10);
  seek_to_range (pipeline, GST_FORMAT_TIME, 9, 13);
  gst_pad_remove_probe (pad, block);
  expect_frames (pipeline, 9, 13);
  seek_to_range (pipeline, GST_FORMAT_TIME, 3, 8);
  expect_frames (pipeline, 3, 8);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_the_stop_is_lifted)
{
  const GstSeekType type = __i__ % 2 ? GST_SEEK_TYPE_END : GST_SEEK_TYPE_SET;
  g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, TRUE, "");
  g_autoptr (GstElement) queue = gst_bin_get_by_name (GST_BIN (pipeline), "queue");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (queue, "src");
  gulong block = gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, NULL, NULL, NULL);

  seek_to_range (pipeline, GST_FORMAT_TIME, 2, 5);
  ck_assert (gst_element_seek (pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
      2 * FRAME_TIME, type, type == GST_SEEK_TYPE_END ? 0 : -1));
  gst_pad_remove_probe (pad, block);
  expect_frames (pipeline, 2, FRAMES);

  ck_assert (gst_element_seek (pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_END,
      -6 * FRAME_TIME, GST_SEEK_TYPE_END, -2 * FRAME_TIME));
  expect_frames (pipeline, FRAMES - 6, FRAMES - 2);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static void
count_frame (GstElement *identity, GstBuffer *buffer, gpointer count)
{
  g_atomic_int_inc ((int *) count);
}

/* A sink would clip the others, but a filter that learns from frames would not. */
GST_START_TEST (test_only_the_range_is_sent)
{
  g_autoptr (GstElement) pipeline = start_pipeline (__i__ / 2, __i__ % 2, "identity name=next !");
  g_autoptr (GstElement) next = gst_bin_get_by_name (GST_BIN (pipeline), "next");
  int count = 0;

  g_signal_connect (next, "handoff", G_CALLBACK (count_frame), &count);
  seek_to_range (pipeline, GST_FORMAT_TIME, 11, 15);
  expect_frames (pipeline, 11, 15);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  ck_assert_int_eq (count, 4);
}
GST_END_TEST

GST_START_TEST (test_joined_files)
{
  g_autofree char *first = test_temp_file ("first", "P5 1 1 255 a", -1);
  g_autofree char *second = test_temp_file ("second", "P5 3 1 255 bbb\nP5 2 1 255 cc", -1);
  g_autofree char *line = g_strdup_printf (
      "concat name=join ! rawframeparse framerate=1/5 ! appsink name=sink sync=false "
      "filesrc location=%s ! join.sink_0 filesrc location=%s ! join.sink_1",
      first, second);
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, NULL);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int n = 0; n < 3; n++) {
    g_autoptr (GstSample) sample = NULL;

    g_signal_emit_by_name (sink, "try-pull-sample", 20 * GST_SECOND, &sample);
    ck_assert (sample != NULL);
    ck_assert (gst_buffer_memcmp (gst_sample_get_buffer (sample), 0, &"abc"[n], 1) == 0);
    ck_assert_uint_eq (gst_segment_to_running_time (gst_sample_get_segment (sample),
                           GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample))),
        n * FRAME_TIME);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_time_source_without_timestamps)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawframeparse width=4 height=1 bit-depth=8 framerate=1/5", "application/octet-stream");

  for (int n = 0; n < 3; n++) {
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, gst_buffer_new_memdup ("abcd", 4));

    ck_assert_uint_eq (GST_BUFFER_PTS (out), n * FRAME_TIME);
  }
}
GST_END_TEST

static Suite *
files_suite (void)
{
  Suite *suite = suite_create ("rawframeparse");
  TCase *tests = tcase_create ("files");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_play, 0, 2 * FILE_KINDS);
  tcase_add_loop_test (tests, test_seek, 0, 2 * FILE_KINDS);
  tcase_add_loop_test (tests, test_seek_to_a_range, 0, 2 * FILE_KINDS);
  tcase_add_loop_test (tests, test_overtaken_seeks, 0, FILE_KINDS);
  tcase_add_loop_test (tests, test_downstream_has_enough, 0, 2 * FILE_KINDS);
  tcase_add_loop_test (tests, test_the_stop_is_lifted, 0, 2 * FILE_KINDS);
  tcase_add_loop_test (tests, test_only_the_range_is_sent, 0, 2 * FILE_KINDS);
  tcase_add_test (tests, test_joined_files);
  tcase_add_test (tests, test_time_source_without_timestamps);
  return suite;
}

GST_CHECK_MAIN (files)
