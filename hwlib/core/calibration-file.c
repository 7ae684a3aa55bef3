/* The calibration file, which docs/calibration.md describes. */
#include "core/calibration.h"

#include "core/calibration-reader.h"
#include "core/error.h"
#include "core/log.h"
#include "text/text-file.h"

static ImagerError
translate (const GError *cause, ImagerError otherwise)
{
  if (g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_NOENT))
    return IMAGER_ERROR_NOT_FOUND;
  if (g_error_matches (cause, G_FILE_ERROR, G_FILE_ERROR_ACCES))
    return IMAGER_ERROR_PERMISSION;
  return otherwise;
}

ImagerCalibration *
imager_calibration_load (const ImagerChip *chip, const char *path, GError **error)
{
  g_autoptr (ImagerCalibration) self = imager_calibration_new (chip);
  g_autoptr (GError) cause = NULL;
  g_autofree char *text = text_file_read (path, &cause);

  if (!text) {
    g_set_error (error, IMAGER_ERROR, translate (cause, IMAGER_ERROR_FILE),
        "calibration: %s. Give a file that `imagerctl calibrate` wrote.", cause->message);
  } else if (!calibration_read (self, text, &cause)) {
    /* A quotation may have been cut inside a character. */
    g_autofree char *message = g_utf8_make_valid (cause->message, -1);

    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE, "calibration: %s: %s", path, message);
  } else {
    imager_log (DEVICE, INFO, "%s: loaded the calibration %s, with %u controls and %d bad pixels",
        imager_chip_get_name (chip), path, self->names->len,
        MAX (imager_calibration_count_defects (self), 0));
  }
  return cause ? NULL : g_steal_pointer (&self);
}

static gboolean
fail_to_save (const char *path, const GError *cause, GError **error)
{
  return imager_fail (error, translate (cause, IMAGER_ERROR_IO),
      "calibration: cannot write %s: %s. Give a path in a folder that you can write to.", path,
      cause->message);
}

static void
write_defects (const ImagerCalibration *self, GKeyFile *file)
{
  g_autoptr (GString) pixels = g_string_new (NULL);

  for (guint i = 0; i < self->defects->len; i++) {
    const DefectPosition *defect = &g_array_index (self->defects, DefectPosition, i);

    g_string_append_printf (pixels, "%d,%d;", defect->x, defect->y);
  }
  g_key_file_set_value (file, DEFECTS, "geometry", self->defect_geometry);
  g_key_file_set_value (file, DEFECTS, "pixels", pixels->str);
}

gboolean
imager_calibration_save (const ImagerCalibration *calibration, const char *path, GError **error)
{
  g_autoptr (GKeyFile) file = g_key_file_new ();
  g_autoptr (GError) cause = NULL;
  const char *name, *value;

  g_key_file_set_integer (file, HEAD, "version", FILE_VERSION);
  g_key_file_set_value (file, HEAD, "chip", imager_chip_get_name (calibration->chip));
  for (guint i = 0; (name = imager_calibration_get_control (calibration, i, &value)); i++)
    g_key_file_set_value (file, CONTROLS, name, value);
  if (calibration->defects)
    write_defects (calibration, file);

  g_autofree char *text = g_key_file_to_data (file, NULL, NULL);
  return text_file_write (path, text, &cause) || fail_to_save (path, cause, error);
}

gboolean
imager_calibration_save_defect_map (
    const ImagerCalibration *calibration, const char *path, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (!calibration->defects)
    return imager_fail (error, IMAGER_ERROR_STATE,
        "calibration: bad pixels have not been looked for. Run the procedure `defects` first.");
  return defect_map_save (path, calibration->defects, &cause) || fail_to_save (path, cause, error);
}
