/* Windows, sub-sampling, interlace and the data port: each frame is held against the whole array.
 */
#include "rig.h"

#define STILL \
  "emulator-scene=chart chip-black-level=false exposure=13000 row-delay=0 clock-divider=4 "

static ImagerFrame *
take (const char *chip, const char *settings, ImagerFormat format)
{
  g_autofree char *all = g_strconcat (STILL, settings, NULL);
  g_autoptr (ImagerDevice) device = rig_start (chip, all, &format);

  return rig_read (device);
}

/* Frame pixel i is array pixel first + i, or every other one, or every other pair. */
typedef struct {
  int first, group;
} Sampling;

static int
locate (Sampling sampling, int i)
{
  static const int in_pairs[] = { 0, 1 };

  if (sampling.group == 0)
    return sampling.first + i;
  return sampling.first + (sampling.group == 1 ? 2 * i : i / 2 * 4 + in_pairs[i % 2]);
}

static void
assert_samples (const ImagerFrame *frame, const ImagerFrame *whole, Sampling across, Sampling down)
{
  for (int y = 0; y < frame->format.height; y++) {
    for (int x = 0; x < frame->format.width; x++)
      g_assert_cmpuint (imager_frame_get_code (frame, 0, x, y), ==,
          imager_frame_get_code (whole, 0, locate (across, x), locate (down, y)));
  }
}

static void
test_geometry (const char *chip)
{
  static const struct {
    const char *settings;
    int width, height;
    Sampling across, down;
  } cases[] = {
    { "", 648, 488, { 8 }, { 8 } },
    { "offset-x=3 offset-y=7", 645, 481, { 11 }, { 15 } },
    { "offset-y=5 scan-start=11 scan-rows=486", 648, 483, { 8 }, { 13 } },
    { "dummy-pixels=15", 648, 488, { 8 }, { 8 } },
    { "subsample-x=2:1", 324, 488, { 8, 1 }, { 8 } },
    { "subsample-y=2:1 offset-y=1", 648, 243, { 8 }, { 9, 1 } },
    { "subsample-x=4:2 subsample-y=4:2", 324, 244, { 8, 2 }, { 8, 2 } },
    { "subsample-x=4:2 offset-x=1", 322, 488, { 9, 2 }, { 8 } },
    { "interlace=true field-rows=single", 648, 488, { 8 }, { 8 } },
    { "interlace=true field-rows=pairs dummy-pixels=2 vsync-field=true", 648, 488, { 8 }, { 8 } },
    { "slave-mode=true", 648, 488, { 8 }, { 8 } },
    { "pclk-mode=data-ready hsync-mode=pulse vsync-invert=true", 648, 488, { 8 }, { 8 } },
    { "vsync-mode=pulse hsync-invert=true pclk-invert=true", 648, 488, { 8 }, { 8 } },
  };
  g_autoptr (ImagerFrame) whole = take (chip, "optical-black=true", (ImagerFormat){ 0 });

  g_assert_cmpint (whole->format.width, ==, 664);
  g_assert_cmpint (whole->format.height, ==, 504);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_test_message ("%s", cases[i].settings);
    g_autoptr (ImagerFrame) frame = take (chip, cases[i].settings, (ImagerFormat){ 0 });

    g_assert_cmpint (frame->format.width, ==, cases[i].width);
    g_assert_cmpint (frame->format.height, ==, cases[i].height);
    assert_samples (frame, whole, cases[i].across, cases[i].down);
  }
}

static void
test_bus_width (const char *chip)
{
  g_autoptr (ImagerFrame) full = take (chip, "", (ImagerFormat){ 0 });

  for (int bits = 8; bits <= 12; bits += 2) {
    for (int shift = 0; shift < 4; shift++) {
      g_autofree char *settings = g_strdup_printf ("msb-shift=%d", shift);
      g_autoptr (ImagerFrame) frame = take (chip, settings, (ImagerFormat){ .bits = bits });

      g_assert_cmpfloat (frame->gain, ==, 1 << shift);
      for (int i = 0; i < 648 * 488; i += 7)
        g_assert_cmpuint (imager_frame_get_code (frame, 0, i % 648, i / 648), ==,
            (imager_frame_get_code (full, 0, i % 648, i / 648) << shift) % 4096 >> (12 - bits));
    }
  }
}

static ImagerFormat
resolve (const char *chip, const char *settings, ImagerFormat format)
{
  g_autoptr (ImagerDevice) device = rig_new (chip, settings);

  g_assert_true (imager_device_resolve_format (device, &format, NULL));
  return format;
}

static void
test_bayer_order (void)
{
  static const struct {
    const char *settings;
    ImagerColor color;
  } cases[] = {
    { "", IMAGER_COLOR_GRBG },
    { "optical-black=true", IMAGER_COLOR_GRBG },
    { "offset-x=1", IMAGER_COLOR_RGGB },
    { "offset-y=3", IMAGER_COLOR_BGGR },
    { "offset-x=5 offset-y=1", IMAGER_COLOR_GBRG },
    { "offset-x=1 subsample-x=4:2", IMAGER_COLOR_RGGB },
    { "subsample-x=2:1", IMAGER_COLOR_MONO },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpint (
        resolve ("lm9627", cases[i].settings, (ImagerFormat){ 0 }).color, ==, cases[i].color);
  g_assert_cmpint (resolve ("lm9627", "interlace=true", (ImagerFormat){ 0 }).field_rows, ==, 2);
  g_assert_cmpint (resolve ("lm9617", "interlace=true", (ImagerFormat){ 0 }).field_rows, ==, 1);

  ImagerMargins black =
      resolve ("lm9627", "optical-black=true subsample-x=4:2", (ImagerFormat){ 0 }).black;
  g_assert_cmpmem (&black, sizeof black, (&(ImagerMargins){ 4, 4, 8, 8 }), sizeof black);
}

static void
test_mode_factor (const char *chip)
{
  double interlaced_rows = g_str_equal (chip, "kac9617") ? 503 : 504;
  const struct {
    const char *mode;
    double rows;
  } cases[] = {
    { "subsample-x=2:1", 504 + 20 },
    { "subsample-y=2:1", 252 + 20 },
    { "interlace=true", 2 * (interlaced_rows / 2 + 20) },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings = g_strconcat (STILL "frame-delay=20 scan-start=0 scan-rows=",
        i == 2 && interlaced_rows == 503 ? "503 " : "504 ", cases[i].mode, NULL);
    g_autoptr (ImagerDevice) device = rig_start (chip, settings, NULL);
    g_autoptr (ImagerFrame) first = rig_read (device);
    g_autoptr (ImagerFrame) second = rig_read (device);

    g_assert_cmpfloat_with_epsilon (second->time_ns - first->time_ns, cases[i].rows * 65000, 2);
    g_assert_cmpfloat_with_epsilon (second->duration_ns, cases[i].rows * 65000, 2);
    g_assert_cmpuint (second->sequence, ==, 1);
  }
}

static void
test_kac_color_gains (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617",
      "emulator-scene=flat emulator-light=0.25 chip-black-level=false optical-black=true "
      "color-gains=true gain-red=2 gain-blue=3",
      NULL);
  g_autoptr (ImagerFrame) frame = rig_read (device);
  static const double expected[2][2] = { { 500, 1000 }, { 1500, 500 } };

  for (int y = 0; y < 2; y++) {
    for (int x = 0; x < 2; x++)
      g_assert_cmpfloat_with_epsilon (
          rig_mean (frame, 0, 8 + x, 8 + y, 1, 1) - rig_mean (frame, 0, x, y, 1, 1), expected[y][x],
          2);
  }
}

static void
test_interlace_with_half_the_columns (void)
{
  static const char *const settings[] = { "emulator-scene=chart chip-black-level=false "
                                          "exposure=6500 subsample-x=2:1",
    "emulator-scene=chart chip-black-level=false exposure=6500 subsample-x=4:2" };

  for (guint i = 0; i < G_N_ELEMENTS (settings); i++) {
    g_autofree char *interlaced = g_strconcat (settings[i], " interlace=true", NULL);
    g_autoptr (ImagerDevice) plain = rig_start ("lm9627", settings[i], NULL);
    g_autoptr (ImagerDevice) device = rig_start ("lm9627", interlaced, NULL);
    g_autoptr (ImagerFrame) expected = rig_read (plain);
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpint (frame->format.width, ==, 324);
    g_assert_cmpint (frame->format.color, ==, expected->format.color);
    for (int y = 0; y < 488; y++) {
      for (int x = 0; x < 324; x++)
        g_assert_cmpfloat_with_epsilon ((double) imager_frame_get_code (frame, 0, x, y),
            (double) imager_frame_get_code (expected, 0, x, y), 2);
    }
  }
  rig_expect_refusal ("lm9617", "interlace=true subsample-x=2:1 field-rows=pairs",
      (ImagerFormat){ 0 }, "field-rows: *");
  rig_expect_refusal (
      "kac9617", "interlace=true subsample-x=2:1", (ImagerFormat){ 0 }, "interlace: *");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/readout/geometry", test_geometry);
  rig_add_for_cameras ("/readout/bus-width", test_bus_width);
  rig_add_for_cameras ("/readout/mode-factor", test_mode_factor);
  g_test_add_func ("/readout/bayer-order", test_bayer_order);
  g_test_add_func ("/readout/kac-color-gains", test_kac_color_gains);
  g_test_add_func (
      "/readout/interlace-with-half-the-columns", test_interlace_with_half_the_columns);
  return g_test_run ();
}
