/* Writes colour calibrations into Raspberry Pi tuning files. */
#pragma once

#include "tuning-file.h"

/* Creates the file, or adds to it, atomically. Entries of the same temperature are replaced. Text
 * outside "ct_curve" and "ccms" stays as it is, and a file that is no tuning file is an error.
 * A black level of 0 is not written. */
gboolean tuning_file_add_light (const char *path, const TuningWhite *white, const double matrix[9],
    double black_16bit, GError **error);
