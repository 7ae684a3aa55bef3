/* Where the matrix and the balance come from, warm light, and the hue of colours out of range. */
#include "picture.h"

#define BAYER "video/x-bayer,format=grbg16le,width=64,height=48"
#define BALANCE "auto-exposure=false tone-mapping=off transfer=linear post-messages=true "

static double rgb[3];

static double
wall (int x, int y, int color)
{
  return MIN (rgb[color], 1);
}

static GstBuffer *
capture_wall (Developer *developer, double red, double green, double blue)
{
  rgb[0] = red;
  rgb[1] = green;
  rgb[2] = blue;
  return developer_capture (developer, wall);
}

static double
centre (const Developer *developer, int color)
{
  return developer_pixel (developer, 30, 20, color);
}

static const struct {
  const char *properties;
  double meta_factor, red;
} matrices[] = {
  { PLAIN, 2, 0.4 },
  { PLAIN "color-matrix=<3,0,0,0,1,0,0,0,1>", 2, 0.6 },
  { PLAIN, 1e300, 0.2 },
};

GST_START_TEST (test_matrix_of_the_meta)
{
  g_autoptr (Developer) developer = developer_new (matrices[__i__].properties, BAYER, "ARGB64");
  GstBuffer *buffer = capture_wall (developer, 0.2, 0.2, 0.2);
  double matrix[9] = { matrices[__i__].meta_factor, 0, 0, 0, 1, 0, 0, 0, 1 };

  frame_meta_set_color_matrix (buffer, matrix);
  developer_push (developer, buffer);
  assert_near (centre (developer, 0), matrices[__i__].red, 1e-4);
  ck_assert (!frame_meta_get_color_matrix (developer->output, matrix));

  developer_show (developer, wall);
  assert_near (centre (developer, 0), __i__ == 1 ? 0.6 : 0.2, 1e-4);
}
GST_END_TEST

static const struct {
  const char *properties;
  gboolean has_meta;
  double red;
} balances[] = {
  { BALANCE "as-shot-balance=true", TRUE, 0.6 },
  { BALANCE "as-shot-balance=true auto-white-balance=false red-gain=0.5", TRUE, 0.3 },
  { BALANCE "as-shot-balance=true", FALSE, 0.4 },
  { BALANCE "auto-white-balance=false", TRUE, 0.2 },
  { BALANCE, TRUE, 0.4 },
};

GST_START_TEST (test_as_shot_balance)
{
  g_autoptr (Developer) developer = developer_new (balances[__i__].properties, BAYER, "ARGB64");
  GstBuffer *buffer = capture_wall (developer, 0.2, 0.4, 0.3);

  if (balances[__i__].has_meta)
    frame_meta_set_white_balance (buffer, 3, 1.5);
  developer_push (developer, buffer);
  assert_near (centre (developer, 0), balances[__i__].red, 0.004);
}
GST_END_TEST

static void
push_with_curve (Developer *developer, GstBuffer *buffer)
{
  static const FrameMetaWhite curve[] = { { 2000, 1.2, 0.2 }, { 3000, 0.9, 0.4 },
    { 7000, 0.5, 0.8 } };
  FrameMetaWhite left[FRAME_META_MAX_WHITES];

  frame_meta_set_white_curve (buffer, curve, G_N_ELEMENTS (curve));
  developer_push (developer, buffer);
  ck_assert_int_eq (frame_meta_get_white_curve (developer->output, left), 0);
}

static const struct {
  double red, blue, kelvin, red_to_blue;
} lights[] = {
  { 0.7, 0.6, 5000, 1 },
  { 0.9, 0.4, 3000, 1 },
  /* Balanced for 2333 K, half way to 2800 K in reciprocal temperature: 1.1 and 0.267. */
  { 1.2, 0.2, 2000, (1.2 / 1.1) / (0.2 / 0.2667) },
  { 0.3, 1.0, 7000, (0.3 / 0.5) / (1.0 / 0.8) },
};

GST_START_TEST (test_curve_of_the_meta)
{
  g_autoptr (Developer) developer = developer_new (BALANCE, BAYER, "ARGB64");

  push_with_curve (
      developer, capture_wall (developer, 0.3 * lights[__i__].red, 0.3, 0.3 * lights[__i__].blue));
  assert_near (developer_statistic (developer, "color-temperature"), lights[__i__].kelvin, 30);
  assert_near (centre (developer, 0) / centre (developer, 2), lights[__i__].red_to_blue, 0.02);
}
GST_END_TEST

/* From 3000 K at the left to 5000 K at the right. */
static double
glow (int x, int y, int color)
{
  const double shift = 0.2 * x / 63;
  return color == 1 ? 0.4 : color == 0 ? 0.4 * (0.9 - shift) : 0.4 * (0.4 + shift);
}

GST_START_TEST (test_a_glowing_sky_stays_warm)
{
  g_autoptr (Developer) developer = developer_new (BALANCE, BAYER, "ARGB64");

  push_with_curve (developer, developer_capture (developer, glow));
  ck_assert (developer_pixel (developer, 62, 20, 0) > developer_pixel (developer, 62, 20, 2));
}
GST_END_TEST

static guint8 *
develop_emulated (const char *source_properties, const char *properties)
{
  g_autofree char *path = test_temp_path ("picture.rgb");
  char *pixels = NULL;

  ck_assert (test_run_pipeline (NULL,
      "lm9627src num-buffers=1 %s ! rawdevelop %s ! video/x-raw,format=RGB,width=648,height=488 "
      "! filesink location=%s",
      source_properties, properties, path));
  ck_assert (g_file_get_contents (path, &pixels, NULL, NULL));
  return (guint8 *) pixels;
}

static double
mean_around (const guint8 *pixels, int x, int y, int color)
{
  double sum = 0;

  for (int n = 0; n < 16 * 16; n++)
    sum += pixels[3 * (648 * (y - 8 + (n >> 4)) + x - 8 + n % 16) + color];
  return sum / (16 * 16);
}

GST_START_TEST (test_the_sunset_stays_orange)
{
  g_autofree guint8 *pixels = develop_emulated (__i__ ? "emulator-crosstalk=1" : "", "");

  /* The sky left of the bridge, and the glow beside the sun. */
  ck_assert (mean_around (pixels, 280, 180, 0) > mean_around (pixels, 280, 180, 1) + 20);
  ck_assert (mean_around (pixels, 280, 180, 1) > mean_around (pixels, 280, 180, 2) + 10);
  ck_assert (mean_around (pixels, 485, 200, 2) < 225);
}
GST_END_TEST

GST_START_TEST (test_a_chart_under_a_bulb_is_neutral)
{
  g_autofree guint8 *pixels = develop_emulated (
      "emulator-scene=color-chart emulator-crosstalk=1 emulator-color-temperature=2850", "");

  assert_near (mean_around (pixels, 284, 364, 0), mean_around (pixels, 284, 364, 2), 6);
}
GST_END_TEST

/* What the sensor sees, and where green belongs between blue (0) and red (1). */
static const struct {
  const char *properties;
  double rgb[3], place;
} vivid[] = {
  { PLAIN "exposure-stops=2", { 0.8, 0.4, 0.1 }, 3.0 / 7 },
  { PLAIN "exposure-stops=1 tone-mapping=global", { 0.8, 0.4, 0.1 }, 3.0 / 7 },
  { PLAIN "red-gain=2", { 0.8, 0.6, 0.1 }, 0.5 / 1.5 },
  { PLAIN "red-gain=2", { 1.05, 0.6, 0.1 }, 0.5 / 1.9 },
  { PLAIN "color-matrix=<1,0,0,0,1,0,0,-1,1>", { 0.8, 0.3, 0.1 }, 0.5 / 1.0 },
};

GST_START_TEST (test_vivid_colors_keep_their_hue)
{
  const double *seen = vivid[__i__ / 2].rgb;
  g_autoptr (Developer) developer = developer_new (vivid[__i__ / 2].properties,
      __i__ % 2 ? BAYER : "video/x-raw,format=GBR_12LE,width=64,height=48", "ARGB64");

  developer_push (developer, capture_wall (developer, seen[0], seen[1], seen[2]));
  assert_near ((centre (developer, 1) - centre (developer, 2)) /
          (centre (developer, 0) - centre (developer, 2)),
      vivid[__i__ / 2].place, 0.002);
}
GST_END_TEST

static double lamp_light;

/* Grey to gains of 2 and 1.5. The lamp's edges fall on even and on odd columns and rows. */
static double
lamp (int x, int y, int color)
{
  const double light = x >= 20 && x <= 40 && y >= 11 && y <= 31 ? lamp_light : 0.1;
  return MIN (light / (color == 0 ? 2 : color == 1 ? 1 : 1.5), 1);
}

GST_START_TEST (test_a_clipped_lamp_gains_no_color)
{
  g_autoptr (Developer) developer =
      developer_new (PLAIN "red-gain=2 blue-gain=1.5 exposure-stops=-1", BAYER, "ARGB64");
  double just_white[48][64][3];

  for (int round = 0; round < 3; round++) {
    lamp_light = round == 0 ? 1 : round == 1 ? 1.4 : 9;
    developer_show (developer, lamp);
    for (int n = 0; n < 48 * 64 * 3; n++) {
      const int y = n / 3 / 64, x = n / 3 % 64, color = n % 3;
      if (round == 0)
        just_white[y][x][color] = developer_pixel (developer, x, y, color);
      assert_near (developer_pixel (developer, x, y, color), just_white[y][x][color], 0.002);
    }
    for (int color = 0; color < 3; color++)
      assert_near (centre (developer, color), 0.5, 1e-4);
  }
}
GST_END_TEST

static Suite *
color_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("color");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_matrix_of_the_meta, 0, G_N_ELEMENTS (matrices));
  tcase_add_loop_test (tests, test_as_shot_balance, 0, G_N_ELEMENTS (balances));
  tcase_add_loop_test (tests, test_curve_of_the_meta, 0, G_N_ELEMENTS (lights));
  tcase_add_test (tests, test_a_glowing_sky_stays_warm);
  tcase_add_loop_test (tests, test_the_sunset_stays_orange, 0, 2);
  tcase_add_test (tests, test_a_chart_under_a_bulb_is_neutral);
  tcase_add_loop_test (tests, test_vivid_colors_keep_their_hue, 0, 2 * G_N_ELEMENTS (vivid));
  tcase_add_test (tests, test_a_clipped_lamp_gains_no_color);
  return suite;
}

GST_CHECK_MAIN (color)
