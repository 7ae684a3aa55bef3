#include "preset.h"

#include "preset-file.h"

/* GStreamer 1.22 cannot load a string with a quotation mark, so this is stored in its place. */
#define QUOTE_STAND_IN "\001"

static GstPresetInterface stock;
static GPrivate loading, saving;

/* Not `name` and `parent`, which GStreamer would store too, nor those of its base classes. */
static char **
get_property_names (GstPreset *preset)
{
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (G_OBJECT_GET_CLASS (preset), &n);

  for (guint i = 0; i < n; i++) {
    if (specs[i]->flags & G_PARAM_WRITABLE && g_type_is_a (specs[i]->owner_type, GST_TYPE_PRESET))
      g_strv_builder_add (names, specs[i]->name);
  }
  return g_strv_builder_end (names);
}

static gboolean
load_preset (GstPreset *preset, const char *name)
{
  /* Frames see the values together, when notification thaws. */
  g_object_freeze_notify (G_OBJECT (preset));
  g_private_set (&loading, preset);
  gboolean loaded = stock.load_preset (preset, name);
  g_private_set (&loading, NULL);
  g_object_thaw_notify (G_OBJECT (preset));
  return loaded;
}

static gboolean
save_preset (GstPreset *preset, const char *name)
{
  g_private_set (&saving, preset);
  gboolean saved = stock.save_preset (preset, name);
  g_private_set (&saving, NULL);
  return saved;
}

void
raw_preset_init (GstPresetInterface *iface)
{
  raw_preset_guard_file (iface);
  stock = *iface;
  iface->get_property_names = get_property_names;
  iface->load_preset = load_preset;
  iface->save_preset = save_preset;
}

gboolean
raw_preset_is_loading (gpointer element)
{
  return g_private_get (&loading) == element;
}

gboolean
raw_preset_is_saving (gpointer element)
{
  return g_private_get (&saving) == element;
}

/* GStreamer 1.22 escapes a string twice as it saves, and undoes one of them as it loads. That would
 * leave a backslash before each comma of a curve and each space of a path. */
void
raw_preset_mend_loaded (gpointer element, GValue *value)
{
  if (!raw_preset_is_loading (element) || !G_VALUE_HOLDS_STRING (value))
    return;

  const char *text = g_value_get_string (value);
  g_value_take_string (
      value, text && *text ? g_strdelimit (g_strcompress (text), QUOTE_STAND_IN, '"') : NULL);
}

/* GStreamer leaves NULL out, and such a preset would not clear an earlier file or curve. */
void
raw_preset_mend_saved (gpointer element, GValue *value)
{
  if (!raw_preset_is_saving (element) || !G_VALUE_HOLDS_STRING (value))
    return;

  const char *text = g_value_get_string (value);
  g_value_take_string (value, g_strdelimit (g_strdup (text ? text : ""), "\"", *QUOTE_STAND_IN));
}
