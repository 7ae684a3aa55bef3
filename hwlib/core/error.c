#include <imager/error.h>

GQuark
imager_error_quark (void)
{
  return g_quark_from_static_string ("imager-error");
}
