/* The signal chain, against the datasheet's figures and formulas. */
#include "rig.h"

#include <math.h>

static int
take_signal (ImagerBoard *board)
{
  g_autoptr (Frame) frame = rig_take (board);

  return frame_get_signal (frame, 100, 100);
}

static int
take_black (ImagerBoard *board)
{
  g_autoptr (Frame) frame = rig_take (board);

  return frame_get (frame, 0, 100);
}

static void
test_border_and_exposure (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");
  g_autoptr (ImagerBoard) board = rig_new (&settings);
  g_autoptr (Frame) frame = rig_next (board);

  for (int y = 0; y < ROWS; y++) {
    for (int x = 0; x < COLUMNS; x++) {
      gboolean active = x >= 8 && x < 656 && y >= 8 && y < 496;

      g_assert_cmpint (frame_get (frame, x, y) - frame_get (frame, 0, 0), ==, active ? 2000 : 0);
    }
  }
  rig_write_pair (board, ITIME, 125);
  g_assert_cmpint (take_signal (board), ==, 500);
  rig_write_pair (board, ITIME, 0);
  rig_write_pair (board, FDELAY, 96);
  g_assert_cmpint (take_signal (board), ==, 2400);
}

static void
test_gains (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.light = 0.05;

  g_autoptr (ImagerBoard) board = rig_new (&settings);

  rig_write (board, VGAIN, 63);
  g_assert_cmpfloat_with_epsilon (take_signal (board), 543, 1.1);
  rig_write (board, GGAIN, 127);
  g_assert_cmpfloat_with_epsilon (take_signal (board), 2698, 1.2);
  rig_write (board, PCR, 0x0e);
  g_assert_cmpint (take_signal (board), ==, 100);
  rig_write (board, PCR, 0x01);
  g_assert_cmpint (take_signal (board), ==, 0);

  rig_write (board, PCR, 0);
  rig_write (board, MCFG0, 0x10);
  rig_write_pair (board, VGAIN, 32);
  rig_write_pair (board, GGAIN, 64);

  g_autoptr (Frame) frame = rig_take (board);

  g_assert_cmpint (frame_get_signal (frame, 10, 10), ==, 100);
  g_assert_cmpint (frame_get_signal (frame, 11, 10), ==, 300);
  g_assert_cmpint (frame_get_signal (frame, 10, 11), ==, 200);
}

static void
test_offset_reaches_its_target (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");
  int above = 0;

  for (settings.seed = 0; settings.seed < 20; settings.seed++) {
    g_autoptr (ImagerBoard) board = rig_new (&settings);
    int black = take_black (board);
    guint8 ocr = black > 100 ? 0x80 : 0;

    g_assert_true (black >= 40 && black <= 220);
    above += black > 100;
    for (int n = 6; n >= 1; n--) {
      rig_write (board, OCR, ocr | 1 << n);
      if ((take_black (board) >= 100) == (black > 100))
        ocr |= 1 << n;
    }
    rig_write (board, OCR, ocr);
    g_assert_cmpint (ABS (take_black (board) - 100), <=, 2);
  }
  g_assert_true (above > 2 && above < 18);
}

static void
test_dark_signal (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");
  g_autoptr (ImagerBoard) board = rig_new (&settings);
  double offset = take_black (board) - RIG_DARK_CODES;

  /* One second: 4000 rows of 1000 clocks at 4 MHz. */
  rig_write (board, VCLKGEN, 12);
  rig_write_pair (board, RDELAY, 220);
  rig_write_pair (board, FDELAY, 3496);
  rig_write_pair (board, ITIME, 0);
  g_assert_cmpfloat_with_epsilon (take_black (board) - offset, 130, 1);
  settings.temperature_c = 41;
  g_assert_true (imager_emulator_update (board, &settings, NULL));
  g_assert_cmpfloat_with_epsilon (take_black (board) - offset, 520, 1);
}

static void
set_breakpoints (ImagerBoard *board, int level1, int slope1, int level2, int slope2)
{
  rig_write (board, BP1LEVA, level1);
  rig_write (board, BP1LEVB, level1);
  rig_write_pair (board, BP1SLOPE, slope1);
  rig_write (board, BP2LEV, level2);
  rig_write_pair (board, BP2SLOPE, slope2);
}

/* Knees at 1024 and 2048 codes, with slopes of 1/16 and 1/256. */
static double
respond (double signal, int knees)
{
  if (knees > 1 && signal > 17408)
    return 2048 + (signal - 17408) / 256;
  return knees > 0 && signal > 1024 ? 1024 + (signal - 1024) / 16 : signal;
}

static void
assert_ramp (ImagerBoard *board, int knees, double gain)
{
  g_autoptr (Frame) frame = rig_take (board);
  int black = frame_get (frame, 0, 100);

  for (int c = 0; c < 648; c++) {
    double expected = black + gain * respond (2.5 * pow (10, 5.0 * c / 647), knees);

    g_assert_cmpfloat_with_epsilon (frame_get (frame, 8 + c, 100), MIN (expected, 4095), 1);
  }
}

static void
test_response (void)
{
  ImagerEmulatorSettings settings = rig_settings ("ramp");
  g_autoptr (ImagerBoard) board = rig_new (&settings);

  assert_ramp (board, 0, 1);
  set_breakpoints (board, 64, 1024, 128, 64);
  rig_expect_violation ("*without the unlock*");
  assert_ramp (board, 0, 1);
  g_test_assert_expected_messages ();
  rig_unlock (board);
  assert_ramp (board, 2, 1);
  rig_write (board, GGAIN, 8);
  assert_ramp (board, 2, 1.25);
  set_breakpoints (board, 64, 1024, 128, 0);
  assert_ramp (board, 1, 1.25);
  set_breakpoints (board, 64, 1024, 32, 64);
  assert_ramp (board, 1, 1.25);
  set_breakpoints (board, 32, 0, 64, 1024);
  assert_ramp (board, 1, 1.25);
  set_breakpoints (board, 64, 0, 128, 0);
  assert_ramp (board, 0, 1.25);
}

/* Knees at 1024 and 2048 codes and slopes of 1/16 and 1/256, each 20 % off to either side. */
static int
find_curve_signs (const Frame *frame)
{
  for (int signs = 0; signs < 16; signs++) {
    double level1 = signs & 1 ? 1228.8 : 819.2, level2 = signs & 2 ? 2457.6 : 1638.4;
    double slope1 = signs & 4 ? 0.075 : 0.05, slope2 = (signs & 8 ? 1.2 : 0.8) / 256;
    double worst = 0;

    for (int c = 0; c < 648; c++) {
      double light = 2.5 * pow (10, 5.0 * c / 647), second = level1 + (light - level1) * slope1;
      double third = level2 + (second - level2) * slope2 / slope1;

      worst = MAX (
          worst, fabs (frame_get_signal (frame, 8 + c, 99) - MIN (light, MIN (second, third))));
    }
    if (worst <= 1)
      return signs;
  }
  g_assert_not_reached ();
}

static void
test_curve_error (void)
{
  ImagerEmulatorSettings settings = rig_settings ("ramp");
  int ever = 0, always = 15;

  settings.curve_error = 0.2;
  for (settings.seed = 0; settings.seed < 10; settings.seed++) {
    g_autoptr (ImagerBoard) board = rig_new (&settings);

    rig_unlock (board);
    set_breakpoints (board, 64, 1024, 128, 64);

    g_autoptr (Frame) frame = rig_take (board);

    ever |= find_curve_signs (frame);
    always &= find_curve_signs (frame);
  }
  g_assert_cmpint (ever, ==, 15);
  g_assert_cmpint (always, ==, 0);
}

static int
take_banding (ImagerBoard *board, int rows)
{
  int least = 4095, most = 0;

  rig_write_pair (board, ITIME, rows);

  g_autoptr (Frame) frame = rig_take (board);

  for (int y = 8; y < ROWS - 8; y++) {
    least = MIN (least, frame_get_signal (frame, 100, y));
    most = MAX (most, frame_get_signal (frame, 100, y));
  }
  g_assert_cmpfloat_with_epsilon ((least + most) / 2.0, 4 * rows, 1);
  return most - least;
}

/* 150 rows are 10 ms, and 125 are 1/120 s. Half a swing of 0.8 leaves 2 x 0.8 x 2 / pi. */
static void
test_flicker (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.mains_hz = 50;

  g_autoptr (ImagerBoard) board = rig_new (&settings);

  g_assert_cmpint (take_banding (board, 150), ==, 0);
  g_assert_cmpint (take_banding (board, 300), ==, 0);
  g_assert_cmpfloat_with_epsilon (take_banding (board, 75), 300 * 3.2 / G_PI, 2);
  settings.mains_hz = 60;
  g_assert_true (imager_emulator_update (board, &settings, NULL));
  g_assert_cmpint (take_banding (board, 125), ==, 0);
  g_assert_cmpint (take_banding (board, 150), >, 100);
}

static void
assert_noise (ImagerBoard *board, double temporal_codes, double fixed_codes)
{
  g_autoptr (Frame) a = rig_take (board);
  g_autoptr (Frame) b = rig_next (board);
  double temporal = frame_measure (a, b).sigma / G_SQRT2, total = frame_measure (a, NULL).sigma;

  g_assert_cmpfloat_with_epsilon (temporal / temporal_codes, 1, 0.02);
  g_assert_cmpfloat_with_epsilon (
      sqrt (total * total - temporal * temporal) / fixed_codes, 1, 0.04);
}

static void
test_noise (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  settings.noise = TRUE;

  g_autoptr (ImagerBoard) board = rig_new (&settings);
  double shot = sqrt (2000 * 0.15), prnu = 2000 * 0.007;

  assert_noise (board, 4, 4.096);
  settings.scene = "flat";
  g_assert_true (imager_emulator_update (board, &settings, NULL));
  assert_noise (board, hypot (4, shot), hypot (4.096, prnu));
  rig_unlock (board);
  set_breakpoints (board, 32, 4096, 0, 0);
  assert_noise (board, hypot (4, shot / 4), hypot (4.096, prnu / 4));
}

static void
count_defects (const Frame *frame, int *hot, int *dead)
{
  *hot = *dead = 0;
  for (int y = 8; y < ROWS - 8; y++) {
    for (int x = 8; x < COLUMNS - 8; x++) {
      *hot += frame_get_signal (frame, x, y) > 2500;
      *dead += frame_get_signal (frame, x, y) == 0;
    }
  }
}

static void
test_defects_and_their_block (void)
{
  static const struct {
    int mcfg0, bright, dark, hot, dead;
  } cases[] = { { RAW_MONO, 100, 100, 20, 20 }, { RAW_MONO | 0x20, 100, 100, 0, 0 },
    { RAW_MONO | 0x20, 4095, 100, 20, 0 }, { RAW_MONO | 0x20, 100, 4095, 0, 20 } };
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.defects = 40;

  g_autoptr (ImagerBoard) board = rig_new (&settings);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    int hot, dead;

    rig_write (board, MCFG0, cases[i].mcfg0);
    rig_write_pair (board, BPTH0, cases[i].bright << 4);
    rig_write_pair (board, BPTH1, cases[i].dark << 4);

    g_autoptr (Frame) frame = rig_take (board);

    count_defects (frame, &hot, &dead);
    g_assert_cmpint (hot, ==, cases[i].hot);
    g_assert_cmpint (dead, ==, cases[i].dead);
  }
}

static void
test_black_level_block (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");
  g_autoptr (ImagerBoard) board = rig_new (&settings);
  int black = take_black (board);

  rig_write (board, MCFG0, 0x05);

  g_autoptr (Frame) settled = rig_take (board);

  g_assert_cmpfloat (frame_measure (settled, NULL).mean, ==, 2000);

  /* A step of 100 codes decays by 1/128 for each of a row's 8 black pixels. */
  rig_sleep (board, 100.5 * RIG_ROW_NS - 72000);
  rig_write (board, OCR, 50 << 1);

  g_autoptr (Frame) stepped = rig_next (board);

  for (int rows = 1; rows < 100; rows++) {
    g_assert_cmpfloat_with_epsilon (
        frame_get (stepped, 50, 99 + rows), 2000 + 100 * pow (127 / 128.0, 8 * rows), 0.6);
  }

  /* Clipped to 5 bits, the estimate leaves the higher bits in the picture. */
  rig_write (board, OCR, 0);
  rig_write (board, BLCOEFF, 7 << 3);
  frame_release (rig_take (board));
  g_assert_cmpint (take_black (board), ==, black & ~31);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/pixels/border-and-exposure", test_border_and_exposure);
  g_test_add_func ("/emulator/pixels/gains", test_gains);
  g_test_add_func ("/emulator/pixels/offset-reaches-its-target", test_offset_reaches_its_target);
  g_test_add_func ("/emulator/pixels/dark-signal", test_dark_signal);
  g_test_add_func ("/emulator/pixels/response", test_response);
  g_test_add_func ("/emulator/pixels/noise", test_noise);
  g_test_add_func ("/emulator/pixels/defects-and-their-block", test_defects_and_their_block);
  g_test_add_func ("/emulator/pixels/black-level-block", test_black_level_block);
  g_test_add_func ("/emulator/pixels/curve-error", test_curve_error);
  g_test_add_func ("/emulator/pixels/flicker", test_flicker);
  return g_test_run ();
}
