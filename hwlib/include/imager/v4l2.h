/* Cameras whose sensor has a kernel driver, and that give grey or Bayer frames through V4L2. */
#pragma once

#include <imager/chip.h>

G_BEGIN_DECLS

/* Stands for any such camera in imager_device_new (). It has no registers and no emulator, so
 * imager_chip_get () does not list it. A format's `color` is part of the request here. */
IMAGER_API const ImagerChip *imager_v4l2_get_chip (void);

/* Only the library makes these, so later versions may add members at the end. */
typedef struct {
  char *path; /* for the control `device` */
  char *name; /* the sensor's, or else the device's */
  char *driver, *card, *bus_info; /* as VIDIOC_QUERYCAP gives them */
  GArray *modes; /* as from imager_device_list_modes () */
} ImagerV4l2Camera;

/* The ImagerV4l2Cameras that this user can open. It only asks the video nodes and their media
 * graphs, and changes nothing. Free it with g_ptr_array_unref (). */
IMAGER_API GPtrArray *imager_v4l2_list_cameras (void);

G_END_DECLS
