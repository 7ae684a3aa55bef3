#include "elements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
#ifdef WITH_LIBRAWDEC
  if (!GST_ELEMENT_REGISTER (librawdec, plugin) || !GST_TYPE_FIND_REGISTER (raw_file, plugin))
    return FALSE;
#endif
#ifdef WITH_DNGENC
  if (!GST_ELEMENT_REGISTER (dngenc, plugin))
    return FALSE;
#endif
  return TRUE;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, rawfiles,
    "DNG and other raw files of cameras", plugin_init, PACKAGE_VERSION, "MIT/X11", PACKAGE,
    "gst-imager")
