/* Where the LM9617 and LM9627 differ from the KAC-9617. */
#include "rig.h"

#include <math.h>

static ImagerBoard *
open_board (const char *scene)
{
  ImagerEmulatorSettings settings = rig_settings (scene);

  return rig_open_raw ("lm9617", &settings);
}

/* The first frame's top rows may have been reset before the last write. */
static Frame *
take_settled (ImagerBoard *board)
{
  frame_release (rig_take (board));
  return rig_next (board);
}

static int
take_signal (ImagerBoard *board)
{
  g_autoptr (Frame) frame = take_settled (board);

  return frame_get_signal (frame, 100, 100);
}

static int
take_black (ImagerBoard *board, int offset)
{
  rig_write (board, OCR0, offset);
  rig_write (board, OCR1, offset);
  rig_write (board, OCR2, offset);

  g_autoptr (Frame) frame = rig_take (board);

  return frame_get (frame, 0, 100);
}

static void
test_reset_values (void)
{
  static const guint8 map[0x2b] = {
    [REV] = 2, [VCLKGEN] = 4, [SROWE] = 0xfb, [DROWE] = 0xfb, [DCOLE] = 0xa5, [DWLSB] = 0x32
  };
  ImagerEmulatorSettings settings = rig_settings ("dark");
  g_autoptr (ImagerBoard) board = rig_open ("lm9627", &settings);

  for (gsize reg = 0; reg < sizeof map; reg++)
    g_assert_cmphex (rig_read (board, reg), ==, map[reg]);
  g_assert_false (board->pins->has (board->pins, "oe"));
}

static void
test_forbidden_writes (void)
{
  static const guint8 writes[][2] = { { UPDATE, 1 }, { SWLSB, 0 }, { GGAIN, 0 }, { OCR, 0 },
    { 0x32, 0x40 }, { MCFG0, 0x04 }, { MCFG0, 0x01 }, { MCFG1, 0x08 }, { PCR, 0x06 },
    { VMODE0, 0xc0 }, { SNAPMODE, 0x08 }, { VGAIN, 0x40 } };
  g_autoptr (ImagerBoard) board = open_board ("dark");

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++) {
    rig_expect_violation ("emulated lm9617: *");
    rig_write (board, writes[i][0], writes[i][1]);
    g_test_assert_expected_messages ();
  }
  rig_expect_violation ("*drives irq*");
  rig_set_pin (board, "irq", TRUE);
  g_test_assert_expected_messages ();
}

static void
test_forbidden_settings (void)
{
  static const struct {
    guint8 mcfg1, reg, value;
    const char *pattern;
  } cases[] = {
    { 0x00, OCR1, 1, "*OCR2 differ" },
    { 0x00, VCLKGEN, 49, "*Hclk*" },
    { 0x40, DCOLS, 2, "*display window" },
    { 0x50, VGAIN, 0, "*vertical sub-sampling" },
    { 0x00, FDELAY, 15, "*below 1 fps" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerBoard) board = open_board ("dark");

    rig_write (board, VCLKGEN, 40);
    rig_write (board, MCFG1, cases[i].mcfg1);
    rig_write (board, cases[i].reg, cases[i].value);
    rig_expect_violation (cases[i].pattern);
    frame_release (rig_take (board));
    g_test_assert_expected_messages ();
  }
}

/* With 504 scan rows and a frame delay of 100. The flat scene gives 4 codes a row, here halved. */
static void
test_integration_limits (void)
{
  static const struct {
    const char *chip;
    int mcfg1, limit;
  } cases[] = { { "lm9617", 0x00, 604 }, { "lm9617", 0x20, 604 }, { "lm9617", 0x10, 554 },
    { "lm9617", 0x40, 704 }, { "kac9617", 0x10, 302 } };
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.light = 0.5;
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerBoard) board = rig_open_raw (cases[i].chip, &settings);
    ImagerCaptureFormat format = { cases[i].mcfg1 & 0x20 ? COLUMNS / 2 : COLUMNS,
      cases[i].mcfg1 & 0x50 ? ROWS / 2 : ROWS, 12, .interlaced = cases[i].mcfg1 == 0x40 };

    rig_write (board, MCFG1, cases[i].mcfg1);
    rig_write_pair (board, FDELAY, 100);
    rig_write_pair (board, ITIME, cases[i].limit);
    rig_sleep (board, 100000000);
    rig_start_format (board, format);

    g_autoptr (Frame) frame = rig_next (board);

    g_assert_cmpint (frame_get_signal (frame, 100, 100), ==, 2 * cases[i].limit);
    rig_write_pair (board, ITIME, cases[i].limit + 1);
    rig_start_format (board, format);
    rig_expect_violation ("*integration*");
    frame_release (rig_next (board));
    g_test_assert_expected_messages ();
  }
}

static void
test_gain_and_power (void)
{
  static const int cases[][3] = { { 0, 0x00, 400 }, { 31, 0x00, 1304 }, { 63, 0x00, 2240 },
    { 63, 0x80, 400 }, { 63, 0x88, 400 }, { 63, 0x08, 0 }, { 0, 0x01, 0 } };
  g_autoptr (ImagerBoard) board = open_board ("flat");

  rig_write_pair (board, ITIME, 100);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    rig_write (board, VGAIN, cases[i][0]);
    rig_write (board, PCR, cases[i][1]);
    g_assert_cmpfloat_with_epsilon (take_signal (board), cases[i][2], 2.5);
  }
}

/* Section 11. */
static int
search_offset (ImagerBoard *board, int gain_code)
{
  int offset = 0;

  rig_write (board, VGAIN, gain_code);
  for (int n = 7; n >= 0; n--) {
    if (take_black (board, offset | 1 << n) >= 100)
      offset |= 1 << n;
  }
  return offset;
}

static void
test_offset_follows_gain (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  for (settings.seed = 0; settings.seed < 20; settings.seed++) {
    g_autoptr (ImagerBoard) board = rig_open_raw ("lm9617", &settings);
    int black = take_black (board, 0);

    g_assert_true (black > 100 && black < 255);
    g_assert_cmpint (take_black (board, 255), <, 100);

    int at_unity = search_offset (board, 0);
    double c = (search_offset (board, 31) - at_unity) / 3.95;

    g_assert_cmpfloat (c, >, 5);
    rig_write (board, VGAIN, 63);
    g_assert_cmpint (ABS (take_black (board, lround (at_unity + c * pow (63, 0.4))) - 100), <=, 3);
  }
}

static void
test_bayer (void)
{
  ImagerEmulatorSettings settings = rig_settings ("chart");
  g_autoptr (ImagerBoard) board = rig_open_raw ("lm9627", &settings);

  rig_write_pair (board, ITIME, 500);

  g_autoptr (Frame) frame = take_settled (board);
  /* The red patch, sRGB B0 30 38, and the grey background. */
  static const double red[] = { 0.02956, 0.43415, 0.03955, 0.02956 };

  for (int site = 0; site < 4; site++) {
    int x = site % 2, y = site / 2;

    g_assert_cmpfloat_with_epsilon (
        frame_get_signal (frame, 170 + x, 170 + y), 3800 * red[site], 1);
    g_assert_cmpint (frame_get_signal (frame, 10 + x, 10 + y), ==, 684);
  }
}

static void
test_noise (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  settings.noise = TRUE;

  g_autoptr (ImagerBoard) board = rig_open_raw ("lm9617", &settings);
  g_autoptr (Frame) a = take_settled (board);
  g_autoptr (Frame) b = rig_next (board);

  g_assert_cmpfloat_with_epsilon (frame_measure (a, b).sigma / G_SQRT2, 5.3, 0.1);
  g_assert_cmpfloat_with_epsilon (frame_measure (a, NULL).sigma, hypot (5.3, 14.34), 0.4);
  g_assert_true (board->show (board, IMAGER_VIEW_WHITE, NULL));

  g_autoptr (Frame) white = rig_next (board);

  /* 2016 codes: PRNU, shot noise, and the read noise of two frames. */
  g_assert_cmpfloat_with_epsilon (
      frame_measure (white, a).sigma, sqrt (20.16 * 20.16 + 2016 * 0.15 + 2 * 5.3 * 5.3), 0.8);
}

/* Written as row 100 is read, a lead of 200 rows first resets row 300. */
static void
test_exposure_follows_the_reset (void)
{
  g_autoptr (ImagerBoard) board = open_board ("flat");

  rig_write_pair (board, ITIME, 50);
  frame_release (take_settled (board));
  rig_sleep (board, 100.5 * RIG_ROW_NS - 72000);
  rig_write (board, ITIME + 1, 200);

  g_autoptr (Frame) longer = rig_next (board);

  for (int y = 8; y < ROWS - 8; y++)
    g_assert_cmpint (frame_get_signal (longer, 100, y), ==, y < 300 ? 200 : 800);

  /* Half of a new value acts by itself: 456 rows. */
  rig_write (board, ITIME, 1);
  g_assert_cmpint (take_signal (board), ==, 4 * 456);
}

static void
test_timing_acts_at_once (void)
{
  g_autoptr (ImagerBoard) board = open_board ("dark");

  rig_write_pair (board, RDELAY, 0);
  rig_start (board, COLUMNS, ROWS, 12);

  gint64 start_ns = rig_now_ns (board);

  rig_sleep (board, 104 * ROW_NS - 72000);
  rig_write (board, VCLKGEN, 8);

  g_autoptr (Frame) slowed = rig_next (board);

  g_assert_false (slowed->broken);
  g_assert_cmpint (slowed->end_ns - start_ns, ==, (104 + 2 * 400) * ROW_NS);

  rig_sleep (board, 100 * ROW_NS);
  rig_write (board, DCOLS, 2);

  g_autoptr (Frame) torn = rig_next (board);

  g_assert_true (torn->broken);
}

/* A step of 50 codes decays by (Alpha + 1) / 256 for each of a row's 8 black pixels. */
static void
test_black_level_block (void)
{
  g_autoptr (ImagerBoard) board = open_board ("flat");

  rig_write_pair (board, ITIME, 250);
  take_black (board, 50);
  rig_write (board, MCFG0, 0);
  rig_write (board, BLCOEFF, 1);
  frame_release (take_settled (board));
  rig_write (board, OCR0, 0);
  rig_write (board, OCR1, 0);
  rig_write (board, OCR2, 0);

  g_autoptr (Frame) frame = rig_next (board);

  /* The black rows 2 to 5 have already taken it up. */
  g_assert_cmpint (frame_get (frame, 100, 8), ==, 1000);
  rig_sleep (board, 100 * RIG_ROW_NS);
  for (int reg = OCR0; reg <= OCR2; reg += 3)
    rig_write (board, reg, 50);

  g_autoptr (Frame) stepped = rig_next (board);

  g_assert_cmpfloat_with_epsilon (
      frame_get (stepped, 100, 120), 1000 - 50 * pow (254 / 256.0, 8 * 19), 1.5);
}

/* A saturated colour is all outliers to the monochrome rule, and none to the colour rule. */
static void
test_bad_pixel_color_mode (void)
{
  ImagerEmulatorSettings settings = rig_settings ("chart");
  g_autoptr (ImagerBoard) board = rig_open_raw ("lm9627", &settings);

  rig_write (board, MCFG0, 0x30);
  rig_write_pair (board, BPTH0, 200 << 4);
  rig_write_pair (board, BPTH1, 4095 << 4);

  g_autoptr (Frame) color = take_settled (board);

  rig_write (board, MCFG1, 0x80);

  g_autoptr (Frame) mono = rig_take (board);

  g_assert_cmpint (frame_get (color, 171, 170) - frame_get (color, 170, 170), >, 1500);
  g_assert_cmpint (frame_get (mono, 171, 170), ==, frame_get (mono, 170, 170));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/lm/reset-values", test_reset_values);
  g_test_add_func ("/emulator/lm/forbidden-writes", test_forbidden_writes);
  g_test_add_func ("/emulator/lm/forbidden-settings", test_forbidden_settings);
  g_test_add_func ("/emulator/lm/integration-limits", test_integration_limits);
  g_test_add_func ("/emulator/lm/gain-and-power", test_gain_and_power);
  g_test_add_func ("/emulator/lm/offset-follows-gain", test_offset_follows_gain);
  g_test_add_func ("/emulator/lm/bayer", test_bayer);
  g_test_add_func ("/emulator/lm/noise", test_noise);
  g_test_add_func ("/emulator/lm/exposure-follows-the-reset", test_exposure_follows_the_reset);
  g_test_add_func ("/emulator/lm/timing-acts-at-once", test_timing_acts_at_once);
  g_test_add_func ("/emulator/lm/black-level-block", test_black_level_block);
  g_test_add_func ("/emulator/lm/bad-pixel-color-mode", test_bad_pixel_color_mode);
  return g_test_run ();
}
