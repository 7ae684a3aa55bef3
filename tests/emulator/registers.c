/* The bus, the pins, and what the datasheet forbids. */
#include "rig.h"

static ImagerBoard *
open_board (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  return rig_new_plain (&settings);
}

static void
assert_reset_values (ImagerBoard *board)
{
  static const guint8 map[0x2c] = {
    [VCLKGEN] = 0x04, [SROWE] = 0xfb, [DROWE] = 0xfb, [DCOLE] = 0xa5, [DWLSB] = 0x32
  };

  for (gsize reg = 0; reg < sizeof map; reg++) {
    if (reg != REV)
      g_assert_cmphex (rig_read (board, reg), ==, map[reg]);
  }
}

static void
test_reset (void)
{
  g_autoptr (ImagerBoard) board = open_board ();
  g_autoptr (GError) error = NULL;
  guint8 value;

  assert_reset_values (board);
  rig_write (board, VGAIN, 9);
  rig_write (board, SROWE, 9);
  rig_set_pin (board, "reset", FALSE);
  g_assert_false (board->bus->read (board->bus, REV, &value, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_NO_ACK);
  rig_set_pin (board, "reset", TRUE);
  g_assert_cmphex (rig_read (board, MCFG0), ==, 0x80);
  rig_sleep (board, 5000000);
  assert_reset_values (board);
}

static void
test_addresses (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");

  for (settings.address = 0; settings.address < 0x80; settings.address++) {
    g_autoptr (ImagerBoard) board = rig_new_plain (&settings);
    gint64 before_ns = board->clock->now_ns (board->clock);

    g_assert_cmpint (board->bus->write (board->bus, VGAIN, 1, NULL), ==,
        settings.address == 0x55 || settings.address == 0x33);
    g_assert_cmpint (board->clock->now_ns (board->clock) - before_ns, ==, 72000);
  }
}

static void
test_busy (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");
  g_autoptr (ImagerBoard) board = imager_emulator_new ("kac9617", &settings, NULL);

  g_assert_cmphex (rig_read (board, MCFG0), ==, 0x80);
  rig_expect_violation ("*PwrUpBusy*");
  rig_write (board, VGAIN, 5);
  g_test_assert_expected_messages ();
  rig_sleep (board, 5000000);
  g_assert_cmphex (rig_read (board, VGAIN), ==, 0);

  rig_write (board, MCFG0, 0x80);
  g_assert_cmphex (rig_read (board, MCFG0), ==, 0);
  rig_write (board, MCFG0, 0x40);
  rig_write (board, VGAIN, 5);
  rig_write (board, MCFG0, 0);
  g_assert_cmphex (rig_read (board, MCFG0), ==, 0x80);
  g_assert_cmphex (rig_read (board, VGAIN), ==, 5);
}

static void
test_pins (void)
{
  g_autoptr (ImagerBoard) board = open_board ();
  ImagerPins *pins = board->pins;
  gboolean level = TRUE;

  g_assert_true (pins->has (pins, "snapshot"));
  g_assert_false (pins->has (pins, "irq"));
  g_assert_false (pins->set (pins, "irq", TRUE, NULL));
  g_assert_true (pins->get (pins, "extsync", &level, NULL));
  g_assert_false (level);
  rig_write (board, SNAPMODE, 0x10);
  g_assert_true (pins->get (pins, "extsync", &level, NULL));
  g_assert_true (level);

  rig_expect_violation ("*drives extsync*");
  rig_set_pin (board, "extsync", TRUE);
  rig_expect_violation ("*reset pulse*");
  rig_set_pin (board, "reset", FALSE);
  g_assert_true (pins->get (pins, "reset", &level, NULL));
  g_assert_true (level);
  g_test_assert_expected_messages ();
}

static void
test_forbidden_writes (void)
{
  static const guint8 writes[][2] = { { UPDATE, 0x02 }, { REV, 0 }, { MCFG0, 0x08 },
    { MCFG0, 0x02 }, { MCFG1, 0x01 }, { PCR, 0x10 }, { PCR, 0x02 }, { VCLKGEN, 0x24 },
    { VMODE0, 0x01 }, { VMODE0, 0xc0 }, { VMODE2, 0x08 }, { SNAPMODE, 0x08 }, { SNAPMODE, 0x01 },
    { 0x0a, 1 }, { SWLSB, 0x04 }, { DWLSB, 0x80 }, { ITIME, 0x10 }, { RDELAY, 0x08 },
    { FDELAY, 0x10 }, { VGAIN, 0x40 }, { GGAIN, 0x80 }, { BP1SLOPE, 0x40 }, { BP2SLOPE, 0x40 },
    { 0x23, 1 }, { BLCOEFF, 0x40 }, { BPTH0 + 1, 1 }, { BPTH1 + 1, 1 }, { OCR, 1 }, { 0x30, 0x40 },
    { 0x32, 0x40 }, { 0x3b, 0 } };
  g_autoptr (ImagerBoard) board = open_board ();

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++) {
    rig_expect_violation ("emulated kac9617: *");
    rig_write (board, writes[i][0], writes[i][1]);
    g_test_assert_expected_messages ();
  }
  g_assert_cmpuint (imager_emulator_count_violations (board), ==, G_N_ELEMENTS (writes));
  g_assert_cmphex (rig_read (board, OCR), ==, 0);
}

static void
test_forbidden_settings (void)
{
  static const struct {
    guint8 reg, value;
    const char *pattern;
  } cases[] = {
    { VCLKGEN, 3, "*Hclk*" },
    { SROWE, 0xfc, "*leaves the array*" },
    { SROWS, 1, "*leaves the scan window*" },
    { DCOLS, 0xff, "*is empty*" },
    { DCOLE, 14, "*column 63*" },
    { ITIME, 2, "*integration*" },
    { MCFG1, 0x40, "*even number*" },
    { MCFG1, 0x60, "*sub-sampling*" },
    { MCFG1, 0x08, "*left open*" },
    { BP1LEVA, 1, "*BP1LEVB*" },
    { BP1SLOPE, 1, "*without the unlock*" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerBoard) board = open_board ();

    rig_write (board, cases[i].reg, cases[i].value);
    rig_expect_violation (cases[i].pattern);
    frame_release (rig_take (board));
    g_test_assert_expected_messages ();
    frame_release (rig_next (board));
    g_assert_cmpuint (imager_emulator_count_violations (board), ==, 1);
  }
}

/* Section 5.6 sets and clears bit 3, and nothing else. */
static void
test_unlock_changes_one_bit (void)
{
  g_autoptr (ImagerBoard) board = open_board ();

  rig_write (board, MCFG1, 0x04);
  rig_expect_violation ("*more of MCFG1 than bit 3");
  rig_unlock (board);
  g_test_assert_expected_messages ();
}

/* The master mode timing table gives pclk 74.4 ns to 1 us. Halving the columns halves pclk. */
static void
test_pclk_limits (void)
{
  static const struct {
    double mclk_hz;
    guint8 divider, mcfg1;
    gboolean legal;
  } cases[] = { { 14e6, 1, 0, FALSE }, { 27e6, 2, 0, FALSE }, { 13.44e6, 1, 0, TRUE },
    { 14e6, 1, 0x20, TRUE }, { 12e6, 6, 0x20, TRUE }, { 12e6, 7, 0x20, FALSE } };
  ImagerEmulatorSettings settings = rig_settings ("dark");

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (cases); i++) {
    settings.mclk_hz = cases[i / 2].mclk_hz;

    g_autoptr (ImagerBoard) board = rig_open (i % 2 ? "lm9617" : "kac9617", &settings);

    rig_write (board, VCLKGEN, cases[i / 2].divider);
    rig_write (board, MCFG1, cases[i / 2].mcfg1);
    if (!cases[i / 2].legal)
      rig_expect_violation ("*pclk*");
    frame_release (rig_take (board));
    g_test_assert_expected_messages ();
  }
}

static void
test_passing_fault_is_allowed (void)
{
  g_autoptr (ImagerBoard) board = open_board ();

  frame_release (rig_take (board));
  rig_write (board, BP1LEVA, 9);
  rig_sleep (board, 10 * ROW_NS);
  rig_write (board, BP1LEVB, 9);
  frame_release (rig_next (board));
  g_assert_cmpuint (imager_emulator_count_violations (board), ==, 0);
}

static void
test_failing_transfer (void)
{
  ImagerEmulatorSettings settings = rig_settings ("dark");
  g_autoptr (GError) error = NULL;

  settings.fail_transfer = 2;

  g_autoptr (ImagerBoard) board = rig_new_plain (&settings);

  rig_write (board, VGAIN, 1);
  g_assert_false (board->bus->write (board->bus, VGAIN, 2, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_IO);
  g_assert_cmpint (rig_read (board, VGAIN), ==, 1);
}

static void
test_bad_settings (void)
{
  ImagerEmulatorSettings good = rig_settings ("dark");
  ImagerEmulatorSettings bad[] = { good, good, good, good, good, good };
  const char *names[] = { "mclk", "emulator-light", "emulator-temperature", "emulator-defects",
    "emulator-curve-error", "emulator-mains" };

  bad[0].mclk_hz = 0;
  bad[1].light = -1;
  bad[2].temperature_c = 1e9;
  bad[3].defects = G_MAXUINT;
  bad[4].curve_error = 1;
  bad[5].mains_hz = -50;
  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (imager_emulator_new ("kac9617", &bad[i], &error));
    g_assert_true (g_str_has_prefix (error->message, names[i]));
  }
  g_assert_null (imager_emulator_new ("kac0000", &good, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/registers/reset", test_reset);
  g_test_add_func ("/emulator/registers/addresses", test_addresses);
  g_test_add_func ("/emulator/registers/busy", test_busy);
  g_test_add_func ("/emulator/registers/pins", test_pins);
  g_test_add_func ("/emulator/registers/forbidden-writes", test_forbidden_writes);
  g_test_add_func ("/emulator/registers/forbidden-settings", test_forbidden_settings);
  g_test_add_func ("/emulator/registers/unlock-changes-one-bit", test_unlock_changes_one_bit);
  g_test_add_func ("/emulator/registers/pclk-limits", test_pclk_limits);
  g_test_add_func ("/emulator/registers/passing-fault-is-allowed", test_passing_fault_is_allowed);
  g_test_add_func ("/emulator/registers/bad-settings", test_bad_settings);
  g_test_add_func ("/emulator/registers/failing-transfer", test_failing_transfer);
  return g_test_run ();
}
