/* A device's life, and its connection to a board. */
#include "core/device-private.h"

#include <math.h>

#include "emulator/emulator.h"

static void
forget_numbers (ImagerSettings *settings)
{
  for (guint i = 0; i < settings->length; i++)
    settings->numbers[i] = NAN;
}

ImagerDevice *
imager_device_new (const ImagerChip *chip)
{
  g_return_val_if_fail (chip, NULL);

  ImagerDevice *device = g_new0 (ImagerDevice, 1);

  g_mutex_init (&device->io_lock);
  g_mutex_init (&device->values_lock);
  imager_waiter_init (&device->waiter);
  device->context.chip = chip;
  device->context.settings = imager_settings_new (chip);
  device->context.achieved = imager_settings_new (chip);
  device->wanted = imager_settings_new (chip);
  device->reported = imager_settings_new (chip);
  forget_numbers (device->context.achieved);
  forget_numbers (device->reported);
  return device;
}

void
imager_device_free (ImagerDevice *device)
{
  if (!device)
    return;
  imager_device_close (device);
  imager_settings_free (device->context.settings);
  imager_settings_free (device->context.achieved);
  imager_settings_free (device->wanted);
  imager_settings_free (device->reported);
  imager_waiter_clear (&device->waiter);
  g_mutex_clear (&device->values_lock);
  g_mutex_clear (&device->io_lock);
  g_free (device);
}

const ImagerChip *
imager_device_get_chip (ImagerDevice *device)
{
  return device->context.chip;
}

static double
get_or_zero (const ImagerSettings *settings, const char *name)
{
  return imager_settings_has (settings, name) ? imager_settings_get (settings, name) : 0;
}

static ImagerEmulatorSettings
get_emulator_settings (const ImagerSettings *settings)
{
  return (ImagerEmulatorSettings){
    .mclk_hz = imager_settings_get (settings, "mclk"),
    .address = (guint) get_or_zero (settings, "address"),
    .seed = (guint32) imager_settings_get (settings, "emulator-seed"),
    .defects = (guint) get_or_zero (settings, "emulator-defects"),
    .live = imager_settings_get_int (settings, "is-live"),
    .scene = imager_settings_get_text (settings, "emulator-scene"),
    .light = imager_settings_get (settings, "emulator-light"),
    .noise = imager_settings_get_int (settings, "emulator-noise"),
    .temperature_c = imager_settings_get (settings, "emulator-temperature"),
  };
}

gboolean
imager_device_update_board (ImagerDevice *device, const ImagerSettings *settings, GError **error)
{
  ImagerEmulatorSettings emulator = get_emulator_settings (settings);

  return !device->emulated || imager_emulator_update (device->context.board, &emulator, error);
}

static ImagerBoard *
open_board (ImagerDevice *device, GError **error)
{
  const ImagerSettings *settings = device->context.settings;
  const char *bus = imager_settings_get_text (settings, "bus");
  const char *pixels = imager_settings_get_text (settings, "device");

  if (!bus != !pixels) {
    imager_refuse (error,
        "%s: is set, but %s is not. A real chip needs both; the emulator needs neither.",
        bus ? "bus" : "device", bus ? "device" : "bus");
    return NULL;
  }
  g_atomic_int_set (&device->emulated, !bus);
  if (bus) {
    imager_refuse (error, "bus: this build drives only the emulator. Unset bus and device.");
    return NULL;
  }

  ImagerEmulatorSettings emulator = get_emulator_settings (settings);
  return imager_emulator_new (device->context.chip->name, &emulator, error);
}

static void
disconnect (ImagerDevice *device)
{
  ImagerContext *context = &device->context;

  if (!context->board)
    return;
  imager_device_stop_locked (device);
  context->chip->driver->power_down (context);
  g_clear_pointer (&context->board, imager_board_free);
  g_clear_pointer (&context->state, g_free);
}

static gboolean
connect_and_power_up (ImagerDevice *device, GError **error)
{
  ImagerContext *context = &device->context;
  GError *failure = NULL;

  context->board = open_board (device, error);
  if (!context->board)
    return FALSE;
  context->state = g_malloc0 (context->chip->driver->state_size);
  imager_shadow_reset (&context->shadow, context->chip->registers);
  if (context->chip->driver->power_up (context, &failure))
    return TRUE;
  g_propagate_error (error, failure);
  disconnect (device);
  return FALSE;
}

gboolean
imager_device_open (ImagerDevice *device, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  if (device->opened)
    return TRUE;
  imager_device_adopt (device, imager_device_propose (device, IMAGER_CONTROL_AT_OPEN));
  device->next_sequence = 0;
  if (!connect_and_power_up (device, error))
    return FALSE;
  g_atomic_int_set (&device->opened, TRUE);
  imager_device_report (device);
  return TRUE;
}

void
imager_device_close (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  disconnect (device);
  g_atomic_int_set (&device->opened, FALSE);
  forget_numbers (device->context.achieved);
  imager_device_publish (device);
}

gboolean
imager_device_is_emulated (ImagerDevice *device)
{
  return g_atomic_int_get (&device->opened) && g_atomic_int_get (&device->emulated);
}

void
imager_device_interrupt (ImagerDevice *device, gboolean interrupt)
{
  imager_waiter_interrupt (&device->waiter, interrupt);
}

void
imager_device_report (ImagerDevice *device)
{
  if (device->emulated && device->context.board)
    imager_settings_set (device->context.achieved, "emulator-violations",
        imager_emulator_count_violations (device->context.board));
  imager_device_publish (device);
}

gboolean
imager_device_check_open (ImagerDevice *device, GError **error)
{
  if (device->context.board)
    return TRUE;
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_STATE, "The %s is not connected. Open it first.",
      device->context.chip->title);
  return FALSE;
}
