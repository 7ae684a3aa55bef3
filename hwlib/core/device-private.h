#pragma once

#include <imager/device.h>

#include "core/driver.h"
#include "core/waiter.h"

/* Where a control's value came from. */
typedef enum {
  IMAGER_ORIGIN_INITIAL,
  IMAGER_ORIGIN_SET,
  IMAGER_ORIGIN_CALIBRATION,
} ImagerOrigin;

/* What a device knows of a control besides its value. */
typedef struct {
  ImagerOrigin origin;
  ImagerOrigin origin_in_force; /* of the value that a pending change would replace */
  double reported; /* as achieved, or NAN */
  char *calibrated; /* as the latest calibration gave it, or NULL */
} ImagerControlState;

struct ImagerDevice {
  /* Held for bus traffic, but not while waiting for a frame. Taken before `values_lock`.
   * `context.settings` changes only under both locks, so either one allows reading it. */
  GMutex io_lock;
  ImagerContext context; /* an open device has no board while its connection is lost */
  gboolean opened, emulated; /* atomic */
  gboolean attached; /* to the registers alone */
  gboolean streaming; /* the user has started a stream */
  gboolean running; /* and the chip is programmed for it */
  gboolean restarted; /* no frame has come since it was */
  ImagerStatus status;
  gint64 progress_us; /* when the timeout last began afresh */
  gint64 lost_us; /* when the connection was lost, or 0 */
  guint64 first_sequence, next_sequence; /* the public count, at the start and now */
  GError *deferred_error; /* it arose with a good frame in hand, and waits for the next read */
  ImagerDevice *owner; /* of the board, if this device is borrowed */

  GMutex values_lock;
  ImagerSettings *wanted; /* as last set */
  ImagerControlState states[N_CONTROL_IDS];
  ImagerSettings *before_hold; /* `wanted` as it was when a hold began; NULL without one */

  ImagerWaiter *waiter; /* its own, or its owner's */
  ImagerWaiter own_waiter;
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
void imager_device_forget_calibration (ImagerDevice *device);

/* device.c. These need `io_lock`. */

gboolean imager_device_check_open (ImagerDevice *device, GError **error);
/* Publishes what the driver achieved, and what the emulator counted. */
void imager_device_report (ImagerDevice *device);

/* device-registers.c */

gboolean imager_device_check_registers (ImagerDevice *device, GError **error);

/* device-board.c. These need `io_lock`. */

/* Makes the board, and powers the chip up unless the device is only attached. */
gboolean imager_device_connect (ImagerDevice *device, GError **error);
void imager_device_disconnect (ImagerDevice *device);
/* Gives an emulated board the live settings. */
gboolean imager_device_update_board (
    ImagerDevice *device, const ImagerSettings *settings, GError **error);
/* Stops the capture. If there is a stream, the next read programs the chip for it again. */
void imager_device_halt (ImagerDevice *device);
