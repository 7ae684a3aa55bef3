/* From a calibration to a device's controls. */
#include <string.h>

#include "core/calibration.h"
#include "core/loan.h"
#include "core/log.h"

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
