/* GstPreset for all elements: GStreamer's own, mended where it loses settings. */
#pragma once

#include <gst/gst.h>

void raw_preset_init (GstPresetInterface *iface);

/* Whether this thread is loading, or saving, a stored preset of `element`. */
gboolean raw_preset_is_loading (gpointer element);
gboolean raw_preset_is_saving (gpointer element);

/* For set_property and get_property, on the value that is kept and the one that is given out. They
 * change only a string, and only while this thread loads or saves a preset of `element`. */
void raw_preset_mend_loaded (gpointer element, GValue *value);
void raw_preset_mend_saved (gpointer element, GValue *value);
