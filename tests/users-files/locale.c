/* Reading and writing in an application whose locale has a decimal comma. */
#include <locale.h>

#include "common.h"
#include "text/curve.h"

static void
enter_german_locale (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, "de_DE", NULL);
  const char *argv[] = { "localedef", "-i", "de_DE", "-f", "ISO-8859-1", path, NULL };
  int status = -1;

  g_assert_cmpint (g_mkdir_with_parents (folder, 0700), ==, 0);
  g_spawn_sync (
      NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status, NULL);
  g_setenv ("LOCPATH", folder, TRUE);
  if (status != 0 || !setlocale (LC_ALL, "de_DE"))
    g_error ("Cannot build a German locale. Install the package locales.");

  g_autofree char *half = g_strdup_printf ("%.1f", 0.5);
  g_assert_cmpstr (half, ==, "0,5");
}

static void
check_curves (void)
{
  g_autofree char *points = test_temp_file ("points", "0 0.5\n1.25 2\n", -1);
  g_autofree char *commas = test_temp_file ("commas", "0;0,5\n1,25;2\n", -1);
  GArray *curves[] = { curve_load (points, NULL, NULL), curve_load (commas, NULL, NULL),
    curve_parse ("0:0.5,1.25:2", NULL), curve_parse ("0:0,5;1,25:2", NULL) };

  for (guint i = 0; i < G_N_ELEMENTS (curves); i++) {
    g_autofree char *text = curve_to_string (curves[i]);

    g_assert_cmpfloat (curve_point (curves[i], 1)->code, ==, 1.25);
    g_assert_cmpstr (text, ==, "0:0.5,1.25:2");
    g_array_unref (curves[i]);
  }
}

static void
check_calibration (const char *chip, const char *name)
{
  g_autofree char *path = fixture (name), *copy = test_temp_path (name);
  g_autoptr (ImagerCalibration) calibration =
      imager_calibration_load (imager_chip_find (chip, NULL), path, NULL);

  g_assert_true (imager_calibration_save (calibration, copy, NULL));
  assert_same_file (copy, path);
}

/* The curve is printed by the procedure, not by the file's writer. */
static void
check_measuring (void)
{
  const ImagerChip *chip = imager_chip_find ("kac9617", NULL);
  g_autoptr (ImagerDevice) device = imager_device_new (chip);

  g_assert_true (imager_device_open (device, NULL));
  g_assert_true (imager_device_calibrate (device, "offset,response", NULL, NULL, NULL, NULL));

  g_autofree char *curve = imager_device_get_text (device, "measured-response");
  g_assert_true (g_pattern_match_simple ("96:1024:160:76=15??.??:0.06*:25??.??:0.004*", curve));
}

static void
check_filters (void)
{
  g_autofree char *path = fixture ("white-mono.pfm"), *copy = test_temp_path ("white.pfm");
  g_autoptr (GstHarness) harness = start_filter ("rawshading", "white-file", path, MONO_CAPS);
  g_autoptr (GstElement) source = gst_element_factory_make ("kac9617src", NULL);
  double gain;

  g_assert_true (emit_save (harness, "save-white", copy));
  assert_same_file (copy, path);

  g_object_set (source, "gain", 2.5, NULL);
  g_assert_true (gst_preset_save_preset (GST_PRESET (source), "german"));
  g_object_set (source, "gain", 1.0, NULL);
  g_assert_nonnull (setlocale (LC_ALL, "C"));
  g_assert_true (gst_preset_load_preset (GST_PRESET (source), "german"));
  g_object_get (source, "gain", &gain, NULL);
  g_assert_cmpfloat (gain, ==, 2.5);
}

static void
test_decimal_comma (void)
{
  g_autofree char *folder = test_temp_path ("locales");

  enter_german_locale (folder);
  check_curves ();
  check_calibration ("kac9617", "kac9617.cal");
  check_calibration ("lm98519", "lm98519.cal");
  check_measuring ();
  check_filters ();
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);
  g_test_add_func ("/locale/decimal-comma", test_decimal_comma);
  return g_test_run ();
}
