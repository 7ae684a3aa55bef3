/* The elements of the plugin "rawfilters". */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (rawblacklevel);
GST_ELEMENT_REGISTER_DECLARE (rawbadpixel);
GST_ELEMENT_REGISTER_DECLARE (rawlinearize);
GST_ELEMENT_REGISTER_DECLARE (rawshading);
GST_ELEMENT_REGISTER_DECLARE (rawdevelop);
GST_ELEMENT_REGISTER_DECLARE (rawchart);
GST_ELEMENT_REGISTER_DECLARE (rawframeparse);
