/* GstPreset for the plugin's elements: GStreamer's own, mended where it loses settings. */
#pragma once

#include <gst/gst.h>

void raw_preset_init (GstPresetInterface *iface);

/* For set_property and get_property, on the value that is kept and the one that is given out. They
 * change only a string, and only while this thread loads or saves a preset of `element`. */
void raw_preset_mend_loaded (gpointer element, GValue *value);
void raw_preset_mend_saved (gpointer element, GValue *value);
