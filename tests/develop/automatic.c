/* The automatic stages, on scenes whose truth is known. */
#include "picture.h"

#define BAYER "video/x-bayer,format=rggb12le,width=128,height=96"
#define WIDE "video/x-linear,format=gray32le,bpp=19,width=320,height=240"

static const double sunlight[] = { 0.5, 1, 0.625 };

/* Grey steps down the left quarter, and a bright red wall. */
static double
red_wall (int x, int y, int color)
{
  return sunlight[color] * (x < 32 ? 0.05 * (y >> 3) : color == 0 ? 0.9 : 0.15);
}

static double
red_wall_by_lamp (int x, int y, int color)
{
  return red_wall (x, y, color) * (color == 0 ? 1.6 : 1);
}

static double
dim_red_wall (int x, int y, int color)
{
  return red_wall (x, y, color) / 3;
}

static double
dimmer_red_wall (int x, int y, int color)
{
  return red_wall (x, y, color) / 6;
}

static double
lifted_red_wall (int x, int y, int color)
{
  return dim_red_wall (x, y, color) + 200.0 / 4095;
}

/* The sensor saturates at 85 % of its range. */
static double
wall_with_glare (int x, int y, int color)
{
  return x >= 96 ? MIN (1.5 * sunlight[color], 0.85) : red_wall (x, y, color);
}

GST_START_TEST (test_white_balance_ignores_a_colored_wall)
{
  g_autoptr (Developer) developer = developer_new ("", BAYER, NULL);

  developer_show (developer, red_wall);
  assert_near (
      developer_pixel (developer, 16, 44, 0), developer_pixel (developer, 16, 44, 1), 0.01);
  assert_near (
      developer_pixel (developer, 16, 44, 2), developer_pixel (developer, 16, 44, 1), 0.01);
}
GST_END_TEST

GST_START_TEST (test_white_balance_follows_with_its_time_constant)
{
  g_autoptr (Developer) developer =
      developer_new ("post-messages=true adaptation-time=1", BAYER, NULL);

  for (int frame = 0; frame <= 10; frame++) {
    GstBuffer *buffer = developer_capture (developer, frame ? red_wall_by_lamp : red_wall);
    GST_BUFFER_PTS (buffer) = frame * GST_SECOND / 10;
    developer_push (developer, buffer);
  }
  assert_near (developer_statistic (developer, "red-gain"), 1.25 * pow (1.6, exp (-1)), 0.03);

  GstSegment segment;
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (developer->harness, gst_event_new_flush_start ());
  gst_harness_push_event (developer->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (developer->harness, gst_event_new_segment (&segment));
  developer_show (developer, red_wall_by_lamp);
  assert_near (developer_statistic (developer, "red-gain"), 1.25, 0.03);
}
GST_END_TEST

static double
capped_lens (int x, int y, int color)
{
  return 0;
}

/* A frame that shows no light keeps the last balance, unless each is to stand on its own. */
GST_START_TEST (test_no_adaptation_time_means_no_memory)
{
  g_autoptr (Developer) developer = developer_new (
      __i__ ? "post-messages=true" : "post-messages=true adaptation-time=0", BAYER, NULL);

  developer_show (developer, red_wall);
  developer_show (developer, capped_lens);
  assert_near (developer_statistic (developer, "red-gain"), __i__ ? 2 : 1, 0.05);
}
GST_END_TEST

GST_START_TEST (test_exposure_and_black_are_found)
{
  g_autoptr (Developer) developer = developer_new ("adaptation-time=0", BAYER, NULL);

  developer_show (developer, dim_red_wall);
  double grey = developer_pixel (developer, 16, 28, 1);
  developer_show (developer, dimmer_red_wall);
  assert_near (developer_pixel (developer, 16, 28, 1), grey, 0.02);
  developer_show (developer, lifted_red_wall);
  assert_near (developer_pixel (developer, 16, 28, 1), grey, 0.02);
  assert_near (developer_pixel (developer, 16, 2, 0), 0, 0.02);
}
GST_END_TEST

GST_START_TEST (test_clipped_highlights_are_white)
{
  g_autoptr (Developer) developer =
      developer_new (__i__ ? MANUAL "red-gain=2 blue-gain=1.6 white-level=3480" : "", BAYER, NULL);

  developer_show (developer, wall_with_glare);
  for (int color = 0; color < 3; color++)
    assert_near (developer_pixel (developer, 112, 48, color), 1, 0.005);
}
GST_END_TEST

/* Three rooms, 100 dB from the darkest to the brightest, each with stripes of one stop. */
static double
rooms (int x, int y, int color)
{
  return (x < 104 ? 2e-5 : x < 216 ? 4e-3 : 1) * (y & 4 ? 1 : 0.5);
}

static double
noisy_rooms (int x, int y, int color)
{
  return rooms (x, y, color) * (y < 200 ? g_random_double_range (0.9, 1.1) : 1);
}

GST_START_TEST (test_wide_range_shows_detail_everywhere_without_halos)
{
  g_autoptr (Developer) developer = developer_new ("black-level=0", WIDE, NULL);
  const int edges[] = { 0, 104, 216, 320 };
  double darker_room = 0.08;

  developer_show (developer, rooms);
  for (int room = 0; room < 3; room++) {
    int middle = (edges[room] + edges[room + 1]) / 2;
    double dark = developer_pixel (developer, middle, 121, 0);
    double bright = developer_pixel (developer, middle, 125, 0);
    /* Untouched, one stop is a ratio of about 1.37 in sRGB. */
    ck_assert_msg (
        dark > darker_room && bright / dark > 1.2, "room %d: %g, %g", room, dark, bright);
    for (int x = edges[room]; x < edges[room + 1]; x++)
      assert_near (developer_pixel (developer, x, 121, 0), dark, 0.01);
    darker_room = dark;
  }
}
GST_END_TEST

/* A railing in the darkest room, a stop below its darker stripes. */
static double
rooms_with_railing (int x, int y, int color)
{
  return x >= 40 && x < 46 ? 5e-6 : rooms (x, y, color);
}

GST_START_TEST (test_lifted_shadows_keep_a_black)
{
  g_autoptr (Developer) developer = developer_new ("black-level=0", WIDE, NULL);

  developer_show (developer, rooms_with_railing);
  assert_near (developer_pixel (developer, 43, 121, 0), 0, 0.05);
  ck_assert (developer_pixel (developer, 70, 121, 0) > 0.08);
}
GST_END_TEST

GST_START_TEST (test_noise_makes_no_flicker)
{
  g_autoptr (Developer) developer = developer_new ("black-level=0", WIDE, "GRAY16_LE");
  double before = 0;

  g_random_set_seed (1);
  for (int frame = 0; frame < 15; frame++) {
    developer_show (developer, noisy_rooms);
    double now = developer_pixel (developer, 160, 230, 0);
    if (frame > 0)
      assert_near (now, before, 0.5 / 255);
    before = now;
  }
}
GST_END_TEST

GST_START_TEST (test_shadows_stay_dark_without_local_mapping)
{
  g_autoptr (Developer) developer = developer_new (
      __i__ ? "black-level=0 tone-strength=0" : "black-level=0 tone-mapping=global", WIDE, NULL);

  developer_show (developer, rooms);
  assert_near (developer_pixel (developer, 50, 125, 0), 0, 0.01);
}
GST_END_TEST

static double
long_ramp (int x, int y, int color)
{
  return pow (10, -5.0 * (319 - x) / 319);
}

GST_START_TEST (test_a_wide_ramp_keeps_rising)
{
  g_autoptr (Developer) developer = developer_new ("black-level=0", WIDE, "GRAY16_LE");

  developer_show (developer, long_ramp);
  for (int x = 8; x < 320; x += 8)
    ck_assert_msg (
        developer_pixel (developer, x, 99, 0) > developer_pixel (developer, x - 8, 99, 0),
        "at column %d", x);
}
GST_END_TEST

GST_START_TEST (test_real_chart_has_neutral_greys)
{
  g_autofree char *path = test_shared_path ("mipi_raw10_1920x1080_bggr.raw");
  g_autofree char *out_path = test_temp_path ("chart.rgb");
  g_autofree char *rgb = NULL;

  ck_assert (test_run_pipeline (NULL,
      "filesrc location=%s ! rawframeparse order=bggr width=1920 height=1080 bit-depth=10 "
      "packing=mipi ! rawdevelop ! filesink location=%s",
      path, out_path));
  ck_assert (g_file_get_contents (out_path, &rgb, NULL, NULL));
  /* The bottom row of patches, from white to black. */
  for (int patch = 0; patch < 6; patch++) {
    double mean[3] = { 0 };
    for (int n = 0; n < 3 * 60; n++)
      mean[n % 3] += (guint8) rgb[3 * (900 * 1920 + 300 + 262 * patch) + n] / 60.0;
    assert_near (mean[0], mean[1], 8);
    assert_near (mean[2], mean[1], 8);
    if (patch == 0 || patch == 5)
      assert_near (mean[1], patch ? 45 : 230, 25);
  }
}
GST_END_TEST

static Suite *
automatic_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("automatic");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_white_balance_ignores_a_colored_wall);
  tcase_add_test (tests, test_white_balance_follows_with_its_time_constant);
  tcase_add_loop_test (tests, test_no_adaptation_time_means_no_memory, 0, 2);
  tcase_add_test (tests, test_exposure_and_black_are_found);
  tcase_add_loop_test (tests, test_clipped_highlights_are_white, 0, 2);
  tcase_add_test (tests, test_wide_range_shows_detail_everywhere_without_halos);
  tcase_add_test (tests, test_lifted_shadows_keep_a_black);
  tcase_add_test (tests, test_noise_makes_no_flicker);
  tcase_add_loop_test (tests, test_shadows_stay_dark_without_local_mapping, 0, 2);
  tcase_add_test (tests, test_a_wide_ramp_keeps_rising);
  if (test_has_shared_data ())
    tcase_add_test (tests, test_real_chart_has_neutral_greys);
  return suite;
}

GST_CHECK_MAIN (automatic)
