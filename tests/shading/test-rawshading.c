#include <gst/base/gstbasetransform.h>

#include "../filters/filter-test.h"

#define ROW MONO ("width=4,height=1")
#define CODES(...) ((guint16[]){ __VA_ARGS__ })
#define GREY(width, height, ...) (&(PnmImage){ width, height, 1, 4095, CODES (__VA_ARGS__) })

static void
set_file (GstHarness *h, const char *property, const PnmImage *image)
{
  g_autofree char *path = test_temp_path (property);

  ck_assert (pnm_save (path, image, NULL));
  g_object_set (h->element, property, path, NULL);
}

static GstBuffer *
with_black (GstBuffer *buffer, double level)
{
  frame_meta_set_double (buffer, FRAME_META_BLACK_LEVEL, level);
  return buffer;
}

static void
assert_warning (GstHarness *h, const char *pattern)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (h->element), GST_MESSAGE_WARNING);
  g_autoptr (GError) error = NULL;

  ck_assert ((message != NULL) == (pattern != NULL));
  if (message) {
    gst_message_parse_warning (message, &error, NULL);
    ck_assert_msg (g_pattern_match_simple (pattern, error->message), "%s", error->message);
  }
}

static void
capture (GstHarness *h, const char *signal, guint32 *const *frames, int n)
{
  g_signal_emit_by_name (h->element, signal);
  for (int i = 0; i < n; i++)
    g_free (test_harness_process (h, frame_of (h, frames[i])));
}

static gboolean
save (GstHarness *h, const char *signal, const char *path)
{
  gboolean saved = FALSE;

  g_signal_emit_by_name (h->element, signal, path, &saved);
  return saved;
}

static const char *const formats[] = { "video/x-raw,format=GRAY8", "video/x-raw,format=GRAY16_BE",
  "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", "video/x-bayer,format=grbg10be",
  "video/x-raw,format=GBR_10LE", "video/x-linear,format=bggr32le,bpp=20" };

/* Captures two frames of each reference, then holds the element, and one that loads what it saved,
 * against the formula. */
GST_START_TEST (test_formula_in_every_format)
{
  g_autofree char *caps = g_strconcat (formats[__i__ / 2], ",width=7,height=4", NULL);
  const char *line = "rawshading mode=pixel capture-frames=2 pedestal=3";
  g_autoptr (GstHarness) h = test_harness_new (line, caps);
  g_autoptr (GstHarness) again = test_harness_new (line, caps);
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  const RawFormat format = input_format (h);
  const double top = raw_format_max_code (&format), code = 1 << format.shift, target = 0.7 * top;
  const double lows[] = { 0.02, 0.02, 0.6, 0.6, 0 }, highs[] = { 0.1, 0.1, 0.9, 0.9, 1 };
  const gboolean pfm = __i__ % 2;
  guint32 s[5][84];

  for (int i = 0; i < 5 * 84; i++)
    s[i % 5][i / 5] = (guint32) (top * g_rand_double_range (rand, lows[i % 5], highs[i % 5]))
        << format.shift;
  g_object_set (h->element, "target", target, NULL);
  capture (h, "capture-dark", (guint32 *[]){ s[0], s[1] }, 2);
  capture (h, "capture-white", (guint32 *[]){ s[2], s[3] }, 2);

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, s[4]));
  const int n = 28 * raw_format_n_planes (&format);
  for (int i = 0; i < n; i++) {
    double dark = (s[0][i] + s[1][i]) / 2.0, white = (s[2][i] + s[3][i]) / 2.0;
    double exact = (s[4][i] - dark) * target / (white - dark) + 3;

    g_assert_cmpfloat_with_epsilon (out[i] / code, CLAMP (exact, 0, top), 0.5 + top * 2e-7);
  }

  g_autofree char *dark_path = test_temp_path (pfm ? "dark.pfm" : "dark.pnm");
  g_autofree char *white_path = test_temp_path (pfm ? "white.pfm" : "white.pnm");
  ck_assert (save (h, "save-dark", dark_path) == (pfm || format.depth <= 16));
  if (!pfm && format.depth >= 16)
    return;
  ck_assert (save (h, "save-white", white_path));
  g_object_set (
      again->element, "target", target, "dark-file", dark_path, "white-file", white_path, NULL);
  g_autofree guint32 *same = test_harness_process (again, frame_of (h, s[4]));
  g_assert_cmpmem (out, n * sizeof *out, same, n * sizeof *same);
}
GST_END_TEST;

GST_START_TEST (test_dark_alone_in_place)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading pedestal=16", ROW);
  double black = 0;

  assert_output (h, FRAME (h, 1, 2, 3, 4), 1, 2, 3, 4);
  ck_assert (gst_base_transform_is_passthrough (GST_BASE_TRANSFORM (h->element)));
  set_file (h, "dark-file", GREY (4, 1, 100, 110, 90, 100));
  assert_output (h, with_black (FRAME (h, 600, 610, 85, 0), 100), 516, 516, 11, 0);

  GstBuffer *in = with_black (flat_frame (h, 500), 100);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
  ck_assert (out == in && frame_meta_get_double (out, FRAME_META_BLACK_LEVEL, &black));
  g_assert_cmpfloat (black, ==, 16);
}
GST_END_TEST;

GST_START_TEST (test_black_level_stands_in_for_dark)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading target=1000", ROW);

  set_file (h, "white-file", GREY (4, 1, 2100, 1700, 2500, 2100));
  assert_output (h, with_black (FRAME (h, 1100, 900, 1300, 100), 100), 500, 500, 500, 0);
  assert_output (h, with_black (FRAME (h, 1120, 920, 1320, 120), 120), 500, 500, 500, 0);
  assert_warning (h, NULL);

  set_file (h, "white-file", GREY (4, 1, 2100, 1700, 2500, 2100));
  g_free (test_harness_process (h, with_black (flat_frame (h, 0), 0)));
  assert_warning (h, "file-black-level: *removed already*");
  g_object_set (h->element, "file-black-level", 100.0, NULL);
  assert_output (h, with_black (FRAME (h, 1000, 800, 1200, 0), 0), 500, 500, 500, 0);
  g_object_set (h->element, "black-level", 50.0, NULL);
  assert_output (h, FRAME (h, 1050, 850, 1250, 50), 500, 500, 500, 0);
}
GST_END_TEST;

GST_START_TEST (test_files_follow_the_streams_black)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading target=1000 file-black-level=100", ROW);

  set_file (h, "dark-file", GREY (4, 1, 90, 100, 110, 100));
  set_file (h, "white-file", GREY (4, 1, 2090, 1700, 2510, 2100));
  assert_output (h, with_black (FRAME (h, 1010, 820, 1230, 20), 20), 500, 500, 500, 0);
  assert_output (h, with_black (FRAME (h, 1190, 1000, 1410, 200), 200), 500, 500, 500, 0);
}
GST_END_TEST;

GST_START_TEST (test_black_level_is_given_after_the_capture)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading target=1000 capture-lines=1", ROW);

  capture (h, "capture-white", (guint32 *[]){ (guint32[]){ 2100, 1700, 2500, 2100 } }, 1);
  g_object_set (h->element, "black-level", 100.0, NULL);
  assert_output (h, FRAME (h, 1100, 900, 1300, 100), 500, 500, 500, 0);
}
GST_END_TEST;

GST_START_TEST (test_a_stop_cancels_a_capture)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading capture-lines=2", ROW);

  capture (h, "capture-dark", (guint32 *[]){ (guint32[]){ 100, 100, 100, 100 } }, 1);
  gst_element_set_state (h->element, GST_STATE_READY);
  gst_harness_play (h);
  gst_harness_push_event (h, gst_event_new_stream_start ("again"));
  gst_harness_set_src_caps (h, test_caps (ROW));
  for (int i = 0; i < 3; i++)
    assert_output (h, flat_frame (h, 900), 900, 900, 900, 900);
}
GST_END_TEST;

GST_START_TEST (test_warns_after_rawblacklevel)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading", ROW);
  g_autoptr (GstElement) before =
      gst_parse_bin_from_description ("rawblacklevel level=100 pedestal=8 ! identity", TRUE, NULL);
  g_autoptr (GstPad) own_sink = gst_element_get_static_pad (h->element, "sink");
  g_autoptr (GstPad) first_sink = gst_element_get_static_pad (before, "sink");

  gst_pad_unlink (h->srcpad, own_sink);
  ck_assert (gst_pad_link (h->srcpad, first_sink) == GST_PAD_LINK_OK);
  ck_assert (gst_element_link (before, h->element));
  gst_element_set_state (before, GST_STATE_PLAYING);
  set_file (h, "white-file", GREY (4, 1, 2100, 1700, 2500, 2100));
  g_free (test_harness_process (h, flat_frame (h, 500)));
  assert_warning (h, "file-black-level: *");
  gst_element_set_state (before, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_default_targets_and_margins)
{
  g_autoptr (GstHarness) line = test_harness_new ("rawshading", ROW ",black-left=1");
  g_autoptr (GstHarness) camera =
      test_harness_new ("rawshading mode=pixel", BAYER ("width=4,height=2"));
  g_autoptr (GstHarness) color =
      test_harness_new ("rawshading target=100", "video/x-raw,format=GBR_10LE,width=1,height=1");

  set_file (line, "white-file", GREY (4, 1, 0, 2000, 2100, 1900));
  assert_output (line, FRAME (line, 0, 2000, 2100, 950), 0, 3890, 3890, 1945);
  set_file (camera, "white-file", GREY (4, 2, 900, 2000, 1100, 2100, 1900, 450, 2000, 550));
  assert_output (camera, FRAME (camera, 900, 2000, 1100, 2100, 1900, 450, 2000, 550), 1000, 2000,
      1000, 2000, 2000, 500, 2000, 500);
  set_file (color, "white-file", &(PnmImage){ 1, 1, 3, 1023, CODES (1000, 500, 250) });
  assert_output (color, flat_frame (color, 100), 20, 40, 10);
}
GST_END_TEST;

/* A speck darkens a third of the lines of some columns, which would lower a plain mean by 13 %. */
GST_START_TEST (test_dust_leaves_no_streak)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawshading mode=column target=2000", BAYER ("width=16,height=4"));
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint16 strip[201 * 16];
  guint32 page[64];

  for (int i = 0; i < 64; i++)
    page[i] = 2000 + 20 * (i % 16) + 900 * (i / 16 % 2);
  for (int i = 0; i < 201 * 16; i++)
    strip[i] =
        lround (page[i % 32] * (i % 16 < 5 && i < 67 * 16 ? 0.6 : 1) + 5 * random_normal (rand));
  set_file (h, "white-file", &(PnmImage){ 16, 201, 1, 4095, strip });

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, page));
  for (int i = 0; i < 64; i++)
    g_assert_cmpfloat_with_epsilon (out[i], 2000, 2.5);
}
GST_END_TEST;

GST_START_TEST (test_dead_are_filled)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading target=1000", MONO ("width=7,height=2"));
  g_autoptr (GstHarness) camera =
      test_harness_new ("rawshading mode=pixel", BAYER ("width=5,height=3"));
  guint dead = 0;

  set_file (h, "white-file", GREY (7, 1, 0, 1000, 1000, 0, 300, 1000, 1000));
  assert_output (h, FRAME (h, 0, 50, 100, 0, 3, 400, 9, 0, 7, 40, 0, 3, 10, 9), 50, 50, 100, 200,
      300, 400, 9, 7, 7, 40, 30, 20, 10, 9);
  g_object_get (h->element, "dead", &dead, NULL);
  ck_assert_uint_eq (dead, 3);
  g_object_set (h->element, "dead-threshold", 0.2, NULL);
  assert_output (h, flat_frame (h, 30), 30, 30, 30, 65, 100, 30);

  g_object_set (camera->element, "target", 99.0, NULL);
  set_file (
      camera, "white-file", GREY (5, 3, 99, 99, 0, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99));
  assert_output (
      camera, FRAME (camera, 10, 1, 0, 1, 20, 1, 1, 1, 1, 1, 1, 1, 60, 1, 1), 10, 1, 30, 1, 20);
}
GST_END_TEST;

GST_START_TEST (test_capture_counts_lines_and_refuses_darkness)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawshading mode=column capture-lines=3 target=100", MONO ("width=1,height=2"));
  GstBuffer *settling = flat_frame (h, 999);
  gboolean accepted = FALSE;
  double mean = 0;

  ck_assert (!save (h, "save-white", "unused.pgm"));
  assert_warning (h, "save-white: *capture it first");
  g_signal_emit_by_name (h->element, "capture-white");
  frame_meta_set_boolean (settling, FRAME_META_SETTLING, TRUE);
  assert_output (h, settling, 999);
  assert_output (h, FRAME (h, 200, 201), 200, 201);
  assert_output (h, FRAME (h, 201, 0), 100, 0);

  g_autoptr (GstMessage) done = pop_message (h, GST_MESSAGE_ELEMENT);
  ck_assert (gst_structure_get (gst_message_get_structure (done), "accepted", G_TYPE_BOOLEAN,
                 &accepted, "mean", G_TYPE_DOUBLE, &mean, NULL) &&
      accepted);
  g_assert_cmpfloat_with_epsilon (mean, 602 / 3.0, 1e-4);

  capture (h, "capture-white", (guint32 *[]){ (guint32[]){ 1, 2 }, (guint32[]){ 1, 2 } }, 2);
  assert_warning (h, "capture-white: *light on*");
  assert_output (h, flat_frame (h, 100), 50);
  gst_harness_set_src_caps_str (h, MONO ("width=2,height=2,framerate=30/1"));
  test_harness_expect_error (h, flat_frame (h, 0), "capture-white: *another size*");
}
GST_END_TEST;

GST_START_TEST (test_reports_clipping_gain_and_curve)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading target=2000 post-messages=true", ROW);
  GstBuffer *in = with_black (flat_frame (h, 500), 95);
  double gain = 0;

  set_file (h, "white-file", GREY (4, 1, 4095, 4095, 4095, 4095));
  frame_meta_set_string (in, FRAME_META_BREAKPOINTS, "95:0,1095:1000");

  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
  ck_assert_str_eq (frame_meta_get_string (out, FRAME_META_BREAKPOINTS), "0:0,500:1000");
  assert_warning (h, "100 % *clipped*");

  g_autoptr (GstMessage) message = pop_message (h, GST_MESSAGE_ELEMENT);
  gst_structure_get_double (gst_message_get_structure (message), "mean-gain", &gain);
  g_assert_cmpfloat (gain, ==, 0.5);
}
GST_END_TEST;

GST_START_TEST (test_bad_references)
{
  const struct {
    const char *caps;
    const PnmImage *image;
    const char *pattern;
  } cases[] = {
    { ROW, GREY (2, 1, 99, 99), "white-file: *2 pixels wide*are 4*" },
    { MONO ("width=1,height=3"), GREY (1, 2, 99, 99), "white-file: *1x2*1x3*mode=column*" },
    { "video/x-raw,format=GRAY8,width=1,height=1", GREY (1, 1, 99), "white-file: *4095*8-bit*" },
    { "video/x-raw,format=GBR_12LE,width=1,height=1", GREY (1, 1, 99), "white-file: *PPM" },
    { ROW, GREY (4, 1, 1, 2, 1, 0), "white-file: *light on*" },
    { MONO ("width=1,height=1,black-left=1"), GREY (1, 1, 99), "black-left (1) *leave nothing*" },
  };
  static const char *const pfms[] = { "", "Pf\n4 1\n-1\nabc", "Pf 4 -1 1\n",
    "Pf\n4 1\n1\n\177\377zz\177\377zz\177\377zz\177\377zz" };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstHarness) h = test_harness_new ("rawshading", cases[i].caps);

    set_file (h, "white-file", cases[i].image);
    test_harness_expect_error (h, flat_frame (h, 0), cases[i].pattern);
  }
  for (guint i = 0; i < G_N_ELEMENTS (pfms); i++) {
    g_autofree char *path = test_temp_file ("bad.pfm", pfms[i], -1);
    g_autofree char *line = g_strdup_printf ("rawshading dark-file=\"%s\"", path);

    assert_refused (line, ROW, "dark-file: *bad.pfm*");
  }
  assert_refused ("rawshading dark-file=no-such.pgm", ROW, "dark-file: no-such.pgm*");
  assert_refused ("rawshading target=5000", ROW, "target: *12-bit*");
}
GST_END_TEST;

#define CAMERA MONO ("width=64,height=48")
#define CAMERA_PIXELS (64 * 48)
#define CAMERA_FRAMES 256

/* The RMS spread of the pixels' means over time, in which the temporal noise has averaged out. */
static double
measure_pattern (GstHarness *h, const char *light, const char *signal)
{
  g_autofree char *line = g_strdup_printf (
      "kac9617src is-live=false emulator-scene=flat emulator-light=%s ! capsfilter caps=" CAMERA,
      light);
  g_autoptr (GstHarness) camera = gst_harness_new_parse (line);
  double means[CAMERA_PIXELS] = { 0 }, sum = 0, squares = 0;

  gst_harness_set_blocking_push_mode (camera);
  gst_harness_play (camera);
  if (signal)
    g_signal_emit_by_name (h->element, signal);
  for (int n = 0; n < CAMERA_FRAMES; n++) {
    g_autofree guint32 *out = test_harness_process (h, gst_harness_pull (camera));

    for (int i = 0; i < CAMERA_PIXELS; i++)
      means[i] += (double) out[i] / CAMERA_FRAMES;
  }
  for (int i = 0; i < CAMERA_PIXELS; i++) {
    sum += means[i] / CAMERA_PIXELS;
    squares += means[i] * means[i] / CAMERA_PIXELS;
  }
  return sqrt (squares - sum * sum);
}

GST_START_TEST (test_camera_loses_its_patterns)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawshading capture-frames=250 pedestal=64", CAMERA);
  const double dark = measure_pattern (h, "0", NULL), lit = measure_pattern (h, "0.6", NULL);

  measure_pattern (h, "0", "capture-dark");
  const double dark_after = measure_pattern (h, "0", NULL);
  measure_pattern (h, "1", "capture-white");
  const double lit_after = measure_pattern (h, "0.6", NULL);

  g_print ("RMS in codes: dark %.2f to %.2f, lit %.2f to %.2f\n", dark, dark_after, lit, lit_after);
  g_assert_cmpfloat (dark_after, <, dark / 4);
  g_assert_cmpfloat (lit_after, <, lit / 4);
}
GST_END_TEST;

static Suite *
rawshading_suite (void)
{
  Suite *suite = suite_create ("rawshading");
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, test_formula_in_every_format, 0, 2 * G_N_ELEMENTS (formats));
  tcase_add_test (tcase, test_dark_alone_in_place);
  tcase_add_test (tcase, test_black_level_stands_in_for_dark);
  tcase_add_test (tcase, test_files_follow_the_streams_black);
  tcase_add_test (tcase, test_black_level_is_given_after_the_capture);
  tcase_add_test (tcase, test_a_stop_cancels_a_capture);
  tcase_add_test (tcase, test_warns_after_rawblacklevel);
  tcase_add_test (tcase, test_default_targets_and_margins);
  tcase_add_test (tcase, test_dust_leaves_no_streak);
  tcase_add_test (tcase, test_dead_are_filled);
  tcase_add_test (tcase, test_capture_counts_lines_and_refuses_darkness);
  tcase_add_test (tcase, test_reports_clipping_gain_and_curve);
  tcase_add_test (tcase, test_bad_references);
  tcase_add_test (tcase, test_camera_loses_its_patterns);
  return suite;
}

GST_CHECK_MAIN (rawshading);
