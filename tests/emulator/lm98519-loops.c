/* The LM98519 model's black level and white level loops. */
#include "scanner-rig.h"

#include <math.h>

static void
assert_black (ImagerBoard *board, int buffers, int target)
{
  g_autoptr (Frame) frame = scan_skip (board, buffers);

  for (int i = 0; i < 6; i++)
    g_assert_cmpfloat_with_epsilon (afe_get (frame, i / 2, SCAN_DUMMY + i % 2, 0), target, 1.5);
}

static void
test_black_settles (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  for (settings.seed = 1; settings.seed <= 20; settings.seed++) {
    g_autoptr (ImagerBoard) board = afe_open (settings);

    for (int channel = 0; channel < 6; channel++)
      afe_write (board, 0x08 + 4 * channel, settings.seed * 12);
    afe_start (board);
    assert_black (board, 1 + 256 / SCAN_LINES, 32);
  }
}

/* The share of red's first error that is left after so many lines. */
static double
get_remaining_error (guint8 control, guint8 settings, int lines)
{
  g_autoptr (ImagerBoard) board = afe_open (rig_settings ("flat"));

  afe_write (board, 0x20, 127);
  afe_write (board, 0x23, control);
  afe_write (board, 0x24, settings);
  afe_start (board);

  g_autoptr (Frame) first = rig_next (board);
  g_autoptr (Frame) later = lines < SCAN_LINES ? NULL : scan_skip (board, lines / SCAN_LINES);

  return (127.0 - afe_get (later ? later : first, 0, SCAN_DUMMY, lines % SCAN_LINES)) /
      (127 - afe_get (first, 0, SCAN_DUMMY, 0));
}

static void
test_black_settings (void)
{
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x0c, 0x84, 32), pow (31 / 32.0, 32), 0.05);
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x0c, 0x81, 2), 9 / 16.0, 0.05);
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x0e, 0x84, 1), 0.25, 0.07);
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x1e, 0x84, 1), 0.5, 0.05);
  /* High speed ends below its threshold of 8 codes. */
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x1e, 0x86, 10), 0.055, 0.03);
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x4c, 0x84, 100), pow (31 / 32.0, 16), 0.05);
  /* No BLKCLP; the fine DAC alone, which spans 51 codes; an average that takes in lit pixels. */
  g_assert_cmpfloat (get_remaining_error (0x04, 0x84, 32), ==, 1);
  g_assert_cmpfloat_with_epsilon (get_remaining_error (0x0d, 0x80, 32), 0.5, 0.08);
  g_assert_cmpfloat (get_remaining_error (0x0c, 0x8c, 100), >, 1);
}

static void
test_black_trades_steps (void)
{
  g_autoptr (ImagerBoard) board = afe_open (rig_settings ("flat"));

  afe_write (board, 0x09, 0x05);
  g_assert_cmphex (afe_read (board, 0x09), ==, 0x10);
  for (int color = 0; color < 3; color++)
    afe_write (board, 0x20 + color, 127);
  afe_start (board);
  assert_black (board, 20, 127);
  /* About 105 codes, at 15.7 a step. */
  g_assert_cmpfloat_with_epsilon (afe_read (board, 0x09), 16 + 6.2, 1.5);
  g_assert_cmpint (ABS (8 * afe_read (board, 0x0a) - 1024), <, 321 + 8);
}

static void
test_black_sticks (void)
{
  g_autoptr (ImagerBoard) board = afe_open (rig_settings ("flat"));

  afe_write (board, 0x23, 0x08);
  afe_write (board, 0x08, 255);
  afe_write (board, 0x09, 0x1f);
  afe_write (board, 0x23, 0x0c);
  afe_start (board);
  frame_release (scan_skip (board, 40));
  g_assert_cmphex (afe_read (board, 0x09), ==, 0x1f);
  afe_write (board, 0x23, 0x08);
  afe_write (board, 0x09, 0x10);
  afe_write (board, 0x23, 0x0c);
  assert_black (board, 20, 32);
}

static ImagerBoard *
open_white (const char *scene, guint32 seed)
{
  ImagerEmulatorSettings settings = rig_settings (scene);

  settings.seed = seed;

  ImagerBoard *board = afe_open (settings);

  afe_write (board, 0x2b, SCAN_FIRST);
  afe_write (board, 0x2d, SCAN_ACTIVE);
  afe_write (board, 0x31, 6);
  afe_start (board);
  return board;
}

static void
test_white_binary (void)
{
  for (guint32 seed = 1; seed <= 20; seed++) {
    g_autoptr (ImagerBoard) board = open_white ("flat", seed);
    gboolean less_black = seed % 2;

    afe_write (board, 0x28, less_black ? 0x41 : 0x01);
    afe_write (board, 0x03, 0x07);
    g_assert_cmphex (afe_read (board, 0x03), ==, 0);

    g_autoptr (Frame) frame = scan_skip (board, 3);

    g_assert_cmphex (afe_read (board, 0x28) & 1, ==, 0);
    g_assert_cmphex (afe_read (board, 0x33), ==, 0);
    for (int i = 0; i < 6; i++)
      g_assert_cmpfloat_with_epsilon (
          afe_get (frame, i / 2, SCAN_MIDDLE + i % 2, 15), less_black ? 992 : 960, 12);
  }
}

static void
test_white_incremental_and_status (void)
{
  g_autoptr (ImagerBoard) board = open_white ("flat", 1);

  afe_write (board, 0x28, 0x81);
  afe_write (board, 0x08, 200);
  frame_release (scan_skip (board, 3));
  g_assert_cmpint (afe_read (board, 0x08), ==, 16);
  g_assert_cmphex (afe_read (board, 0x33), ==, 0x3f);
  afe_write (board, 0x01, 0x00);
  afe_write (board, 0x28, 0x01);
  frame_release (scan_skip (board, 3));
  g_assert_cmphex (afe_read (board, 0x33), ==, 0x3f);
  afe_write (board, 0x01, 0x08);
  afe_write (board, 0x28, 0x01);
  g_assert_cmphex (afe_read (board, 0x33), ==, 0);
}

static void
test_white_pin (void)
{
  g_autoptr (ImagerBoard) board = open_white ("flat", 1);

  afe_write (board, 0x28, 0x90);
  rig_set_pin (board, "agc", FALSE);
  g_assert_cmphex (afe_read (board, 0x28), ==, 0x90);
  afe_write (board, 0x28, 0x80);
  frame_release (scan_skip (board, 14));
  g_assert_cmphex (afe_read (board, 0x28), ==, 0x81);
  rig_set_pin (board, "agc", TRUE);
  frame_release (scan_skip (board, 2));
  g_assert_cmphex (afe_read (board, 0x28), ==, 0x80);
  g_assert_cmphex (afe_read (board, 0x33), ==, 0);
  afe_write (board, 0x2e, 0);
  afe_write (board, 0x01, 0x28);
  g_assert_cmphex (afe_read (board, 0x28), ==, 0x80);
  afe_write (board, 0x2e, 1);
  g_assert_cmphex (afe_read (board, 0x28), ==, 0x81);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/lm98519-loops/black-settles", test_black_settles);
  g_test_add_func ("/emulator/lm98519-loops/black-settings", test_black_settings);
  g_test_add_func ("/emulator/lm98519-loops/black-trades-steps", test_black_trades_steps);
  g_test_add_func ("/emulator/lm98519-loops/black-sticks", test_black_sticks);
  g_test_add_func ("/emulator/lm98519-loops/white-binary", test_white_binary);
  g_test_add_func (
      "/emulator/lm98519-loops/white-incremental-and-status", test_white_incremental_and_status);
  g_test_add_func ("/emulator/lm98519-loops/white-pin", test_white_pin);
  return g_test_run ();
}
