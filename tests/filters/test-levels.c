/* Black and white levels in the meta, through each filter and through every order of them. */
#include "filter-test.h"

#define WIDTH 192
#define HEIGHT 128
#define BLACK 64
#define TOP 1023

static double
meta_level (GstBuffer *buffer, const char *field)
{
  double level = -1;

  frame_meta_get_double (buffer, field, &level);
  return level;
}

static GstBuffer *
with_white (GstBuffer *buffer, double white)
{
  if (white > 0)
    frame_meta_set_double (buffer, FRAME_META_WHITE_LEVEL, white);
  return buffer;
}

/* With three channels, each gets the same codes. */
static char *
save_pnm (const char *name, int width, int height, int channels, guint maxval, const guint32 *codes)
{
  g_autoptr (GString) file = g_string_new (NULL);

  g_string_printf (file, "P%d %d %d %u\n", channels == 3 ? 6 : 5, width, height, maxval);
  for (int i = 0; i < width * height * channels; i++) {
    if (maxval > 255)
      g_string_append_c (file, (char) (codes[i / channels] >> 8));
    g_string_append_c (file, (char) codes[i / channels]);
  }
  return test_temp_file (name, file->str, file->len);
}

static const struct {
  const char *element;
  double white_in, white_out;
} whites[] = {
  { "rawblacklevel level=168", 0, 3927 },
  { "rawblacklevel level=168 pedestal=20", 4000, 3852 },
  { "rawblacklevel level=168 white-level=3900", 4000, 3732 },
  { "rawblacklevel white-level=3900", 0, 3900 },
  { "rawblacklevel levels=<100,110,120,130>", 4000, 3870 },
  { "rawblacklevel level=168 rescale=true", 4000, 4095 },
  { "rawblacklevel level=168", 70000, 3927 },
  { "rawlinearize breakpoints=0:0,2000:2000,4000:22000 scale=none", 0, 22950 },
  { "rawlinearize breakpoints=0:0,2000:2000,4000:22000 scale=none", 3000, 12000 },
  { "rawlinearize breakpoints=0:0,1000:1000,2000:5000 scale=none inverse=true", 3000, 1500 },
  { "rawbadpixel", 3000, 3000 },
};

GST_START_TEST (white_follows_the_samples)
{
  g_autoptr (GstHarness) h = test_harness_new (whites[__i__].element, BAYER ("width=8,height=8"));
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (h, with_white (flat_frame (h, 500), whites[__i__].white_in));

  assert_equals_float (meta_level (out, FRAME_META_WHITE_LEVEL), whites[__i__].white_out);
}
GST_END_TEST;

GST_START_TEST (white_allows_for_the_highest_row)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawblacklevel mode=per-row black-left=4", MONO ("width=6,height=8"));
  guint32 samples[6 * 8];

  for (int i = 0; i < 6 * 8; i++)
    samples[i] = i % 6 >= 4 ? 4095 : i / 6 == 5 ? 160 : 100;
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, frame_of (h, samples));
  assert_equals_float (meta_level (out, FRAME_META_WHITE_LEVEL), 4095 - 160);
}
GST_END_TEST;

GST_START_TEST (a_pgm_states_its_maxval)
{
  g_autofree char *path = save_pnm ("short.pgm", 2, 2, 1, 4000, (guint32[]){ 1, 2, 3, 4 });
  g_autofree char *line = g_strdup_printf ("filesrc location=%s ! rawframeparse", path);
  g_autoptr (GstHarness) h = gst_harness_new_parse (line);

  gst_harness_play (h);
  g_autoptr (GstBuffer) out = gst_harness_pull (h);
  assert_equals_float (meta_level (out, FRAME_META_WHITE_LEVEL), 4000);
}
GST_END_TEST;

static GstBuffer *
tinted_frame (GstHarness *h)
{
  GstBuffer *buffer = FRAME (h, 600, 610, 620, 630);

  frame_meta_set_black_levels (buffer, (double[]){ 100, 110, 120, 130 });
  return buffer;
}

GST_START_TEST (each_colour_has_its_black)
{
  const char *caps = BAYER ("width=2,height=2");
  g_autofree char *path =
      save_pnm ("tint.pgm", 2, 2, 1, 4095, (guint32[]){ 1100, 1110, 1120, 1130 });
  g_autofree char *shading = g_strdup_printf ("rawshading mode=pixel white-file=%s", path);
  g_autoptr (GstHarness) black = test_harness_new ("rawblacklevel", caps);
  g_autoptr (GstHarness) shade = test_harness_new (shading, caps);
  g_autoptr (GstHarness) curve =
      test_harness_new ("rawlinearize breakpoints=0:0,1000:2000 scale=none", caps);
  double levels[4];

  assert_output (black, tinted_frame (black), 500, 500, 500, 500);
  assert_output (shade, tinted_frame (shade), 500, 500, 500, 500);

  g_autoptr (GstBuffer) level = gst_harness_push_and_pull (black, tinted_frame (black));
  ck_assert (!gst_structure_has_field (frame_meta_get (level), FRAME_META_BLACK_LEVELS));

  g_autoptr (GstBuffer) doubled = gst_harness_push_and_pull (curve, tinted_frame (curve));
  ck_assert (frame_meta_get_black_levels (doubled, levels));
  for (int i = 0; i < 4; i++)
    assert_equals_float (levels[i], 200 + 20 * i);
  assert_equals_float (meta_level (doubled, FRAME_META_BLACK_LEVEL), 230);

  /* As a program would that knows only the one field. */
  GstBuffer *changed = tinted_frame (black);
  frame_meta_set_double (changed, FRAME_META_BLACK_LEVEL, 50);
  assert_output (black, changed, 550, 560, 570, 580);
}
GST_END_TEST;

/* A lens whose fall-off differs by colour, on a sensor that is most sensitive to green. */
static void
expose (guint32 *codes, double light, double window_light, guint32 clip)
{
  static const double falloff[] = { 0.6, 0.5, 0.5, 0.45 }, gains[] = { 1.8, 1, 1, 1.5 };

  for (int i = 0; i < WIDTH * HEIGHT; i++) {
    const int x = i % WIDTH - WIDTH / 2, y = i / WIDTH - HEIGHT / 2;
    const int color = i % 2 + i / WIDTH % 2 * 2;
    const double response = (1 - falloff[color] * (x * x + y * y) / (120.0 * 120)) / gains[color];
    const double lit = abs (y) < 12 && x > -20 ? window_light : light;

    codes[i] = fmin (round (BLACK + (TOP - BLACK) * response * lit), clip);
  }
}

static char *
lens_shading (const char *more)
{
  static guint32 codes[WIDTH * HEIGHT];

  expose (codes, 0.8, 0.8, TOP);
  g_autofree char *path = save_pnm ("lens.pgm", WIDTH, HEIGHT, 1, TOP, codes);
  return g_strdup_printf ("rawshading white-file=%s %s", path, more);
}

#define LENS_CAPS "video/x-bayer,format=rggb10le,width=192,height=128,framerate=30/1"

static double
shaded_white (GstHarness *h, double window_light)
{
  static guint32 codes[WIDTH * HEIGHT];

  expose (codes, 0.3, window_light, TOP);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, frame_of (h, codes));
  const RawFormat format = input_format (h);
  g_autofree guint32 *shaded = test_buffer_read (&format, out);
  const double white = meta_level (out, FRAME_META_WHITE_LEVEL);
  double lowest = TOP;

  for (int i = 0; i < WIDTH * HEIGHT; i++)
    lowest = codes[i] == TOP ? fmin (lowest, shaded[i]) : lowest;
  ck_assert (fabs (white * fmax (meta_level (out, FRAME_META_HEADROOM), 1) - TOP) < 1);
  ck_assert (white <= lowest);
  if (lowest < TOP)
    ck_assert (white >= lowest - 1);
  return white;
}

GST_START_TEST (shading_gives_up_highlights_only_while_something_clips)
{
  g_autofree char *element = lens_shading ("black-level=64");
  g_autoptr (GstHarness) h = test_harness_new (element, LENS_CAPS);

  assert_equals_float (shaded_white (h, 0.9), TOP);
  const double clipped = shaded_white (h, 8);
  ck_assert (clipped < 0.85 * TOP);
  ck_assert (shaded_white (h, 0.9) <= 1.01 * clipped);
  for (int i = 0; i < 200; i++)
    shaded_white (h, 0.9);
  assert_equals_float (shaded_white (h, 0.9), TOP);
}
GST_END_TEST;

static int
developed_corner (const char *chain, double window_light)
{
  static guint32 codes[WIDTH * HEIGHT];
  const RawFormat format = test_format (LENS_CAPS);
  g_autofree char *line = g_strdup_printf ("%s ! rawdevelop auto-exposure=false "
                                           "auto-white-balance=false tone-mapping=off",
      chain);
  g_autoptr (GstHarness) h = gst_harness_new_parse (line);
  guint8 green = 0;

  gst_harness_set_caps_str (h, LENS_CAPS, "video/x-raw,format=RGB");
  expose (codes, 0.3, window_light, TOP);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, test_buffer_new (&format, codes));
  gst_buffer_extract (out, 3 * (8 * WIDTH + 8) + 1, &green, 1);
  return green;
}

GST_START_TEST (a_clipped_window_leaves_the_brightness_alone)
{
  const char *rests[] = { "black-level=64",
    "black-level=64 ! rawblacklevel rescale=true pedestal=8",
    "black-level=64 ! rawlinearize breakpoints=0:0,600:600,1023:3000" };
  g_autofree char *chain = lens_shading (rests[__i__]);

  ck_assert_int_le (abs (developed_corner (chain, 8) - developed_corner (chain, 0.3)), 1);
}
GST_END_TEST;

static void
assert_neutral_window (const char *chain, const char *balance, gboolean has_meta)
{
  static guint32 codes[WIDTH * HEIGHT];
  const RawFormat format = test_format (LENS_CAPS);
  g_autofree char *line = g_strdup_printf ("%s rawdevelop %s", chain, balance);
  g_autoptr (GstHarness) h = gst_harness_new_parse (line);

  gst_harness_set_caps_str (h, LENS_CAPS, "video/x-raw,format=RGB");
  expose (codes, 0.3, 8, has_meta ? 940 : TOP);
  GstBuffer *in = with_white (test_buffer_new (&format, codes), has_meta ? 940 : 0);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
  ck_assert_msg (out != NULL, "%s", line);

  for (int x = WIDTH / 2; x < WIDTH - 4; x += 11) {
    guint8 rgb[3];

    gst_buffer_extract (out, 3 * (HEIGHT / 2 * WIDTH + x), rgb, 3);
    ck_assert_msg (abs (rgb[0] - rgb[1]) < 3 && abs (rgb[2] - rgb[1]) < 3 && rgb[1] > 180,
        "%s: %d %d %d at column %d", line, rgb[0], rgb[1], rgb[2], x);
  }
}

/* Each base-5 digit of `order` is a filter, or 0 for none. NULL if one comes twice. */
static char *
chain_for (int order, const char *lens)
{
  g_autoptr (GString) chain = g_string_new (NULL);
  gboolean seen[5] = { TRUE };

  for (; order > 0; order /= 5) {
    const int filter = order % 5;
    g_autofree char *shading = g_strconcat (lens, seen[1] ? "" : " black-level=64", NULL);
    const char *filters[] = { NULL,
      seen[2] ? "rawblacklevel pedestal=8" : "rawblacklevel levels=<62,64,64,66>", shading,
      /* It keeps the depth, which the reference file has to have. */
      "rawlinearize breakpoints=0:0,600:600,1023:900 scale=none ! video/x-bayer,format=rggb10le",
      "rawbadpixel" };

    if (seen[filter])
      return NULL;
    seen[filter] = TRUE;
    g_string_append_printf (chain, "%s ! ", filters[filter]);
  }
  return g_strdup (chain->str);
}

GST_START_TEST (clipped_stays_neutral_in_any_order)
{
  const char *balance = __i__ & 1 ? "" : "auto-white-balance=false red-gain=1.9 blue-gain=1.5";
  g_autofree char *lens = lens_shading ("file-black-level=64");
  int n_chains = 0;

  for (int order = 1; order < 5 * 5 * 5 * 5; order++) {
    g_autofree char *chain = chain_for (order, lens);

    if (chain) {
      assert_neutral_window (chain, balance, __i__ / 2);
      n_chains++;
    }
  }
  ck_assert_int_eq (n_chains, 4 + 12 + 24 + 24);
}
GST_END_TEST;

static const struct {
  const char *caps;
  guint32 clip; /* the code at which the sensor saturates */
} sensors[] = {
  { "video/x-raw,format=GRAY8", 255 },
  { "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", 4095 },
  { "video/x-raw,format=GRAY16_BE", 65535 },
  { "video/x-bayer,format=grbg12le", 4095 },
  { "video/x-bayer,format=bggr12le", 3900 },
  { "video/x-raw,format=GBR_10LE", 1023 },
  { "video/x-linear,format=gray32le,bpp=14", 16383 },
};

#define SIDE 32

/* In 16ths of the range. Some saturate in the dark, some only in the light, and some not at all. */
static guint32
dark_code (int i, guint32 clip)
{
  const gboolean is_hot = i % 37 == 0 || i == 5 * SIDE + 9 || i == 5 * SIDE + 10;

  return MIN ((is_hot ? 8 + i % 11 : 1) * (clip / 16), clip);
}

/* The upper half is a sky, and the lower half a clipped highlight. */
GST_START_TEST (saturated_hot_pixels_are_repaired)
{
  const guint32 clip = sensors[__i__ / 2].clip, sky = clip / 4;
  g_autofree char *caps = g_strdup_printf ("%s,width=32,height=32", sensors[__i__ / 2].caps);
  const RawFormat format = test_format (caps);
  const int n = raw_format_n_planes (&format) * SIDE * SIDE;
  guint32 dark[SIDE * SIDE], samples[3 * SIDE * SIDE];

  for (int i = 0; i < n; i++) {
    const int at = i % (SIDE * SIDE);

    dark[at] = dark_code (at, clip);
    samples[i] = (at / SIDE < SIDE / 2 ? MIN (dark[at] + sky, clip) : clip) << format.shift;
  }
  g_autofree char *path = save_pnm (
      "dark.pnm", SIDE, SIDE, raw_format_n_planes (&format), raw_format_max_code (&format), dark);
  g_autofree char *element = g_strdup_printf (
      __i__ % 2 ? "rawshading mode=pixel dark-file=%s" : "rawblacklevel dark-frame=%s", path);
  g_autoptr (GstHarness) h = test_harness_new (element, caps);

  for (int frame = 0; frame < 2; frame++) {
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, frame_of (h, samples));
    g_autofree guint32 *got = test_buffer_read (&format, out);

    for (int i = 0; i < n; i++) {
      const int y = i / SIDE % SIDE;

      if (abs (y - SIDE / 2) > 2)
        ck_assert_uint_eq (got[i] >> format.shift, y < SIDE / 2 ? sky : clip - clip / 16);
    }
    assert_equals_float (
        meta_level (out, FRAME_META_WHITE_LEVEL), raw_format_max_code (&format) - (clip >> 4));
  }
}
GST_END_TEST;

GST_START_TEST (a_saturated_hot_column_is_repaired)
{
  g_autofree char *path = save_pnm ("line.pgm", 5, 1, 1, 4095, (guint32[]){ 95, 95, 3500, 95, 95 });
  g_autofree char *element = g_strdup_printf ("rawshading dark-file=%s", path);
  g_autoptr (GstHarness) h = test_harness_new (element, MONO ("width=5,height=2"));

  assert_output (h, FRAME (h, 995, 995, 4095, 995, 995, 195, 195, 3800, 195, 195), 900, 900, 900,
      900, 900, 100, 100, 300, 100, 100);
}
GST_END_TEST;

static Suite *
levels_suite (void)
{
  Suite *suite = suite_create ("levels");
  TCase *tests = tcase_create ("levels");

  suite_add_tcase (suite, tests);
  tcase_set_timeout (tests, 120);
  tcase_add_loop_test (tests, white_follows_the_samples, 0, G_N_ELEMENTS (whites));
  tcase_add_test (tests, white_allows_for_the_highest_row);
  tcase_add_test (tests, a_pgm_states_its_maxval);
  tcase_add_test (tests, each_colour_has_its_black);
  tcase_add_test (tests, shading_gives_up_highlights_only_while_something_clips);
  tcase_add_loop_test (tests, a_clipped_window_leaves_the_brightness_alone, 0, 3);
  tcase_add_loop_test (tests, clipped_stays_neutral_in_any_order, 0, 4);
  tcase_add_loop_test (tests, saturated_hot_pixels_are_repaired, 0, 2 * G_N_ELEMENTS (sensors));
  tcase_add_test (tests, a_saturated_hot_column_is_repaired);
  return suite;
}

GST_CHECK_MAIN (levels);
