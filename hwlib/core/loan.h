/* Sole use of an open device, for a procedure that needs settings of its own. */
#pragma once

#include <imager/device.h>

#include "core/board.h"

/* Stops the stream, and gives a second device on the same board. It is open, has the owner's
 * controls as last set, and is interrupted along with the owner. Until it is returned, the owner's
 * calls that need the chip wait. */
ImagerDevice *imager_device_borrow (ImagerDevice *owner, GError **error);

/* From the thread that borrowed. Frees `borrowed`. If the owner had a stream, its next read starts
 * that again, with the owner's controls. */
void imager_device_give_back (ImagerDevice *borrowed);

/* For its `show`. Giving the device back restores the usual view. */
ImagerBoard *imager_device_get_board (ImagerDevice *borrowed);
/* The owner's last requested format, or zeros. */
ImagerFormat imager_device_get_request (ImagerDevice *borrowed);

/* Sets a control to a calibrated value. Unless `overrule`, one that the user has set stays. */
gboolean imager_device_set_calibrated (
    ImagerDevice *device, const char *name, const char *text, gboolean overrule, GError **error);
gboolean imager_device_is_set (ImagerDevice *device, const char *name);
