/* The LM9810 and LM9820 models. */
#include "scanner-rig.h"

static void
write_register (ImagerBoard *board, int reg, int value)
{
  if (board->bus) {
    scan_shift (board, reg << 6 | value, 16);
    return;
  }
  rig_set_pin (board, "latch", FALSE);
  scan_clock_out (board, reg << 6 | value, 9);
  rig_set_pin (board, "latch", TRUE);
  scan_clock_out (board, 0, 3);
  rig_set_pin (board, "latch", FALSE);
  rig_get_pin (board, "sclk");
  rig_get_pin (board, "sdi");
  rig_get_pin (board, "latch");
}

/* Gain 1 and an offset of 10 steps; NewLine stays high. */
static ImagerBoard *
open_chip (const char *chip, ImagerEmulatorSettings settings)
{
  settings.mclk_hz = 24e6;

  ImagerBoard *board = rig_open (chip, &settings);

  rig_set_pin (board, "newline", TRUE);
  for (int reg = 7; reg >= 0; reg--)
    write_register (board, reg, reg % 7 == 0 ? 0 : reg < 4 ? 10 : 1);
  return board;
}

static Frame *
take (ImagerBoard *board, int mode, ImagerLineSensor sensor, int buffers)
{
  write_register (board, 0, mode);
  scan_start (
      board, sensor, 2 * (8 + SCAN_PIXELS * (sensor.layout == IMAGER_LINE_RGB_PIXELS ? 3 : 1)), 8);
  rig_set_pin (board, "newline", FALSE);

  Frame *frame = scan_skip (board, buffers);

  board->capture->stop (board->capture);
  rig_set_pin (board, "newline", TRUE);
  return frame;
}

/* On a 12-bit scale. */
static int
get_code (const Frame *frame, int conversion, int line)
{
  return frame_get (frame, 2 * (8 + conversion), line) << 6 |
      frame_get (frame, 2 * (8 + conversion) + 1, line);
}

typedef struct {
  int black, signal;
} Levels;

static Levels
measure (ImagerBoard *board, int mode, ImagerLineSensor sensor)
{
  g_autoptr (Frame) frame = take (board, mode, sensor, sensor.has_reference ? 2 : 31);
  int black = get_code (frame, SCAN_DUMMY, 0);

  return (Levels){ black, get_code (frame, SCAN_MIDDLE, 0) - black };
}

static Levels
measure_red (ImagerBoard *board, int gain, int offset)
{
  write_register (board, 4, gain);
  write_register (board, 1, offset);
  return measure (board, 3, scan_sensor ());
}

static void
test_equation (void)
{
  ImagerEmulatorSettings settings = rig_settings ("flat");

  settings.light = 0.25;
  for (settings.seed = 1; settings.seed <= 20; settings.seed++) {
    settings.gpio_bus = settings.seed % 2;

    g_autoptr (ImagerBoard) board = open_chip ("lm9820", settings);
    Levels unity = measure_red (board, 1, 10), pga = measure_red (board, 31, 10),
           boost = measure_red (board, 0x21, 10);
    int step = measure_red (board, 0x21, 30).black - boost.black;

    g_assert_true ((board->bus == NULL) == settings.gpio_bus);
    g_assert_cmpfloat_with_epsilon ((double) pga.signal / unity.signal, 3, 0.02);
    g_assert_cmpfloat_with_epsilon ((double) boost.signal / unity.signal, 3, 0.02);
    /* 9.75 mV at 1873 to 2129 codes a volt, which the boost does not scale and the PGA does. */
    g_assert_cmpfloat_with_epsilon (step / 20.0, 19.5, 1.3);
    g_assert_cmpfloat_with_epsilon (measure_red (board, 31, 30).black - pga.black, 3 * step, 5);
    g_assert_cmpint (measure_red (board, 1, 0x3f).black, ==, 0);
    g_assert_cmpint (measure_red (board, 1, 0x20).black, ==, measure_red (board, 1, 0).black);
  }
}

static void
test_halves_and_latency (void)
{
  g_autoptr (ImagerBoard) board = open_chip ("lm9810", rig_settings ("flat"));
  g_autoptr (Frame) frame = take (board, 3, scan_sensor (), 2);

  for (int x = 0; x < SCAN_PIXELS; x++) {
    g_assert_cmpint (get_code (frame, x, 1) & 3, ==, 0);
    g_assert_true ((get_code (frame, x, 1) > 1000) == (x >= SCAN_FIRST));
  }
  g_assert_cmpint (get_code (frame, -1, 1), ==, get_code (frame, SCAN_PIXELS - 1, 0));
}

static void
test_color_modes (void)
{
  static const struct {
    ImagerLineLayout layout;
    const char *lines[2];
  } modes[] = { { IMAGER_LINE_THREE_ROWS, { "GGGGGG", "BBBBBB" } },
    { IMAGER_LINE_RGB_PIXELS, { "RGBRGB", "RGBRGB" } },
    [3] = { IMAGER_LINE_ONE_ROW, { "RRRRRR", "RRRRRR" } },
    { IMAGER_LINE_ONE_ROW, { "GGGGGG", "GGGGGG" } },
    { IMAGER_LINE_ONE_ROW, { "BBBBBB", "BBBBBB" } }, { IMAGER_LINE_BAYER, { "GRGRGR", "BGBGBG" } },
    { IMAGER_LINE_GREEN_STRIPE, { "RGBGRG", "BGRGBG" } } };
  g_autoptr (ImagerBoard) board = open_chip ("lm9820", rig_settings ("dark"));
  int red = measure_red (board, 1, 10).black;

  write_register (board, 2, 20);
  write_register (board, 3, 30);
  for (int mode = 0; mode < 8; mode += mode == 1 ? 2 : 1) {
    ImagerLineSensor sensor = scan_sensor ();

    sensor.layout = modes[mode].layout;
    sensor.input = mode == 3 || mode == 4 ? mode - 3 : 2;

    g_autoptr (Frame) frame = take (board, mode, sensor, 2);

    for (int i = 0; i < 12; i++)
      g_assert_cmpint ("RGB"[(get_code (frame, i % 6, i / 6) - red + 97) / 195], ==,
          modes[mode].lines[i / 6][i % 6]);
  }
}

static void
test_wrong_sensor (void)
{
  g_autoptr (ImagerBoard) board = open_chip ("lm9820", rig_settings ("flat"));
  ImagerLineSensor cis = scan_sensor ();
  Levels right = measure (board, 0x03, scan_sensor ());

  cis.layout = IMAGER_LINE_ONE_ROW;
  cis.has_reference = FALSE;
  cis.positive = TRUE;
  g_assert_cmpfloat_with_epsilon (measure (board, 0x33, cis).signal, right.signal, 2);
  g_assert_cmpint (measure (board, 0x13, cis).signal, ==, 0);
  g_assert_cmpint (measure (board, 0x23, cis).signal, <=, 0);
  g_assert_cmpint (measure (board, 0x34, cis).signal, ==, 0);
  g_assert_cmpint (measure (board, 0x23, scan_sensor ()).black, >, right.black + 300);
}

static void
test_clamp_and_power (void)
{
  g_autoptr (ImagerBoard) board = open_chip ("lm9820", rig_settings ("dark"));
  g_autoptr (Frame) frame = take (board, 3, scan_sensor (), 1);

  g_assert_cmpint (get_code (frame, 0, 0), ==, 4095);
  g_assert_cmpint (get_code (frame, 0, 11), >, get_code (frame, 0, 15) + 20);
  g_assert_cmpint (get_code (frame, 0, 14), ==, measure_red (board, 1, 10).black);
  write_register (board, 7, 1);
  g_assert_cmpint (measure_red (board, 1, 31).black, ==, 0);
}

static void
test_newline_holds_the_lines (void)
{
  g_autoptr (ImagerBoard) board = open_chip ("lm9820", rig_settings ("dark"));

  write_register (board, 0, 3);
  scan_start (board, scan_sensor (), 2 * (8 + SCAN_PIXELS), 8);
  rig_assert_silent (board);
  rig_set_pin (board, "newline", FALSE);

  g_autoptr (Frame) first = rig_next (board);

  rig_sleep (board, 5 * SCAN_LINE_NS / 2);
  rig_set_pin (board, "newline", TRUE);
  rig_expect_violation ("*while NewLine is low*");
  write_register (board, 1, 0);
  g_test_assert_expected_messages ();
  rig_sleep (board, 100 * SCAN_LINE_NS);
  write_register (board, 1, 20);
  rig_set_pin (board, "newline", FALSE);

  gint64 resumed_ns = rig_now_ns (board);
  g_autoptr (Frame) second = rig_next (board);

  g_assert_cmpuint (second->sequence, ==, 1);
  g_assert_cmpint (second->end_ns - resumed_ns, ==, 13 * SCAN_LINE_NS);
  g_assert_cmpint (get_code (second, 0, 2), ==, get_code (first, 0, 15));
  g_assert_cmpfloat_with_epsilon (get_code (second, 0, 3) - get_code (second, 0, 2), 195, 14);
}

static void
test_board_without_newline (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  settings.minimal_bus = TRUE;

  g_autoptr (ImagerBoard) board = rig_open ("lm9810", &settings);

  g_assert_false (board->pins->has (board->pins, "newline"));
  write_register (board, 1, 0);
  scan_start (board, scan_sensor (), 2 * (8 + SCAN_PIXELS), 8);
  rig_expect_violation ("*before all eight*");
  rig_expect_violation ("*while NewLine is low*");
  rig_sleep (board, SCAN_LINE_NS / 2);
  write_register (board, 1, 0);
  g_test_assert_expected_messages ();
}

static void
test_forbidden (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  settings.gpio_bus = TRUE;

  g_autoptr (ImagerBoard) board = open_chip ("lm9810", settings);
  g_autoptr (ImagerBoard) fresh = rig_open ("lm9810", &settings);

  rig_expect_violation ("*test bits*");
  write_register (board, 7, 2);
  rig_expect_violation ("*010 is reserved*");
  write_register (board, 0, 2);
  rig_set_pin (board, "latch", TRUE);
  scan_clock_out (board, 0, 2);
  rig_expect_violation ("*less than 3 cycles*");
  rig_set_pin (board, "latch", FALSE);
  rig_expect_violation ("*NewLine falls while*");
  rig_set_pin (board, "newline", FALSE);
  rig_expect_violation ("*while NewLine is low*");
  rig_set_pin (board, "sdi", TRUE);

  rig_set_pin (fresh, "newline", TRUE);
  rig_expect_violation ("*before all eight*");
  frame_release (take (fresh, 0, scan_sensor (), 1));
  for (int reg = 1; reg < 8; reg++)
    write_register (fresh, reg, 0);
  rig_expect_violation ("*above 24 MHz*");
  frame_release (take (fresh, 0, scan_sensor (), 1));
  g_test_assert_expected_messages ();
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/lm98x0/equation", test_equation);
  g_test_add_func ("/emulator/lm98x0/halves-and-latency", test_halves_and_latency);
  g_test_add_func ("/emulator/lm98x0/color-modes", test_color_modes);
  g_test_add_func ("/emulator/lm98x0/wrong-sensor", test_wrong_sensor);
  g_test_add_func ("/emulator/lm98x0/clamp-and-power", test_clamp_and_power);
  g_test_add_func ("/emulator/lm98x0/newline-holds-the-lines", test_newline_holds_the_lines);
  g_test_add_func ("/emulator/lm98x0/without-newline", test_board_without_newline);
  g_test_add_func ("/emulator/lm98x0/forbidden", test_forbidden);
  return g_test_run ();
}
