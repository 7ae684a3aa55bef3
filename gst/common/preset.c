#include "preset.h"

#include "preset-store.h"
#include "text/text-file.h"

#define HOOKS g_quark_from_string ("raw-preset-hooks")

static const RawPresetHooks *
get_hooks (GstPreset *preset)
{
  const RawPresetHooks *hooks = NULL;

  for (GType type = G_OBJECT_TYPE (preset); !hooks; type = g_type_parent (type))
    hooks = g_type_get_qdata (type, HOOKS);
  return hooks;
}

/* Takes the text. A launch line loads presets before the element has a bus. */
static gboolean
warn (GstPreset *preset, char *text)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (GST_ELEMENT (preset));
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  g_autofree char *name = gst_object_get_name (GST_OBJECT (preset));

  if (bus)
    GST_ELEMENT_WARNING (preset, RESOURCE, SETTINGS, ("%s", valid), (NULL));
  else
    g_message ("Warning from %s: %s", name, valid);
  g_free (text);
  return FALSE;
}

/* As it reads back from a file. */
static char *
clean_name (const char *name)
{
  return g_strstrip (text_normalize (name));
}

static PresetStore
get_store (GstPreset *preset)
{
  const RawPresetHooks *hooks = get_hooks (preset);

  return (PresetStore){ G_OBJECT_TYPE_NAME (preset),
    hooks->get_built_in ? hooks->get_built_in (G_OBJECT (preset)) : NULL };
}

static int
compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

static char **
get_preset_names (GstPreset *preset)
{
  g_autoptr (GKeyFile) presets = preset_store_read (get_store (preset), NULL, NULL);
  g_auto (GStrv) groups = g_key_file_get_groups (presets, NULL);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  qsort (groups, g_strv_length (groups), sizeof *groups, compare_names);
  for (char **group = groups; *group; group++) {
    if (**group != '_')
      g_strv_builder_add (names, *group);
  }
  return g_strv_builder_end (names);
}

static gboolean
check_known (GstPreset *preset, GKeyFile *presets, const char *name)
{
  if (g_key_file_has_group (presets, name))
    return TRUE;

  g_auto (GStrv) names = get_preset_names (preset);
  g_autofree char *list = g_strjoinv (", ", names);
  return warn (preset,
      g_strdup_printf ("There is no preset \"%s\" for %s. Known presets: %s.", name,
          G_OBJECT_TYPE_NAME (preset), *list ? list : "none"));
}

/* Not `name` and `parent`, nor the other properties of GStreamer's base classes. */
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

static void
load_value (GstPreset *preset, const char *name, const char *key, const char *stored)
{
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (preset), key);
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree char *cause =
      preset_value_parse (stored, pspec, g_value_init (&value, pspec->value_type));

  if (cause)
    warn (preset,
        g_strdup_printf ("Preset \"%s\": %s=%.80s is skipped; %s.", name, key, stored, cause));
  else if (get_hooks (preset)->unset && g_param_value_defaults (pspec, &value))
    get_hooks (preset)->unset (G_OBJECT (preset), pspec);
  else
    g_object_set_property (G_OBJECT (preset), key, &value);
}

static void
warn_of_key (GstPreset *preset, const char *name, const char *key)
{
  /* GStreamer's own code stores these. */
  static const char *const inherited[] = { "name", "parent", "qos", "disable-passthrough", NULL };

  if (g_str_has_prefix (key, PRESET_META_PREFIX) || g_strv_contains (inherited, key))
    return;
  warn (preset,
      g_strdup_printf ("Preset \"%s\": \"%.80s\" is skipped; %s.", name, key,
          g_object_class_find_property (G_OBJECT_GET_CLASS (preset), key)
              ? "presets do not hold that property"
              : "the element has no such property, as gst-inspect-1.0 shows"));
}

static gboolean
load_preset (GstPreset *preset, const char *given_name)
{
  g_autofree char *name = clean_name (given_name);
  g_autoptr (GPtrArray) warnings = g_ptr_array_new ();
  g_autoptr (GKeyFile) presets = preset_store_read (get_store (preset), name, warnings);
  g_auto (GStrv) properties = gst_preset_get_property_names (preset);
  g_auto (GStrv) keys = g_key_file_get_keys (presets, name, NULL, NULL);

  for (guint i = 0; i < warnings->len; i++)
    warn (preset, warnings->pdata[i]);
  if (!check_known (preset, presets, name))
    return FALSE;
  for (char **key = keys; *key; key++) {
    if (!g_strv_contains ((const char *const *) properties, *key))
      warn_of_key (preset, name, *key);
  }

  /* Frames see the values together, when notification thaws. */
  g_object_freeze_notify (G_OBJECT (preset));
  for (char **key = properties; *key; key++) {
    g_autofree char *stored = g_key_file_get_value (presets, name, *key, NULL);

    if (stored)
      load_value (preset, name, *key, stored);
  }
  g_object_thaw_notify (G_OBJECT (preset));
  return TRUE;
}

static gboolean
edit_user_file (GstPreset *preset, PresetEdit edit)
{
  g_autoptr (GError) error = NULL;

  if (edit.name && (!preset_name_is_valid (edit.name) || g_str_equal (edit.name, PRESET_HEADER)))
    return warn (preset,
        g_strdup_printf ("\"%s\" cannot name a preset; use one line without brackets.", edit.name));
  return preset_store_edit (get_store (preset), edit, &error) ||
      warn (preset, g_strdup_printf ("Cannot save presets: %s", error->message));
}

static gboolean
save_preset (GstPreset *preset, const char *given_name)
{
  g_autofree char *name = clean_name (given_name);
  g_auto (GStrv) properties = gst_preset_get_property_names (preset);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  for (char **key = properties; *key; key++) {
    GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (preset), *key);
    g_auto (GValue) value = G_VALUE_INIT;

    g_value_init (&value, pspec->value_type);
    if (get_hooks (preset)->get)
      get_hooks (preset)->get (G_OBJECT (preset), pspec, &value);
    else
      g_object_get_property (G_OBJECT (preset), *key, &value);

    g_autofree char *text = preset_value_format (&value);
    g_strv_builder_add_many (builder, *key, text ? text : "", NULL);
  }

  g_auto (GStrv) settings = g_strv_builder_end (builder);
  return edit_user_file (preset, (PresetEdit){ name, name, settings });
}

/* Deletes the preset if `given_name` is NULL. */
static gboolean
rename_preset (GstPreset *preset, const char *old_name, const char *given_name)
{
  g_autofree char *origin = clean_name (old_name);
  g_autofree char *name = given_name ? clean_name (given_name) : NULL;
  g_autoptr (GKeyFile) presets = preset_store_read (get_store (preset), NULL, NULL);
  g_autoptr (GKeyFile) stored =
      preset_store_read ((PresetStore){ G_OBJECT_TYPE_NAME (preset) }, NULL, NULL);

  if (!check_known (preset, presets, origin))
    return FALSE;
  if (!g_key_file_has_group (stored, origin))
    return warn (preset, g_strdup_printf ("Preset \"%s\" is built in, and stays.", origin));
  return edit_user_file (preset, (PresetEdit){ name, origin });
}

static gboolean
delete_preset (GstPreset *preset, const char *name)
{
  return rename_preset (preset, name, NULL);
}

/* Meta is stored as it is, as GStreamer does, unless the reader would change it. */
static gboolean
needs_quotes (const char *text)
{
  g_autofree char *clean = clean_name (text);

  return strchr (text, '\n') || !g_str_equal (clean, text);
}

static gboolean
set_meta (GstPreset *preset, const char *given_name, const char *tag, const char *value)
{
  g_autofree char *name = clean_name (given_name);
  g_autofree char *key = g_strconcat (PRESET_META_PREFIX, tag, NULL);
  g_autofree char *text =
      value && needs_quotes (value) ? preset_text_quote (value) : g_strdup (value ? value : "");

  if (!preset_name_is_valid (tag) || strchr (tag, '=') || needs_quotes (tag))
    return warn (preset,
        g_strdup_printf ("\"%s\" cannot be a tag; use one line without brackets or =.", tag));
  return edit_user_file (preset, (PresetEdit){ name, name, (char *[]){ key, text, NULL } });
}

static gboolean
get_meta (GstPreset *preset, const char *given_name, const char *tag, char **value)
{
  g_autofree char *name = clean_name (given_name);
  g_autofree char *key = g_strconcat (PRESET_META_PREFIX, tag, NULL);
  g_autoptr (GKeyFile) presets = preset_store_read (get_store (preset), NULL, NULL);
  g_autofree char *stored = g_key_file_get_value (presets, name, key, NULL);
  g_autofree char *text = stored && *stored == '"' ? preset_text_unquote (stored) : NULL;

  *value = g_strdup (text && needs_quotes (text) ? text : stored);
  return TRUE;
}

void
raw_preset_init_with_hooks (GstPresetInterface *iface, const RawPresetHooks *hooks)
{
  g_type_set_qdata (iface->parent.g_instance_type, HOOKS, (gpointer) hooks);
  iface->get_preset_names = get_preset_names;
  iface->get_property_names = get_property_names;
  iface->load_preset = load_preset;
  iface->save_preset = save_preset;
  iface->rename_preset = rename_preset;
  iface->delete_preset = delete_preset;
  iface->set_meta = set_meta;
  iface->get_meta = get_meta;
}

void
raw_preset_init (GstPresetInterface *iface)
{
  static const RawPresetHooks none = { 0 };

  raw_preset_init_with_hooks (iface, &none);
}
