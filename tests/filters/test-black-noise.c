/* rawblacklevel on noisy margins: per-row, and smoothing over time. */
#include "filter-test.h"

#define COLUMNS 16
#define WIDTH (COLUMNS + 2)
#define HEIGHT 1080
#define LIGHT 1000

static const char *const kinds[] = { BAYER ("width=18,height=1080,black-left=16"),
  MONO ("width=18,height=1080,black-left=16") };

typedef struct {
  double black, read_sigma, row_sigma; /* codes */
  double planted; /* the variance that the row offsets came to have */
  guint32 samples[HEIGHT][WIDTH];
} Scene;

/* The two lit columns have no read noise, so that they show what is left of the offsets. */
static GstBuffer *
take_frame (GstHarness *h, Scene *scene, GRand *rand)
{
  scene->planted = 0;
  for (int y = 0; y < HEIGHT; y++) {
    const double offset = scene->row_sigma * random_normal (rand);

    for (int x = 0; x < WIDTH; x++)
      scene->samples[y][x] = lround (
          scene->black + offset + (x < COLUMNS ? scene->read_sigma * random_normal (rand) : LIGHT));
    scene->planted += offset * offset / HEIGHT;
  }
  return frame_of (h, scene->samples[0]);
}

/* Among the rows of one colour, in the last column. */
static double
row_variance (const guint32 *out)
{
  double sums[2] = { 0 }, squares = 0;

  for (int y = 0; y < HEIGHT; y++) {
    const double value = (double) out[y * WIDTH + WIDTH - 1] - LIGHT;

    sums[y % 2] += value;
    squares += value * value;
  }
  return (squares - (sums[0] * sums[0] + sums[1] * sums[1]) / (HEIGHT / 2.0)) / HEIGHT;
}

GST_START_TEST (test_row_noise_goes)
{
  static const double read_sigmas[] = { 3, 6, 20 }, ratios[] = { 0.5, 1, 2, 5 };
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel mode=per-row", kinds[__i__]);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < G_N_ELEMENTS (read_sigmas); i++) {
    for (guint j = 0; j < G_N_ELEMENTS (ratios); j++) {
      Scene scene = { 600.3, read_sigmas[i], ratios[j] * read_sigmas[i] };
      g_autofree guint32 *out = test_harness_process (h, take_frame (h, &scene, rand));
      const double removed = 1 - row_variance (out) / scene.planted;

      GST_INFO ("read noise %g, offsets %g: %.3f", scene.read_sigma, scene.row_sigma, removed);
      /* At half the read noise, the best possible estimate from 16 pixels removes 0.8. */
      ck_assert_msg (removed >= (ratios[j] < 1 ? 0.68 : 0.9), "read noise %g, offsets %g: %.3f",
          scene.read_sigma, scene.row_sigma, removed);
    }
  }
}
GST_END_TEST

/* Black lies on a half code, where the least offset would tip a row's rounding. */
GST_START_TEST (test_no_new_stripes)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel mode=per-row", kinds[__i__]);
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (int frame = 0; frame < 20; frame++) {
    Scene scene = { 200.5, 1 + frame, 0 };
    g_autofree guint32 *out = test_harness_process (h, take_frame (h, &scene, rand));

    ck_assert_msg (row_variance (out) < 1e-9, "frame %d: %f", frame, row_variance (out));
  }
}
GST_END_TEST

GST_START_TEST (test_one_odd_row_and_hot_pixels)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel mode=per-row", kinds[__i__]);
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  Scene scene = { 200, 4, 0 };

  gst_buffer_unref (take_frame (h, &scene, rand));
  for (int x = 0; x < WIDTH; x++)
    scene.samples[500][x] += 300;
  for (int x = 0; x < COLUMNS; x++)
    scene.samples[9 * x][x] = 4095;

  g_autofree guint32 *out = test_harness_process (h, frame_of (h, scene.samples[0]));
  for (int y = 0; y < HEIGHT; y++)
    ck_assert_int_le (abs ((int) out[y * WIDTH + COLUMNS] - LIGHT), y == 500 ? 3 : 0);
}
GST_END_TEST

#define SMALL MONO ("width=5,height=16,black-left=4")

/* The level taken from a frame whose 64 black pixels measure it to half a code. */
static int
level_taken (GstHarness *h, GRand *rand, double black, const char *field, double value)
{
  guint32 in[16 * 5];

  for (int i = 0; i < 16 * 5; i++)
    in[i] = i % 5 < 4 ? lround (black + 4 * random_normal (rand)) : LIGHT;

  GstBuffer *buffer = frame_of (h, in);
  frame_meta_set_double (buffer, field, value);
  g_autofree guint32 *out = test_harness_process (h, buffer);
  return LIGHT - (int) out[4];
}

/* Of a rising black, every step down is flicker. */
static int
count_flickers (const char *element, double *worst_miss)
{
  g_autoptr (GstHarness) h = test_harness_new (element, SMALL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  int flickers = 0, before = 0;

  *worst_miss = 0;
  for (int frame = 0; frame < 1000; frame++) {
    const double black = 200.5 + 0.02 * MAX (frame - 500, 0);
    const int level = level_taken (h, rand, black, FRAME_META_GAIN, 1);

    if (frame >= 50) {
      flickers += level < before;
      *worst_miss = fmax (*worst_miss, fabs (level - black));
    }
    before = level;
  }
  GST_INFO ("%s: %d flickers, off by %.2f at most", element, flickers, *worst_miss);
  return flickers;
}

GST_START_TEST (test_drift_without_flicker)
{
  double miss;

  ck_assert_int_gt (count_flickers ("rawblacklevel", &miss), 100);
  ck_assert_int_eq (count_flickers ("rawblacklevel smoothing=0.95", &miss), 0);
  /* A lag of 19 frames, the held code's 0.75, and noise. */
  ck_assert (miss < 19 * 0.02 + 0.75 + 0.3);
}
GST_END_TEST

GST_START_TEST (test_jump_starts_afresh)
{
  const char *field = __i__ ? FRAME_META_GAIN : FRAME_META_EXPOSURE;
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel smoothing=0.95", SMALL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (5);

  level_taken (h, rand, 200, field, 4);
  ck_assert_int_le (abs (level_taken (h, rand, 300, field, 4.1) - 205), 2);
  ck_assert_int_le (abs (level_taken (h, rand, 300, field, 8) - 300), 2);
  ck_assert_int_le (abs (level_taken (h, rand, 150, field, 2) - 150), 2);
}
GST_END_TEST

static Suite *
black_noise_suite (void)
{
  Suite *suite = suite_create ("black-noise");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_row_noise_goes, 0, G_N_ELEMENTS (kinds));
  tcase_add_loop_test (tests, test_no_new_stripes, 0, G_N_ELEMENTS (kinds));
  tcase_add_loop_test (tests, test_one_odd_row_and_hot_pixels, 0, G_N_ELEMENTS (kinds));
  tcase_add_test (tests, test_drift_without_flicker);
  tcase_add_loop_test (tests, test_jump_starts_afresh, 0, 2);
  return suite;
}

GST_CHECK_MAIN (black_noise);
