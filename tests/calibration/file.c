#include "bench.h"
#include "test-support.h"

#define HEAD "[calibration]\nversion=1\nchip=kac9617\n"
#define SAMPLE \
  HEAD "\n[controls]\noffset=-12\ncalibrated-black=101\n" \
       "measured-response=96:1024:160:76=1843.20:0.075:3072.00:5.5e-05\n" \
       "\n[defects]\ngeometry=648x488\npixels=3,4;600,7;\n"

static ImagerCalibration *
load_text (const char *text, GError **error)
{
  g_autofree char *path = test_temp_path ("in.cal");

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  return imager_calibration_load (imager_chip_find ("kac9617", NULL), path, error);
}

static void
assert_contents (const char *path, const char *expected)
{
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_cmpstr (text, ==, expected);
}

static void
test_round_trip (void)
{
  g_auto (GStrv) lines = g_strsplit ("\xef\xbb\xbf# part 7\n" SAMPLE, "\n", -1);
  g_autofree char *windows_text = g_strjoinv ("\r\n", lines);
  g_autoptr (ImagerCalibration) calibration = load_text (windows_text, NULL);
  g_autofree char *path = test_temp_path ("out");

  g_assert_true (imager_calibration_save (calibration, path, NULL));
  assert_contents (path, SAMPLE);
  g_assert_true (imager_calibration_save_defect_map (calibration, path, NULL));
  assert_contents (path, "# column row time\n3 4 0\n600 7 0\n");
}

static void
test_spellings (void)
{
  static const char typed[] =
      "Part 7, second try\r\r[Calibration]\rversion\t1\rchip = \"KAC9617\"\rserial=A7\r"
      "[controls]\r; by hand\r  Offset;-0xc # was -11\rcalibrated-black,101,0\r"
      "measured-response = 0x60:1024:160:76 = 1843,2:0,075:3072:5,5E-5;\r"
      "[defects]\rgeometry=648x488\rpixels=3, 4; 0x258\t7";
  g_autofree char *path = test_temp_path ("part.cal");
  gsize size;
  g_autofree char *wide = g_convert (typed, -1, "UTF-16", "UTF-8", NULL, &size, NULL);

  g_assert_true (g_file_set_contents (path, wide, (gssize) size, NULL));
  g_autoptr (ImagerCalibration) calibration =
      imager_calibration_load (imager_chip_find ("kac9617", NULL), path, NULL);
  g_assert_true (imager_calibration_save (calibration, path, NULL));
  assert_contents (path, SAMPLE);
}

static void
test_apply (void)
{
  g_autoptr (ImagerCalibration) calibration = load_text (SAMPLE, NULL);
  g_autoptr (ImagerDevice) device = rig_new ("kac9617", "offset=5");

  g_assert_true (imager_calibration_apply (calibration, device, FALSE, NULL));
  g_assert_cmpfloat (imager_device_get (device, "offset"), ==, 5);
  g_assert_cmpfloat (imager_device_get (device, "calibrated-black"), ==, 101);
  g_assert_true (imager_calibration_apply (calibration, device, TRUE, NULL));
  g_assert_cmpfloat (imager_device_get (device, "offset"), ==, -12);
}

static void
test_unset_gives_the_calibrated_value (void)
{
  g_autofree char *path = test_temp_file ("part.cal", SAMPLE, -1);
  g_autoptr (ImagerDevice) device = rig_new ("kac9617", "offset=5");

  g_assert_true (imager_device_set_text (device, "calibration", path, NULL));
  g_assert_true (imager_device_open (device, NULL));
  g_assert_true (imager_device_unset (device, "offset", NULL));
  g_assert_cmpfloat (imager_device_get (device, "offset"), ==, -12);
}

static void
test_a_refused_value_is_not_set (void)
{
  g_autofree char *path = test_temp_file ("part.cal", SAMPLE, -1);
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "", NULL);

  rig_set (device, "offset=5 offset-x=600");
  g_assert_false (imager_device_start (device, &(ImagerFormat){ .width = 640 }, NULL));
  imager_device_close (device);
  g_assert_true (imager_device_set_text (device, "calibration", path, NULL));
  g_assert_true (imager_device_open (device, NULL));
  g_assert_cmpfloat (imager_device_get (device, "offset"), ==, -12);
}

static void
test_a_set_gain_wins_over_its_stages (void)
{
  g_autofree char *path = test_temp_file ("scanner.cal",
      "[calibration]\nversion=1\nchip=lm98519\n[controls]\ncds-gain-green=2.1x\ngain-green=4\n",
      -1);
  g_autoptr (ImagerDevice) device = rig_new ("lm98519", "gain-green=1.5");

  g_assert_true (imager_device_set_text (device, "calibration", path, NULL));
  g_assert_true (imager_device_open (device, NULL));
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 0 }, NULL));
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain-green"), 1.5, 0.005);
}

static void
test_bad_files (void)
{
  static const char *const cases[][2] = {
    { "", "*no [calibration] group*" },
    { "3 4 0\n", "*no [calibration] group*" },
    { "[calibration]\nversion=2\nchip=kac9617\n", "*version 2*up to 1*" },
    { "[calibration]\nversion=1\nchip=lm9627\n", "*for the chip lm9627, not kac9617*" },
    { HEAD "[controls]\noffset=64\n", "*in.cal: line 5: offset*-63 to 63*" },
    { HEAD "[controls]\nexposure=100\n", "*exposure is not a calibrated control*" },
    { HEAD "[controls]\noffset-gain-constant=1\n", "*not a calibrated control of the KAC*" },
    { HEAD "[controls]\nmeasured-response=1:2:3:4=5\n", "*measured-response*" },
    { HEAD "[controls]\noffset=1\n\noffset=2\n", "*line 7: offset has another value on line 5*" },
    { HEAD "[controls]\ncalibrated-black=1,024\n", "*line 5*decimal or may group thousands*" },
    { HEAD "[controls]\noffset\n", "*line 5: it is not KEY=VALUE*" },
    { HEAD "[control]\noffset=1\n", "*line 4: [control] is none of*" },
    { HEAD "offset=1\n", "*line 4: offset would have no effect here*" },
    { HEAD "[defects]\ngeometry=648\327488\n", "*line 5: geometry*code page*" },
    { HEAD "[defects]\npixel=1,2\n", "*line 5*no pixel.*" },
    { HEAD "[defects]\npixels=1,2,3,4\n", "*line 5: pixels*" },
    { HEAD "[defects]\npixels=1,2;3,-4\n", "*pixels*\"3,-4\"*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (load_text (cases[i][0], &error));
    rig_assert_error (error, IMAGER_ERROR_FILE, cases[i][1]);
  }
}

static void
test_bad_paths (void)
{
  const ImagerChip *chip = imager_chip_get (0);
  g_autoptr (ImagerCalibration) empty = imager_calibration_new (chip);
  g_autofree char *path = test_temp_path ("absent/part.cal");
  g_autoptr (GError) load = NULL, save = NULL, map = NULL;

  g_assert_null (imager_calibration_load (chip, path, &load));
  rig_assert_error (load, IMAGER_ERROR_NOT_FOUND, "calibration:*part.cal*");
  g_assert_false (imager_calibration_save (empty, path, &save));
  rig_assert_error (save, IMAGER_ERROR_NOT_FOUND, "*cannot write*part.cal*");
  g_assert_false (imager_calibration_save_defect_map (empty, path, &map));
  rig_assert_error (map, IMAGER_ERROR_STATE, "*`defects`*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/file/round-trip", test_round_trip);
  g_test_add_func ("/file/spellings", test_spellings);
  g_test_add_func ("/file/apply", test_apply);
  g_test_add_func ("/file/unset", test_unset_gives_the_calibrated_value);
  g_test_add_func ("/file/refused-value", test_a_refused_value_is_not_set);
  g_test_add_func ("/file/set-gain", test_a_set_gain_wins_over_its_stages);
  g_test_add_func ("/file/bad-files", test_bad_files);
  g_test_add_func ("/file/bad-paths", test_bad_paths);
  return g_test_run ();
}
