/* The scanners' offsets and gains, judged on frames from a second device that loads the file. */
#include <glib/gstdio.h>

#include "bench.h"

/* A high gain spreads the pixels' dark levels. */
#define HIGH_BLACK "black-target-red=64 black-target-green=64 black-target-blue=64"

typedef struct {
  double darkest, brightest, mean, zero_share;
} Seen;

/* Of one plane's pixels at every second column and row, which is never more than one channel. */
static Seen
look (const ImagerFrame *frame, int plane, int phase)
{
  Seen seen = { .darkest = INFINITY };
  int columns = frame->format.width / 2, rows = frame->format.height / 2;

  for (int x = 0; x < columns; x++) {
    double mean = 0;

    for (int y = 0; y < rows; y++) {
      guint code = imager_frame_get_code (frame, plane, 2 * x + phase % 2, 2 * y + phase / 2);

      mean += (double) code / rows;
      seen.zero_share += (code == 0) / (double) (rows * columns);
    }
    seen.darkest = fmin (seen.darkest, mean);
    seen.brightest = fmax (seen.brightest, mean);
    seen.mean += mean / columns;
  }
  return seen;
}

static void
assert_levels (ImagerDevice *device)
{
  g_autoptr (ImagerFrame) dark = bench_take (device, "emulator-scene=dark");
  g_autoptr (ImagerFrame) white = bench_take (device, "emulator-scene=white-strip");
  double full = (1 << white->format.bits) - 1,
         target = imager_device_get (device, "black-target-red");

  for (int i = 0; i < (white->format.color == IMAGER_COLOR_RGB ? 12 : 4); i++) {
    Seen low = look (dark, i / 4, i % 4), high = look (white, i / 4, i % 4);

    g_assert_cmpfloat (low.zero_share, <, 0.001);
    if (isnan (target))
      g_assert_cmpfloat (low.darkest, <, 0.035 * full);
    else
      g_assert_cmpfloat_with_epsilon (
          low.mean, target, fmax (4, imager_device_get (device, "gain-red")));
    g_assert_cmpfloat (high.brightest, >, 0.86 * full);
    g_assert_cmpfloat (high.brightest, <, 0.995 * full);
  }
  g_assert_cmpfloat (imager_device_get (device, "emulator-violations"), ==, 0);
}

/* "CHIP PROCEDURE SETTINGS" */
static void
test_levels (gconstpointer data)
{
  g_auto (GStrv) words = g_strsplit (data, " ", 3);
  g_autofree char *folder = g_dir_make_tmp ("calibration-XXXXXX", NULL);
  g_autofree char *path = g_build_filename (folder, "part.cal", NULL);
  g_autofree char *with_file = g_strdup_printf ("%s calibration=%s", words[2], path);
  g_autoptr (ImagerDevice) device = bench_open (words[0], words[2]);

  /* Earlier settings must not matter. */
  rig_set (device, "gain-green=7 offset-green=-90");

  g_autoptr (ImagerCalibration) result = bench_calibrate (device, words[1]);
  assert_levels (device);
  g_assert_true (imager_calibration_save (result, path, NULL));

  g_autoptr (ImagerDevice) loaded = bench_open (words[0], with_file);
  assert_levels (loaded);
  g_remove (path);
  g_rmdir (folder);
}

static void
test_failures_keep_the_settings (gconstpointer data)
{
  g_auto (GStrv) words = g_strsplit (data, " ", 2);
  g_autoptr (ImagerDevice) device = bench_open (words[0], "gain-green=2 offset-blue=19.5");

  bench_make_manual (device);
  rig_set (device, "emulator-scene=white-strip emulator-light=0");
  bench_expect_failure (device, words[1], NULL, IMAGER_ERROR_CALIBRATION, "*the lamp is off*");
  rig_set (device, "emulator-light=0.05");
  bench_expect_failure (device, words[1], NULL, IMAGER_ERROR_CALIBRATION, "*on *blue*too dim*");
  rig_set (device, "emulator-light=8");
  bench_expect_failure (device, words[1], NULL, IMAGER_ERROR_CALIBRATION, "*green*too bright*");
}

static void
test_black_loop_rests (void)
{
  const guint control_register = 0x23, loop_enable = 0x04;
  g_autoptr (ImagerDevice) device = bench_open ("lm98519", "emulator-seed=2");

  imager_calibration_free (bench_calibrate (device, NULL));
  imager_frame_free (bench_take (device, "emulator-scene=flat"));
  g_assert_cmpuint (rig_register (device, control_register) & loop_enable, ==, 0);

  rig_set (device, "black-loop=fine");
  imager_calibration_free (bench_calibrate (device, NULL));
  imager_frame_free (bench_take (device, "emulator-scene=flat"));
  g_assert_cmpuint (rig_register (device, control_register) & loop_enable, ==, loop_enable);
}

static void
test_alternatives (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("lm98519", "black-pixels=0");

  bench_expect_failure (device, "loops,manual", NULL, IMAGER_ERROR_INVALID, "*one of them*");
  bench_expect_failure (device, "all", NULL, IMAGER_ERROR_CALIBRATION, "*black-pixels*manual*");
}

/* As the `calibrate` signal finds a real board: on the white strip, with nobody to ask. */
static void
test_unattended (gconstpointer data)
{
  g_auto (GStrv) words = g_strsplit (data, " ", 3);
  g_autoptr (ImagerDevice) device = bench_open (words[0], words[2]);
  g_autoptr (GError) error = NULL;

  bench_make_manual (device);
  rig_set (device, "emulator-scene=white-strip");
  imager_device_calibrate (device, words[1], NULL, NULL, NULL, &error);
  g_assert_no_error (error);
  assert_levels (device);
}

static void
test_prompts (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("lm9820", "black-pixels=0");

  bench_make_manual (device);
  bench_expect_failure (device, NULL, NULL, IMAGER_ERROR_CALIBRATION, "*black-pixels is 0*");
  imager_calibration_free (bench_calibrate (device, NULL));
  /* The last view that was asked for is still there. */
  g_assert_true (bench_person.arrange ("white strip", device));

  g_autoptr (ImagerFrame) white = bench_take (device, "black-pixels=0");
  g_assert_cmpfloat_with_epsilon (look (white, 1, 0).brightest, 0.92 * 4095, 0.06 * 4095);
}

static void
add (const char *group, const char *data, GTestDataFunc test)
{
  g_autofree char *path = g_strdelimit (g_strconcat ("/", group, "/", data, NULL), " ", '/');

  g_test_add_data_func (path, g_intern_string (data), test);
}

static void
add_levels (const char *head, const char *const *settings)
{
  for (int i = 0; settings[i]; i++) {
    g_autofree char *data = g_strdup_printf ("%s %s emulator-seed=%d", head, settings[i], i + 1);

    add ("levels", data, test_levels);
  }
}

int
main (int argc, char **argv)
{
  static const char *const lm9810[] = { "color-mode=line-rate", "color-mode=pixel-rate",
    "color-mode=mono-red", "color-mode=mono-green", "color-mode=mono-blue", "color-mode=bayer",
    "color-mode=green-stripe", "color-mode=bayer black-pixels=15", "black-pixels=0",
    "line-distance=4", "color-mode=mono-green sampling=cis", "emulator-bus=spi-minimal", NULL };
  static const char *const lm98519[] = { "color-mode=six-channel", "color-mode=three-channel",
    "black-pixels=33", "line-distance=4", "dummy-pixels=33", "dummy-pixels=33 black-pixels=33",
    "write-only=true emulator-bus=spi-minimal", NULL };

  g_test_init (&argc, &argv, NULL);
  add_levels ("lm9810 all", lm9810);
  add_levels ("lm9820 search", lm9810);
  add_levels ("lm98519 loops", lm98519);
  add_levels ("lm98519 manual", lm98519);
  add ("levels", "lm98519 loops white-loop-search=incremental white-loop-lines=255", test_levels);
  add ("levels", "lm98519 manual black-pixels=0", test_levels);
  add ("failures", "lm9810 search", test_failures_keep_the_settings);
  add ("failures", "lm98519 loops", test_failures_keep_the_settings);
  add ("failures", "lm98519 manual", test_failures_keep_the_settings);
  add ("unattended", "lm9810 search emulator-light=0.9", test_unattended);
  add ("unattended", "lm9810 search emulator-light=0.4", test_unattended);
  add ("unattended", "lm98519 loops emulator-light=0.9", test_unattended);
  add ("unattended", "lm98519 loops emulator-light=0.3", test_unattended);
  add ("unattended", "lm98519 loops emulator-light=0.12 " HIGH_BLACK, test_unattended);
  add ("unattended", "lm98519 manual emulator-light=0.9", test_unattended);
  add ("unattended", "lm98519 manual emulator-light=0.3", test_unattended);
  add ("unattended", "lm98519 manual emulator-light=0.12 " HIGH_BLACK, test_unattended);
  g_test_add_func ("/prompts", test_prompts);
  g_test_add_func ("/black-loop-rests", test_black_loop_rests);
  g_test_add_func ("/alternatives", test_alternatives);
  return g_test_run ();
}
