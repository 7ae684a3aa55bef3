/* The still layers of the default scene, a harbour at sunset. */
#pragma once

#include "emulator/scenes/canvas.h"

#define HARBOR_HORIZON 288
#define HARBOR_SUN_X 428
#define HARBOR_SUN_Y 204
#define HARBOR_QUAY 446
#define HARBOR_BOAT_WIDTH 64
#define HARBOR_BOAT_HEIGHT 84

/* Hills, town and bridge, down to the horizon. */
EmuCanvas emu_harbor_draw_shore (guint32 seed);
/* What stands before the water: the quay with its lamp, and a branch. */
EmuCanvas emu_harbor_draw_foreground (guint32 seed);
/* Its waterline is the canvas's last row. */
EmuCanvas emu_harbor_draw_boat (void);
