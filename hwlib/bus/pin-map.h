/* The `pins` control: NAME=CHIP:LINE, separated by commas. */
#pragma once

#include <imager/error.h>

typedef struct {
  char *name;
  char *path; /* of the GPIO chip's node */
  guint line;
} ImagerPinPlace;

/* An array of ImagerPinPlace, empty for NULL. `names` are the valid ones, and end with NULL. */
GArray *imager_pin_map_parse (const char *text, const char *const *names, GError **error);
