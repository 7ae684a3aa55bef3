/* From a calibration to a device's controls. */
#include "calibration/results.h"
#include "core/loan.h"

gboolean
imager_calibration_apply (
    const ImagerCalibration *calibration, ImagerDevice *device, gboolean overrule, GError **error)
{
  const char *name, *text;

  g_return_val_if_fail (calibration->chip == imager_device_get_chip (device), FALSE);
  for (guint i = 0; (name = imager_calibration_get_control (calibration, i, &text)); i++) {
    if (!imager_device_set_calibrated (device, name, text, overrule, error))
      return FALSE;
  }
  return TRUE;
}
