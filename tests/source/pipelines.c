/* The source and the filters together. */
#include "stream.h"

#define AS_GREY8 "videoconvert ! video/x-raw,format=GRAY8"

typedef struct {
  double mean; /* of 255 */
  double dark, clipped; /* shares of the pixels */
} Exposure;

static Exposure
measure_exposure (Stream *stream)
{
  g_autofree guint32 *grey = test_buffer_read (&stream->format, stream_pull (stream));
  int n = stream->format.width * stream->format.height;
  Exposure exposure = { 0 };

  assert_equals_int (n, 648 * 488);
  for (int i = 0; i < n; i++) {
    exposure.mean += (double) grey[i] / n;
    exposure.dark += (grey[i] < 8) / (double) n;
    exposure.clipped += (grey[i] > 235) / (double) n;
  }
  return exposure;
}

GST_START_TEST (test_first_pipeline_shows_shadows_and_highlights)
{
  g_autoptr (Stream) stream = stream_new (
      "kac9617src @preset=hdr optical-black=true chip-black-level=false "
      "! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop ! " AS_GREY8);
  Exposure exposure = measure_exposure (stream);

  fail_unless (exposure.mean > 70 && exposure.mean < 170, "mean %f", exposure.mean);
  fail_unless (exposure.dark < 0.01, "dark %f", exposure.dark);
  fail_unless (exposure.clipped < 0.02, "clipped %f", exposure.clipped);
}
GST_END_TEST

GST_START_TEST (test_source_alone_is_properly_exposed)
{
  g_autoptr (Stream) stream =
      stream_new ("kac9617src ! videoconvert ! pngenc ! pngdec ! " AS_GREY8);
  Exposure exposure = measure_exposure (stream);

  fail_unless (exposure.mean > 60 && exposure.mean < 150, "mean %f", exposure.mean);
  fail_unless (exposure.dark < 0.15, "dark %f", exposure.dark);
  fail_unless (exposure.clipped < 0.2, "clipped %f", exposure.clipped);
}
GST_END_TEST

#define RAMP_SOURCE \
  "kac9617src is-live=false emulator-scene=ramp emulator-noise=false emulator-defects=0 " \
  "optical-black=true chip-black-level=false "

/* The scene "ramp", in codes of a linear response, over a frame of 33.345 ms. */
static double
ramp_at (int column)
{
  return 2.5 * pow (10, 5.0 * column / 647) * 33.345e-3 * 30;
}

static const char *const ramp_orders[] = {
  "rawblacklevel crop=true ! rawlinearize",
  "rawlinearize ! rawblacklevel crop=true",
};

GST_START_TEST (test_hdr_ramp_is_linear)
{
  g_autoptr (Stream) stream =
      stream_new (RAMP_SOURCE "@preset=hdr ! %s ! capsfilter name=linear", ramp_orders[__i__]);
  g_autofree guint32 *linear = test_buffer_read (&stream->format, stream_pull (stream));

  assert_equals_int (stream->format.width, 648);
  for (int x = 0; x < 648; x++) {
    /* One ADC code, in linear units, on each of the preset's three segments. */
    double step = ramp_at (x) < 1520 ? 1 : ramp_at (x) < 17700 ? 16 : 16384 / 76.0;

    fail_unless (fabs (linear[648 * 200 + x] - ramp_at (x)) <= step, "column %d: %u, not %f", x,
        linear[648 * 200 + x], ramp_at (x));
  }
}
GST_END_TEST

GST_START_TEST (test_ramp_saturates_without_the_preset)
{
  g_autoptr (Stream) stream = stream_new (RAMP_SOURCE "! video/x-raw,bpp=12");
  g_autofree guint32 *codes = test_buffer_read (&stream->format, stream_pull (stream));

  for (int x = 0; x < 648; x++) {
    if (ramp_at (x) > 4095 || ramp_at (x) < 3800)
      assert_equals_int (codes[664 * 200 + 8 + x] == 4095, ramp_at (x) > 4095);
  }
}
GST_END_TEST

static Suite *
pipelines_suite (void)
{
  Suite *suite = suite_create ("source-pipelines");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_first_pipeline_shows_shadows_and_highlights);
  tcase_add_test (tc, test_source_alone_is_properly_exposed);
  tcase_add_loop_test (tc, test_hdr_ramp_is_linear, 0, G_N_ELEMENTS (ramp_orders));
  tcase_add_test (tc, test_ramp_saturates_without_the_preset);
  return suite;
}

GST_CHECK_MAIN (pipelines)
