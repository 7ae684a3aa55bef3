/* The LM98519 model: registers, signal chain and outputs. */
#include "scanner-rig.h"

static ImagerBoard *
open_without_loop (ImagerEmulatorSettings settings)
{
  ImagerBoard *board = afe_open (settings);

  afe_write (board, 0x23, 0x08);
  return board;
}

static void
test_registers_and_resets (void)
{
  static const guint8 defaults[][2] = { { 0x00, 0x28 }, { 0x01, 0x10 }, { 0x02, 0x9c },
    { 0x05, 0x77 }, { 0x07, 0x10 }, { 0x1d, 0x10 }, { 0x1e, 0x80 }, { 0x22, 0x20 }, { 0x23, 0x0c },
    { 0x24, 0x84 }, { 0x25, 0x50 }, { 0x26, 0x40 }, { 0x27, 0x88 }, { 0x2f, 0xe0 }, { 0x31, 0x28 },
    { 0x34, 0x32 }, { 0x35, 0x54 } };
  ImagerEmulatorSettings settings = rig_settings ("dark");

  for (settings.gpio_bus = 0; settings.gpio_bus < 2; settings.gpio_bus++) {
    g_autoptr (ImagerBoard) board = afe_open (settings);

    g_assert_true (board->pins->has (board->pins, "sdo") == settings.gpio_bus);
    afe_write (board, 0x34, 0x32);
    afe_write (board, 0x3b, 0xa5);
    afe_write (board, 0x28, 0x01);
    afe_write (board, 0x06, 0x02);
    g_assert_cmphex (afe_read (board, 0x3b), ==, 0xa5);
    g_assert_cmphex (afe_read (board, 0x28), ==, 0);
    afe_write (board, 0x06, 0x01);
    g_assert_cmphex (afe_read (board, 0x3b), ==, 0);
    afe_bias (board);
    rig_set_pin (board, "reset", FALSE);
    rig_set_pin (board, "reset", TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS (defaults); i++)
      g_assert_cmphex (afe_read (board, defaults[i][0]), ==, defaults[i][1]);
  }
}

static void
test_forbidden_writes (void)
{
  static const guint8 writes[][2] = { { 0x01, 0x12 }, { 0x05, 0x07 }, { 0x07, 0x10 },
    { 0x09, 0x20 }, { 0x24, 0x38 }, { 0x24, 0x87 }, { 0x29, 0x06 }, { 0x32, 0x07 }, { 0x33, 0 },
    { 0x34, 0 }, { 0x3e, 0 } };
  ImagerEmulatorSettings settings = rig_settings ("dark");
  g_autoptr (ImagerBoard) board = rig_open ("lm98519", &settings);

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++) {
    rig_expect_violation ("*lm98519*");
    afe_write (board, writes[i][0], writes[i][1]);
    g_test_assert_expected_messages ();
  }
  rig_expect_violation ("*14 bits*");
  scan_shift (board, 0x3b01, 14);
  g_assert_cmphex (afe_read (board, 0x3b), ==, 0);
  rig_expect_violation ("*on together*");
  afe_write (board, 0x00, 0xa8);
  rig_expect_violation ("*protection*18 ms*");
  afe_write (board, 0x01, 0);
  rig_sleep (board, 17000000);
  rig_expect_violation ("*bias*18 ms*");
  afe_write (board, 0x00, 0x28);
  g_test_assert_expected_messages ();
}

static void
test_forbidden_captures (void)
{
  static const struct {
    guint8 reg, value;
    const char *message;
  } cases[] = { { 0x01, 0x10, "*protection on*" }, { 0x00, 0x68, "*bias on*" },
    { 0x00, 0x29, "*does not exist*" }, { 0x02, 0x99, "*AFEPHASE*" },
    { 0x04, 0x01, "*SH3*doubler*" }, { 0x04, 0x08, "*clock range*" }, { 0x00, 0x20, "*32.5 MHz*" },
    { 0x04, 0x03, "*65 MHz*" } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerBoard) board = afe_open (rig_settings ("dark"));

    afe_write (board, cases[i].reg, cases[i].value);
    afe_start (board);
    rig_expect_violation (cases[i].message);
    frame_release (rig_next (board));
    g_test_assert_expected_messages ();
  }
}

static void
test_bias_from_another_source (void)
{
  static const guint8 writes[][2] = { { 0x00, 0x2c }, { 0x04, 0x80 } };

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++) {
    g_autoptr (ImagerBoard) board = afe_open (rig_settings ("dark"));

    afe_write (board, 0x00, 0xa8);
    rig_sleep (board, 18000000);
    afe_write (board, 0x00, 0x28);
    afe_write (board, writes[i][0], writes[i][1]);
    rig_expect_violation ("*another source*");
    frame_release (afe_take (board));
    g_test_assert_expected_messages ();
  }
}

static void
test_gains (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.light = 0.4;

  g_autoptr (ImagerBoard) board = open_without_loop (settings);

  for (int channel = 0; channel < 6; channel++) {
    int color = channel / 2, x = SCAN_MIDDLE + channel % 2;
    double unity = afe_sample (board, color, x), other = afe_sample (board, color, x ^ 1);

    afe_write (board, 0x08 + 4 * channel, 100);
    g_assert_cmpfloat_with_epsilon (afe_sample (board, color, x), unity * 283 / 183, 1.5);
    g_assert_cmpint (afe_sample (board, color, x ^ 1), ==, other);
    afe_write (board, 0x03, 1 << color);
    g_assert_cmpfloat_with_epsilon (afe_sample (board, color, x), unity * 2.1 * 283 / 183, 2.5);
    afe_write (board, 0x03, 0);
  }
}

static void
test_offsets (void)
{
  g_autoptr (ImagerBoard) board = open_without_loop (rig_settings ("flat"));
  int centered = afe_sample (board, 0, SCAN_MIDDLE);

  afe_write (board, 0x0a, 0xff);
  g_assert_cmpfloat_with_epsilon (afe_sample (board, 0, SCAN_MIDDLE) - centered, 60 * 0.85, 1.5);
  afe_write (board, 0x03, 0x08);
  g_assert_cmpfloat_with_epsilon (afe_sample (board, 0, SCAN_MIDDLE) - centered, 111 * 0.85, 1.5);
  afe_write (board, 0x0a, 0x80);
  afe_write (board, 0x09, 0x01);

  int lowest = afe_sample (board, 0, SCAN_MIDDLE);

  g_assert_cmpfloat_with_epsilon (centered - lowest, 277.5 * 0.85, 23.5 * 0.85);
  afe_write (board, 0x09, 0x00);
  g_assert_cmpint (afe_sample (board, 0, SCAN_MIDDLE), ==, lowest);
  afe_write (board, 0x00, 0x38);
  g_assert_cmpint (afe_sample (board, 1, SCAN_MIDDLE), ==, 0);
}

static void
test_clock_modes (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.mclk_hz = 30e6;

  g_autoptr (ImagerBoard) board = rig_open ("lm98519", &settings);

  afe_bias (board);
  afe_write (board, 0x04, 0x03);
  scan_start (board, scan_sensor (), 3 * (10 + SCAN_PIXELS), 10);

  /* One word less of latency, and nothing on the second inputs. */
  g_autoptr (Frame) doubled = scan_skip (board, 1);

  g_assert_cmpint (afe_get (doubled, 0, SCAN_FIRST - 1, 0), >, 300);
  g_assert_cmpint (afe_get (doubled, 0, SCAN_FIRST, 0), <, 50);
  afe_write (board, 0x00, 0x20);
  afe_write (board, 0x04, 0x04);
  scan_start (board, scan_sensor (), 3 * (11 + SCAN_PIXELS), 10);

  g_autoptr (Frame) three = scan_skip (board, 1);

  for (int x = 0; x < SCAN_PIXELS; x++)
    g_assert_true ((afe_get (three, 2, x, 0) > 300) == (x >= SCAN_FIRST));
}

/* Level 1000, pitch 2 and step 10 in pixels 20 to 27. */
static ImagerBoard *
open_pattern (ImagerEmulatorSettings settings)
{
  static const guint8 writes[][2] = { { 0x2b, 20 }, { 0x2d, 8 }, { 0x39, 250 }, { 0x3b, 2 },
    { 0x3c, 10 }, { 0x38, 0x80 } };
  ImagerBoard *board = afe_open (settings);

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++)
    afe_write (board, writes[i][0], writes[i][1]);
  return board;
}

static void
test_patterns (void)
{
  static const int gradation[] = { 1000, 1000, 1010, 1010, 1020, 1020, 1000, 1000 };
  g_autoptr (ImagerBoard) board = open_pattern (rig_settings ("flat"));

  afe_write (board, 0x3d, 3);
  for (int mode = 0; mode < 4; mode++) {
    afe_write (board, 0x38, 0x80 | mode << 5);

    g_autoptr (Frame) frame = afe_take (board);

    for (int i = 0; i < 3 * 64; i++) {
      int x = i % 8, y = i / 8 % 8, color = i / 64;
      int expected[] = { 1000, gradation[x], gradation[y], x % 2 && y % 2 ? 1000 : 10 };

      g_assert_cmpint (afe_get (frame, color, 20 + x, y + 3 * color), ==, expected[mode]);
    }
    g_assert_cmpint (
        afe_get (frame, 0, 19, 0) | afe_get (frame, 0, 28, 0) | afe_get (frame, 2, 20, 5), ==, 0);
  }
  afe_write (board, 0x38, 0x88);
  afe_write (board, 0x28, 0x20);
  g_assert_cmpint (afe_sample (board, 0, SCAN_DUMMY + 20), ==, 1000);
  g_assert_cmpint (afe_sample (board, 1, SCAN_DUMMY + 20), ==, 1023);
}

static void
test_outputs (void)
{
  g_autoptr (ImagerBoard) board = open_pattern (rig_settings ("flat"));

  afe_write (board, 0x38, 0x88);
  afe_write (board, 0x01, 0x09);
  afe_write (board, 0x05, 0x75);
  g_assert_cmpint (afe_sample (board, 0, 20), ==, 1023);
  g_assert_cmpint (afe_sample (board, 1, 20), ==, 0);
  g_assert_cmpint (afe_sample (board, 2, 20), ==, 1000);
  afe_write (board, 0x00, 0x2a);
  g_assert_cmphex (afe_sample (board, 0, 20) ^ afe_sample (board, 0, 21), ==, 0x0c);
}

static void
test_line_faults (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.stuck_high = 1;
  settings.stuck_low = 1 << 19;
  settings.swapped = 3 << 22;

  g_autoptr (ImagerBoard) board = open_pattern (settings);

  g_assert_cmpint (afe_sample (board, 0, 20), ==, 1001);
  g_assert_cmpint (afe_sample (board, 1, 20), ==, 1000 - 512);
  g_assert_cmpint (afe_sample (board, 2, 20), ==, 1000 - 8 + 4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/lm98519/registers-and-resets", test_registers_and_resets);
  g_test_add_func ("/emulator/lm98519/forbidden-writes", test_forbidden_writes);
  g_test_add_func ("/emulator/lm98519/forbidden-captures", test_forbidden_captures);
  g_test_add_func ("/emulator/lm98519/bias-source", test_bias_from_another_source);
  g_test_add_func ("/emulator/lm98519/gains", test_gains);
  g_test_add_func ("/emulator/lm98519/offsets", test_offsets);
  g_test_add_func ("/emulator/lm98519/clock-modes", test_clock_modes);
  g_test_add_func ("/emulator/lm98519/patterns", test_patterns);
  g_test_add_func ("/emulator/lm98519/outputs", test_outputs);
  g_test_add_func ("/emulator/lm98519/line-faults", test_line_faults);
  return g_test_run ();
}
