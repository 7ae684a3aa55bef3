/* The frame rate solver, against the datasheets' formula and the emulated chip's own clock. */
#include "rig.h"

#include "chips/camera/camera.h"

static double
formula_hz (double mclk_hz, double divider, double rows, double row_delay, double frame_delay)
{
  return mclk_hz / divider / ((rows + frame_delay) * (780 + row_delay));
}

static void
test_every_rate (void)
{
  static const double clocks_hz[] = { 12e6, 24e6, 27e6, 48e6 };

  for (guint i = 0; i < G_N_ELEMENTS (clocks_hz); i++) {
    for (int hundredths = 100; hundredths <= 3000; hundredths++) {
      CameraTiming t;
      CameraTimingRange range = camera_timing_range (clocks_hz[i], 31, 504);

      g_assert_true (camera_timing_solve (&range, hundredths / 100.0, &t));
      g_assert_cmpfloat_with_epsilon (
          formula_hz (clocks_hz[i], t.divider, 504, t.row_delay, t.frame_delay) * 100 / hundredths,
          1, 1e-3);
      g_assert_cmpfloat (clocks_hz[i] / t.divider, >=, 1e6);
      g_assert_cmpfloat (clocks_hz[i] / t.divider, <=, 14e6);
      g_assert_cmpuint (t.row_delay, <=, 2047);
      g_assert_cmpuint (t.frame_delay, <=, 4095);
    }
  }
}

static void
check_rate (const char *chip, const char *settings, ImagerFormat format, double rate_hz)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, settings, &format);
  g_autoptr (ImagerFrame) first = rig_read (device);
  g_autoptr (ImagerFrame) second = rig_read (device);

  g_assert_cmpfloat_with_epsilon (format.rate_hz / rate_hz, 1, 1e-3);
  g_assert_cmpfloat_with_epsilon (second->time_ns - first->time_ns, 1e9 / format.rate_hz, 2);
  g_assert_cmpuint (second->lost, ==, 0);
}

static void
test_frames_come_at_the_rate (void)
{
  check_rate ("kac9617", "", (ImagerFormat){ 0 }, 30);
  check_rate ("kac9617", "", (ImagerFormat){ .rate_hz = 1 }, 1);
  check_rate ("kac9617", "mclk=27000000", (ImagerFormat){ .rate_hz = 22.5 }, 22.5);
  check_rate ("kac9617", "offset-y=101", (ImagerFormat){ 320, 61, 0, 200 }, 200);
  /* 16 MHz has to be halved, and the array then takes 1 / 20.35 s. */
  check_rate ("kac9617", "mclk=16000000", (ImagerFormat){ 0 }, 8e6 / 780 / 504);
}

/* The port's timing table gives pclk 74.4 ns to 1 us. */
static void
test_pclk_is_legal (const char *chip)
{
  static const struct {
    const char *settings;
    ImagerFormat format;
    guint divider;
    double rate_hz;
  } cases[] = {
    { "mclk=14000000", { 0 }, 2, 7e6 / 780 / 504 },
    { "mclk=27000000", { 0 }, 3, 9e6 / 780 / 504 },
    { "mclk=28000000", { .rate_hz = 15 }, 3, 15 },
    { "mclk=42000000", { .rate_hz = 25 }, 4, 25 },
    { "mclk=42000000", { .rate_hz = 27.5 }, 4, 27.5 }, /* by scanning 488 rows */
    { "mclk=14000000", { 320, 240, 0, 30 }, 2, 30 },
    { "mclk=14000000 subsample-x=2:1", { 0 }, 1, 30 }, /* pclk is half of Hclk */
    { "mclk=13440000", { 0 }, 1, 30 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    ImagerFormat format = cases[i].format;
    g_autoptr (ImagerDevice) device = rig_start (chip, cases[i].settings, &format);

    rig_skip (device, 1);
    g_assert_cmpuint (rig_register (device, 0x05), ==, cases[i].divider);
    g_assert_cmpfloat_with_epsilon (format.rate_hz / cases[i].rate_hz, 1, 1e-3);
    rig_assert_warning (device, NULL);
  }
}

static void
test_port_warnings (const char *chip)
{
  static const struct {
    const char *settings;
    double rate_hz;
    const char *pattern;
  } cases[] = {
    { "mclk=14000000", 30, "mclk: *71.4 ns*18.39 fps*" }, /* 7 MHz / 780 / 488 */
    { "mclk=42000000", 30, "mclk: *71.4 ns*27.58 fps*" },
    { "mclk=28000000 clock-divider=2", 15, "mclk: *71.4 ns*automatic." },
    { "clock-divider=25 subsample-x=2:1", 2, "mclk: *1041.7 ns*automatic." },
    { "vsync-field=true", 30, "vsync-field: *interlace*" },
    { "vsync-field=true interlace=true", 30, NULL },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device =
        rig_start (chip, cases[i].settings, &(ImagerFormat){ .rate_hz = cases[i].rate_hz });

    rig_assert_warning (device, cases[i].pattern);
  }
}

static void
test_out_of_reach (void)
{
  rig_expect_refusal ("kac9617", "", (ImagerFormat){ .rate_hz = 60 }, "framerate: 60*1 to 31.52*");
  rig_expect_refusal ("kac9617", "", (ImagerFormat){ .rate_hz = 0.5 }, "framerate: 0.5*");
  rig_expect_refusal (
      "kac9617", "optical-black=true", (ImagerFormat){ .rate_hz = 30.4 }, "*1 to 30.00 fps*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/camera-timing/every-rate", test_every_rate);
  g_test_add_func ("/camera-timing/frames-come-at-the-rate", test_frames_come_at_the_rate);
  rig_add_for_cameras ("/camera-timing/pclk-is-legal", test_pclk_is_legal);
  rig_add_for_cameras ("/camera-timing/port-warnings", test_port_warnings);
  g_test_add_func ("/camera-timing/out-of-reach", test_out_of_reach);
  return g_test_run ();
}
