#include "bench.h"

#define N_SEEDS 20
#define MEASURING "optical-black=true chip-black-level=false"

static double
measure_black (ImagerDevice *device, const char *settings)
{
  g_autoptr (ImagerFrame) frame = bench_take (device, settings);

  return (rig_mean (frame, 0, 0, 0, 8, 504) + rig_mean (frame, 0, 656, 0, 8, 504)) / 2;
}

/* From the offset that a part starts with: the KAC's is 0, and the LM's mid-scale here. */
static void
test_reaches_target (gconstpointer chip)
{
  gboolean is_kac = g_str_equal (chip, "kac9617");
  int n_above = 0, n_below = 0;
  double worst = 0, worst_with_gain = 0;

  for (int seed = 1; seed <= N_SEEDS; seed++) {
    g_autofree char *settings =
        g_strdup_printf ("emulator-scene=flat emulator-seed=%d offset=%d", seed,
            is_kac         ? 0
                : seed % 2 ? 0
                           : 255);
    g_autoptr (ImagerDevice) device = bench_open (chip, settings);
    double before = measure_black (device, MEASURING);

    n_above += before > 104;
    n_below += before < 96;
    imager_calibration_free (bench_calibrate (device, NULL));

    double after = measure_black (device, "");
    worst = fmax (worst, fabs (after - 100));
    g_assert_cmpfloat_with_epsilon (imager_device_get (device, "calibrated-black"), after, 1);
    if (!is_kac) {
      /* Gain codes 31, where C is measured, and 10. */
      worst_with_gain = fmax (worst_with_gain, fabs (measure_black (device, "gain=3.26") - 100));
      worst_with_gain = fmax (worst_with_gain, fabs (measure_black (device, "gain=1.73") - 100));
    }
    g_assert_cmpfloat (imager_device_get (device, "emulator-violations"), ==, 0);
  }
  g_test_message ("%d from above, %d from below; worst miss %.2f codes, %.2f with gain", n_above,
      n_below, worst, worst_with_gain);
  g_assert_cmpint (n_above, >=, 3);
  g_assert_cmpint (n_below, >=, 3);
  g_assert_cmpfloat (worst, <, 1.5);
  g_assert_cmpfloat (worst_with_gain, <, 8);
}

static void
test_ignores_user_settings (gconstpointer chip)
{
  g_autoptr (ImagerDevice) plain = bench_open (chip, "emulator-scene=flat");
  g_autoptr (ImagerDevice) busy = bench_open (chip,
      "emulator-scene=flat auto-exposure=true gain=3 offset-x=40 subsample-x=4:2 subsample-y=4:2 "
      "chip-bad-pixel=true");

  imager_calibration_free (bench_calibrate (plain, "offset"));
  imager_calibration_free (bench_calibrate (busy, " offset, "));
  g_assert_cmpfloat_with_epsilon (
      imager_device_get (busy, "offset"), imager_device_get (plain, "offset"), 1.5);
  g_assert_cmpfloat (imager_device_get (busy, "offset-x"), ==, 40);
  g_assert_cmpfloat (imager_device_get (busy, "auto-exposure"), ==, TRUE);
}

static void
test_stream_resumes (void)
{
  ImagerFormat format = { 320, 240, 8 };
  g_autoptr (ImagerDevice) device = rig_start (
      "kac9617", "emulator-scene=dark emulator-noise=true chip-black-level=false", &format);

  rig_skip (device, 1);
  imager_calibration_free (bench_calibrate (device, ""));

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpint (frame->format.width, ==, 320);
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame) * 16 + 7.5, 100, 3);
}

static void
test_out_of_reach (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("kac9617", "emulator-temperature=85 offset=7");

  bench_expect_failure (device, NULL, NULL, IMAGER_ERROR_CALIBRATION, "offset*offset=-63*cool it*");
  bench_expect_failure (
      device, "offset,gamma", NULL, IMAGER_ERROR_INVALID, "*\"gamma\"*offset, response, defects*");
}

static void
interrupt_midway (const char *procedure, double fraction, void *device)
{
  if (fraction > 0.5)
    imager_device_interrupt (device, TRUE);
}

static void
test_interrupted (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("lm9617", "emulator-scene=flat offset=7");

  bench_expect_failure (device, NULL, &(ImagerCalibrationCallbacks){ interrupt_midway },
      IMAGER_ERROR_INTERRUPTED, "*");
  imager_device_interrupt (device, FALSE);
  imager_frame_free (bench_take (device, ""));
  g_assert_cmpuint (rig_register (device, 0x1f), ==, 7);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/offset/target/kac9617", "kac9617", test_reaches_target);
  g_test_add_data_func ("/offset/target/lm9617", "lm9617", test_reaches_target);
  g_test_add_data_func ("/offset/target/lm9627", "lm9627", test_reaches_target);
  g_test_add_data_func ("/offset/user-settings/kac9617", "kac9617", test_ignores_user_settings);
  g_test_add_data_func ("/offset/user-settings/lm9627", "lm9627", test_ignores_user_settings);
  g_test_add_func ("/offset/stream-resumes", test_stream_resumes);
  g_test_add_func ("/offset/out-of-reach", test_out_of_reach);
  g_test_add_func ("/offset/interrupted", test_interrupted);
  return g_test_run ();
}
