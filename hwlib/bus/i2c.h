/* A chip on an i2c-dev adapter. SMBus byte data is all that it needs of the adapter. */
#pragma once

#include "bus/bus.h"

ImagerBus *imager_i2c_new (const char *path, guint address, GError **error);
