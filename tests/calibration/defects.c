#include "bench.h"

/* The planted defects are where a noiseless frame differs from that of a part without any. */
static void
check_map (const char *chip, const char *settings, ImagerFormat format, gboolean manual)
{
  g_autofree char *clean =
      g_strconcat ("emulator-scene=flat chip-black-level=false ", settings, NULL);
  g_autofree char *flawed = g_strconcat (clean, " emulator-defects=300", NULL);
  ImagerFormat same = format;
  g_autoptr (ImagerDevice) good = rig_start (chip, clean, &same);
  g_autoptr (ImagerDevice) device = rig_start (chip, flawed, &format);
  g_autoptr (ImagerFrame) expected = rig_read (good);
  g_autoptr (ImagerFrame) seen = rig_read (device);
  g_autoptr (GArray) planted = g_array_new (FALSE, FALSE, sizeof (DefectPosition));

  for (int y = 0; y < format.height; y++) {
    for (int x = 0; x < format.width; x++) {
      if (imager_frame_get_code (expected, 0, x, y) != imager_frame_get_code (seen, 0, x, y))
        g_array_append_vals (planted, &(DefectPosition){ x, y }, 1);
    }
  }
  g_assert_cmpuint (planted->len, >, 20);

  rig_set (device, "emulator-noise=true chip-bad-pixel=true emulator-light=5");
  if (manual)
    bench_make_manual (device);

  g_autoptr (ImagerCalibration) result = bench_calibrate (device, "defects");
  g_assert_cmpmem (result->defects->data, result->defects->len * sizeof (DefectPosition),
      planted->data, planted->len * sizeof (DefectPosition));
}

static void
test_finds_exactly (gconstpointer chip)
{
  check_map (chip, "", (ImagerFormat){ 0 }, FALSE);
  check_map (chip, "optical-black=true", (ImagerFormat){ .bits = 8 }, FALSE);
  check_map (chip, "offset-x=33 offset-y=21", (ImagerFormat){ 320, 240 }, TRUE);
  check_map (chip, "subsample-x=4:2 subsample-y=4:2", (ImagerFormat){ 0 }, FALSE);
}

static gboolean
give_up (const char *instruction, void *user_data)
{
  return FALSE;
}

static void
test_unfit_views (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("lm9617", "emulator-scene=flat");

  bench_make_manual (device);
  bench_expect_failure (
      device, "defects", NULL, IMAGER_ERROR_CALIBRATION, "*dark view*Cap the lens*");
  bench_expect_failure (device, "all", &(ImagerCalibrationCallbacks){ .arrange = give_up },
      IMAGER_ERROR_INTERRUPTED, "defects*given up*");
  rig_set (device, "emulator-scene=dark");
  bench_expect_failure (device, "defects", NULL, IMAGER_ERROR_CALIBRATION, "*lit view*more light*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/defects/exact/kac9617", "kac9617", test_finds_exactly);
  g_test_add_data_func ("/defects/exact/lm9617", "lm9617", test_finds_exactly);
  g_test_add_data_func ("/defects/exact/lm9627", "lm9627", test_finds_exactly);
  g_test_add_func ("/defects/unfit-views", test_unfit_views);
  return g_test_run ();
}
