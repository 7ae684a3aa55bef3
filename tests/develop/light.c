/* Black, white and exposure follow the picture's own light and noise, and the meta. */
#include "picture.h"

#define SIZE ",width=192,height=128"
#define BAYER "video/x-bayer,format=rggb12le" SIZE
#define MONO "video/x-raw,format=GRAY16_LE,bpp=12" SIZE
#define THERMAL "video/x-raw,format=GRAY16_LE" SIZE
#define WIDE "video/x-linear,format=gray32le,bpp=19" SIZE

static const double warm_light[] = { 1 / 1.1, 1, 1 / 1.5 };

/* What the scenes below depend on. */
static double pedestal_codes, light_share, lamp_codes;

static double
normal (void)
{
  return sqrt (-2 * log (1 - g_random_double ())) * cos (2 * G_PI * g_random_double ());
}

/* With read noise and shot noise. */
static double
sensed (double codes)
{
  return MAX (round (pedestal_codes + codes + normal () * sqrt (4 + 0.3 * codes)), 0);
}

static void
setup (void)
{
  g_random_set_seed (1);
  pedestal_codes = lamp_codes = 0;
  light_share = 1;
}

static double
patch_mean (const Developer *developer, int left, int top, int color)
{
  double sum = 0;

  for (int n = 0; n < 256; n++)
    sum += developer_pixel (developer, left + n % 16, top + n / 16, color);
  return sum / 256;
}

/* The greys of a ColorChecker: the darkest is 3 %, and nothing is black. */
static double
greys (int x, int y, int color)
{
  static const double reflectance[] = { 0.9, 0.59, 0.36, 0.2, 0.09, 0.031 };
  return sensed (4000 * light_share * reflectance[x / 32] * warm_light[color]) / 4095;
}

GST_START_TEST (test_a_dark_grey_is_not_black)
{
  g_autoptr (Developer) developer =
      developer_new ("post-messages=true", __i__ < 3 ? BAYER : MONO, NULL);

  pedestal_codes = 120 * (__i__ % 3);
  developer_show (developer, greys);
  /* That grey is 83 to 124 codes above black. */
  assert_near (developer_statistic (developer, "black-level"), pedestal_codes, 15);
}
GST_END_TEST

static double
greys_and_black (int x, int y, int color)
{
  return x >= 160 ? sensed (0) / 4095 : greys (x, y, color);
}

GST_START_TEST (test_a_pedestal_is_found)
{
  g_autoptr (Developer) developer =
      developer_new ("post-messages=true", __i__ ? BAYER : MONO, NULL);

  pedestal_codes = 240;
  developer_show (developer, greys_and_black);
  assert_near (developer_statistic (developer, "black-level"), 240, 4);
}
GST_END_TEST

static const struct {
  const char *caps;
  double light_share;
} guises[] = {
  { "video/x-bayer,format=rggb10le" SIZE, 1 },
  { "video/x-bayer,format=rggb16le" SIZE, 1 / 16.0 },
  { "video/x-linear,format=rggb32le,bpp=19" SIZE, 1 / 128.0 },
  { "video/x-linear,format=rggb32le,bpp=32" SIZE, 1 },
  { "video/x-linear,format=rggb32le,bpp=32" SIZE, 1 / 4096.0 },
};
static double format_share;

static double
greys_in_format (int x, int y, int color)
{
  return format_share * greys (x, y, color);
}

GST_START_TEST (test_depth_and_dimness_do_not_show)
{
  g_autoptr (Developer) plain = developer_new ("black-level=0", BAYER, NULL);
  g_autoptr (Developer) other = developer_new ("black-level=0", guises[__i__].caps, NULL);
  g_autoptr (Developer) dim = developer_new ("black-level=0", BAYER, NULL);

  light_share = 0.5;
  format_share = guises[__i__].light_share;
  developer_show (plain, greys);
  developer_show (other, greys_in_format);
  light_share = 1 / 32.0;
  developer_show (dim, greys);
  for (int x = 8; x < 192; x += 32) {
    assert_near (patch_mean (other, x, 40, 1), patch_mean (plain, x, 40, 1), 0.02);
    assert_near (patch_mean (dim, x, 40, 1), patch_mean (plain, x, 40, 1), 0.06);
  }
}
GST_END_TEST

/* A wall of panels, 8 stops under full scale. The lamp covers 4 % of it. */
static double
wall (int x, int y, int color)
{
  gboolean is_lamp = lamp_codes > 0 && x >= 160 && y < 32;
  return sensed (is_lamp ? lamp_codes : light_share * (500 + 500 * (x >> 5))) / 524287;
}

GST_START_TEST (test_a_lamp_leaves_the_rest_alone)
{
  static const double lamps[] = { 30000, 120000, 520000 };
  g_autoptr (Developer) developer = developer_new ("black-level=0 adaptation-time=0.1", WIDE, NULL);

  developer_show (developer, wall);
  double unlit = patch_mean (developer, 72, 80, 0);
  assert_near (unlit, 0.55, 0.1);
  for (int frame = 0; frame < 30; frame++) {
    lamp_codes = frame < 15 ? lamps[__i__] : 0;
    developer_show (developer, wall);
    assert_near (patch_mean (developer, 72, 80, 0), unlit, 0.05);
    if (lamp_codes > 0)
      assert_near (patch_mean (developer, 168, 8, 0), 1, 0.05);
  }
}
GST_END_TEST

static double
capped_lens (int x, int y, int color)
{
  return sensed (x % 37 == 0 && y % 29 == 0 ? 3000 : 0) * format_share;
}

GST_START_TEST (test_a_capped_lens_stays_dark)
{
  g_autoptr (Developer) developer =
      developer_new (__i__ & 2 ? "" : "black-level=0", __i__ & 1 ? WIDE : BAYER, NULL);

  pedestal_codes = __i__ & 2 ? 168 : 0;
  format_share = __i__ & 1 ? 1.0 / 524287 : 1.0 / 4095;
  developer_show (developer, capped_lens);
  assert_near (patch_mean (developer, 80, 60, 1), 0, 0.2);
}
GST_END_TEST

static double
mean_of_pipeline (const char *source)
{
  g_autofree char *path = test_temp_path ("picture.gray");
  g_autofree char *pixels = NULL;
  gsize size;
  double sum = 0;

  ck_assert (test_run_pipeline (
      NULL, "%s ! rawdevelop qos=false ! multifilesink location=%s", source, path));
  ck_assert (g_file_get_contents (path, &pixels, &size, NULL));
  for (gsize i = 0; i < size; i++)
    sum += (guint8) pixels[i];
  return sum / (double) size;
}

GST_START_TEST (test_hdr_camera_needs_no_highlights)
{
  static const char *const scenes[] = { "flat", "linear-ramp", "harbor", "dark" };
  g_autofree char *source = g_strdup_printf (
      "kac9617src is-live=false @preset=hdr optical-black=true chip-black-level=false "
      "emulator-scene=%s %s ! rawblacklevel crop=true ! rawlinearize",
      scenes[__i__ / 2], __i__ % 2 ? "num-buffers=12 auto-exposure=true" : "num-buffers=1");

  assert_near (mean_of_pipeline (source), __i__ < 6 ? 140 : 0, 40);
}
GST_END_TEST

GST_START_TEST (test_a_real_night_sky_stays_dark)
{
  g_autofree char *name = g_strdup_printf ("imx265_stars%d_mono12.pgm", __i__);
  g_autofree char *path = test_shared_path (name);
  g_autofree char *source = g_strdup_printf ("filesrc location=%s ! rawframeparse", path);

  assert_near (mean_of_pipeline (source), 0, 64);
}
GST_END_TEST

static const double site_blacks[] = { 100, 200, 260, 400 };

/* Grey at 1000 codes, and on the right a lamp that clips at 2400. */
static double
uneven_black (int x, int y, int color)
{
  return (x >= 160 ? 2400 : site_blacks[x % 2 + y % 2 * 2] + 1000 * warm_light[color]) / 4095;
}

GST_START_TEST (test_levels_of_the_meta)
{
  static const char *const settings[] = { PLAIN "red-gain=1.1 blue-gain=1.5",
    "auto-exposure=false transfer=linear", PLAIN "red-gain=1.1 blue-gain=1.5 white-level=2240" };
  g_autoptr (Developer) developer = developer_new (settings[__i__], BAYER, "ARGB64");
  GstBuffer *buffer = developer_capture (developer, uneven_black);

  frame_meta_set_black_levels (buffer, site_blacks);
  frame_meta_set_double (buffer, FRAME_META_WHITE_LEVEL, 2400);
  developer_push (developer, buffer);
  for (int n = 0; n < 12; n++) {
    assert_near (developer_pixel (developer, 40 + n % 2, 40 + n / 2 % 2, n / 4),
        1000.0 / (__i__ == 2 ? 2000 : 2160), 0.006);
    assert_near (developer_pixel (developer, 180, 40, n / 4),
        developer_pixel (developer, 180, 40, 1), 0.001);
  }
  const GstStructure *meta = frame_meta_get (developer->output);
  ck_assert (!meta || !gst_structure_has_field (meta, FRAME_META_WHITE_LEVEL));
  ck_assert (!meta || !gst_structure_has_field (meta, FRAME_META_BLACK_LEVELS));
}
GST_END_TEST

/* A slope of 764 codes, high in the range, with noise of 3 and some dead and stuck pixels. */
static double
thermal (int x, int y, int color)
{
  if (x % 61 == 30 && y % 43 == 20)
    return x > 96;
  return (29000 + pedestal_codes + 4 * light_share * x + 3 * normal ()) / 65535;
}

GST_START_TEST (test_stretch_is_even_and_steady)
{
  g_autoptr (Developer) developer =
      developer_new ("tone-mapping=stretch adaptation-time=1", THERMAL, NULL);

  developer_show (developer, thermal);
  for (int x = 0; x < 192; x += 16)
    assert_near (patch_mean (developer, x, 0, 0), (x + 7.5) / 191, 0.02);

  /* In one frame the range moves only a thirtieth of the way. */
  pedestal_codes = 76;
  developer_show (developer, thermal);
  assert_near (patch_mean (developer, 88, 0, 0), 0.5 + 0.1 * 29 / 30, 0.02);
}
GST_END_TEST

GST_START_TEST (test_stretch_bounds_the_noise)
{
  g_autoptr (Developer) developer = developer_new ("tone-mapping=stretch", THERMAL, NULL);
  double squares = 0;

  light_share = 0;
  developer_show (developer, thermal);
  for (int x = 0; x < 192; x++)
    squares += pow (developer_pixel (developer, x, 5, 0) - 0.5, 2);
  assert_near (sqrt (squares / 192), 1 / 24.0, 0.015);
}
GST_END_TEST

static double
fifth (int x, int y, int color)
{
  return 0.2;
}

/* The sRGB curve takes 0.2 to 0.4845. */
static const struct {
  const char *transfer, *caps;
  double value;
} labels[] = {
  { "linear", "format=RGB,colorimetry=sRGB", 0.4845 },
  { "linear", "format=GRAY8,colorimetry=sRGB", 0.4845 },
  { "srgb", "format=RGB,colorimetry=(string)1:1:1:1", 0.2 },
  { "linear", "format=RGB,colorimetry=(string){sRGB,1:1:1:1}", 0.2 },
  { "srgb", "format=RGB,colorimetry=(string){bt709,1:1:1:1,sRGB}", 0.4845 },
  { "linear", "format=RGB,colorimetry=sRGB;video/x-raw,format=BGR", 0.2 },
  { "srgb", "format=RGB,colorimetry=bt709", 0.4845 },
  { "srgb", "format=RGB,colorimetry=(string){bt2100-hlg,1:1:1:1,bt601}", 0.4845 },
  { "srgb", "format=RGB,colorimetry=bt2100-pq", NAN },
};

GST_START_TEST (test_transfer_agrees_with_the_caps)
{
  g_autofree char *properties = g_strconcat (MANUAL "transfer=", labels[__i__].transfer, NULL);
  g_autofree char *caps = g_strconcat ("video/x-raw,", labels[__i__].caps, NULL);
  g_autoptr (Developer) developer = developer_new (properties, BAYER, NULL);

  gst_harness_set_sink_caps_str (developer->harness, caps);
  if (isnan (labels[__i__].value)) {
    test_harness_expect_error (
        developer->harness, developer_capture (developer, fifth), "transfer: *bt2100-pq*");
    return;
  }
  developer_show (developer, fifth);
  assert_near (developer_pixel (developer, 9, 9, 1), labels[__i__].value, 0.003);
  ck_assert_int_eq (developer->info.colorimetry.transfer == GST_VIDEO_TRANSFER_GAMMA10,
      labels[__i__].value < 0.3);
}
GST_END_TEST

static Suite *
light_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("light");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, setup, NULL);
  tcase_add_loop_test (tests, test_a_dark_grey_is_not_black, 0, 4);
  tcase_add_loop_test (tests, test_a_pedestal_is_found, 0, 2);
  tcase_add_loop_test (tests, test_depth_and_dimness_do_not_show, 0, G_N_ELEMENTS (guises));
  tcase_add_loop_test (tests, test_a_lamp_leaves_the_rest_alone, 0, 3);
  tcase_add_loop_test (tests, test_a_capped_lens_stays_dark, 0, 4);
  tcase_add_loop_test (tests, test_hdr_camera_needs_no_highlights, 0, 8);
  tcase_add_loop_test (tests, test_levels_of_the_meta, 0, 3);
  tcase_add_test (tests, test_stretch_is_even_and_steady);
  tcase_add_test (tests, test_stretch_bounds_the_noise);
  tcase_add_loop_test (tests, test_transfer_agrees_with_the_caps, 0, G_N_ELEMENTS (labels));
  if (test_has_shared_data ())
    tcase_add_loop_test (tests, test_a_real_night_sky_stays_dark, 1, 4);
  return suite;
}

GST_CHECK_MAIN (light)
