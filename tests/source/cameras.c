/* What the three cameras add to the source: colour, interlace, snapshots and calibration. */
#include "stream.h"

#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>
#include <gst/video/video.h>

/* Four upright bars: red, green, blue and grey. */
static char *
write_bars (void)
{
  static const guint8 bars[4][3] = { { 220, 0, 0 }, { 0, 220, 0 }, { 0, 0, 220 },
    { 180, 180, 180 } };
  g_autoptr (GString) ppm = g_string_new ("P6 64 48 255\n");

  for (int i = 0; i < 64 * 48; i++)
    g_string_append_len (ppm, (const char *) bars[i % 64 / 16], 3);
  return test_temp_file ("bars.ppm", ppm->str, (gssize) ppm->len);
}

static const char *const color_paths[] = {
  "! bayer2rgb",
  "offset-x=1 ! video/x-bayer,width=644 ! bayer2rgb",
  "offset-y=1 ! bayer2rgb",
  "offset-x=1 offset-y=1 subsample-x=4:2 ! video/x-bayer,width=320 ! bayer2rgb",
  "interlace=true ! rawdevelop auto-white-balance=false transfer=linear",
};

/* bayer2rgb cannot give RGB, so videoconvert lends it a pool. In 1.26 its own buffers are too
 * small. */
GST_START_TEST (test_colors)
{
  g_autofree char *bars = write_bars ();
  g_autoptr (Stream) stream =
      stream_new ("lm9627src is-live=false emulator-defects=0 "
                  "emulator-scene=%s %s ! videoconvert ! video/x-raw,format=RGB",
          bars, color_paths[__i__]);
  guint8 rgb[4][3];
  int width = 0;

  stream_pull (stream);
  gst_structure_get_int (stream->caps, "width", &width);
  for (int bar = 0; bar < 4; bar++)
    gst_buffer_extract (stream->buffer, (100 * width + width * (2 * bar + 1) / 8) * 3, rgb[bar], 3);
  for (int bar = 0; bar < 3; bar++) {
    fail_unless (rgb[bar][bar] > 120, "bar %d: %d", bar, rgb[bar][bar]);
    fail_unless (rgb[bar][(bar + 1) % 3] < 50 && rgb[bar][(bar + 2) % 3] < 50);
    fail_unless (abs (rgb[3][bar] - rgb[3][1]) < 12);
  }
}
GST_END_TEST

GST_START_TEST (test_bayer_caps_follow_the_origin)
{
  g_autoptr (Stream) stream = stream_new ("lm9627src is-live=false");

  stream_pull_until_caps (stream, "video/x-bayer,format=grbg12le,width=648,height=488");
  g_object_set (stream->source, "offset-x", 1, "offset-y", 1, NULL);
  stream_pull_until_caps (stream, "video/x-bayer,format=gbrg12le,width=647,height=487");
}
GST_END_TEST

GST_START_TEST (test_interlace_caps)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src is-live=false interlace=true");

  stream_pull_until_caps (stream,
      "video/x-raw,height=488,framerate=30/"
      "1,interlace-mode=interleaved,field-order=top-field-first");
  fail_unless (GST_BUFFER_FLAG_IS_SET (stream->buffer, GST_VIDEO_BUFFER_FLAG_TFF));
  g_object_set (stream->source, "interlace", FALSE, NULL);
  stream_pull_until_caps (stream, "video/x-raw,interlace-mode=progressive");
}
GST_END_TEST

static const char *const triggered_sources[] = {
  "kac9617src trigger-mode=pulse",
  "lm9617src trigger-mode=software",
  "lm9627src trigger-mode=pulse trigger-irq=true",
};

GST_START_TEST (test_trigger)
{
  g_autoptr (Stream) stream = stream_new ("%s emulator-scene=flat", triggered_sources[__i__]);
  gboolean taken = FALSE;

  /* The first trigger comes before the chip has been started. */
  for (guint64 i = 0; i < 3; i++) {
    GstClockTime asked = i ? gst_element_get_current_running_time (stream->source) : 0;

    g_signal_emit_by_name (stream->source, "trigger", &taken);
    fail_unless (taken);
    assert_equals_uint64 (GST_BUFFER_OFFSET (stream_pull (stream)), i);
    fail_unless (GST_BUFFER_PTS (stream->buffer) > asked);
    fail_unless (
        GST_BUFFER_PTS (stream->buffer) < gst_element_get_current_running_time (stream->source));
    fail_if (stream_try_pull (stream, 250 * GST_MSECOND));
  }

  gst_util_set_object_arg (G_OBJECT (stream->source), "trigger-mode", "off");
  stream_pull (stream);
  stream_pull (stream);
  g_signal_emit_by_name (stream->source, "trigger", &taken);
  fail_if (taken);
  stream_expect_message (stream, GST_MESSAGE_WARNING, "trigger: *trigger-mode*");
}
GST_END_TEST

GST_START_TEST (test_controller_ramps_the_exposure)
{
  g_autoptr (Stream) stream = stream_new ("kac9617src is-live=false emulator-scene=dark");
  g_autoptr (GstControlSource) ramp = gst_interpolation_control_source_new ();

  g_object_set (ramp, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (ramp), 0, 1000);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (ramp), GST_SECOND, 31000);
  gst_object_add_control_binding (GST_OBJECT (stream->source),
      gst_direct_control_binding_new_absolute (GST_OBJECT (stream->source), "exposure", ramp));
  for (int i = 0; i < 20; i++) {
    stream_pull (stream);
    /* A value takes two frames to reach the pixels. */
    if (i >= 8)
      fail_unless (fabs (stream_meta (stream, "exposure") - (1000 + (i - 2) * 1000.35)) < 40);
  }
}
GST_END_TEST

GST_START_TEST (test_calibrate_and_load)
{
  const char *dark = "lm9617src is-live=false emulator-scene=dark chip-black-level=false "
                     "optical-black=true gain=4";
  g_autofree char *path = test_temp_path ("lm9617.calibration");
  g_autoptr (Stream) stream = stream_new ("%s", dark);
  gboolean done = FALSE;

  stream_pull (stream);
  fail_unless (stream_meta (stream, "black-level") > 130);
  g_signal_emit_by_name (stream->source, "calibrate", "nonsense", NULL, &done);
  fail_if (done);
  stream_expect_message (stream, GST_MESSAGE_WARNING, "*nonsense*");

  g_signal_emit_by_name (stream->source, "calibrate", "offset", path, &done);
  fail_unless (done);
  for (int i = 0; i < 5; i++)
    stream_pull (stream);
  fail_unless (fabs (stream_meta (stream, "black-level") - 100) < 4);

  g_autoptr (Stream) loaded = stream_new ("%s calibration=%s", dark, path);
  stream_pull (loaded);
  fail_unless (fabs (stream_meta (loaded, "black-level") - 100) < 4);

  /* What the user sets goes before the file. */
  g_autoptr (Stream) overruled = stream_new ("%s offset=0 calibration=%s", dark, path);
  stream_pull (overruled);
  fail_unless (stream_meta (overruled, "black-level") > 110);
  expect_launch_error ("lm9617src calibration=/nonexistent.cal", "*nonexistent.cal*");
}
GST_END_TEST

GST_START_TEST (test_reset_keeps_the_stream)
{
  g_autoptr (Stream) stream = stream_new ("lm9617src is-live=false gain=5.6");
  gboolean done = FALSE, restarted = FALSE;

  stream_pull (stream);
  g_signal_emit_by_name (stream->source, "reset", &done);
  fail_unless (done);
  for (int i = 0; i < 5; i++)
    restarted |= GST_BUFFER_IS_DISCONT (stream_pull (stream));
  fail_unless (restarted);
  assert_equals_float (stream_meta (stream, "gain"), 5.6);
}
GST_END_TEST

static Suite *
cameras_suite (void)
{
  Suite *suite = suite_create ("source-cameras");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, test_colors, 0, G_N_ELEMENTS (color_paths));
  tcase_add_test (tc, test_bayer_caps_follow_the_origin);
  tcase_add_test (tc, test_interlace_caps);
  tcase_add_loop_test (tc, test_trigger, 0, G_N_ELEMENTS (triggered_sources));
  tcase_add_test (tc, test_controller_ramps_the_exposure);
  tcase_add_test (tc, test_calibrate_and_load);
  tcase_add_test (tc, test_reset_keeps_the_stream);
  return suite;
}

GST_CHECK_MAIN (cameras)
