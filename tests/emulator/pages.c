/* The emulated scanner's lamp, sensor and pages, seen through an LM98519. */
#include "scanner-rig.h"

#include <glib/gstdio.h>
#include <math.h>
#include <unistd.h>

static int
get_signal (const Frame *frame, int color, int x, int line)
{
  return afe_get (frame, color, x, line) - afe_get (frame, color, x % 2, line);
}

static void
test_levels (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  for (settings.seed = 1; settings.seed <= 20; settings.seed++) {
    g_autoptr (ImagerBoard) board = afe_open (settings);
    g_autoptr (Frame) flat = afe_take (board);

    scan_show (board, IMAGER_VIEW_WHITE);

    g_autoptr (Frame) strip = afe_take (board);

    for (int x = SCAN_FIRST; x < SCAN_PIXELS; x++) {
      double white = MAX (get_signal (strip, x % 3, x, 0), get_signal (strip, x % 3, x, 15));

      g_assert_cmpfloat_with_epsilon (white / 1023, 0.55, 0.1);
      g_assert_cmpfloat_with_epsilon (get_signal (flat, x % 3, x, 0) / white, 0.7, 0.005);
    }
    g_assert_cmpint (
        get_signal (flat, 0, SCAN_FIRST, 0), <, 0.9 * get_signal (flat, 0, SCAN_MIDDLE, 0));
  }
}

static void
test_dust (void)
{
  g_autoptr (ImagerBoard) board = afe_open (rig_settings ("dark-strip"));
  int dusty[SCAN_PIXELS] = { 0 }, columns = 0;

  afe_start (board);
  for (int buffer = 0; buffer < 15; buffer++) {
    g_autoptr (Frame) frame = rig_next (board);

    for (int i = 0; i < SCAN_PIXELS * SCAN_LINES; i++)
      dusty[i % SCAN_PIXELS] += get_signal (frame, 1, i % SCAN_PIXELS, i / SCAN_PIXELS) > 0;
  }
  for (int x = 0; x < SCAN_PIXELS; x++) {
    g_assert_cmpint (dusty[x], <=, 5);
    columns += dusty[x] >= 3;
  }
  g_assert_cmpint (columns, >=, 10);
}

static void
test_noise (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");
  g_autoptr (ImagerBoard) quiet_board = afe_open (settings);
  double temporal = 0, fixed = 0;

  settings.noise = TRUE;

  g_autoptr (ImagerBoard) board = afe_open (settings);

  afe_write (quiet_board, 0x23, 0);
  afe_write (board, 0x23, 0);

  g_autoptr (Frame) quiet = afe_take (quiet_board);
  g_autoptr (Frame) noisy = afe_take (board);

  for (int x = SCAN_FIRST; x < SCAN_PIXELS; x++) {
    g_assert_cmpint (afe_get (quiet, 0, x, 0), ==, afe_get (quiet, 0, x, 9));
    temporal += pow (afe_get (noisy, 0, x, 0) - afe_get (noisy, 0, x, 9), 2) / 2;
    fixed += pow (afe_get (noisy, 0, x, 0) - afe_get (quiet, 0, x, 0), 2);
  }
  g_assert_cmpfloat_with_epsilon (sqrt (temporal / SCAN_ACTIVE), 1.8, 0.5);
  g_assert_cmpfloat_with_epsilon (sqrt (fixed / SCAN_ACTIVE), 4.5, 1.2);
}

/* Half the sensor's width, so its 3 rows make 6 lines. */
static char *
write_picture (void)
{
  g_autoptr (GString) data = g_string_new ("P5 64 3 255\n");
  char *path = NULL;

  close (g_file_open_tmp ("page-XXXXXX.pgm", &path, NULL));
  for (int i = 0; i < 3 * 64; i++)
    g_string_append_c (data, "\xff\x00\x80"[i / 64]);
  g_assert_true (g_file_set_contents (path, data->str, data->len, NULL));
  return path;
}

static void
test_picture (void)
{
  /* sRGB 128 is 0.216. */
  static const double lines[] = { 1, 0.75, 0.25, 0.054, 0.162, 0.216 };
  g_autofree char *path = write_picture ();
  g_autoptr (ImagerBoard) board = afe_open (rig_settings (path));
  g_autoptr (ImagerBoard) flat_board = afe_open (rig_settings ("flat"));
  g_autoptr (Frame) flat = afe_take (flat_board);
  ImagerLineSensor sensor = scan_sensor ();

  g_unlink (path);
  sensor.two_outputs = TRUE;
  sensor.lead_in = 3;
  sensor.distance = 2;
  scan_start (board, sensor, 3 * (11 + SCAN_PIXELS), 10);

  g_autoptr (Frame) frame = rig_next (board);

  for (int color = 0; color < 3; color++) {
    double white = get_signal (flat, color, SCAN_MIDDLE, 0) / 0.7;

    for (int y = 0; y < 9; y++)
      g_assert_cmpfloat_with_epsilon (
          get_signal (frame, color, SCAN_MIDDLE, 3 + 2 * color + y) / white, lines[y % 6], 0.005);
  }
}

static void
test_bad_settings (void)
{
  ImagerEmulatorSettings settings = rig_settings ("harbor");
  g_autoptr (GError) error = NULL;

  g_assert_null (imager_emulator_new ("lm9810", &settings, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND);
  g_clear_error (&error);
  settings.scene = NULL;
  settings.swapped = 7;
  g_assert_null (imager_emulator_new ("lm98519", &settings, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_INVALID);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/pages/levels", test_levels);
  g_test_add_func ("/emulator/pages/dust", test_dust);
  g_test_add_func ("/emulator/pages/noise", test_noise);
  g_test_add_func ("/emulator/pages/picture", test_picture);
  g_test_add_func ("/emulator/pages/bad-settings", test_bad_settings);
  return g_test_run ();
}
