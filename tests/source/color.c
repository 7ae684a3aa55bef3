/* The LM9627's colour: what the emulator gives, and whether the meta describes it. */
#include "stream.h"

#include "common/frame-meta.h"

#define SOURCE "lm9627src is-live=false emulator-noise=false emulator-defects=0 "
#define WIDTH 648

static const char *const shares[] = { "0", "0.5", "1" };

/* The GRBG cell at an even place, above the black of a frame without light. */
static void
read_color (Stream *stream, int x, int y, double rgb[3])
{
  g_autoptr (Stream) dark = stream_new (SOURCE "emulator-scene=dark");
  const int places[3] = { y * WIDTH + x + 1, y * WIDTH + x, (y + 1) * WIDTH + x };
  guint16 code, black;

  gst_buffer_extract (stream_pull (dark), 0, &black, sizeof black);
  for (int c = 0; c < 3; c++) {
    gst_buffer_extract (stream->buffer, places[c] * sizeof code, &code, sizeof code);
    rgb[c] = GUINT16_FROM_LE (code) - GUINT16_FROM_LE (black);
  }
}

static void
read_white (const char *share, int temperature_k, double rgb[3])
{
  g_autoptr (Stream) stream =
      stream_new (SOURCE "emulator-scene=flat emulator-crosstalk=%s emulator-color-temperature=%d",
          share, temperature_k);

  stream_pull (stream);
  read_color (stream, 100, 100, rgb);
}

static void
assert_near (double value, double expected, double tolerance)
{
  fail_unless (fabs (value - expected) <= tolerance, "%g, not %g", value, expected);
}

GST_START_TEST (test_white_follows_the_curve)
{
  g_autoptr (Stream) stream = stream_new (SOURCE "emulator-crosstalk=%s", shares[__i__]);
  FrameMetaWhite whites[FRAME_META_MAX_WHITES];
  guint n_whites = frame_meta_get_white_curve (stream_pull (stream), whites);
  double rgb[3];

  fail_unless (n_whites >= 5);
  assert_equals_float (whites[0].temperature_k, 2500);
  assert_equals_float (whites[n_whites - 1].temperature_k, 8000);
  for (guint i = 0; i < n_whites; i++) {
    read_white (shares[__i__], (int) whites[i].temperature_k, rgb);
    assert_near (rgb[0] / rgb[1], whites[i].red, 0.005);
    assert_near (rgb[2] / rgb[1], whites[i].blue, 0.005);
  }
}
GST_END_TEST

GST_START_TEST (test_known_whites)
{
  double rgb[3];

  read_white ("0", 6500, rgb);
  assert_equals_float (rgb[0], rgb[1]);
  assert_equals_float (rgb[2], rgb[1]);
  assert_near (rgb[1], 2000, 2); /* the frame period is within 0.1 % of 1/30 s */

  /* The datasheet's sensitivities. */
  read_white ("1", 2850, rgb);
  assert_near (rgb[0] / rgb[1], 14.5 / 7.5, 0.005);
  assert_near (rgb[2] / rgb[1], 5.1 / 7.5, 0.005);

  /* CIE illuminant A is 1.845, 0.826, 0.233 in linear sRGB. D65 is 6 % greener than a black body,
   * which is white here. */
  read_white ("0", 2856, rgb);
  assert_near (rgb[0] / rgb[1], 1.845 / 0.826 / 1.06, 0.02);
  assert_near (rgb[2] / rgb[1], 0.233 / 0.826 / 1.05, 0.01);
}
GST_END_TEST

/* Of daylight white, by the sRGB and CIELAB standards. */
static void
to_lab (const double rgb[3], double lab[3])
{
  static const double to_xyz_d50[3][3] = { { 0.43607, 0.38506, 0.14308 },
    { 0.22250, 0.71688, 0.06062 }, { 0.01393, 0.09710, 0.71417 } };
  double roots[3];

  for (int c = 0; c < 3; c++) {
    const double *row = to_xyz_d50[c];

    roots[c] =
        cbrt ((row[0] * rgb[0] + row[1] * rgb[1] + row[2] * rgb[2]) / (row[0] + row[1] + row[2]));
  }
  lab[0] = 116 * roots[1] - 16;
  lab[1] = 500 * (roots[0] - roots[1]);
  lab[2] = 200 * (roots[1] - roots[2]);
}

GST_START_TEST (test_matrix_restores_the_chart)
{
  /* Column, row and X-Rite's L*a*b* of dark skin, blue, green, red, yellow and white. */
  static const double patches[][5] = { { 0, 0, 37.54, 14.37, 14.92 },
    { 0, 2, 28.37, 15.42, -49.80 }, { 1, 2, 54.38, -39.72, 32.27 }, { 2, 2, 42.43, 51.05, 28.62 },
    { 3, 2, 81.80, 2.67, 80.41 }, { 0, 3, 95.19, -1.03, 2.93 } };
  g_autoptr (Stream) stream =
      stream_new (SOURCE "emulator-scene=color-chart emulator-crosstalk=%s", shares[__i__]);
  double matrix[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 }, white[3];

  assert_equals_int (frame_meta_get_color_matrix (stream_pull (stream), matrix), __i__ > 0);
  read_white (shares[__i__], 6500, white);
  for (guint i = 0; i < G_N_ELEMENTS (patches); i++) {
    const double *patch = patches[i];
    double seen[3], corrected[3] = { 0 }, lab[3];

    read_color (stream, 124 + 80 * (int) patch[0], 124 + 80 * (int) patch[1], seen);
    for (int c = 0; c < 3; c++)
      seen[c] *= 2000 / white[c] / 3800;
    for (int j = 0; j < 9; j++)
      corrected[j / 3] += matrix[j] * seen[j % 3];
    to_lab (corrected, lab);
    for (int c = 0; c < 3; c++)
      assert_near (lab[c], patch[2 + c], 0.5);
    to_lab (seen, lab);
    if (g_str_equal (shares[__i__], "1"))
      fail_unless (hypot (lab[1], lab[2]) < 0.7 * hypot (patch[3], patch[4]), "%u is vivid", i);
  }
}
GST_END_TEST

GST_START_TEST (test_grey_frames_have_no_color)
{
  static const char *const sources[] = { SOURCE "emulator-crosstalk=1 subsample-x=2:1",
    "lm9617src is-live=false" };
  g_autoptr (Stream) stream = stream_new ("%s", sources[__i__]);
  const GstStructure *meta = frame_meta_get (stream_pull (stream));

  fail_if (gst_structure_has_field (meta, FRAME_META_WHITE_CURVE));
  fail_if (gst_structure_has_field (meta, FRAME_META_COLOR_MATRIX));
}
GST_END_TEST

static Suite *
color_suite (void)
{
  Suite *suite = suite_create ("source-color");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, test_white_follows_the_curve, 0, G_N_ELEMENTS (shares));
  tcase_add_test (tc, test_known_whites);
  tcase_add_loop_test (tc, test_matrix_restores_the_chart, 0, G_N_ELEMENTS (shares));
  tcase_add_loop_test (tc, test_grey_frames_have_no_color, 0, 2);
  return suite;
}

GST_CHECK_MAIN (color)
