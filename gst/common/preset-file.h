/* Keeps an element's preset file whole while GStreamer writes it. */
#pragma once

#include <gst/gst.h>

/* Wraps the interface's functions that write. Call it first, while they are GStreamer's own. */
void raw_preset_guard_file (GstPresetInterface *iface);
