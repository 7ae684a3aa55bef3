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
  check_rate ("kac9617", "mclk=27000000", (ImagerFormat){ .rate_hz = 23.976 }, 23.976);
  check_rate ("kac9617", "offset-y=101", (ImagerFormat){ 320, 61, 0, 200 }, 200);
  /* 16 MHz has to be halved, and the array then takes 1 / 20.35 s. */
  check_rate ("kac9617", "mclk=16000000", (ImagerFormat){ 0 }, 8e6 / 780 / 504);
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
  g_test_add_func ("/camera-timing/out-of-reach", test_out_of_reach);
  return g_test_run ();
}
