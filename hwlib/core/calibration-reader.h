/* From the text of a calibration file to its values. */
#pragma once

#include "core/calibration.h"

#define FILE_VERSION 1

#define HEAD "calibration"
#define CONTROLS "controls"
#define DEFECTS "defects"

#define calibration_reject(error, ...) \
  (g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE, __VA_ARGS__), FALSE)

/* `text` comes from text_file_read (), and is cut up. Errors name the line. */
gboolean calibration_read (ImagerCalibration *self, char *text, GError **error);

/* The values of single keys, which are cut up too. */
gboolean calibration_read_control (
    ImagerCalibration *self, const char *name, char *text, GError **error);
gboolean calibration_read_pixels (GArray *defects, char *text, GError **error);
