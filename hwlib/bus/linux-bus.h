/* The register buses and the pins of a real board. */
#pragma once

#include "bus/bus.h"

/* A chip on an i2c-dev adapter, which needs only SMBus byte data. */
ImagerBus *imager_i2c_new (const char *path, guint address, GError **error);
/* A chip on a spidev node: mode 0, MSB first, whole bytes. */
ImagerBus *imager_spi_new (const char *path, GError **error);
/* Claims the lines of a `pins` control as inputs, through version 2 of the GPIO character device
 * (Linux 5.10 and later). With NULL for `text` no pin is wired. */
ImagerPins *imager_gpio_new (const char *text, const char *const *names, GError **error);
