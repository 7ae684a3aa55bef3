#pragma once

#include <imager/error.h>

/* Sets `error`, and returns FALSE. */
gboolean imager_fail (GError **error, ImagerError code, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
#define imager_refuse(error, ...) imager_fail (error, IMAGER_ERROR_INVALID, __VA_ARGS__)
#define imager_fail_for_memory(error, width, height) \
  imager_refuse (error, \
      "There is not enough memory for %dx%d samples. Ask for smaller frames, or hold fewer.", \
      width, height)
