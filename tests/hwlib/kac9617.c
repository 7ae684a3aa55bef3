/* The KAC-9617 driver. Addresses and values are written out as the datasheet has them. */
#include "rig.h"

#define ROW_US (780 / 12.0)

static void
test_default_registers (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "", NULL);
  static const guint8 expected[][2] = {
    { 0x00, 0x00 }, /* UPDATE has cleared */
    { 0x02, 0x05 }, { 0x03, 0x80 }, /* monochrome: BPmode, GainMode, ColorMode */
    { 0x05, 4 }, { 0x16, 0 }, { 0x18, 9 }, { 0x0b, 0 }, { 0x0c, 251 }, /* section 5.7, 30 fps */
    { 0x0e, 4 }, { 0x0f, 247 }, { 0x10, 2 }, { 0x11, 163 }, { 0x12, 0x32 }, /* 8..495, 8..655 */
  };

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    g_assert_cmphex (rig_register (device, expected[i][0]), ==, expected[i][1]);
}

static void
test_window_is_a_crop (void)
{
  const char *still = "emulator-scene=chart chip-black-level=false optical-black=true";
  g_autofree char *moved = g_strconcat (still, " offset-x=5 offset-y=401", NULL);
  ImagerFormat format = { 301, 99 };
  g_autoptr (ImagerDevice) whole_device = rig_start ("kac9617", still, NULL);
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", moved, &format);
  g_autoptr (ImagerFrame) whole = rig_read (whole_device);
  g_autoptr (ImagerFrame) window = rig_read (device);

  g_assert_cmpmem (
      &format.black, sizeof format.black, (&(ImagerMargins){ 3, 0, 0, 4 }), sizeof format.black);
  for (int y = 0; y < 99; y++) {
    for (int x = 0; x < 301; x++)
      g_assert_cmpuint (imager_frame_get_code (window, 0, x, y), ==,
          imager_frame_get_code (whole, 0, x + 5, y + 401));
  }
}

static void
test_forbidden_settings (void)
{
  rig_expect_refusal ("kac9617", "", (ImagerFormat){ 55 }, "offset-x: *column 62*63*");
  rig_expect_refusal ("kac9617", "offset-x=9", (ImagerFormat){ 640 }, "offset-x: *640*648*");
  rig_expect_refusal ("kac9617", "", (ImagerFormat){ 0, 504 }, "offset-y: *optical-black=true*");
  rig_expect_refusal (
      "kac9617", "@preset=hdr breakpoint2-level=96", (ImagerFormat){ 0 }, "breakpoint2-level: *");
}

static void
test_achieved_values (void)
{
  g_autoptr (ImagerDevice) device =
      rig_start ("kac9617", "exposure=20000 gain=3 gain-green=1.51", NULL);

  g_assert_cmpuint (rig_register_pair (device, 0x13), ==, 308);
  g_assert_cmpuint (rig_register (device, 0x19), ==, 28);
  g_assert_cmpuint (rig_register (device, 0x1b), ==, 16);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "exposure"), 308 * ROW_US, 1e-6);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain"), 2.96896, 1e-9);
  g_assert_cmpfloat (imager_device_get (device, "gain-green"), ==, 1.5);

  rig_set (device, "exposure=900000");
  rig_skip (device, 1);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "exposure"), 513 * ROW_US, 1e-6);
}

static void
test_exposure_and_gain_arrive_together (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "emulator-scene=flat", NULL);

  rig_set (device, "exposure=6500 gain=2");
  for (int i = 0; i < 4; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpint (frame->gain > 1, ==, i >= 2);
    g_assert_cmpint (frame->exposure_us < 7000, ==, i >= 2);
  }
}

static void
test_hdr_preset (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "@preset=hdr", NULL);
  g_autoptr (ImagerFrame) frame = rig_read (device);

  g_assert_cmpuint (rig_register (device, 0x1f), ==, 96);
  g_assert_cmpuint (rig_register (device, 0x22), ==, 96);
  g_assert_cmpuint (frame->n_breakpoints, ==, 4);
  g_assert_false (frame->curve_measured);
  g_assert_cmpfloat (frame->breakpoints[1].code, ==, 1536);
  g_assert_cmpfloat (frame->breakpoints[2].linear, ==, 1536 + 1024 * 16);
  g_assert_cmpfloat_with_epsilon (20 * log10 (frame->breakpoints[3].linear), 110, 1);
}

static int
count_outliers (const ImagerFrame *frame)
{
  int n = 0;

  for (int y = 0; y < frame->format.height; y++) {
    for (int x = 0; x < frame->format.width; x++)
      n += abs ((int) imager_frame_get_code (frame, 0, x, y) - 2000) > 400;
  }
  return n;
}

static void
test_chip_blocks (void)
{
  g_autoptr (ImagerDevice) device =
      rig_start ("kac9617", "emulator-scene=flat emulator-defects=200", NULL);
  g_autoptr (ImagerFrame) plain = rig_read (device);

  g_assert_cmpfloat (plain->black_level, ==, 0);
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (plain), 2000, 5);
  g_assert_cmpint (count_outliers (plain), >, 50);

  rig_set (device, "chip-bad-pixel=true chip-black-level=false");
  rig_skip (device, 2);
  g_autoptr (ImagerFrame) changed = rig_read (device);
  g_assert_true (isnan (changed->black_level));
  g_assert_cmpfloat (rig_frame_mean (changed), >, 2030);
  g_assert_cmpint (count_outliers (changed), <, 5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/kac9617/default-registers", test_default_registers);
  g_test_add_func ("/kac9617/window-is-a-crop", test_window_is_a_crop);
  g_test_add_func ("/kac9617/forbidden-settings", test_forbidden_settings);
  g_test_add_func ("/kac9617/achieved-values", test_achieved_values);

  g_test_add_func ("/kac9617/arrive-together", test_exposure_and_gain_arrive_together);
  g_test_add_func ("/kac9617/hdr-preset", test_hdr_preset);
  g_test_add_func ("/kac9617/chip-blocks", test_chip_blocks);
  return g_test_run ();
}
