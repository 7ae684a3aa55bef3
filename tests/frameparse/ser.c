/* SER video, in pull and push mode. */
#include <gst/check/gstcheck.h>

#include "test-support.h"

static void
put_number (int n_bytes, guint8 *at, guint64 number)
{
  for (int i = 0; i < n_bytes; i++)
    at[i] = (guint8) (number >> 8 * i);
}

#define FRAMES 4

static const int times_ms[FRAMES + 1] = { 0, 10, 50, 60, 80 };

/* Frames of 4x2. Each byte pair of frame n is `word`, little-endian, plus n * `step`. */
typedef struct {
  guint32 color, byte_order, depth, count, word, step;
  gsize cut_bytes;
  const char *properties, *outcome;
  guint32 sample; /* of the first frame */
} Video;

static char *
write_video (const Video *video)
{
  const guint32 fields[] = { 0, video->color, video->byte_order, 4, 2, video->depth, video->count };
  guint8 bytes[178 + FRAMES * 24] = "LUCAM-RECORDER", *at = bytes + 178;

  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    put_number (4, bytes + 14 + 4 * i, fields[i]);
  for (int n = 0; n < FRAMES; n++)
    for (int i = 0; i < (video->depth > 8 ? 8 : 4); i++, at += 2)
      put_number (2, at, video->word + n * video->step);
  for (int n = 0; n < FRAMES; n++, at += 8)
    put_number (8, at, G_GUINT64_CONSTANT (637402778720000000) + (guint64) times_ms[n] * 10000);
  return test_temp_file ("video.ser", (const char *) bytes, at - bytes - video->cut_bytes);
}

static GstElement *
start (const Video *video, gboolean push)
{
  g_autofree char *path = write_video (video);
  g_autofree char *line = g_strdup_printf (
      "filesrc location=%s blocksize=7 ! %s rawframeparse %s ! appsink name=sink sync=false", path,
      push ? "queue !" : "", video->properties);
  GstElement *pipeline = gst_parse_launch (line, NULL);

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  ck_assert_int_eq (
      gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND), GST_STATE_CHANGE_SUCCESS);
  return pipeline;
}

static void
expect_frames (GstElement *pipeline, const Video *video, int first, gboolean has_times)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstCaps) caps = gst_caps_from_string (video->outcome);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND);
  for (int n = first; n <= FRAMES; n++) {
    g_autoptr (GstSample) sample = NULL;
    RawFormat format;

    g_signal_emit_by_name (sink, "try-pull-sample", 5 * GST_SECOND, &sample);
    ck_assert_msg ((sample != NULL) == (n < FRAMES), "at frame %d", n);
    if (!sample)
      break;
    ck_assert (gst_caps_is_subset (gst_sample_get_caps (sample), caps));
    ck_assert (raw_format_from_caps (&format, gst_sample_get_caps (sample), NULL));
    g_autofree guint32 *samples = test_buffer_read (&format, gst_sample_get_buffer (sample));
    ck_assert_uint_eq (samples[7], video->sample + n);
    ck_assert_uint_eq (GST_BUFFER_PTS (gst_sample_get_buffer (sample)) / GST_MSECOND,
        has_times ? times_ms[n] : n * 1000 / 30);
  }
  ck_assert (!gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR));
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

static const Video videos[] = {
  { 8, 0, 16, FRAMES, 0x1234, 1, 0, "", "video/x-bayer,format=rggb16le", 0x1234 },
  { 9, 1, 12, FRAMES, 0x2301, 256, 0, "", "video/x-bayer,format=grbg12le", 0x123 },
  { 10, 0, 12, FRAMES, 0x1230, 16, 0, "", "video/x-bayer,format=gbrg12le", 0x123 },
  { 11, 0, 12, FRAMES, 0x1231, 1, 0, "", "video/x-bayer,format=bggr16le", 0x1231 },
  { 0, 0, 8, FRAMES, 0x4040, 0x101, 0, "", "video/x-raw,format=GRAY8", 0x40 },
  { 8, 1, 16, FRAMES, 0x1234, 1, 0, "packing=none order=bggr", "video/x-bayer,format=bggr16le",
      0x1234 },
  /* No timestamps, half of them, and a recording that was never closed. */
  { 0, 0, 16, FRAMES, 7, 1, 32, "", "video/x-raw,format=GRAY16_LE,framerate=30/1", 7 },
  { 0, 0, 16, FRAMES, 7, 1, 16, "", "video/x-raw,format=GRAY16_LE,framerate=30/1", 7 },
  { 0, 0, 16, 0, 7, 1, 32, "", "video/x-raw,format=GRAY16_LE,framerate=30/1", 7 },
};

GST_START_TEST (test_play)
{
  const Video *video = &videos[__i__ / 2];
  g_autoptr (GstElement) pipeline = start (video, __i__ % 2);

  expect_frames (pipeline, video, 0, __i__ % 2 == 0 && !video->cut_bytes);
}
GST_END_TEST

GST_START_TEST (test_seek)
{
  g_autoptr (GstElement) pipeline = start (videos, __i__);
  gint64 duration;

  ck_assert (gst_element_query_duration (pipeline, GST_FORMAT_TIME, &duration));
  ck_assert_int_eq (duration / GST_MSECOND, __i__ ? FRAMES * 1000 / 30 : times_ms[FRAMES]);
  ck_assert (
      gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 45 * GST_MSECOND));
  expect_frames (pipeline, videos, 1, !__i__);
}
GST_END_TEST

static const Video refusals[] = {
  { 100, 0, 8, FRAMES, 0, 0, 0, "", "*holds RGB pictures*" },
  { 101, 0, 8, FRAMES, 0, 0, 0, "", "*holds BGR pictures*" },
  { 17, 0, 8, FRAMES, 0, 0, 0, "", "*YCMY mosaic*" },
  { 5, 0, 8, FRAMES, 0, 0, 0, "", "*no colour ID 5" },
  { 0, 0, 17, FRAMES, 0, 0, 0, "", "*17 bits*" },
  { 0, 0, 16, FRAMES, 0, 0, 33, "", "*cut short*15 of its 16 bytes" },
  { 0, 0, 16, FRAMES, 0, 0, 48, "", "*cut short*3 of its 4 frames" },
  { 0, 0, 16, FRAMES, 0, 0, 96, "", "*cut short before its first frame" },
  { 0, 0, 16, FRAMES, 0, 0, 200, "", "*cut short before its first frame" },
  { 0, 0, 12, FRAMES, 0, 0x1000, 0, "", "*set bit-depth=16*" },
  { 0, 0, 16, FRAMES, 0, 0, 0, "width=8", "width, height: the SER header says 4x2*" },
};

GST_START_TEST (test_refusal)
{
  const Video *video = &refusals[__i__ / 2];
  g_autofree char *path = write_video (video);
  g_autoptr (GError) error = NULL;

  ck_assert (!test_run_pipeline (&error, "filesrc location=%s ! %s rawframeparse %s ! fakesink",
      path, __i__ % 2 ? "queue !" : "", video->properties));
  ck_assert_msg (g_pattern_match_simple (video->outcome, error->message), "%s", error->message);
}
GST_END_TEST

static Suite *
ser_suite (void)
{
  Suite *suite = suite_create ("rawframeparse");
  TCase *tests = tcase_create ("ser");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_play, 0, 2 * G_N_ELEMENTS (videos));
  tcase_add_loop_test (tests, test_seek, 0, 2);
  tcase_add_loop_test (tests, test_refusal, 0, 2 * G_N_ELEMENTS (refusals));
  return suite;
}

GST_CHECK_MAIN (ser)
