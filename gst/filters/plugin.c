#include "elements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (rawblacklevel, plugin) &&
      GST_ELEMENT_REGISTER (rawbadpixel, plugin) && GST_ELEMENT_REGISTER (rawlinearize, plugin) &&
      GST_ELEMENT_REGISTER (rawshading, plugin) && GST_ELEMENT_REGISTER (rawdevelop, plugin) &&
      GST_ELEMENT_REGISTER (rawframeparse, plugin) && GST_ELEMENT_REGISTER (rawchart, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, rawfilters,
    "Parsing, correction and development of raw sensor frames", plugin_init, PACKAGE_VERSION,
    "MIT/X11", PACKAGE, "gst-imager")
