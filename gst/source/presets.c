/* What a source's presets have beyond those of the filters. */
#include "source.h"

#include "common/preset.h"

/* A preset holds how the chip is tuned, not where it is connected or what the emulator shows. */
static char **
get_property_names (GstPreset *preset)
{
  GPtrArray *names = g_ptr_array_new ();
  const ImagerChip *chip = GST_IMAGER_SRC_GET_CLASS (preset)->chip;
  const ImagerControl *control;

  for (guint i = 0; (control = imager_chip_get_control (chip, i)); i++) {
    if ((control->timing == IMAGER_CONTROL_AT_START || control->timing == IMAGER_CONTROL_LIVE) &&
        !g_str_has_prefix (control->name, "emulator-"))
      g_ptr_array_add (names, g_strdup (control->name));
  }
  g_ptr_array_add (names, NULL);
  return (char **) g_ptr_array_free (names, FALSE);
}

/* A preset holds what was asked for: exposure=0, not the length of today's frame. */
static void
get_as_set (GObject *element, GParamSpec *pspec, GValue *value)
{
  imager_src_get_value (GST_IMAGER_SRC (element), pspec, TRUE, value);
}

/* A default must not count as set against a calibration file. */
static void
unset (GObject *element, GParamSpec *pspec)
{
  imager_src_set_value (GST_IMAGER_SRC (element), pspec, NULL);
  g_object_notify_by_pspec (element, pspec);
}

/* Installed presets are found only below GStreamer's own prefix, so libimager has them too. */
static const char *
get_built_in (GObject *element)
{
  return imager_chip_get_presets_text (GST_IMAGER_SRC_GET_CLASS (element)->chip);
}

void
imager_src_preset_init (GstPresetInterface *interface)
{
  static const RawPresetHooks hooks = { get_as_set, unset, get_built_in };

  raw_preset_init_with_hooks (interface, &hooks);
  interface->get_property_names = get_property_names;
}
