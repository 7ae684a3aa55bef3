/* Output of 8 bits is worked out in fixed point. Here it is held against formulas, and against the
 * output of 16 bits, which comes from floats and shares no kernel with it. */
#include "picture.h"

/* A strip and a bit. */
#define WIDTH 1000
#define HEIGHT 48
#define SIZE ",width=" G_STRINGIFY (WIDTH) ",height=" G_STRINGIFY (HEIGHT)
#define BAYER_12 "video/x-bayer,format=gbrg12le" SIZE
#define BAYER_19 "video/x-linear,format=rggb32le,bpp=19" SIZE
#define BAYER_32 "video/x-linear,format=rggb32le" SIZE
#define MONO_32 "video/x-linear,format=gray32le" SIZE
#define MONO_16 "video/x-raw,format=GRAY16_LE" SIZE
#define MATRIX "black-level=0 color-matrix=<1.8,-0.6,-0.2,-0.3,1.6,-0.3,0.0,-0.7,1.7> "

/* Waves of all directions, colours that drift, and the edges of boxes. */
static double
textured (int x, int y, int color)
{
  const double light =
      0.45 + 0.25 * sin (x * 0.31 * sin (x * 0.004) + y * 0.4) + (x / 23 + y / 11) % 2 * 0.25;

  return light * (color == 1 ? 0.9 : 0.5) * (0.7 + 0.3 * sin (x * 0.02 + color * 2));
}

static double
dim (int x, int y, int color)
{
  return textured (x, y, color) / 30;
}

static double
wide_range (int x, int y, int color)
{
  return textured (x, y, color) * exp2 (-12.0 * x / WIDTH);
}

/* An orange lamp that is many times too bright for 16-bit light. */
static double
lamp (int x, int y, int color)
{
  static const double orange[] = { 0.8, 0.3, 0.02 };

  return x >= 978 && x < 998 && y >= 20 && y < 34 ? orange[color] : dim (x, y, color);
}

/* Local tone mapping brings this one down by more stops than the fixed point has. */
static double
lamp_in_the_night (int x, int y, int color)
{
  if (x >= 900 && x < 998 && y >= 10 && y < 40)
    return textured (x, y, color);
  return textured (x, y, color) * exp2 (-21 + 6.0 * x / WIDTH);
}

static const struct {
  const char *properties, *caps;
  Scene scene;
} cases[] = {
  { MATRIX, BAYER_12, textured },
  { MATRIX, BAYER_12, dim },
  { MATRIX, BAYER_12, lamp },
  { MATRIX, "video/x-bayer,format=bggr16be" SIZE, textured },
  { MATRIX, "video/x-raw,format=GBR_10LE" SIZE, lamp },
  { MATRIX "tone-mapping=local", BAYER_19, wide_range },
  { MATRIX "tone-mapping=local demosaic=fast", BAYER_19, wide_range },
  { MATRIX "tone-mapping=local transfer=linear", BAYER_19, wide_range },
  { MATRIX "tone-mapping=global", BAYER_12, lamp },
  { MATRIX "tone-mapping=off", BAYER_12, lamp },
  { MATRIX "tone-mapping=stretch", BAYER_12, dim },
  { MATRIX "transfer=linear", BAYER_12, textured },
  { MATRIX "transfer=linear", BAYER_12, dim },
  { MATRIX "demosaic=fast", BAYER_12, textured },
  { MATRIX "demosaic=fast", BAYER_12, lamp },
  { MATRIX "exposure-stops=2", BAYER_12, textured },
  { MATRIX "exposure-stops=-5", BAYER_12, textured },
  { "black-level=0 demosaic=none", BAYER_12, dim },
  { "black-level=0 color-matrix=<9.0,-8.0,0.0,-4.0,9.0,-4.0,0.0,-8.0,9.0> demosaic=fast", BAYER_12,
      textured },
  { "black-level=0", MONO_16, lamp },
  { "black-level=0 tone-mapping=local", MONO_16, wide_range },
  { "tone-mapping=stretch", MONO_16, dim },
  { "black-level=0", MONO_32, lamp_in_the_night },
  { MATRIX, BAYER_32, lamp_in_the_night },
  { MATRIX "demosaic=fast", BAYER_32, lamp_in_the_night },
};

static void
compare_depths (int index, const char *shallow_format, const char *deep_format)
{
  g_autoptr (Developer) shallow =
      developer_new (cases[index].properties, cases[index].caps, shallow_format);
  g_autoptr (Developer) deep =
      developer_new (cases[index].properties, cases[index].caps, deep_format);
  const int count = 3 * WIDTH * HEIGHT;
  double bias = 0;
  int far = 0;

  developer_show (shallow, cases[index].scene);
  developer_show (deep, cases[index].scene);
  for (int n = 0; n < count; n++) {
    const int x = n / 3 % WIDTH, y = n / 3 / WIDTH;
    const double codes =
        255 * (developer_pixel (shallow, x, y, n % 3) - developer_pixel (deep, x, y, n % 3));

    bias += codes / count;
    far += fabs (codes) > 2;
  }
  assert_near (bias, 0, 0.15);
  /* The two directional methods weigh the sides of an edge a little differently. */
  const gboolean is_directional =
      shallow->format.kind == RAW_KIND_BAYER && !strstr (cases[index].properties, "demosaic=");
  ck_assert_int_le (far, count / (is_directional ? 100 : 10000));
}

GST_START_TEST (test_8_bits_are_within_a_code_of_16)
{
  compare_depths (__i__, "BGRx", "ARGB64");
  compare_depths (__i__, "GRAY8", "GRAY16_LE");
}
GST_END_TEST

/* The darkest 64th of the range, which is 33 codes of sRGB. */
static double
dark_ramp (int x, int y, int color)
{
  return x / 65535.0;
}

/* Every code comes in its turn, and where the formula has it. */
GST_START_TEST (test_a_dark_ramp_has_no_bands)
{
  static const char *const inputs[] = { MONO_16, "video/x-bayer,format=rggb16le" SIZE };
  const int stops = __i__ / 2 * 3;
  g_autofree char *properties = g_strdup_printf (MANUAL MATRIX "exposure-stops=%d", stops);
  g_autoptr (Developer) developer = developer_new (properties, inputs[__i__ % 2], "RGB");
  double worst = 0;

  developer_show (developer, dark_ramp);
  for (int n = 0; n < 3 * WIDTH; n++) {
    const int x = n / 3;
    const double light = dark_ramp (x, 0, 0) * exp2 (stops);
    const double srgb = light <= 0.0031308 ? 12.92 * light : 1.055 * pow (light, 1 / 2.4) - 0.055;

    worst = fmax (worst, fabs (developer_pixel (developer, x, 20, n % 3) - srgb));
  }
  assert_near (255 * worst, 0, 1.2);
  for (int code = 0, x = 0; stops == 0 && code < 32; code++) {
    while (x < WIDTH && lround (255 * developer_pixel (developer, x, 20, 1)) != code)
      x++;
    ck_assert_msg (x < WIDTH, "code %d is left out", code);
  }
}
GST_END_TEST

static double
full_ramp (int x, int y, int color)
{
  return (y * WIDTH + x) / (WIDTH * HEIGHT - 1.0);
}

/* With each length of the shoulder, up to the longest. */
GST_START_TEST (test_the_display_curve_rises_from_black_to_white)
{
  g_autofree char *properties =
      g_strdup_printf (MANUAL "tone-mapping=global exposure-stops=%de-1", 2 * __i__);
  g_autoptr (Developer) shallow = developer_new (properties, MONO_16, "GRAY8");
  g_autoptr (Developer) deep = developer_new (properties, MONO_16, "GRAY16_LE");
  double worst = 0;

  developer_show (shallow, full_ramp);
  developer_show (deep, full_ramp);
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      worst =
          fmax (worst, fabs (developer_pixel (shallow, x, y, 0) - developer_pixel (deep, x, y, 0)));
  assert_near (255 * worst, 0, 1.15);
  assert_near (developer_pixel (shallow, 0, 0, 0), 0, 0);
  assert_near (developer_pixel (shallow, WIDTH - 1, HEIGHT - 1, 0), 1, 0);
}
GST_END_TEST

static double
burnt_out (int x, int y, int color)
{
  return 1;
}

/* The saturation and the matrix would show the least difference between the colours. */
GST_START_TEST (test_clipped_white_has_no_tint)
{
  g_autofree char *properties = g_strdup_printf (MATRIX "saturation=4 red-gain=%de-1", 10 + __i__);
  g_autoptr (Developer) developer = developer_new (properties, BAYER_12, "RGB");

  developer_show (developer, burnt_out);
  for (int n = 0; n < 12; n++)
    assert_near (developer_pixel (developer, 20 + n % 2, 20 + n / 2 % 2, n / 4), 1, 0);
}
GST_END_TEST

static double
every_byte (int x, int y, int color)
{
  return (x * 7 + y * 31) % 256 / 255.0;
}

GST_START_TEST (test_bytes_pass_unchanged_when_every_stage_is_off)
{
  static const char *const methods[] = { PLAIN, PLAIN "demosaic=fast", PLAIN "demosaic=none" };
  g_autoptr (Developer) developer =
      developer_new (methods[__i__], "video/x-bayer,format=rggb" SIZE, "RGB");
  double worst = 0;

  developer_show (developer, every_byte);
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      worst = fmax (
          worst, fabs (developer_pixel (developer, x, y, x % 2 + y % 2) - every_byte (x, y, 0)));
  assert_near (worst, 0, 1e-6);
}
GST_END_TEST

static Suite *
depths_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("depths");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_8_bits_are_within_a_code_of_16, 0, G_N_ELEMENTS (cases));
  tcase_add_loop_test (tests, test_clipped_white_has_no_tint, 0, 40);
  tcase_add_loop_test (tests, test_a_dark_ramp_has_no_bands, 0, 6);
  tcase_add_loop_test (tests, test_the_display_curve_rises_from_black_to_white, 0, 13);
  tcase_add_loop_test (tests, test_bytes_pass_unchanged_when_every_stage_is_off, 0, 3);
  return suite;
}

GST_CHECK_MAIN (depths)
