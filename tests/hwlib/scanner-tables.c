/* The scanner drivers against the datasheets' tables, which are written out here as figures. */
#include "rig.h"

typedef struct {
  const char *settings;
  guint8 address, value;
} Row;

static void
check_rows (const char *chip, const Row *rows, guint n_rows)
{
  for (guint i = 0; i < n_rows; i++) {
    g_autoptr (ImagerDevice) device = rig_start (chip, rows[i].settings, &(ImagerFormat){ 300, 2 });

    g_test_message ("%s", rows[i].settings);
    g_assert_cmphex (rig_register (device, rows[i].address), ==, rows[i].value);
  }
}

static void
test_lm98x0_table_2 (void)
{
  static const Row rows[] = {
    { "", 0, 0x00 },
    { "sampling=cis", 0, 0x20 },
    { "polarity=positive", 0, 0x10 },
    { "color-mode=pixel-rate", 0, 1 },
    { "color-mode=mono-red", 0, 3 },
    { "color-mode=mono-green", 0, 4 },
    { "color-mode=mono-blue", 0, 5 },
    { "color-mode=bayer", 0, 6 },
    { "color-mode=green-stripe", 0, 7 },
    { "offset-red=9.75", 1, 0x01 },
    { "offset-green=292.5", 2, 0x1e },
    { "offset-blue=302.25", 3, 0x1f },
    { "offset-red=-19.5", 1, 0x22 },
    { "offset-red=-302.25", 1, 0x3f },
    { "offset-red=-1", 1, 0x00 },
    { "gain-red=0.933", 4, 0x00 },
    { "gain-red=1", 4, 0x01 },
    { "gain-red=1.066", 4, 0x02 }, /* by the formula; the table has 1.13 */
    { "gain-green=2.87", 5, 0x1d },
    { "gain-green=2.93", 5, 0x1e },
    { "gain-green=3", 5, 0x1f },
    { "gain-blue=3.2", 6, 0x22 },
    { "gain-blue=8.6", 6, 0x3d },
    { "gain-blue=8.8", 6, 0x3e },
    { "gain-blue=9", 6, 0x3f },
    { "power-down=true", 7, 0x01 },
  };

  check_rows ("lm9810", rows, G_N_ELEMENTS (rows));
  check_rows ("lm9820", rows, G_N_ELEMENTS (rows));
}

typedef struct {
  double black, white;
} Levels;

/* Of the red channel's even pixels. */
static Levels
measure (const char *chip, const char *settings)
{
  g_autofree char *all =
      g_strconcat ("emulator-scene=flat emulator-light=0.04 optical-black=true ", settings, NULL);
  g_autoptr (ImagerDevice) device = rig_start (chip, all, &(ImagerFormat){ 96, 2 });
  g_autoptr (ImagerFrame) frame = rig_read (device);
  Levels levels = { 0 };

  for (int x = 0; x < 32; x += 2) {
    levels.black += rig_mean (frame, 0, x, 0, 1, 2) / 16;
    levels.white += rig_mean (frame, 0, 48 + x, 0, 1, 2) / 16;
  }
  return levels;
}

/* Equations 3 to 5: a step is 5 or 20 codes times the PGA's gain, which the boost does not scale.
 */
static void
test_lm98x0_offset_steps (gconstpointer chip)
{
  double step = g_str_equal (chip, "lm9810") ? 5 : 20;
  static const struct {
    const char *gain;
    double pga;
  } cases[] = { { "gain-red=1", 1 }, { "gain-red=2", 2 }, { "gain-red=6", 2 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *low = g_strconcat (cases[i].gain, " offset-red=195", NULL);
    g_autofree char *high = g_strconcat (cases[i].gain, " offset-red=292.5", NULL);

    /* The constant C varies by up to 9 % from part to part. */
    g_assert_cmpfloat_with_epsilon (
        (measure (chip, high).black - measure (chip, low).black) / (10 * step * cases[i].pga), 1,
        0.1);
  }
}

static void
test_gain_reaches_the_pixels (void)
{
  static const struct {
    const char *chip, *settings;
    double low, high;
  } cases[] = {
    { "lm9820", "offset-red=195", 2, 9 },
    { "lm98519", "black-loop-fast=true", 5, 2.1 * 283 / 28 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *low = g_strdup_printf ("%s gain-red=%.0f", cases[i].settings, cases[i].low);
    g_autofree char *high =
        g_strdup_printf ("%s gain-red=%s", cases[i].settings, i ? "21.22" : "9");
    Levels a = measure (cases[i].chip, low), b = measure (cases[i].chip, high);

    g_assert_cmpfloat_with_epsilon (
        (b.white - b.black) / (a.white - a.black) / (cases[i].high / cases[i].low), 1, 0.06);
  }
}

static void
test_lm98519_reset_values (void)
{
  static const guint8 table_10[0x3e] = { 0x28, 0x10, 0x9c, 0, 0, 0x77, 0, 0x10, 0, 0x10, 0x80, 0, 0,
    0x10, 0x80, 0, 0, 0x10, 0x80, 0, 0, 0x10, 0x80, 0, 0, 0x10, 0x80, 0, 0, 0x10, 0x80, 0, 0x20,
    0x20, 0x20, 0x0c, 0x84, 0x50, 0x40, 0x88, 0, 0x04, 0, 0, 0, 0, 0x10, 0xe0, 0, 0x28, 0, 0, 0x32,
    0x54 };
  g_autoptr (ImagerDevice) device = rig_new ("lm98519", "");
  const ImagerRegister *reg;
  guint n = 0;

  g_assert_true (imager_device_attach (device, NULL));
  for (; (reg = imager_chip_get_register (imager_device_get_chip (device), n)); n++)
    g_assert_cmphex (reg->reset_value, ==, table_10[reg->address]);
  g_assert_cmpuint (n, ==, G_N_ELEMENTS (table_10) - 4);
}

#define SH2 "sampling=sh2 "
#define BY_HAND "black-loop=off "

static void
test_lm98519_table_10 (void)
{
  static const Row rows[] = {
    /* Table 6. */
    { "", 0x00, 0x28 },
    { "", 0x02, 0x9d },
    { "", 0x04, 0x04 },
    { SH2, 0x02, 0x9d },
    { SH2, 0x04, 0x06 },
    { "sampling=sh1a", 0x02, 0x1f },
    { "sampling=sh1a", 0x00, 0x28 },
    { "sampling=sh1b", 0x02, 0x9f },
    { "sampling=cdsa", 0x02, 0x1f },
    { "sampling=cdsa", 0x00, 0x29 },
    { "sampling=cdsb", 0x02, 0x9f },
    { "sampling=cdsb", 0x00, 0x29 },
    { "sampling=cdsb", 0x04, 0x06 },
    /* The range follows the ADC's clock. */
    { "mclk=65000000", 0x04, 0x00 },
    { "mclk=15000000", 0x04, 0x08 },
    { SH2 "mclk=15000000 clock-doubler=true", 0x04, 0x07 },
    { SH2 "clock-doubler=true", 0x04, 0x03 },
    { "color-mode=three-channel", 0x00, 0x20 },
    { "source-follower=false", 0x00, 0x08 },
    { "power-down=true clamp-buffer=false timing-monitor=true", 0x00, 0x3e },
    { "", 0x01, 0x08 },
    { "agc-invert=true serial-mclk=false swap-red-blue=true", 0x01, 0x21 },
    { SH2 "sample-edge=falling shp-invert=true afe-phase=1 clamp-gated=false", 0x02, 0xc4 },
    { "hold-edge=falling", 0x02, 0xbd },
    { "clamp-divider=true clpin-edge=falling", 0x04, 0xa4 },
    { "reference-power-down=true input-edge=falling", 0x04, 0x54 },
    { "output-green=false", 0x05, 0x75 },
    /* Equation 3. */
    { "gain-red=2", 0x08, 142 },
    { "gain-green=4.2", 0x10, 142 },
    { "gain-green=4.2", 0x03, 0x02 },
    { "gain-blue=4 cds-gain-blue=1x", 0x18, 212 },
    { "gain-blue=21.2", 0x1c, 255 },
    { "gain-red-trim=1.5", 0x0c, 94 },
    /* Table 1. */
    { "offset-red=277", 0x09, 0x1f },
    { "offset-red=18.5", 0x09, 0x11 },
    { "offset-green=-18.5", 0x11, 0x0f },
    { "offset-blue=-277", 0x1d, 0x01 },
    { "offset-blue-trim=37", 0x1d, 0x12 },
    { "offset-blue-trim=37", 0x19, 0x10 },
    { "offset-red=60 cdac-red1=0", 0x0a, 0xff },
    { "offset-red=60 cdac-red1=0", 0x0b, 0xe0 },
    { "offset-red=-60 cdac-red2=0", 0x0e, 0x00 },
    { "offset-red=-60 cdac-red2=0", 0x0f, 0x20 },
    { "offset-red=0.059", 0x0b, 0x20 },
    { "offset-red=0.109 fdac-range-red=large", 0x0b, 0x20 },
    { "offset-red=111 cdac-red1=0 fdac-range-red=large", 0x0a, 0xff },
    { BY_HAND "fdac-range-blue=large", 0x03, 0x20 },
    /* The black loop. */
    { "black-target-green=100", 0x21, 100 },
    { "black-loop=both", 0x23, 0x0c },
    { "", 0x23, 0x0c | 0xc2 }, /* at first, 64 lines at high speed */
    { "discard-lines=63", 0x23, 0x0c | 0x82 },
    { "offset-red=1", 0x23, 0x08 },
    { "black-loop=fine black-loop-fast=true black-loop-fast-step=half black-loop-lines=32-lines "
      "black-pulse=pin",
        0x23, 0x97 },
    { BY_HAND "black-loop-pixels=4 black-loop-smoothing=0", 0x24, 0x00 },
    { BY_HAND "black-pixels=31", 0x24, 0x34 },
    { BY_HAND, 0x24, 0x84 },
    { BY_HAND "black-pixels=100 black-loop-smoothing=6", 0x24, 0x96 },
    { BY_HAND "black-pixels=600", 0x24, 0xfc },
    { "", 0x25, 314 >> 2 },
    { "", 0x26, (314 & 3) << 6 },
    { "fdac-range-red=large fdac-range-green=large fdac-range-blue=large", 0x25, 184 >> 2 },
    { "cdac-threshold=321", 0x26, 0x40 },
    { "black-loop-fast-threshold=31 black-loop-fast-hysteresis=1", 0x27, 0x3f },
    /* The white loop, and table 4. */
    { "", 0x28, 0x50 },
    { "white-loop-search=incremental white-loop-black=false white-loop-reference=blkclp "
      "white-loop-start=pin",
        0x28, 0xa0 },
    { "white-loop-average=5", 0x29, 5 },
    { "white-loop-x=200", 0x2a, 1 },
    { "white-loop-x=200", 0x2b, 8 },
    { "", 0x2c, 1 },
    { "", 0x2d, 44 },
    { "count-pairs=true", 0x2b, (32 + 32) / 2 },
    { "count-pairs=true", 0x2d, 300 / 2 },
    { "count-pairs=true", 0x24, 0x1c }, /* 16 pairs */
    { "count-pairs=true color-mode=three-channel", 0x2b, 32 + 32 },
    { "white-loop-width=9", 0x2d, 9 },
    { "white-loop-reference=blkclp", 0x2b, 32 },
    { "white-loop-lines=200", 0x2e, 200 },
    { "", 0x2f, 0xe0 },
    { "white-target=1023", 0x2f, 0xff },
    { "white-target=1023", 0x30, 0x80 },
    { "white-target=1022", 0x30, 0x00 },
    { "white-target=769", 0x2f, 0x80 },
    { "white-target=769", 0x30, 0x80 },
    { "white-target=513", 0x2f, 0x00 },
    { "white-tolerance=7", 0x31, 7 },
    { "white-loop-smoothing=3", 0x32, 3 },
    { "", 0x34, 0x32 },
    { "", 0x35, 0x54 },
    { "test-pattern=vertical test-color=blue", 0x38, 0xd8 },
    { "test-level=0x2ad", 0x39, 0xab },
    { "test-level=0x2ad", 0x3a, 0x40 },
    { "test-pitch=9", 0x3b, 9 },
    { "test-step=200", 0x3c, 200 },
    { "test-line-delay=15", 0x3d, 15 },
  };

  check_rows ("lm98519", rows, G_N_ELEMENTS (rows));
}

static void
test_forbidden (void)
{
  static const char *const cases[][3] = {
    { "lm98519", "clock-doubler=true", "clock-doubler: *sh3*" },
    { "lm98519", SH2 "clock-doubler=true color-mode=three-channel",
        "clock-doubler: *six-channel*" },
    { "lm98519", "afe-phase=2", "afe-phase: *sh3*" },
    { "lm98519", "color-mode=three-channel mclk=40000000", "mclk: *32500000*" },
    { "lm98519", SH2 "clock-doubler=true mclk=40000000", "mclk: *32500000*" },
    { "lm98519", "black-loop-pixels=36", "black-loop-pixels: *" },
    { "lm98519", "black-loop-pixels=64", "black-pixels: *64*32*" },
    { "lm98519", "black-loop=both dummy-pixels=8", "dummy-pixels: *" },
    { "lm98519", "white-loop-reference=blkclp dummy-pixels=8", "white-loop-reference: *18*" },
    { "lm98519", "fdac-range-red=large", "fdac-range-red, -green and -blue differ*" },
    { "lm98519", "white-loop-x=2048", "white-loop-x*" },
    { "lm98519", "white-loop-hold=true", "white-loop-hold: *" },
    { "lm9810", "color-mode=bayer line-distance=4", "line-distance: *" },
    { "lm9810", "color-mode=bayer line-distance-fraction=0.5", "line-distance: *" },
    { "lm98519", "write-only=true white-loop-start=pin", "white-loop-start: *write-only*" },
    { "lm9810", "line-rate=0.0005", "line-rate: *out of reach*" },
    { "lm9810", "line-rate=2000", "line-rate: 2000 *out of reach*1851*" }, /* 6 M / 3 / 1080 */
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    rig_expect_refusal (cases[i][0], cases[i][1], (ImagerFormat){ 0 }, cases[i][2]);
  rig_expect_refusal ("lm9820", "color-mode=bayer", (ImagerFormat){ 0, 5 }, "height: *even*");
  rig_expect_refusal ("lm9820", "", (ImagerFormat){ .bits = 10 }, "bits: *");
  rig_expect_refusal ("lm9820", "", (ImagerFormat){ 60000, 60000 }, "height: *");
  rig_expect_refusal ("lm9820", "optical-black=true", (ImagerFormat){ 32 }, "width: *");
  rig_expect_refusal ("lm9820", "", (ImagerFormat){ .rate_hz = 100 }, "framerate: *out of reach*");
  rig_expect_refusal (
      "lm9820", "line-rate=480", (ImagerFormat){ .rate_hz = 11 }, "framerate: *line-rate*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/tables/lm98x0/table-2", test_lm98x0_table_2);
  g_test_add_data_func ("/tables/lm9810/offset-steps", "lm9810", test_lm98x0_offset_steps);
  g_test_add_data_func ("/tables/lm9820/offset-steps", "lm9820", test_lm98x0_offset_steps);
  g_test_add_func ("/tables/gain-reaches-the-pixels", test_gain_reaches_the_pixels);
  g_test_add_func ("/tables/lm98519/reset-values", test_lm98519_reset_values);
  g_test_add_func ("/tables/lm98519/table-10", test_lm98519_table_10);
  g_test_add_func ("/tables/forbidden", test_forbidden);
  return g_test_run ();
}
