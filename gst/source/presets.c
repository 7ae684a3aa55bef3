/* GstPreset. GStreamer finds installed presets only below its own prefix, so the chip's built-in
 * ones stand in wherever its files have none of that name. */
#include "source.h"

#include "common/preset.h"

static GstPresetInterface stock;

static const ImagerChip *
get_chip (GstPreset *preset)
{
  return GST_IMAGER_SRC_GET_CLASS (preset)->chip;
}

static gboolean
has_name (char **names, const char *name)
{
  return names && g_strv_contains ((const char *const *) names, name);
}

static char **
get_preset_names (GstPreset *preset)
{
  g_auto (GStrv) stored = stock.get_preset_names (preset);
  g_auto (GStrv) built_in = imager_chip_list_presets (get_chip (preset));
  GPtrArray *names = g_ptr_array_new ();

  for (char **name = built_in; *name; name++) {
    if (!has_name (stored, *name))
      g_ptr_array_add (names, g_strdup (*name));
  }
  for (char **name = stored; name && *name; name++)
    g_ptr_array_add (names, g_strdup (*name));
  g_ptr_array_add (names, NULL);
  return (char **) g_ptr_array_free (names, FALSE);
}

/* A preset holds how the chip is tuned, not where it is connected or what the emulator shows. */
static char **
get_property_names (GstPreset *preset)
{
  GPtrArray *names = g_ptr_array_new ();
  const ImagerControl *control;

  for (guint i = 0; (control = imager_chip_get_control (get_chip (preset), i)); i++) {
    if ((control->timing == IMAGER_CONTROL_AT_START || control->timing == IMAGER_CONTROL_LIVE) &&
        !g_str_has_prefix (control->name, "emulator-"))
      g_ptr_array_add (names, g_strdup (control->name));
  }
  g_ptr_array_add (names, NULL);
  return (char **) g_ptr_array_free (names, FALSE);
}

static gboolean
load_built_in (GstPreset *preset, const char *name)
{
  g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&GST_IMAGER_SRC (preset)->changes.lock);

  if (!imager_device_load_preset (GST_IMAGER_SRC (preset)->device, name, NULL))
    return FALSE;

  g_auto (GStrv) properties = get_property_names (preset);
  for (char **property = properties; *property; property++)
    g_object_notify (G_OBJECT (preset), *property);
  return TRUE;
}

static gboolean
load_preset (GstPreset *preset, const char *name)
{
  g_auto (GStrv) stored = stock.get_preset_names (preset);

  /* The chip sees the values together, when notification thaws. */
  g_object_freeze_notify (G_OBJECT (preset));
  gboolean loaded =
      has_name (stored, name) ? stock.load_preset (preset, name) : load_built_in (preset, name);
  g_object_thaw_notify (G_OBJECT (preset));
  return loaded;
}

void
imager_src_preset_init (GstPresetInterface *interface)
{
  raw_preset_init (interface);
  stock = *interface;
  interface->get_preset_names = get_preset_names;
  interface->get_property_names = get_property_names;
  interface->load_preset = load_preset;
}
