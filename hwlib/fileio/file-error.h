/* The error domain of every file reader. Failures of the system come as G_FILE_ERROR. */
#pragma once

#include <glib.h>

#define FILEIO_ERROR (fileio_error_quark ())

typedef enum {
  FILEIO_ERROR_MALFORMED,
  FILEIO_ERROR_TOO_LARGE,
} FileioError;

GQuark fileio_error_quark (void);
