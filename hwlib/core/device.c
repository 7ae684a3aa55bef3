/* A device's life. */
#include "core/device-private.h"

#include <imager/calibration.h>
#include <math.h>

#include "emulator/emulator.h"

static void
forget_achieved (ImagerDevice *device)
{
  for (guint i = 0; i < device->wanted->length; i++)
    device->context.achieved->numbers[i] = NAN;
  imager_device_publish (device);
}

ImagerDevice *
imager_device_new (const ImagerChip *chip)
{
  g_return_val_if_fail (chip, NULL);

  ImagerDevice *device = g_new0 (ImagerDevice, 1);

  g_mutex_init (&device->io_lock);
  g_mutex_init (&device->values_lock);
  device->waiter = &device->own_waiter;
  imager_waiter_init (device->waiter);
  device->context.chip = chip;
  device->context.settings = imager_settings_new (chip);
  device->context.achieved = imager_settings_new (chip);
  device->context.warned = g_hash_table_new (g_str_hash, g_str_equal);
  device->context.warnings = g_async_queue_new_full (g_free);
  device->wanted = imager_settings_new (chip);
  forget_achieved (device);
  return device;
}

void
imager_device_free (ImagerDevice *device)
{
  if (!device)
    return;
  imager_device_close (device);
  imager_device_forget_calibration (device);
  imager_settings_free (device->context.settings);
  imager_settings_free (device->context.achieved);
  g_hash_table_unref (device->context.warned);
  g_async_queue_unref (device->context.warnings);
  imager_settings_free (device->wanted);
  g_clear_pointer (&device->before_hold, imager_settings_free);
  imager_waiter_clear (&device->own_waiter);
  g_mutex_clear (&device->values_lock);
  g_mutex_clear (&device->io_lock);
  g_free (device);
}

const ImagerChip *
imager_device_get_chip (ImagerDevice *device)
{
  return device->context.chip;
}

static gboolean
load_calibration (ImagerDevice *device, GError **error)
{
  g_autofree char *path = device_get_text (device, CTL_CALIBRATION);

  imager_device_forget_calibration (device);
  if (!path)
    return TRUE;

  g_autoptr (ImagerCalibration) calibration =
      imager_calibration_load (device->context.chip, path, error);
  return calibration && imager_calibration_apply (calibration, device, FALSE, error);
}

/* Takes over `modes`, which may be NULL. */
static void
set_modes (ImagerDevice *device, GArray *modes)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->values_lock);

  g_clear_pointer (&device->context.settings->modes, g_array_unref);
  device->context.settings->modes = modes;
}

static gboolean
enumerate_modes (ImagerDevice *device, GError **error)
{
  ImagerContext *context = &device->context;

  if (!context->chip->driver->list_modes)
    return TRUE;
  set_modes (device, context->chip->driver->list_modes (context, error));
  if (!context->settings->modes)
    imager_device_disconnect (device);
  return context->settings->modes != NULL;
}

static gboolean
open_device (ImagerDevice *device, gboolean attach, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  if (device->opened)
    return imager_fail (error, IMAGER_ERROR_STATE, "The %s is open already. Close it first.",
        device->context.chip->title);
  if (!load_calibration (device, error))
    return FALSE;
  imager_device_adopt (device, imager_device_propose (device, IMAGER_CONTROL_AT_OPEN));
  device->attached = attach;
  device->next_sequence = 0;
  device->lost_us = 0;
  device->context.pending_triggers = 0;
  if (!imager_device_connect (device, error) || !enumerate_modes (device, error))
    return FALSE;
  g_atomic_int_set (&device->opened, TRUE);
  imager_device_report (device);
  return TRUE;
}

gboolean
imager_device_open (ImagerDevice *device, GError **error)
{
  return open_device (device, FALSE, error);
}

gboolean
imager_device_attach (ImagerDevice *device, GError **error)
{
  return imager_device_check_registers (device, error) && open_device (device, TRUE, error);
}

gboolean
imager_device_reset (ImagerDevice *device, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  GError *failure = NULL;

  if (!imager_device_check_open (device, error))
    return FALSE;
  imager_device_halt (device);
  imager_shadow_reset (&device->context.shadow, device->context.chip->registers);
  if (!device->context.chip->driver->power_up (&device->context, &failure))
    g_propagate_error (error, failure);
  return !failure;
}

void
imager_device_close (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  imager_device_disconnect (device);
  g_clear_error (&device->deferred_error);
  g_hash_table_remove_all (device->context.warned);
  set_modes (device, NULL);
  device->streaming = FALSE;
  g_atomic_int_set (&device->opened, FALSE);
  forget_achieved (device);
}

gboolean
imager_device_is_emulated (ImagerDevice *device)
{
  return g_atomic_int_get (&device->opened) && g_atomic_int_get (&device->emulated);
}

char *
imager_device_take_warning (ImagerDevice *device)
{
  return g_async_queue_try_pop (device->context.warnings);
}

void
imager_device_interrupt (ImagerDevice *device, gboolean interrupt)
{
  imager_waiter_interrupt (device->waiter, interrupt);
}

void
imager_device_report (ImagerDevice *device)
{
  if (device->emulated && device->context.board)
    imager_settings_set (device->context.achieved, CTL_EMULATOR_VIOLATIONS,
        imager_emulator_count_violations (device->context.board));
  imager_device_publish (device);
}

gboolean
imager_device_check_open (ImagerDevice *device, GError **error)
{
  if (device->context.board)
    return TRUE;
  return imager_fail (error, IMAGER_ERROR_STATE, "The %s is not connected. %s",
      device->context.chip->title, device->opened ? "Wait until it is back." : "Open it first.");
}
