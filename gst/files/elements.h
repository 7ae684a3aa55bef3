/* The elements of the plugin "rawfiles". Each is built only where its library is present. */
#pragma once

#include <gst/gst.h>

#define RAW_MEDIA_DNG "image/x-adobe-dng"
#define RAW_MEDIA_VENDOR_FILE "image/x-dcraw" /* the shared MIME database's name for them all */

GST_TYPE_FIND_REGISTER_DECLARE (raw_file);
GST_ELEMENT_REGISTER_DECLARE (librawdec);
GST_ELEMENT_REGISTER_DECLARE (dngenc);
