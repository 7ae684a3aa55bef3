/* Files that version 0.1.0 wrote. The expected values were read from them with other tools. */
#include "common.h"
#include "text/curve.h"
#include "text/defect-map.h"

#define COLOUR_CAPS "video/x-raw,format=GBR_10LE,width=8,height=4,framerate=1/1"

/* `expected` is NAME=VALUE for all the controls, with spaces between them. */
static ImagerCalibration *
check_calibration (const char *chip_name, const char *expected)
{
  const ImagerChip *chip = imager_chip_find (chip_name, NULL);
  g_autofree char *name = g_strconcat (chip_name, ".cal", NULL);
  g_autofree char *path = fixture (name);
  g_autoptr (ImagerDevice) device = imager_device_new (chip);
  g_auto (GStrv) controls = g_strsplit (expected, " ", -1);
  ImagerCalibration *calibration = imager_calibration_load (chip, path, NULL);

  g_assert_true (imager_calibration_apply (calibration, device, TRUE, NULL));
  for (char **control = controls; *control; control++) {
    g_auto (GStrv) pair = g_strsplit (*control, "=", 2);
    g_autofree char *value = imager_device_get_text (device, pair[0]);

    g_assert_cmpstr (
        imager_calibration_get_control (calibration, control - controls, NULL), ==, pair[0]);
    g_assert_cmpstr (value, ==, pair[1]);
  }
  g_assert_null (imager_calibration_get_control (calibration, g_strv_length (controls), NULL));
  return calibration;
}

static void
assert_defects (const char *path)
{
  static const DefectPosition expected[] = { { 83, 11 }, { 551, 36 }, { 505, 161 }, { 563, 166 },
    { 365, 374 } };
  g_autoptr (GArray) map = defect_map_load (path, NULL);

  g_assert_cmpmem (map->data, map->len * sizeof *expected, expected, sizeof expected);
}

static void
test_camera (void)
{
  g_autoptr (ImagerCalibration) calibration = check_calibration ("kac9617",
      "offset=-32 calibrated-black=100 "
      "measured-response=96:1024:160:76=1536.00:0.0624972:2560.04:0.004638");
  g_autofree char *path = test_temp_path ("map");

  g_assert_cmpstr (imager_calibration_get_defect_geometry (calibration), ==,
      "648x488 offset-x=0 offset-y=0 optical-black=false subsample-x=none subsample-y=none");
  g_assert_true (imager_calibration_save_defect_map (calibration, path, NULL));
  assert_defects (path);
}

static void
test_scanners (void)
{
  imager_calibration_free (check_calibration ("lm9810",
      "gain-red=1.5333 offset-red=-9.75 gain-green=1.5333 offset-green=-19.5 gain-blue=1.5333 "
      "offset-blue=-9.75"));
  imager_calibration_free (check_calibration ("lm98519",
      "cds-gain-red=1x gain-red=1.451282051 offset-red=-3.108504399 cdac-red1=0 "
      "gain-red-trim=1.020942408 offset-red-trim=-0.7038123167 cdac-red2=0 "
      "cds-gain-green=1x gain-green=1.481675393 offset-green=-5.454545455 cdac-green1=0 "
      "gain-green-trim=1 offset-green-trim=0.2346041056 cdac-green2=0 "
      "cds-gain-blue=1x gain-blue=1.513368984 offset-blue=1.642228739 cdac-blue1=0 "
      "gain-blue-trim=1 offset-blue-trim=-5.454545455 cdac-blue2=0"));
}

static void
test_tables (void)
{
  static const CurvePoint expected[] = { { 0, 0 }, { 1536, 1536 }, { 2560.04, 17921.37 },
    { 4095, 348874.37 } };
  g_autofree char *map_path = fixture ("defects.map"), *curve_path = fixture ("curve.txt");
  g_autoptr (GArray) curve = curve_load (curve_path, NULL, NULL);

  assert_defects (map_path);
  g_assert_cmpmem (curve->data, curve->len * sizeof *expected, expected, sizeof expected);
}

/* `white` has the frame's planes, each of `rows` rows, which repeat. */
static void
check_reference (const char *name, const char *caps, const double *white, int rows)
{
  const RawFormat format = test_format (caps);
  g_autofree char *path = fixture (name), *copy = test_temp_path (name);
  g_autoptr (GstHarness) harness =
      start_filter ("rawshading target=1000", "white-file", path, caps);
  g_autofree guint32 *out = test_harness_process (harness, test_buffer_new_flat (&format, 500));
  const int plane_size = format.width * format.height, period = format.width * rows;

  for (int i = 0; i < plane_size * raw_format_n_planes (&format); i++)
    g_assert_cmpfloat_with_epsilon (
        out[i], 500 * 1000 / white[i / plane_size * period + i % period], 0.7);
  /* This holds the fractions of a code, too. */
  g_assert_true (emit_save (harness, "save-white", copy));
  assert_same_file (copy, path);
}

static void
test_references (void)
{
  static const double mono[] = { 2007.5, 1978.75, 2024.25, 2007.25, 2003.25, 2014.75, 2015, 2009,
    1983.25, 2001.5, 2009.5, 2003.5, 1965, 1999.75, 2007.5, 2003.75, 1983, 2019.25, 1979, 1987.5,
    2006.75, 1977.25, 2039.75, 1998, 1978.5, 1986.25, 2004.5, 1968.75, 2000.5, 1986, 1980.25,
    1996.25 };
  static const double green_blue_red[] = { 544.375, 584.875, 611, 619.5, 607, 607.875, 581, 555.125,
    533.75, 563.857, 598.875, 606.714, 608.125, 589.75, 575.75, 539.625, 566.25, 583.625, 618.75,
    622, 620, 621.5, 581.125, 548.875 };

  check_reference ("white-mono.pgm", MONO_CAPS, mono, 4);
  check_reference ("white-mono.pfm", MONO_CAPS, mono, 4);
  check_reference ("white-colour.ppm", COLOUR_CAPS, green_blue_red, 1);
  check_reference ("white-colour.pfm", COLOUR_CAPS, green_blue_red, 1);
}

/* Every key of the file has to be a property still, and to arrive there. Strings are left to
 * the caller. */
static GstElement *
load_preset (const char *factory, const char *file_name)
{
  g_autofree char *path = fixture (file_name);
  g_autoptr (GKeyFile) file = g_key_file_new ();
  GstElement *element = gst_element_factory_make (factory, NULL);

  g_assert_true (g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL));
  g_assert_true (gst_preset_load_preset (GST_PRESET (element), "bench"));

  g_auto (GStrv) keys = g_key_file_get_keys (file, "bench", NULL, NULL);
  for (char **key = keys; *key; key++) {
    g_autofree char *stored = g_key_file_get_string (file, "bench", *key, NULL);
    g_auto (GValue) value = G_VALUE_INIT;

    if (g_str_equal (*key, "name") || g_str_equal (*key, "parent"))
      continue;
    g_object_get_property (G_OBJECT (element), *key, &value);
    g_autofree char *text = gst_value_serialize (&value);
    if (!G_VALUE_HOLDS_STRING (&value))
      g_assert_cmpstr (text, ==, stored);
  }
  return element;
}

static void
test_presets (void)
{
  g_autofree char *folder = fixture ("."), *breakpoints = NULL, *response = NULL;
  gboolean inverse;
  double gain;
  int offset, slope;

  g_assert_true (gst_preset_set_app_dir (folder));
  g_autoptr (GstElement) source = load_preset ("kac9617src", "GstKac9617Src.prs");
  g_object_get (source, "gain", &gain, "offset", &offset, "breakpoint2-slope", &slope, NULL);
  g_assert_cmpfloat (gain, ==, 2.5);
  g_assert_cmpint (offset, ==, -12);
  g_assert_cmpint (slope, ==, 76);
  g_assert_true (gst_preset_load_preset (GST_PRESET (source), "calibrated"));
  g_object_get (source, "measured-response", &response, NULL);
  g_assert_cmpstr (response, ==, "96:1024:160:76=1536.00:0.0624972:2560.04:0.004638");

  g_autoptr (GstElement) filter = load_preset ("rawlinearize", "GstRawLinearize.prs");
  g_object_get (filter, "breakpoints", &breakpoints, "inverse", &inverse, NULL);
  g_assert_cmpstr (breakpoints, ==, "0:0,2048:2048.5,4095:65535");
  g_assert_true (inverse);
}

int
main (int argc, char **argv)
{
  /* Presets that other tests saved would hide the fixtures. */
  g_autofree char *no_presets = fixture (".");

  g_setenv ("XDG_DATA_HOME", no_presets, TRUE);
  gst_init (NULL, NULL);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/fixtures/camera", test_camera);
  g_test_add_func ("/fixtures/scanners", test_scanners);
  g_test_add_func ("/fixtures/tables", test_tables);
  g_test_add_func ("/fixtures/references", test_references);
  g_test_add_func ("/fixtures/presets", test_presets);
  return g_test_run ();
}
