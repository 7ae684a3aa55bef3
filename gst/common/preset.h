/* GstPreset for all elements. GStreamer's own storage can lose the file in a save, garbles text
 * values, and drops what it cannot read without a word. */
#pragma once

#include <gst/gst.h>

/* For an element whose presets are more than its properties. Each may be NULL. */
typedef struct {
  /* The value to store, in place of g_object_get_property (). */
  void (*get) (GObject *element, GParamSpec *pspec, GValue *value);
  /* Loads a default value, in place of g_object_set_property (). A saved preset lists every
   * property, also those that nobody set. Notification is frozen. */
  void (*unset) (GObject *element, GParamSpec *pspec);
  /* The presets that exist without a file, as the text of one; or NULL. */
  const char *(*get_built_in) (GObject *element);
} RawPresetHooks;

void raw_preset_init (GstPresetInterface *iface);
/* `hooks` has to be static. */
void raw_preset_init_with_hooks (GstPresetInterface *iface, const RawPresetHooks *hooks);
