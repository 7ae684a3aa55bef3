/* A device's connection to its board: Linux devices, or the emulator. */
#include "core/device-private.h"

#include "core/linux-board.h"
#include "emulator/emulator.h"

/* A board that is only attached to has been powered for a while. */
#define WARM_UP_NS (50 * NS_PER_MS)

static ImagerEmulatorSettings
get_emulator_settings (const ImagerSettings *settings)
{
  return (ImagerEmulatorSettings){
    .mclk_hz = imager_settings_get (settings, CTL_MCLK),
    .address = (guint) imager_settings_get (settings, CTL_ADDRESS),
    .seed = (guint32) imager_settings_get (settings, CTL_EMULATOR_SEED),
    .defects = (guint) imager_settings_get (settings, CTL_EMULATOR_DEFECTS),
    .live = imager_settings_get_int (settings, CTL_IS_LIVE),
    .curve_error = imager_settings_get (settings, CTL_EMULATOR_CURVE_ERROR),
    .crosstalk = imager_settings_get (settings, CTL_EMULATOR_CROSSTALK),
    .gpio_bus = imager_settings_get (settings, CTL_EMULATOR_BUS) == 1,
    .minimal_bus = imager_settings_get (settings, CTL_EMULATOR_BUS) == 2,
    .counts_pairs = imager_settings_get (settings, CTL_EMULATOR_COUNT_PAIRS) != 0,
    .stuck_high = (guint) imager_settings_get (settings, CTL_EMULATOR_STUCK_HIGH),
    .stuck_low = (guint) imager_settings_get (settings, CTL_EMULATOR_STUCK_LOW),
    .swapped = (guint) imager_settings_get (settings, CTL_EMULATOR_SWAPPED),
    .fail_transfer = imager_settings_get_int (settings, CTL_EMULATOR_BUS_FAULT),
    .scene = imager_settings_get_text (settings, CTL_EMULATOR_SCENE),
    .light = imager_settings_get (settings, CTL_EMULATOR_LIGHT),
    .light_k = imager_settings_get (settings, CTL_EMULATOR_COLOR_TEMPERATURE),
    .noise = imager_settings_get_int (settings, CTL_EMULATOR_NOISE),
    .temperature_c = imager_settings_get (settings, CTL_EMULATOR_TEMPERATURE),
    .mains_hz = imager_settings_get (settings, CTL_EMULATOR_FLICKER),
  };
}

gboolean
imager_device_update_board (ImagerDevice *device, const ImagerSettings *settings, GError **error)
{
  if (!device->emulated || !device->context.board)
    return TRUE;

  ImagerEmulatorSettings emulator = get_emulator_settings (settings);
  return imager_emulator_update (device->context.board, &emulator, error);
}

static ImagerBoard *
make_emulated_board (ImagerDevice *device, GError **error)
{
  ImagerEmulatorSettings emulator = get_emulator_settings (device->context.settings);

  emulator.waiter = device->waiter;
  if (device->lost_us)
    emulator.fail_transfer = 0; /* it fails once, not at every reconnection */

  ImagerBoard *board = imager_emulator_new (device->context.chip->name, &emulator, error);
  if (board && device->attached)
    board->clock->sleep (board->clock, WARM_UP_NS, NULL);
  return board;
}

static ImagerBoard *
make_board (ImagerDevice *device, GError **error)
{
  const ImagerSettings *settings = device->context.settings;
  ImagerLinuxSettings real = {
    .bus = imager_settings_get_text (settings, CTL_BUS),
    .serial = settings->chip->serial,
    .address = (guint) imager_settings_get (settings, CTL_ADDRESS),
    .pins = imager_settings_get_text (settings, CTL_PINS),
    .pin_names = settings->chip->pin_names,
    .device = imager_settings_get_text (settings, CTL_DEVICE),
    .alignment = imager_settings_get_int (settings, CTL_DEVICE_ALIGNMENT),
    .sync_word = imager_settings_get_text (settings, CTL_SYNC_WORD),
    .live = imager_settings_get_int (settings, CTL_IS_LIVE),
  };
  const char *present = real.bus ? "bus" : real.device ? "device" : real.pins ? "pins" : NULL;
  const char *absent = !real.bus ? "bus" : !real.device && !device->attached ? "device" : NULL;

  g_atomic_int_set (&device->emulated, !present);
  imager_log (DEVICE, INFO, "%s: opening %s, bus=%s device=%s pins=%s", settings->chip->name,
      present ? "a board" : "the emulator", real.bus ? real.bus : "",
      real.device ? real.device : "", real.pins ? real.pins : "");
  if (!present)
    return make_emulated_board (device, error);
  if (absent) {
    imager_refuse (error,
        "%s: is set, but %s is not. A real chip needs bus and device; the emulator needs neither.",
        present, absent);
    return NULL;
  }
  if (device->attached)
    real.device = NULL;
  return imager_linux_board_new (&real, device->waiter, error);
}

void
imager_device_halt (ImagerDevice *device)
{
  /* The user has yet to hear that a change was taken back. */
  if (device->owner ||
      !g_error_matches (device->deferred_error, IMAGER_ERROR, IMAGER_ERROR_REFUSED))
    g_clear_error (&device->deferred_error);
  if (!device->running)
    return;
  device->context.board->capture->stop (device->context.board->capture);
  if (device->context.chip->driver->stop)
    device->context.chip->driver->stop (&device->context);
  device->running = FALSE;
  imager_waiter_wake (device->waiter);
}

void
imager_device_disconnect (ImagerDevice *device)
{
  ImagerContext *context = &device->context;

  if (!context->board)
    return;
  imager_log (DEVICE, INFO, "%s: closing", context->chip->name);
  imager_device_halt (device);
  if (!device->attached)
    context->chip->driver->power_down (context);
  g_clear_pointer (&context->board, imager_board_free);
  g_clear_pointer (&context->state, g_free);
}

gboolean
imager_device_connect (ImagerDevice *device, GError **error)
{
  ImagerContext *context = &device->context;
  GError *failure = NULL;

  context->board = context->chip->driver->make_board
      ? context->chip->driver->make_board (context->settings, device->waiter, error)
      : make_board (device, error);
  if (!context->board)
    return FALSE;
  context->state = g_malloc0 (context->chip->driver->state_size);
  imager_shadow_reset (&context->shadow, context->chip->registers);
  if (device->attached || context->chip->driver->power_up (context, &failure))
    return TRUE;
  g_propagate_error (error, failure);
  imager_device_disconnect (device);
  return FALSE;
}
