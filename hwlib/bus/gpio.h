/* Pins on the kernel's GPIO character device, version 2 (Linux 5.10 and later). */
#pragma once

#include "bus/bus.h"

/* Claims the lines of a `pins` control, as inputs. With NULL for `text` no pin is wired. */
ImagerPins *imager_gpio_new (const char *text, const char *const *names, GError **error);
