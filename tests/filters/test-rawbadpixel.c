#include <math.h>

#include "filter-test.h"

#define STARS MONO ("width=1024,height=768")

static guint
corrected (GstHarness *h)
{
  guint count;

  g_object_get (h->element, "corrected", &count, NULL);
  return count;
}

static guint32 *
load_stars (int pointing)
{
  g_autofree char *name = g_strdup_printf ("imx265_stars%d_mono12.pgm", pointing);

  return load_shared_pgm (name);
}

/* A flag for each pixel of a star frame; read without the code under test. */
static guint8 *
read_map (const char *path)
{
  guint8 *listed = g_malloc0 (1024 * 768);
  g_autofree char *text = NULL;

  ck_assert (g_file_get_contents (path, &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  for (char **line = lines; *line; line++) {
    char *rest;
    long x = strtol (*line, &rest, 10);

    if (rest != *line)
      listed[strtol (rest, NULL, 10) * 1024 + x] = 1;
  }
  return listed;
}

GST_START_TEST (test_real_map)
{
  g_autofree char *map = test_shared_path ("imx265_hot.badpixels");
  g_autofree guint32 *in = load_stars (__i__);

  g_autofree guint8 *listed = read_map (map);
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel detect=false", STARS);
  g_object_set (h->element, "map", map, NULL);
  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));

  ck_assert_uint_eq (corrected (h), 42);
  for (int i = 0; i < 1024 * 768; i++) {
    int above = 0, below = 0;

    if (!listed[i]) {
      g_assert_cmpuint (out[i], ==, in[i]);
      continue;
    }
    for (int j = 0; j < 9; j++) {
      guint32 neighbor = in[i + (j / 3 - 1) * 1024 + j % 3 - 1];

      above += j != 4 && neighbor >= out[i];
      below += j != 4 && neighbor <= out[i];
    }
    ck_assert (out[i] < in[i] && above > 0 && below > 0);
  }
}
GST_END_TEST

/* A changed pixel is warm if it tops its neighbours' mean in the other two pointings too. */
GST_START_TEST (test_real_defects_in_one_frame)
{
  g_autofree char *map = test_shared_path ("imx265_hot.badpixels");
  g_autofree guint8 *listed = read_map (map);
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", STARS);
  guint32 *in[] = { load_stars (1), load_stars (2), load_stars (3) };
  int found = 0;

  for (int pointing = 0; pointing < 3; pointing++) {
    g_autofree guint32 *out = test_harness_process (h, frame_of (h, in[pointing]));
    int not_warm = 0;

    for (int i = 1024; i < 1024 * 767; i++) {
      double excess = 0;

      if (out[i] == in[pointing][i])
        continue;
      for (int other = 1; other < 3; other++) {
        const guint32 *p = in[(pointing + other) % 3] + i;

        excess += (p[0] - (p[-1] + p[1] + p[-1024] + p[1024]) / 4.0) / 2;
      }
      found += listed[i];
      not_warm += excess < 10;
    }
    ck_assert_int_le (not_warm, 30);
  }
  ck_assert_int_ge (found, 3 * 28);
  for (int pointing = 0; pointing < 3; pointing++)
    g_free (in[pointing]);
}
GST_END_TEST

/* What the filter takes from each pixel of one dim, noisy scene, in which every 997th pixel is 20
 * too bright. The frame holds the scene times `gain`, plus `black`. */
static double *
repairs_of_dim_scene (const char *caps, guint32 black, guint32 gain)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", caps);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree guint32 *in = g_new (guint32, 128 * 128);
  double *repairs = g_new (double, 128 * 128);

  for (int i = 0; i < 128 * 128; i++) {
    const guint32 noise = g_rand_int_range (rand, 0, 4) + g_rand_int_range (rand, 0, 4);

    in[i] = black + gain * (i % 128 / 4 + noise + (i % 997 == 500 ? 20 : 0));
  }

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));
  for (int i = 0; i < 128 * 128; i++)
    repairs[i] = ((double) in[i] - out[i]) / gain;
  return repairs;
}

GST_START_TEST (test_same_repairs_at_any_scale)
{
  const char *words = "video/x-raw,format=GRAY16_LE,width=128,height=128";
  g_autofree double *dim = repairs_of_dim_scene (words, 40, 1);
  g_autofree double *other = __i__ == 0
      ? repairs_of_dim_scene (words, 9000, 256)
      : repairs_of_dim_scene (MONO ("width=128,height=128"), 200, 4);
  int found = 0;

  for (int i = 0; i < 128 * 128; i++) {
    g_assert_cmpfloat_with_epsilon (other[i], dim[i], 1);
    g_assert_true (i % 997 == 500 || dim[i] == 0);
    found += dim[i] > 0;
  }
  /* Of 16. One frame leaves some defects of this strength in doubt. */
  ck_assert_int_ge (found, 12);
}
GST_END_TEST

GST_START_TEST (test_corners_and_glints_stay)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", BAYER ("width=96,height=96"));
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_autofree guint32 *in = g_new (guint32, 96 * 96);

  for (int i = 0; i < 96 * 96; i++) {
    const int x = i % 96, y = i / 96, color = x % 2 + y % 2;
    const gboolean in_patch = y < 64 && (x + 10) % 21 > 10 && (y + 10) % 21 > 10;
    const double glint = 2500 * exp (-(pow (x % 19 - 9.2, 2) + pow (y - 80, 2)) / (2 * 0.8 * 0.8));

    in[i] = 300 + g_rand_int_range (rand, 0, 20) + (guint32) glint +
        (in_patch && color == __i__ ? 3000 : 0);
  }
  g_free (test_harness_process (h, frame_of (h, in)));
  ck_assert_uint_eq (corrected (h), 0);
}
GST_END_TEST

GST_START_TEST (test_learns_real_defects)
{
  g_autofree char *map = test_shared_path ("imx265_hot.badpixels");
  g_autofree char *path = test_temp_path ("learned");
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel detect=false learn=true", STARS);
  gboolean saved = FALSE;
  int found = 0, all = 0;

  for (int pointing = 1; pointing <= 3; pointing++) {
    g_autofree guint32 *in = load_stars (pointing);

    g_free (test_harness_process (h, frame_of (h, in)));
  }
  g_signal_emit_by_name (h->element, "save-map", path, &saved);
  ck_assert (saved);

  g_autofree guint8 *listed = read_map (map);
  g_autofree guint8 *learned = read_map (path);
  for (int i = 0; i < 1024 * 768; i++) {
    found += listed[i] && learned[i];
    all += learned[i];
  }
  ck_assert_msg (found >= 41, "learned %d, of which %d are listed", all, found);

  /* A star is at a pixel in one pointing; a defect tops most of its neighbours in all. */
  for (int pointing = 1; pointing <= 3; pointing++) {
    g_autofree guint32 *in = load_stars (pointing);

    for (int i = 1025; i < 1024 * 767 - 1; i++) {
      int below = 0;

      for (int j = 0; learned[i] && j < 9; j++)
        below += in[i + (j / 3 - 1) * 1024 + j % 3 - 1] + 10 < in[i];
      g_assert_true (!learned[i] || below >= 6);
    }
  }
}
GST_END_TEST

static guint
corrected_after (GstHarness *h, const guint32 *still, guint n_samples, int n_frames)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree guint32 *in = g_new (guint32, n_samples);

  for (int frame = 0; frame < n_frames; frame++) {
    for (guint i = 0; i < n_samples; i++)
      in[i] = MIN (still[i] + g_rand_int_range (rand, 0, 9), 4095);
    g_free (test_harness_process (h, frame_of (h, in)));
  }
  return corrected (h);
}

GST_START_TEST (test_still_stars_are_not_learned)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel detect=false learn=true", STARS);
  g_autofree guint32 *in = load_stars (__i__);

  ck_assert_uint_eq (corrected_after (h, in, 1024 * 768, 7), 0);
}
GST_END_TEST

/* The same weak point: a defect in the dark, but maybe detail on a lit wall or in a pattern. */
GST_START_TEST (test_learns_in_the_dark_only)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawbadpixel detect=false learn=true", MONO ("width=64,height=64"));
  guint32 in[64 * 64];

  for (int i = 0; i < 64 * 64; i++)
    in[i] = __i__ == 0 ? 100 : __i__ == 1 ? 2000 : 100 + 60 * (i % 64 / 16 % 2);
  in[20 * 64 + 24] += 60;
  ck_assert_uint_eq (corrected_after (h, in, 64 * 64, 10), __i__ == 0);
}
GST_END_TEST

GST_START_TEST (test_mapped_lines)
{
  g_autofree char *map = test_temp_file ("map", "8 -1\n10 -1 0\n-1 9\n", -1);
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", BAYER ("width=20,height=20"));
  guint32 clean[400], in[400];

  for (int i = 0; i < 400; i++) {
    const int x = i % 20, y = i / 20;

    clean[i] = 300 + 500 * (x % 2) + 900 * (y % 2) + 7 * x + 11 * y;
    in[i] = y == 9 ? 0 : x == 8 || x == 10 ? 4095 : clean[i];
  }
  g_object_set (h->element, "map", map, NULL);
  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));
  for (int i = 0; i < 400; i++)
    ck_assert_int_le (ABS ((int) out[i] - (int) clean[i]), in[i] == clean[i] ? 0 : 11);
  ck_assert_uint_eq (corrected (h), 58);
}
GST_END_TEST

/* dcraw reads a headerless file of 786432 bytes as an AVT F-080C's: 1024x768, 8 bits. */
GST_START_TEST (test_dcraw_reads_saved_map)
{
  g_autofree char *map = test_temp_file ("map", "30 20\n500 -1\n", -1);
  g_autofree char *saved = test_temp_path ("saved");
  g_autofree char *result = test_temp_path ("frame.pgm");
  g_autofree guint8 *bytes = g_malloc (1024 * 768);
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", BAYER ("width=1024,height=768"));
  gboolean ok = FALSE;

  g_object_set (h->element, "map", map, NULL);
  g_free (test_harness_process (h, flat_frame (h, 50)));
  g_signal_emit_by_name (h->element, "save-map", saved, &ok);
  ck_assert (ok);

  for (int i = 0; i < 1024 * 768; i++)
    bytes[i] = i % 1024 == 500 || i == 20 * 1024 + 30 || i == 7 ? 250 : 50;
  g_autofree char *raw = test_temp_file ("frame.raw", bytes, 1024 * 768);
  const char *argv[] = { "dcraw", "-D", "-4", "-t", "0", "-P", saved, raw, NULL };
  ck_assert (g_spawn_sync (
      NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, NULL, NULL));

  /* dcraw averages in the column's next pixel, which it has yet to repair. */
  g_autoptr (PnmImage) image = pnm_load (result, NULL);
  ck_assert (image != NULL);
  ck_assert_uint_eq (image->samples[7], 250);
  ck_assert_uint_eq (image->samples[20 * 1024 + 30], 50);
  for (int y = 0; y < 768; y++)
    ck_assert_uint_lt (image->samples[y * 1024 + 500], 125);
}
GST_END_TEST

GST_START_TEST (test_every_position)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", BAYER ("width=11,height=7"));
  guint32 clean[77], in[77];

  for (int i = 0; i < 77; i++)
    clean[i] = 500 + 400 * (i % 11 % 2) + 900 * (i / 11 % 2);
  for (int i = 0; i < 2 * 77; i++) {
    memcpy (in, clean, sizeof in);
    in[i / 2] = i % 2 ? 4095 : 0;

    g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));
    ck_assert_msg (memcmp (out, clean, sizeof clean) == 0, "pixel %d", i / 2);
    ck_assert_uint_eq (corrected (h), 1);
  }
}
GST_END_TEST

GST_START_TEST (test_pairs_go_and_lines_stay)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", MONO ("width=12,height=9"));
  guint32 clean[9][12], in[9][12];

  for (int i = 0; i < 9 * 12; i++)
    clean[i / 12][i % 12] = i % 12 == 9 ? 3000 : 200;
  memcpy (in, clean, sizeof in);
  in[4][3] = 4000;
  in[4][4] = 3000;

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in[0]));
  ck_assert (memcmp (out, clean, sizeof clean) == 0);
}
GST_END_TEST

GST_START_TEST (test_dead_pair_in_strong_color)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", BAYER ("width=16,height=16"));
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  guint32 in[256];

  for (int i = 0; i < 256; i++)
    in[i] = (guint32[]){ 3200, 400, 150 }[i % 2 + i / 16 % 2] + g_rand_int_range (rand, 0, 100);
  in[6 * 16 + 8] = in[8 * 16 + 8] = 140;

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, in));
  ck_assert_int_lt (ABS ((int) out[6 * 16 + 8] - 3250), 300);
  ck_assert_int_lt (ABS ((int) out[8 * 16 + 8] - 3250), 300);
}
GST_END_TEST

GST_START_TEST (test_thresholds_and_mark)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawbadpixel hot-threshold=20 cold-threshold=50 post-messages=true",
          "video/x-raw,format=GRAY16_LE,sensor-bits=12,width=2,height=2");
  guint count = 0;

  assert_output (h, FRAME (h, 121 << 4, 1600, 1600, 1600), 1600);
  g_autoptr (GstMessage) message = pop_message (h, GST_MESSAGE_ELEMENT);
  gst_structure_get_uint (gst_message_get_structure (message), "corrected", &count);
  ck_assert_uint_eq (count, 1);

  assert_output (h, FRAME (h, 120 << 4, 1600, 1600, 1600), 120 << 4);
  assert_output (h, FRAME (h, 50 << 4, 1600, 1600, 1600), 50 << 4);
  assert_output (h, FRAME (h, 49 << 4, 1600, 1600, 1600), 1600);
  g_object_set (h->element, "mark", TRUE, NULL);
  assert_output (h, FRAME (h, 0, 1600, 1600, 1600), 4095 << 4, 1600);
}
GST_END_TEST

GST_START_TEST (test_mapped_cluster)
{
  g_autofree char *map = test_temp_file ("map", "1 0\n2 0\n1 1\n2 1\n1 2\n2 2\n1 1\n9 9\n", -1);
  g_autoptr (GstHarness) h =
      test_harness_new ("rawbadpixel detect=false", MONO ("width=4,height=3"));

  g_object_set (h->element, "map", map, NULL);
  assert_output (h, FRAME (h, 10, 0, 0, 40, 10, 0, 0, 40, 10, 0, 0, 40), 10, 20, 30, 40, 10, 20, 30,
      40, 10, 20, 30, 40);
  ck_assert_uint_eq (corrected (h), 6);
  gst_message_unref (pop_message (h, GST_MESSAGE_WARNING));
}
GST_END_TEST

GST_START_TEST (test_bad_input)
{
  g_autofree char *map = test_temp_file ("map", "1 1\n2 x\n", -1);
  g_autofree char *element = g_strdup_printf ("rawbadpixel map=%s", map);
  g_autofree char *nowhere = test_temp_path ("missing/map");
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", MONO ("width=4,height=4"));
  gboolean saved = TRUE;

  assert_refused (element, MONO ("width=4,height=4"), "map: *line 2*");
  assert_refused ("rawbadpixel map=missing.txt", MONO ("width=4,height=4"), "map: *missing.txt*");
  assert_output (h, flat_frame (h, 1), 1);
  g_signal_emit_by_name (h->element, "save-map", nowhere, &saved);
  ck_assert (!saved);
  gst_message_unref (pop_message (h, GST_MESSAGE_WARNING));
}
GST_END_TEST

static Suite *
rawbadpixel_suite (void)
{
  Suite *suite = suite_create ("rawbadpixel");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  if (test_has_shared_data ()) {
    tcase_add_loop_test (tests, test_real_map, 1, 4);
    tcase_add_test (tests, test_real_defects_in_one_frame);
    tcase_add_test (tests, test_learns_real_defects);
    tcase_add_loop_test (tests, test_still_stars_are_not_learned, 1, 4);
  }
  tcase_add_loop_test (tests, test_learns_in_the_dark_only, 0, 3);
  tcase_add_loop_test (tests, test_same_repairs_at_any_scale, 0, 2);
  tcase_add_loop_test (tests, test_corners_and_glints_stay, 0, 3);
  tcase_add_test (tests, test_mapped_lines);
  if (test_has_program ("dcraw"))
    tcase_add_test (tests, test_dcraw_reads_saved_map);
  tcase_add_test (tests, test_every_position);
  tcase_add_test (tests, test_pairs_go_and_lines_stay);
  tcase_add_loop_test (tests, test_dead_pair_in_strong_color, 0, 5);
  tcase_add_test (tests, test_thresholds_and_mark);
  tcase_add_test (tests, test_mapped_cluster);
  tcase_add_test (tests, test_bad_input);
  return suite;
}

GST_CHECK_MAIN (rawbadpixel);
