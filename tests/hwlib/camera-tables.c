/* The camera drivers against the datasheets' tables, which are written out here as figures. */
#include "rig.h"

#define IS_KAC(chip) g_str_equal (chip, "kac9617")

static guint
get_reset_value (const char *chip, guint address)
{
  switch (address) {
    case 0x01:
      return IS_KAC (chip) ? 0 : 0x02;
    case 0x05:
      return 0x04;
    case 0x0c:
    case 0x0f:
      return 0xfb;
    case 0x11:
      return 0xa5;
    case 0x12:
      return 0x32;
    default:
      return 0;
  }
}

static gboolean
is_documented (const char *chip, guint a)
{
  if (IS_KAC (chip))
    return a <= 0x2b && a != 0x0a && a != 0x23 && a != 0x24;
  return (a >= 0x01 && a <= 0x19 && a != 0x0d) || a == 0x1f || a == 0x22 ||
      (a >= 0x25 && a <= 0x2a);
}

static void
test_reset_values (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_new (chip, "");
  guint index = 0;

  g_assert_true (imager_device_open (device, NULL));
  for (guint address = 0; address < 64; address++) {
    if (!is_documented (chip, address))
      continue;

    const ImagerRegister *reg = imager_chip_get_register (imager_device_get_chip (device), index++);
    g_assert_cmphex (reg->address, ==, address);
    g_assert_cmphex (reg->reset_value, ==, get_reset_value (chip, address));
    if (!IS_KAC (chip) || address != 0x01) /* its REV is not stated */
      g_assert_cmphex (rig_register (device, address), ==, reg->reset_value);
  }
  g_assert_null (imager_chip_get_register (imager_device_get_chip (device), index));
}

static void
test_every_writable_bit_has_a_field (const char *name)
{
  const ImagerChip *chip = imager_chip_find (name, NULL);
  const ImagerRegister *reg;

  for (guint i = 0; (reg = imager_chip_get_register (chip, i)); i++) {
    for (guint bit = 1; bit <= 0x80; bit <<= 1) {
      guint8 image[IMAGER_N_REGISTERS] = { 0 };
      int n_fields = 0;

      image[reg->address] = reg->writable & bit;
      for (guint field = 0; imager_chip_get_field (chip, field, NULL); field++)
        n_fields += imager_chip_decode_field (chip, field, image) != 0;
      g_assert_cmpint (n_fields, ==, (reg->writable & bit) != 0);
    }
  }
}

static double
measure_rate_hz (ImagerDevice *device)
{
  g_autoptr (ImagerFrame) first = rig_read (device);
  g_autoptr (ImagerFrame) second = rig_read (device);

  return 1e9 / (second->time_ns - first->time_ns);
}

static void
test_rate_table (const char *chip)
{
  /* fps, VCLKGEN, RDELAYH, RDELAYL, FDELAYH, FDELAYL */
  static const double rows[13][6] = { { 30, 4, 0, 0, 0, 9 }, { 15, 4, 0, 0, 2, 40 },
    { 7.5, 4, 0, 0, 6, 12 }, { 3.75, 4, 3, 12, 6, 12 }, { 25, 4, 0, 172, 0, 0 },
    { 12.5, 5, 0, 0, 1, 226 }, { 6.25, 5, 0, 0, 5, 188 }, { 3.125, 4, 0, 156, 14, 14 },
    { 5, 4, 2, 255, 4, 23 }, { 4, 5, 0, 0, 10, 12 }, { 3, 5, 0, 0, 14, 14 },
    { 2, 6, 0, 200, 13, 248 }, { 1, 6, 3, 241, 15, 126 } };

  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    const double *row = rows[i];
    g_autofree char *settings =
        g_strdup_printf ("emulator-scene=dark clock-divider=%.0f row-delay=%.0f frame-delay=%.0f",
            row[1], row[2] * 256 + row[3], row[4] * 256 + row[5]);
    g_autoptr (ImagerDevice) given = rig_start (chip, settings, NULL);
    g_autoptr (ImagerDevice) solved =
        rig_start (chip, "emulator-scene=dark", &(ImagerFormat){ .rate_hz = row[0] });

    g_assert_cmpuint (rig_register (given, 0x05), ==, row[1]);
    for (guint j = 0; j < 4; j++)
      g_assert_cmpuint (rig_register (given, 0x15 + j), ==, row[2 + j]);
    g_assert_cmpuint (rig_register (given, 0x0b), ==, 0);
    g_assert_cmpuint (rig_register (given, 0x0c), ==, 251);
    g_assert_cmpuint (rig_register (given, 0x12), ==, 50);
    /* The 15 fps row is wrong in the datasheets: by their formula it gives 14.57. */
    g_assert_cmpfloat_with_epsilon (
        measure_rate_hz (given) / (row[0] == 15 ? 14.57 : row[0]), 1, 1.5e-3);
    g_assert_cmpfloat_with_epsilon (measure_rate_hz (solved) / row[0], 1, 1e-3);
  }
}

/* Sets a gain, and returns how much brighter the picture is than at unity. */
static double
try_gain (ImagerDevice *device, const char *name, double gain, double unity_codes)
{
  g_assert_true (imager_device_set (device, name, gain, NULL));
  rig_skip (device, 2);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  double codes = rig_mean (frame, 0, 8, 8, 64, 8) - frame->black_level;
  g_assert_cmpfloat_with_epsilon (frame->gain, imager_device_get (device, name), 1e-9);
  return codes / unity_codes;
}

#define DIM_FLAT "emulator-scene=flat emulator-light=0.25 chip-black-level=false optical-black=true"

static void
test_lm_gain_table (gconstpointer chip)
{
  static const int hundredths[64] = { 100, 107, 115, 122, 129, 137, 144, 151, 158, 166, 173, 180,
    188, 195, 202, 210, 217, 224, 231, 239, 246, 253, 261, 268, 275, 283, 290, 297, 304, 312, 319,
    326, 334, 341, 348, 356, 363, 370, 377, 385, 392, 399, 407, 414, 421, 429, 436, 443, 450, 458,
    465, 472, 480, 487, 494, 502, 509, 516, 523, 531, 538, 545, 553, 560 };
  g_autoptr (ImagerDevice) device = rig_start (chip, DIM_FLAT, &(ImagerFormat){ 72, 16 });
  double unity_codes = try_gain (device, "gain", 1, 1);

  for (guint code = 0; code < 64; code++) {
    double gain = hundredths[code] / 100.0;

    g_assert_cmpfloat_with_epsilon (try_gain (device, "gain", gain, unity_codes), gain, 0.02);
    g_assert_cmpuint (rig_register (device, 0x19), ==, code);
    g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain"), gain, 0.00501);
  }
}

static void
test_kac_gains (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", DIM_FLAT, &(ImagerFormat){ 72, 16 });
  double unity_codes = try_gain (device, "gain", 1, 1);

  for (int code = 63; code >= 0; code--) {
    double gain = 1 + 0.07032 * code;

    g_assert_cmpfloat_with_epsilon (try_gain (device, "gain", gain, unity_codes), gain, 0.02);
    g_assert_cmpuint (rig_register (device, 0x19), ==, code);
  }
  for (guint code = 0; code < 128; code++) {
    double gain = 1 + code / 32.0;

    g_assert_cmpfloat_with_epsilon (try_gain (device, "gain-green", gain, unity_codes), gain, 0.02);
    g_assert_cmpuint (rig_register (device, 0x1b), ==, code);
  }
}

static void
test_integration_limits (const char *chip)
{
  static const struct {
    const char *mode;
    guint lm, kac;
  } cases[] = {
    { "scan-rows=504", 504 + 100, 504 + 100 },
    { "interlace=true", 504 + 2 * 100, 2 * (503 + 100) },
    { "subsample-y=4:2", 504 + 100 / 2, (504 + 100) / 2 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings =
        g_strconcat ("frame-delay=100 row-delay=0 clock-divider=8 ", cases[i].mode, NULL);
    g_autoptr (ImagerDevice) device = rig_start (chip, settings, NULL);
    guint limit = IS_KAC (chip) ? cases[i].kac : cases[i].lm;

    imager_device_set (device, "exposure", (limit + 2) * 130.0, NULL);
    rig_skip (device, 4);
    g_assert_cmpuint (rig_register_pair (device, 0x13), ==, limit);
  }
}

/* Each control reaches the bits that the register set gives it, and only those. */
static void
test_control_bits (void)
{
  static const struct {
    const char *chip, *setting;
    guint8 address, value;
  } cases[] = {
    { "lm9627", "", 0x03, 0x00 },
    { "lm9617", "", 0x03, 0x80 },
    { "lm9617", "chip-black-level=false", 0x02, 0x10 },
    { "lm9617", "chip-bad-pixel=true", 0x02, 0x20 },
    { "lm9617", "subsample-x=2:1", 0x03, 0xa0 },
    { "lm9617", "subsample-y=4:2", 0x03, 0x10 },
    { "lm9617", "interlace=true field-rows=pairs", 0x03, 0x40 },
    { "lm9627", "slave-mode=true", 0x03, 0x04 },
    { "lm9617", "amplifier-bypass=true amplifier-power-down=true", 0x04, 0x88 },
    { "lm9617", "adc-power-down=true", 0x04, 0x01 },
    { "lm9617", "clock-divider=48", 0x05, 48 },
    { "lm9617", "msb-shift=3", 0x06, 0x30 },
    { "lm9617", "pclk-mode=data-ready", 0x07, 0x80 },
    { "lm9617", "vsync-mode=pulse", 0x07, 0x40 },
    { "lm9617", "hsync-mode=pulse", 0x07, 0x20 },
    { "lm9617", "pclk-invert=true", 0x07, 0x10 },
    { "lm9617", "vsync-invert=true", 0x07, 0x08 },
    { "lm9617", "hsync-invert=true", 0x07, 0x04 },
    { "lm9617", "vsync-field=true", 0x07, 0x02 },
    { "lm9617", "tri-state=true", 0x07, 0x01 },
    { "lm9617", "dummy-pixels=11", 0x08, 0xb0 },
    { "lm9617", "trigger-mode=pulse", 0x02, 0x08 },
    { "lm9617", "trigger-mode=software", 0x02, 0x00 },
    { "lm9617", "trigger-mode=level snapshot-frames=4 irq-invert=true", 0x09, 0xc7 },
    { "lm9617", "trigger-mode=pulse trigger-irq=true", 0x0a, 0x90 },
    { "lm9617", "offset=77", 0x1f, 77 },
    { "lm9617", "offset=77", 0x22, 77 },
    { "lm9617", "offset=77", 0x25, 77 },
    { "lm9617", "offset=70 offset-gain-constant=10 gain=3.26", 0x22, 109 }, /* 31^0.4 = 3.95 */
    { "lm9617", "offset=250 offset-gain-constant=10 gain=5.6", 0x22, 255 },
    { "lm9617", "chip-black-level-alpha=200", 0x26, 200 },
    { "lm9617", "chip-bad-pixel-threshold0=0xabc", 0x27, 0xab },
    { "lm9617", "chip-bad-pixel-threshold1=0xabc", 0x2a, 0xc0 },
    { "kac9617", "color-gains=true chip-bad-pixel-color=true", 0x02, 0x00 },
    { "kac9617", "color-amplifier-power-down=true amplifier-power-down=true", 0x04, 0x0e },
    { "kac9617", "pump-clock=quarter", 0x05, 0x84 },
    { "kac9617", "trigger-mode=pulse", 0x09, 0x43 }, /* SsFrames 00 is reserved */
    { "kac9617",
        "trigger-mode=pulse trigger-polarity=falling external-shutter=true extsync-invert=true "
        "snapshot-frames=3",
        0x09, 0xf1 },
    { "kac9617", "scan-start=3 scan-rows=499", 0x0d, 0x83 },
    { "kac9617", "scan-start=3 scan-rows=499", 0x0c, 250 },
    { "kac9617", "scan-start=3 scan-rows=500", 0x12, 0x72 },
    { "kac9617", "interlace=true", 0x0d, 0x80 },
    { "kac9617", "gain-blue=2", 0x1a, 32 },
    { "kac9617", "gain-red=1.5", 0x1c, 16 },
    { "kac9617", "chip-black-level-clip=3 chip-black-level-alpha=5", 0x26, 0x1d },
    { "kac9617", "offset=-5", 0x2b, 0x8a },
    { "kac9617", "offset=63", 0x2b, 0x7e },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = rig_start (cases[i].chip, cases[i].setting, NULL);

    g_test_message ("%s %s", cases[i].chip, cases[i].setting);
    g_assert_cmphex (rig_register (device, cases[i].address), ==, cases[i].value);
  }
}

static void
test_forbidden_combinations (void)
{
  static const char *const cases[][3] = {
    { "kac9617", "interlace=true subsample-x=2:1", "interlace: *sub-sampling*" },
    { "kac9617", "interlace=true scan-rows=500", "scan-rows: interlace needs an odd*" },
    { "kac9617", "interlace=true offset-y=1", "offset-y: *fields*" },
    { "kac9617", "trigger-mode=software", "trigger-mode: *no software trigger*" },
    { "kac9617", "clock-divider=32", "clock-divider: *4 to 31*" },
    { "kac9617", "measured-response=1:2:3", "measured-response: *" },
    { "lm9617", "clock-divider=3", "clock-divider: *14 MHz*4 to 48*" },
    { "lm9617", "interlace=true offset-x=4", "interlace: *only in progressive scan*" },
    { "lm9617", "scan-rows=499", "scan-rows: *even*" },
    { "lm9617", "scan-start=10", "scan-start*hold the display window*" },
    { "lm9617", "subsample-x=2:1 subsample-y=4:2", "subsample-y: *one register bit*" },
    { "lm9617", "amplifier-power-down=true", "*amplifier-bypass=true*" },
    { "lm9617", "trigger-mode=pulse slave-mode=true", "trigger-mode: *slave-mode*" },
    { "lm9617", "trigger-hold=true", "trigger-hold: *level*" },
    { "lm9617", "auto-exposure=true metering-x=650", "metering-x*outside*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    rig_expect_refusal (cases[i][0], cases[i][1], (ImagerFormat){ 0 }, cases[i][2]);
  rig_expect_refusal ("lm9617", "", (ImagerFormat){ .bits = 14 }, "bits: *");
  rig_expect_refusal ("lm9627", "subsample-x=4:2", (ImagerFormat){ 101 }, "width: *multiple of 2*");
  rig_expect_refusal (
      "lm9617", "row-delay=0 frame-delay=0", (ImagerFormat){ .rate_hz = 29 }, "*automatic*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/tables/reset-values", test_reset_values);
  rig_add_for_cameras ("/tables/fields", test_every_writable_bit_has_a_field);
  rig_add_for_cameras ("/tables/rates", test_rate_table);
  g_test_add_data_func ("/tables/gains/lm9617", "lm9617", test_lm_gain_table);
  g_test_add_data_func ("/tables/gains/lm9627", "lm9627", test_lm_gain_table);
  g_test_add_func ("/tables/gains/kac9617", test_kac_gains);
  rig_add_for_cameras ("/tables/integration-limits", test_integration_limits);
  g_test_add_func ("/tables/control-bits", test_control_bits);
  g_test_add_func ("/tables/forbidden", test_forbidden_combinations);
  return g_test_run ();
}
