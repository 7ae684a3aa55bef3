/* Raw register access for users. */
#include "core/device-private.h"

gboolean
imager_device_check_registers (ImagerDevice *device, GError **error)
{
  return device->context.chip->driver->write ||
      imager_refuse (error, "The registers of a %s belong to its kernel driver. Use controls.",
          device->context.chip->title);
}

static gboolean
check_address (ImagerDevice *device, guint address, GError **error)
{
  if (address >= IMAGER_N_REGISTERS)
    return imager_refuse (error, "Register 0x%02x: the %s has none past 0x%02x.", address,
        device->context.chip->title, IMAGER_N_REGISTERS - 1);
  return imager_device_check_registers (device, error) && imager_device_check_open (device, error);
}

gboolean
imager_device_read_register (ImagerDevice *device, guint address, guint8 *value, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  guint code = 0;
  GError *failure = NULL;

  if (!check_address (device, address, error))
    return FALSE;
  if (!imager_read (&device->context, BYTE (address), &code, &failure))
    g_propagate_error (error, failure);
  *value = code;
  return !failure;
}

gboolean
imager_device_write_register (ImagerDevice *device, guint address, guint value, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  GError *failure = NULL;

  if (value > G_MAXUINT8)
    return imager_refuse (
        error, "Register 0x%02x: holds one byte, and 0x%x does not fit.", address, value);
  if (!check_address (device, address, error))
    return FALSE;
  if (!imager_write (&device->context, address, value, &failure))
    g_propagate_error (error, failure);
  imager_device_report (device);
  imager_waiter_wake (device->waiter);
  return !failure;
}
