#pragma once

#include <imager/device.h>

#include "core/driver.h"
#include "core/waiter.h"

struct ImagerDevice {
  /* Held for bus traffic, but not while waiting for a frame. Taken before `values_lock`.
   * `context.settings` changes only under both locks, so either one allows reading it. */
  GMutex io_lock;
  ImagerContext context;
  gboolean opened; /* atomic */
  gboolean emulated;
  gboolean streaming;
  gboolean restarted; /* no frame has come since the start */
  guint64 first_sequence, next_sequence; /* the public count, at the start and now */
  GError *deferred_error; /* it arose with a good frame in hand, and waits for the next read */

  GMutex values_lock;
  ImagerSettings *wanted; /* as last set */
  ImagerSettings *reported; /* as achieved, or NAN */
  gboolean held;

  ImagerWaiter waiter;
};

/* device-controls.c */

gboolean imager_device_swap_hold (ImagerDevice *device, gboolean hold);
/* The controls in force, with those of `from` and all later timings as last set. */
ImagerSettings *imager_device_propose (ImagerDevice *device, ImagerControlTiming from);
/* Puts `settings` in force, and takes them over. */
void imager_device_adopt (ImagerDevice *device, ImagerSettings *settings);
/* Takes back what `refused` changed, but nothing that has been set since. */
void imager_device_reject (ImagerDevice *device, const ImagerSettings *refused);
gboolean imager_device_has_changes (ImagerDevice *device, ImagerControlTiming timing);
/* Lets imager_device_get () see what the driver achieved. */
void imager_device_publish (ImagerDevice *device);

/* device.c. These need `io_lock`. */

gboolean imager_device_check_open (ImagerDevice *device, GError **error);
/* Publishes what the driver achieved, and what the emulator counted. */
void imager_device_report (ImagerDevice *device);
/* Gives an emulated board the live settings. */
gboolean imager_device_update_board (
    ImagerDevice *device, const ImagerSettings *settings, GError **error);

/* device-stream.c. This needs `io_lock`. */

void imager_device_stop_locked (ImagerDevice *device);
