/* libimager's failures. A message names the setting, the cause and the cure. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define IMAGER_API __attribute__ ((visibility ("default")))

#define IMAGER_ERROR (imager_error_quark ())

typedef enum {
  IMAGER_ERROR_INVALID, /* a value, or a combination of values, that the chip cannot take */
  IMAGER_ERROR_STATE, /* the call does not fit what the device is doing */
  IMAGER_ERROR_NOT_FOUND, /* no such device node, file or name */
  IMAGER_ERROR_PERMISSION,
  IMAGER_ERROR_BUSY, /* a kernel driver or another program owns it */
  IMAGER_ERROR_NO_ACK, /* the chip does not answer */
  IMAGER_ERROR_IO, /* a transfer failed, or the device went away */
  IMAGER_ERROR_TIMEOUT,
  IMAGER_ERROR_INTERRUPTED, /* by imager_device_interrupt () */
  IMAGER_ERROR_END, /* a file of frames has no more */
  IMAGER_ERROR_FILE, /* a file's content cannot be used */
  IMAGER_ERROR_CALIBRATION, /* a procedure did not reach its target */
  IMAGER_ERROR_REFUSED, /* a change made while streaming was taken back; the stream goes on */
  IMAGER_ERROR_RESTART, /* a control has changed that only a new start brings to the chip */
  IMAGER_ERROR_RECONNECTING, /* the chip was lost; further reads try to get it back */
} ImagerError;

/** @return The domain of libimager's errors, which IMAGER_ERROR stands for. */
IMAGER_API GQuark imager_error_quark (void);

G_END_DECLS
