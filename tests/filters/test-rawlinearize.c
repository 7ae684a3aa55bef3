#include <gst/base/gstbasetransform.h>

#include "filter-test.h"

#define WIDE_FIRST "video/x-linear; video/x-raw; video/x-bayer"

typedef struct {
  double code[64], linear[64];
  int n;
} Points;

/* Without the code under test. */
static Points
read_points (const char *path)
{
  g_autofree char *text = NULL;
  Points points = { 0 };

  ck_assert (g_file_get_contents (path, &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  for (char **line = lines; *line; line++) {
    char *rest;

    points.code[points.n] = g_ascii_strtod (*line, &rest);
    if (rest != *line)
      points.linear[points.n++] = g_ascii_strtod (rest, NULL);
  }
  return points;
}

static double
exact_value (const Points *p, int code)
{
  int i = p->n - 2;

  while (i > 0 && code < p->code[i])
    i--;
  return (p->linear[i] * (p->code[i + 1] - code) + p->linear[i + 1] * (code - p->code[i])) /
      (p->code[i + 1] - p->code[i]);
}

static const struct {
  const char *file, *caps;
  int wide_bits;
} real_curves[] = {
  { "curves/hirise.txt", "video/x-raw,format=GRAY8,width=16,height=16", 14 },
  { "curves/imx585.txt", "video/x-bayer,format=rggb16le,width=256,height=256", 16 },
  { "curves/ox03c10.txt", "video/x-bayer,format=grbg12le,width=64,height=64", 24 },
};

/* Each curve three times: fitted, unscaled, and in 32 bits. */
GST_START_TEST (test_real_curves)
{
  const int curve = __i__ / 3, fit = __i__ % 3 == 0, wide = __i__ % 3 == 2;
  g_autofree char *path = test_shared_path (real_curves[curve].file);
  g_autoptr (GstHarness) h = test_harness_new (
      fit || wide ? "rawlinearize" : "rawlinearize scale=none", real_curves[curve].caps);
  const Points points = read_points (path);
  const int n = 1 << input_format (h).depth, bits = wide ? real_curves[curve].wide_bits : 16;
  g_autofree guint32 *in = g_new (guint32, n);

  for (int code = 0; code < n; code++)
    in[code] = code;
  g_object_set (h->element, "curve-file", path, NULL);
  if (wide)
    gst_harness_set_sink_caps (h, test_caps (WIDE_FIRST));

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));
  ck_assert_int_eq (test_harness_out_format (h).sample_bytes, wide ? 4 : 2);
  ck_assert_int_eq (test_harness_out_format (h).depth, bits);
  for (int code = 0; code < n; code++) {
    double exact = exact_value (&points, code) * (fit ? 65535 / points.linear[points.n - 1] : 1);

    g_assert_cmpfloat (fabs (out[code] - CLAMP (exact, 0, exp2 (bits) - 1)), <, 1);
  }
}
GST_END_TEST

static GstBuffer *
with_curve (GstBuffer *buffer, const char *curve)
{
  frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, curve);
  return buffer;
}

GST_START_TEST (test_curve_comes_and_goes)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawlinearize", "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12,width=1,height=1");

  gst_harness_set_sink_caps (h, test_caps (WIDE_FIRST));
  assert_output (h, with_curve (flat_frame (h, 2000 << 4), "0:0,1000:1000,4000:301000"), 101000);
  ck_assert_int_eq (test_harness_out_format (h).depth, 19);
  assert_output (h, flat_frame (h, 2000 << 4), 2000 << 4);
  ck_assert (gst_base_transform_is_passthrough (GST_BASE_TRANSFORM (h->element)));
  assert_output (h, with_curve (flat_frame (h, 2000 << 4), "0:0,4000:8000"), 4000);
  ck_assert_int_eq (test_harness_out_format (h).depth, 13);

  g_object_set (h->element, "breakpoints", "0:0,1:3", NULL);
  assert_output (h, with_curve (flat_frame (h, 2000 << 4), "0:0,4000:8000"), 6000);
}
GST_END_TEST

GST_START_TEST (test_meta_is_updated)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawlinearize post-messages=true", BAYER ("width=2,height=2"));
  GstBuffer *in = with_curve (flat_frame (h, 0), "64:0,4095:9000");
  guint64 sequence = 0;
  double black = -1;

  frame_meta_set_double (in, FRAME_META_BLACK_LEVEL, 64);
  frame_meta_set_uint64 (in, FRAME_META_SEQUENCE, 7);

  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
  ck_assert (!frame_meta_get_string (out, FRAME_META_BREAKPOINTS));
  ck_assert (frame_meta_get_double (out, FRAME_META_BLACK_LEVEL, &black) && black == 0);
  ck_assert (frame_meta_get_uint64 (out, FRAME_META_SEQUENCE, &sequence) && sequence == 7);
  gst_message_unref (pop_message (h, GST_MESSAGE_ELEMENT));
}
GST_END_TEST

GST_START_TEST (test_forced_formats)
{
  g_autoptr (GstHarness) wide = test_harness_new ("rawlinearize", MONO ("width=1,height=1"));
  g_autoptr (GstHarness) planar = test_harness_new ("rawlinearize breakpoints=0:0,500:100,1000:300",
      "video/x-raw,format=GBR_10LE,width=1,height=1");

  gst_harness_set_sink_caps (wide, test_caps ("video/x-linear"));
  assert_output (wide, flat_frame (wide, 1234), 1234);
  ck_assert_int_eq (test_harness_out_format (wide).sample_bytes, 4);
  assert_output (planar, FRAME (planar, 0, 500, 1023), 0, 341, 1023);
}
GST_END_TEST

GST_START_TEST (test_inverse)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawlinearize inverse=true breakpoints=0:0,1000:1000,4095:310500",
          "video/x-linear,format=gray32le,bpp=19,width=3,height=1");

  gst_harness_set_sink_caps (h, test_caps ("video/x-raw,format=GRAY16_LE,bpp=12"));
  assert_output (h, FRAME (h, 500, 101000, 500000), 500, 2000, 4095);

  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, flat_frame (h, 0));
  ck_assert_str_eq (
      frame_meta_get_string (out, FRAME_META_BREAKPOINTS), "0:0,1000:1000,4095:310500");

  /* 16-bit input is taken as fitted: a third of full scale is linear 100. */
  g_autoptr (GstHarness) fitted =
      test_harness_new ("rawlinearize inverse=true breakpoints=0:0,200:100,255:300",
          "video/x-raw,format=GRAY16_LE,width=1,height=1");
  gst_harness_set_sink_caps (fitted, test_caps ("video/x-raw,format=GRAY8"));
  assert_output (fitted, flat_frame (fitted, 21845), 200);
}
GST_END_TEST

GST_START_TEST (test_round_trip_to_twelve_bits)
{
  g_autoptr (GstHarness) h = gst_harness_new_parse (
      "rawlinearize breakpoints=0:0,2048:2048,4095:16383 ! rawlinearize inverse=true "
      "breakpoints=0:0,2048:2048,4095:16383 ! capsfilter caps=video/x-raw,bpp=12");

  gst_harness_set_src_caps (h, test_caps (MONO ("width=3,height=1")));
  assert_output (h, FRAME (h, 1000, 3000, 4095), 1000, 3000, 4095);
}
GST_END_TEST

GST_START_TEST (test_bad_input)
{
  static const char *const cases[][2] = {
    { "rawlinearize breakpoints=0:0,9:9,5:20", "breakpoints: point 3: the codes do not rise*" },
    { "rawlinearize breakpoints=0:0,9", "breakpoints: point 2: write it as*" },
    { "rawlinearize breakpoints=0:0,9:0", "breakpoints: no linear value*" },
    { "rawlinearize breakpoints=0:9,9:1 inverse=true", "breakpoints: *no inverse" },
    { "rawlinearize curve-file=missing.txt", "curve-file: *missing.txt*" },
  };
  g_autoptr (GstHarness) h = test_harness_new ("rawlinearize", MONO ("width=2,height=2"));

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], MONO ("width=2,height=2"), cases[i][1]);
  test_harness_expect_error (h, with_curve (flat_frame (h, 0), "x"), "breakpoints in the frame*");
}
GST_END_TEST

static Suite *
rawlinearize_suite (void)
{
  Suite *suite = suite_create ("rawlinearize");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  if (test_has_shared_data ())
    tcase_add_loop_test (tests, test_real_curves, 0, 3 * G_N_ELEMENTS (real_curves));
  tcase_add_test (tests, test_curve_comes_and_goes);
  tcase_add_test (tests, test_meta_is_updated);
  tcase_add_test (tests, test_forced_formats);
  tcase_add_test (tests, test_inverse);
  tcase_add_test (tests, test_round_trip_to_twelve_bits);
  tcase_add_test (tests, test_bad_input);
  return suite;
}

GST_CHECK_MAIN (rawlinearize);
