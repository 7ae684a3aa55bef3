/* Reads the picture that emulator-scene names. */
#pragma once

#include "pnm/pnm.h"

#include <imager/error.h>

PnmImage *emu_picture_load (const char *path, GError **error);
