/* tuning-file on rawblacklevel and rawdevelop. */
#include "../develop/picture.h"
#include "tuning-support.h"

#define BAYER "video/x-bayer,format=rggb12le,width=64,height=48,framerate=30/1"
#define AUTO_BALANCE "auto-exposure=false tone-mapping=off transfer=linear "
/* The balance is found with a logarithm that is right to 0.01 stops, or 0.7 %. */
#define RATIO_ERROR 0.005
#define KELVIN_ERROR 25

/* 12-bit levels of 200, 256, 256 and 300. */
static const char black_file[] =
    "{\"rpi.black_level\": {\"black_level\": 4096, \"black_level_r\": 3200,"
    " \"black_level_b\": 4800}}";

/* A straight curve, whose normal is (1, 1) / sqrt (2). The matrices add 0 and 0.4 of green to red.
 */
static const char color_file[] =
    "{\"version\": 2.0, \"algorithms\": ["
    "{\"rpi.awb\": {\"ct_curve\": [3000, 0.9, 0.4, 7000, 0.5, 0.8],"
    " \"transverse_pos\": 0.0282843, \"transverse_neg\": 0.0565685}},"
    "{\"rpi.ccm\": {\"ccms\": [{\"ct\": 4000, \"ccm\": [1, 0, 0, 0, 1, 0, 0, 0, 1]},"
    " {\"ct\": 6000, \"ccm\": [1, 0.4, 0, 0, 1, 0, 0, 0, 1]}]}}]}";

static char *
with_file (const char *properties, const char *text)
{
  g_autofree char *path = test_temp_file ("camera.json", text, -1);

  return g_strdup_printf ("%s post-messages=true tuning-file=%s", properties, path);
}

static GstBuffer *
flat_frame (const RawFormat *format, double meta_black, gboolean is_subtracted)
{
  GstBuffer *buffer = test_buffer_new_flat (format, 1000);

  frame_meta_set_double (buffer, FRAME_META_BLACK_LEVEL, meta_black);
  frame_meta_set_boolean (buffer, FRAME_META_BLACK_SUBTRACTED, is_subtracted);
  return buffer;
}

static const struct {
  const char *element, *caps;
  gboolean is_subtracted;
  guint32 first, last;
} subtractions[] = {
  { "rawblacklevel", BAYER, FALSE, 800, 700 },
  { "rawblacklevel bit-depth=10", BAYER, FALSE, 950, 925 },
  { "rawblacklevel bit-depth=12", "video/x-raw,format=GRAY16_LE,width=64,height=48", FALSE, 744,
      744 },
  { "rawblacklevel level=100", BAYER, FALSE, 900, 900 },
  { "rawblacklevel", BAYER, TRUE, 990, 990 },
  { "rawblacklevel black-left=8", BAYER, FALSE, 0, 0 },
  { "rawblacklevel black-left=8 mode=fixed", BAYER, FALSE, 800, 700 },
};

GST_START_TEST (test_which_level_is_subtracted)
{
  g_autofree char *line = with_file (subtractions[__i__].element, black_file);
  g_autoptr (GstHarness) harness = test_harness_new (line, subtractions[__i__].caps);
  const RawFormat format = test_format (subtractions[__i__].caps);
  g_autofree guint32 *out =
      test_harness_process (harness, flat_frame (&format, 10, subtractions[__i__].is_subtracted));

  ck_assert_int_eq (out[0], subtractions[__i__].first);
  ck_assert_int_eq (out[64 * 48 - 1], subtractions[__i__].last);
  gst_bus_set_flushing (GST_ELEMENT_BUS (harness->element), TRUE);
}
GST_END_TEST

GST_START_TEST (test_which_level_is_developed)
{
  static const double expected[] = { 253, 10, 100 };
  g_autofree char *line = with_file (__i__ == 2 ? PLAIN "black-level=100" : PLAIN, black_file);
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);

  developer_push (developer, flat_frame (&developer->format, 10, __i__ == 1));
  assert_near (developer_statistic (developer, "black-level"), expected[__i__], 1e-3);
}
GST_END_TEST

GST_START_TEST (test_a_bad_file_is_an_error)
{
  g_autofree char *line = with_file (__i__ ? "rawdevelop" : "rawblacklevel", "{\"rpi.ccm\": {}}");
  g_autoptr (GstHarness) harness = test_harness_new (line, BAYER);
  const RawFormat format = test_format (BAYER);

  test_harness_expect_error (
      harness, test_buffer_new_flat (&format, 0), "*tuning-file: *camera.json: rpi.ccm: *");
}
GST_END_TEST

static double light[3] = { 1, 1, 1 };

static double
wall (int x, int y, int color)
{
  return 0.5 * light[color];
}

static void
show_wall (Developer *developer, double red, double blue)
{
  light[0] = red;
  light[2] = blue;
  developer_show (developer, wall);
}

static const struct {
  double red, blue, found_red, found_blue, kelvin;
} lights[] = {
  { 0.7, 0.6, 0.7, 0.6, 5000 },
  /* The curve has a ratio of blue to red where blue is 1.3 * blue / (red + blue). */
  { 0.68, 0.58, 0.68, 0.58, 4984 },
  { 0.8, 0.7, 0.72, 0.62, 5015 },
  { 0.5, 0.4, 0.66, 0.56, 4967 },
  { 1.05, 0.25, 0.9, 0.4, 3000 },
  { 0.3, 1.0, 0.5, 0.8, 7000 },
  /* Nothing could be white, or all is clipped. */
  { 0.05, 0.05, 0.75, 0.55, 4500 },
  { 2, 2, 0.75, 0.55, 4500 },
};

GST_START_TEST (test_balance_keeps_near_the_curve)
{
  g_autofree char *line = with_file (AUTO_BALANCE "white-level=4095", color_file);
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);

  show_wall (developer, lights[__i__].red, lights[__i__].blue);
  assert_near (
      1 / developer_statistic (developer, "red-gain"), lights[__i__].found_red, RATIO_ERROR);
  developer_show (developer, wall);
  assert_near (
      1 / developer_statistic (developer, "blue-gain"), lights[__i__].found_blue, RATIO_ERROR);
  developer_show (developer, wall);
  assert_near (
      developer_statistic (developer, "color-temperature"), lights[__i__].kelvin, KELVIN_ERROR);
}
GST_END_TEST

GST_START_TEST (test_sensitivity_and_grey_world)
{
  g_autofree char *line = with_file (AUTO_BALANCE,
      "{\"rpi.awb\": {\"bayes\": 0, \"sensitivity_r\": 1.25,"
      " \"ct_curve\": [3000, 0.9, 0.4, 7000, 0.5, 0.8]}}");
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);

  /* Three quarters of 0.7 / 1.25 and 0.6. */
  show_wall (developer, 0.42, 0.45);
  assert_near (1 / developer_statistic (developer, "red-gain"), 0.42, 0.003);
  developer_show (developer, wall);
  assert_near (developer_statistic (developer, "color-temperature"), 5000, KELVIN_ERROR);
}
GST_END_TEST

/* A grey scale in the file's light, before a brighter wall in another. */
static double
greys_before_wall (int x, int y, int color)
{
  static const double measured[] = { 0.5, 1, 0.6 };

  return y < 8 ? 0.3 / (1 + floor (x / 16.0)) * measured[color] : wall (x, y, color);
}

GST_START_TEST (test_a_single_light_draws_only_what_is_near)
{
  g_autofree char *line = with_file (
      AUTO_BALANCE "adaptation-time=0", "{\"rpi.awb\": {\"ct_curve\": [5000, 0.5, 0.6]}}");
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);

  show_wall (developer, 0.53, 0.57);
  assert_near (1 / developer_statistic (developer, "red-gain"), 0.5, RATIO_ERROR);
  show_wall (developer, 0.7, 0.4);
  assert_near (1 / developer_statistic (developer, "red-gain"), 0.7, RATIO_ERROR);
  developer_show (developer, greys_before_wall);
  assert_near (1 / developer_statistic (developer, "red-gain"), 0.5, RATIO_ERROR);
}
GST_END_TEST

static const struct {
  const char *properties;
  double red, blue, red_out;
} blends[] = {
  { PLAIN "red-gain=1.111111 blue-gain=2.5", 0.9, 0.4, 0.5 },
  { PLAIN "red-gain=1.333333 blue-gain=1.818182", 0.75, 0.55, 0.55 },
  { PLAIN "red-gain=2 blue-gain=1.25", 0.5, 0.8, 0.7 },
  { AUTO_BALANCE, 0.7, 0.6, 0.6 },
  { AUTO_BALANCE "color-matrix=\"<0.5,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0>\"", 0.7, 0.6, 0.25 },
};

GST_START_TEST (test_matrices_are_blended)
{
  g_autofree char *line = with_file (blends[__i__].properties, color_file);
  g_autoptr (Developer) developer = developer_new (line, BAYER, "RGBA64_LE");

  show_wall (developer, blends[__i__].red, blends[__i__].blue);
  assert_near (developer_pixel (developer, 30, 20, 0), blends[__i__].red_out, 0.003);
  assert_near (developer_pixel (developer, 30, 20, 2), 0.5, 0.003);
}
GST_END_TEST

GST_START_TEST (test_temperature_is_steady_and_the_file_can_go)
{
  g_autofree char *line = with_file (AUTO_BALANCE "adaptation-time=0.2", color_file);
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);
  double last_k = 3500;

  show_wall (developer, 0.85, 0.45);
  for (int frame = 0; frame < 45; frame++) {
    show_wall (developer, 0.55, 0.75);
    const double kelvin = developer_statistic (developer, "color-temperature");
    ck_assert (kelvin > last_k && kelvin < last_k + 500);
    last_k = kelvin;
  }
  assert_near (last_k, 6500, KELVIN_ERROR);
  g_object_set (developer->harness->element, "tuning-file", NULL, NULL);
  developer_show (developer, wall);
  assert_near (developer_statistic (developer, "color-temperature"), 0, 0);
}
GST_END_TEST

GST_START_TEST (test_a_real_curve)
{
  g_autofree char *path = test_shared_path ("tuning/imx219_pisp.json");
  g_autofree char *line = g_strconcat ("post-messages=true black-level=0 tuning-file=", path, NULL);
  g_autoptr (Developer) developer = developer_new (line, BAYER, NULL);

  show_wall (developer, 0.8305, 0.5251);
  assert_near (developer_statistic (developer, "color-temperature"), 3603, KELVIN_ERROR);
}
GST_END_TEST

static Suite *
filters_suite (void)
{
  Suite *suite = suite_create ("tuning-filters");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  if (!has_tuning_reader ())
    return suite;
  tcase_add_loop_test (cases, test_which_level_is_subtracted, 0, G_N_ELEMENTS (subtractions));
  tcase_add_loop_test (cases, test_which_level_is_developed, 0, 3);
  tcase_add_loop_test (cases, test_a_bad_file_is_an_error, 0, 2);
  tcase_add_loop_test (cases, test_balance_keeps_near_the_curve, 0, G_N_ELEMENTS (lights));
  tcase_add_test (cases, test_sensitivity_and_grey_world);
  tcase_add_test (cases, test_a_single_light_draws_only_what_is_near);
  tcase_add_loop_test (cases, test_matrices_are_blended, 0, G_N_ELEMENTS (blends));
  tcase_add_test (cases, test_temperature_is_steady_and_the_file_can_go);
  if (test_has_shared_data ())
    tcase_add_test (cases, test_a_real_curve);
  return suite;
}

GST_CHECK_MAIN (filters);
