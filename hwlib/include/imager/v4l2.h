/* Cameras whose sensor has a kernel driver, and that give grey or Bayer frames through V4L2. */
#pragma once

#include <imager/chip.h>

G_BEGIN_DECLS

/**
 * @return What stands for any such camera in imager_device_new (). The library owns it. It has no
 *   registers and no emulator, so imager_chip_get () does not list it. For this chip a format's
 *   `color` is part of the request.
 */
IMAGER_API const ImagerChip *imager_v4l2_get_chip (void);

/* Only the library makes these, so later versions may add members at the end. */
typedef struct {
  char *path; /* for the control `device` */
  char *name; /* the sensor's, or else the device's */
  char *driver, *card, *bus_info; /* as VIDIOC_QUERYCAP gives them */
  GArray *modes; /* as from imager_device_list_modes () */
} ImagerV4l2Camera;

/**
 * Lists the cameras that this user can open. It queries the video nodes and their media graphs, and
 * changes nothing.
 * @return ImagerV4l2Cameras, perhaps none. The caller frees the array, and with it the cameras,
 *   with g_ptr_array_unref ().
 */
IMAGER_API GPtrArray *imager_v4l2_list_cameras (void);

G_END_DECLS
