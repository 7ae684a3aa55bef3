/* The values in a calibration file, brought into the one spelling that the controls take. */
#include <math.h>
#include <string.h>

#include "core/calibration-reader.h"
#include "core/controls.h"
#include "text/text-number.h"
#include "text/text-table.h"

#define BLANKS " \t"
#define MAX_COORDINATE 65535
#define MAX_RESPONSE_BYTES (1 << 16)

/* A file may set these and no others, so that loading one cannot redirect a device. */
static gboolean
is_calibrated (const ImagerChip *chip, ImagerControlId id)
{
  if (chip_find_control (chip, CTL_BLACK_PIXELS))
    return id >= CTL_GAIN_RED && id <= CTL_CDAC_BLUE2;
  return id == CTL_OFFSET || id == CTL_OFFSET_GAIN_CONSTANT || id == CTL_CALIBRATED_BLACK ||
      id == CTL_MEASURED_RESPONSE;
}

/* The next item of a list with semicolons, or NULL. */
static char *
take_item (char **rest)
{
  *rest += strspn (*rest, BLANKS ";");
  if (!**rest)
    return NULL;

  char *item = *rest, *end = strchrnul (item, ';');
  *rest = end + (*end != '\0');
  *end = '\0';
  return g_strchomp (item);
}

/* Reads a number that is not negative, and the blanks round it. */
static gboolean
take_number (const char **text, const char *ends, double *value)
{
  const char *start = *text + strspn (*text, BLANKS);
  const gsize length = strcspn (start, ends);
  TextNumber number;

  if (!text_number_parse (start, length, &number) || number.value < 0)
    return FALSE;
  *value = fabs (number.value);
  *text = start + length + strspn (start + length, BLANKS);
  return TRUE;
}

static gboolean
append_curve (GString *curves, const char *text)
{
  static const char separators[] = ":::=:::";

  for (guint i = 0; i < sizeof separators; i++) {
    const gboolean is_register = i < 4, is_knee = !is_register && i % 2 == 0;
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    double value;

    if (!take_number (&text, BLANKS ":=", &value) || *text++ != separators[i] ||
        value > G_MAXUINT16 || (is_register && value != floor (value)))
      return FALSE;
    /* Knees are written with two decimals; more stay if they were given. */
    const gboolean in_hundredths = is_knee && round (value * 100) / 100 == value;
    g_string_append (
        curves, g_ascii_formatd (digits, sizeof digits, in_hundredths ? "%.2f" : "%.10g", value));
    g_string_append_c (curves, separators[i] ? separators[i] : ';');
  }
  return TRUE;
}

static gboolean
read_response (ImagerCalibration *self, char *text, GError **error)
{
  g_autoptr (GString) curves = g_string_new (NULL);

  if (strlen (text) > MAX_RESPONSE_BYTES)
    return calibration_reject (
        error, "measured-response: is over the limit of %d bytes.", MAX_RESPONSE_BYTES);
  for (const char *item; (item = take_item (&text));) {
    if (!append_curve (curves, item))
      return calibration_reject (error,
          "measured-response: \"%.80s\" is not L1:S1:L2:S2=K1:R1:K2:R2. Calibrate again.", item);
  }
  g_string_truncate (curves, MAX (curves->len, 1) - 1);
  calibration_set_text (self, MEASURED_RESPONSE, curves->str);
  return TRUE;
}

gboolean
calibration_read_control (ImagerCalibration *self, const char *name, char *text, GError **error)
{
  const ImagerControlEntry *entry =
      imager_chip_get_entry (self->chip, imager_chip_find_entry (self->chip, name));
  TextNumber number;

  if (!entry || !is_calibrated (self->chip, entry->id))
    return calibration_reject (error,
        "%.40s is not a calibrated control of the %s. Remove that line.", name,
        imager_chip_get_title (self->chip));
  if (entry->id == CTL_MEASURED_RESPONSE)
    return read_response (self, text, error);
  if (text_number_parse (text, strlen (text), &number) && number.mark == ',') {
    if (number.may_be_thousands &&
        imager_control_check (&entry->info, round (1000 * number.value), NULL))
      return calibration_reject (error,
          "%s: the comma in %s may be decimal or may group thousands. Write a point, or remove it.",
          name, text);
    g_strdelimit (text, ",", '.');
  }
  if (!imager_control_parse (&entry->info, text, &number.value, error))
    return FALSE;
  calibration_set_number (self, entry->id, number.value);
  return TRUE;
}

static gboolean
take_coordinate (const char **text, int *coordinate)
{
  double value;

  if (!take_number (text, BLANKS ",.", &value) || value > MAX_COORDINATE || value != floor (value))
    return FALSE;
  *coordinate = (int) value;
  return TRUE;
}

static gboolean
parse_position (const char *text, DefectPosition *position)
{
  if (!take_coordinate (&text, &position->x))
    return FALSE;
  text += *text == ',';
  return take_coordinate (&text, &position->y) && !*text;
}

gboolean
calibration_read_pixels (GArray *defects, char *text, GError **error)
{
  for (const char *item; (item = take_item (&text));) {
    DefectPosition position;

    if (!parse_position (item, &position))
      return calibration_reject (error,
          "pixels: cannot hold \"%.40s\". Write column,row; for each, in numbers from 0 to %d.",
          item, MAX_COORDINATE);
    if (defects->len == TEXT_TABLE_MAX_ROWS)
      return calibration_reject (error, "pixels: is over the limit of %u.", TEXT_TABLE_MAX_ROWS);
    g_array_append_val (defects, position);
  }
  return TRUE;
}
