#include "core/calibration.h"

#include <string.h>

#include "core/controls.h"
#include "core/loan.h"
#include "core/log.h"

ImagerCalibration *
imager_calibration_new (const ImagerChip *chip)
{
  ImagerCalibration *self = g_new0 (ImagerCalibration, 1);

  self->chip = chip;
  self->names = g_ptr_array_new_with_free_func (g_free);
  self->texts = g_ptr_array_new_with_free_func (g_free);
  return self;
}

void
imager_calibration_free (ImagerCalibration *calibration)
{
  if (!calibration)
    return;
  g_ptr_array_unref (calibration->names);
  g_ptr_array_unref (calibration->texts);
  g_clear_pointer (&calibration->defects, g_array_unref);
  g_free (calibration->defect_geometry);
  g_free (calibration);
}

const char *
imager_calibration_get_control (
    const ImagerCalibration *calibration, guint index, const char **text)
{
  if (index >= calibration->names->len)
    return NULL;
  if (text)
    *text = calibration->texts->pdata[index];
  return calibration->names->pdata[index];
}

int
imager_calibration_count_defects (const ImagerCalibration *calibration)
{
  return calibration->defects ? (int) calibration->defects->len : -1;
}

const char *
imager_calibration_get_defect_geometry (const ImagerCalibration *calibration)
{
  return calibration->defect_geometry;
}

/* Where the control's text is kept. That of a new one is NULL. */
static char **
get_slot (ImagerCalibration *self, const char *name)
{
  guint index = self->names->len;

  if (!g_ptr_array_find_with_equal_func (self->names, name, g_str_equal, &index)) {
    g_ptr_array_add (self->names, g_strdup (name));
    g_ptr_array_add (self->texts, NULL);
  }
  return (char **) &self->texts->pdata[index];
}

void
calibration_set_text (ImagerCalibration *self, const char *name, const char *text)
{
  char **slot = get_slot (self, name);

  g_free (*slot);
  *slot = g_strdup (text);
}

void
calibration_set_number (ImagerCalibration *self, ImagerControlId id, double value)
{
  g_autofree char *text = imager_control_print (chip_find_control (self->chip, id), value);

  calibration_set_text (self, imager_control_name (id), text);
}

void
calibration_set_defects (ImagerCalibration *self, GArray *defects, const char *geometry)
{
  g_clear_pointer (&self->defects, g_array_unref);
  g_free (self->defect_geometry);
  self->defects = g_array_ref (defects);
  self->defect_geometry = g_strdup (geometry);
}

static gboolean
has_curve_for (char **curves, const char *curve)
{
  for (; *curves; curves++) {
    if (strncmp (*curves, curve, strcspn (curve, "=") + 1) == 0)
      return TRUE;
  }
  return FALSE;
}

static char *
merge_curves (const char *older, const char *newer)
{
  g_auto (GStrv) old_curves = g_strsplit (older ? older : "", ";", -1);
  g_auto (GStrv) new_curves = g_strsplit (newer, ";", -1);
  GString *merged = g_string_new (newer);

  for (char **curve = old_curves; *curve; curve++) {
    if (!has_curve_for (new_curves, *curve))
      g_string_append_printf (merged, ";%s", *curve);
  }
  return g_string_free (merged, FALSE);
}

void
calibration_merge (ImagerCalibration *self, const ImagerCalibration *newer)
{
  const char *name, *text;

  for (guint i = 0; (name = imager_calibration_get_control (newer, i, &text)); i++) {
    g_autofree char *curves =
        g_str_equal (name, MEASURED_RESPONSE) ? merge_curves (*get_slot (self, name), text) : NULL;

    calibration_set_text (self, name, curves ? curves : text);
  }
  if (newer->defects)
    calibration_set_defects (self, newer->defects, newer->defect_geometry);
}

/* cds-gain-COLOR is a part of gain-COLOR, and would keep the user's own gain out of reach. */
static gboolean
is_part_of_a_set_gain (ImagerDevice *device, const char *name)
{
  return g_str_has_prefix (name, "cds-gain-") &&
      imager_device_is_set (device, name + strlen ("cds-"));
}

gboolean
imager_calibration_apply (
    const ImagerCalibration *calibration, ImagerDevice *device, gboolean overrule, GError **error)
{
  const char *name, *text;

  g_return_val_if_fail (calibration->chip == imager_device_get_chip (device), FALSE);
  for (guint i = 0; (name = imager_calibration_get_control (calibration, i, &text)); i++) {
    if (!overrule && is_part_of_a_set_gain (device, name))
      continue;
    imager_log (DEVICE, DEBUG, "%s: calibrated %s=%s%s", imager_chip_get_name (calibration->chip),
        name, text,
        !overrule && imager_device_is_set (device, name) ? ", but the value that was set stays"
                                                         : "");
    if (!imager_device_set_calibrated (device, name, text, overrule, error))
      return FALSE;
  }
  return TRUE;
}
