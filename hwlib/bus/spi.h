/* A chip on a spidev node: mode 0, MSB first, whole bytes. */
#pragma once

#include "bus/bus.h"

ImagerBus *imager_spi_new (const char *path, GError **error);
