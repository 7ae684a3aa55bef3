/* The elements of the plugin "rawfiles". Each is built only where its library is present. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (librawdec);
GST_ELEMENT_REGISTER_DECLARE (dngenc);
