/* The calibration file, which docs/calibration.md describes. */
#include "calibration/results.h"

#include <string.h>

#include "core/controls.h"
#include "text/text-file.h"

#define FILE_VERSION 1
#define MAX_COORDINATE 65535

#define HEAD "calibration"
#define CONTROLS "controls"
#define DEFECTS "defects"

#define NUMBER_PATTERN "[0-9]+(\\.[0-9]+)?(e-?[0-9]+)?"
#define CURVE_PATTERN "[0-9]+(:[0-9]+){3}=" NUMBER_PATTERN "(:" NUMBER_PATTERN "){3}"

/* A file may set these and no others, so that loading one cannot redirect a device. */
static const char *const camera_controls[] = { "offset", "offset-gain-constant", "calibrated-black",
  MEASURED_RESPONSE, NULL };
#define SCANNER_CONTROLS "^(gain|offset|cds-gain|cdac)-(red|green|blue)(-trim|1|2)?$"

#define reject(error, ...) \
  (g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE, __VA_ARGS__), FALSE)

static char *
get_value (GKeyFile *file, const char *group, const char *key)
{
  char *text = g_key_file_get_value (file, group, key, NULL);

  return text ? g_strstrip (text) : g_strdup ("");
}

static gboolean
read_head (const ImagerChip *chip, GKeyFile *file, GError **error)
{
  g_autofree char *version_text = get_value (file, HEAD, "version");
  g_autofree char *chip_name = get_value (file, HEAD, "chip");
  guint64 version;

  if (!g_ascii_string_to_unsigned (version_text, 10, 1, G_MAXUINT, &version, NULL) || !*chip_name)
    return reject (error,
        "it has no [" HEAD "] group with a version and a chip. Give a file that "
        "`imagerctl calibrate` wrote.");
  if (version > FILE_VERSION)
    return reject (error,
        "it has version %s, and this library reads up to %d. Upgrade, or calibrate again.",
        version_text, FILE_VERSION);
  if (imager_chip_find (chip_name, NULL) != chip)
    return reject (error, "it is for the chip %s, not %s. Give this part's own file.", chip_name,
        imager_chip_get_name (chip));
  return TRUE;
}

static gboolean
check_control (const ImagerChip *chip, const char *name, const char *text, GError **error)
{
  const ImagerControl *control = imager_chip_find_control (chip, name);
  double value;

  gboolean calibrated = imager_chip_find_control (chip, "black-pixels")
      ? g_regex_match_simple (SCANNER_CONTROLS, name, 0, 0)
      : g_strv_contains (camera_controls, name);
  if (!control || !calibrated)
    return reject (error, "%s is not a calibrated control of the %s. Remove that line.", name,
        imager_chip_get_title (chip));
  if (!g_str_equal (name, MEASURED_RESPONSE))
    return imager_control_parse (control, text, &value, error);

  g_auto (GStrv) curves = g_strsplit (text, ";", -1);
  for (char **curve = curves; *curve; curve++) {
    if (!g_regex_match_simple ("^" CURVE_PATTERN "$", *curve, 0, 0))
      return reject (
          error, "%s: \"%s\" is not L1:S1:L2:S2=K1:R1:K2:R2. Calibrate again.", name, *curve);
  }
  return TRUE;
}

static gboolean
read_controls (ImagerCalibration *self, GKeyFile *file, GError **error)
{
  g_auto (GStrv) names = g_key_file_get_keys (file, CONTROLS, NULL, NULL);

  for (char **name = names; name && *name; name++) {
    g_autofree char *text = get_value (file, CONTROLS, *name);

    if (!check_control (self->chip, *name, text, error))
      return FALSE;
    calibration_set_text (self, *name, text);
  }
  return TRUE;
}

static gboolean
parse_position (const char *text, DefectPosition *position)
{
  g_auto (GStrv) pair = g_strsplit (text, ",", 2);
  guint64 x, y;

  if (g_strv_length (pair) != 2 ||
      !g_ascii_string_to_unsigned (g_strstrip (pair[0]), 10, 0, MAX_COORDINATE, &x, NULL) ||
      !g_ascii_string_to_unsigned (g_strstrip (pair[1]), 10, 0, MAX_COORDINATE, &y, NULL))
    return FALSE;
  *position = (DefectPosition){ (int) x, (int) y };
  return TRUE;
}

static gboolean
read_defects (ImagerCalibration *self, GKeyFile *file, GError **error)
{
  g_autofree char *geometry = get_value (file, DEFECTS, "geometry");
  g_autofree char *pixels = get_value (file, DEFECTS, "pixels");
  g_auto (GStrv) items = g_strsplit (pixels, ";", -1);
  g_autoptr (GArray) defects = g_array_new (FALSE, FALSE, sizeof (DefectPosition));

  if (!g_key_file_has_group (file, DEFECTS))
    return TRUE;
  for (char **item = items; *item; item++) {
    DefectPosition position;

    if (parse_position (*item, &position))
      g_array_append_val (defects, position);
    else if (**item)
      return reject (error, "pixels: cannot hold \"%s\". Write column,row in numbers from 0 to %d.",
          *item, MAX_COORDINATE);
  }
  calibration_set_defects (self, defects, geometry);
  return TRUE;
}

static gboolean
read_file (ImagerCalibration *self, const char *text, GError **error)
{
  g_autoptr (GKeyFile) file = g_key_file_new ();

  if (!g_key_file_load_from_data (file, text, strlen (text), G_KEY_FILE_NONE, NULL))
    return reject (error, "it is not a key file. Give a file that `imagerctl calibrate` wrote.");
  return read_head (self->chip, file, error) && read_controls (self, file, error) &&
      read_defects (self, file, error);
}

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

  if (!text)
    g_set_error (error, IMAGER_ERROR, translate (cause, IMAGER_ERROR_FILE),
        "calibration: %s. Give a file that `imagerctl calibrate` wrote.", cause->message);
  else if (!read_file (self, text, &cause))
    g_set_error (
        error, IMAGER_ERROR, IMAGER_ERROR_FILE, "calibration: %s: %s", path, cause->message);
  return cause ? NULL : g_steal_pointer (&self);
}

static gboolean
fail_to_save (const char *path, const GError *cause, GError **error)
{
  g_set_error (error, IMAGER_ERROR, translate (cause, IMAGER_ERROR_IO),
      "calibration: cannot write %s: %s. Give a path in a folder that you can write to.", path,
      cause->message);
  return FALSE;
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

  if (!calibration->defects) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_STATE,
        "calibration: bad pixels have not been looked for. Run the procedure `defects` first.");
    return FALSE;
  }
  return defect_map_save (path, calibration->defects, &cause) || fail_to_save (path, cause, error);
}
