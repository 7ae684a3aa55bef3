#include "core/error.h"

GQuark
imager_error_quark (void)
{
  return g_quark_from_static_string ("imager-error");
}

gboolean
imager_fail (GError **error, ImagerError code, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (IMAGER_ERROR, code, format, arguments));
  va_end (arguments);
  return FALSE;
}
