#include "file-error.h"

GQuark
fileio_error_quark (void)
{
  return g_quark_from_static_string ("imager-file-error");
}
