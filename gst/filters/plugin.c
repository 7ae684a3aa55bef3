/* The plugin "rawfilters". meson.build lists its elements in RAW_ELEMENTS. */
#include <gst/gst.h>

#define ELEMENT(name) GST_ELEMENT_REGISTER_DECLARE (name);
RAW_ELEMENTS
#undef ELEMENT

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

#define ELEMENT(name) registered &= GST_ELEMENT_REGISTER (name, plugin);
  RAW_ELEMENTS
#undef ELEMENT
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, rawfilters,
    "Parsing, correction and development of raw sensor frames", plugin_init, PACKAGE_VERSION,
    "MIT/X11", PACKAGE, "gst-imager")
