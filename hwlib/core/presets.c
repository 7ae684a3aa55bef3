/* Built-in presets. Their text is the GstPreset file that is also installed. */
#include "core/device-private.h"

#include <string.h>

#define HEADER_GROUP "_presets_"
#define META_PREFIX "_meta/"

static GKeyFile *
parse_presets (const ImagerChip *chip)
{
  GKeyFile *file = g_key_file_new ();

  if (chip->presets && !g_key_file_load_from_data (file, chip->presets, -1, 0, NULL))
    g_critical ("the built-in presets of %s are malformed", chip->name);
  g_key_file_remove_group (file, HEADER_GROUP, NULL);
  return file;
}

const char *
imager_chip_get_presets_text (const ImagerChip *chip)
{
  return chip->presets;
}

char **
imager_chip_list_presets (const ImagerChip *chip)
{
  g_autoptr (GKeyFile) file = parse_presets (chip);

  return g_key_file_get_groups (file, NULL);
}

gboolean
imager_device_load_preset (ImagerDevice *device, const char *name, GError **error)
{
  g_autoptr (GKeyFile) file = parse_presets (device->context.chip);
  g_auto (GStrv) keys = g_key_file_get_keys (file, name, NULL, NULL);
  gboolean loaded = TRUE;

  if (!keys) {
    g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);
    g_autofree char *names = g_strjoinv (", ", groups);

    return imager_fail (error, IMAGER_ERROR_NOT_FOUND, "The %s has no preset \"%s\". It has: %s.",
        device->context.chip->title, name, *names ? names : "none");
  }

  imager_log (DEVICE, INFO, "%s: loading the preset %s", device->context.chip->name, name);

  gboolean held = imager_device_swap_hold (device, TRUE);
  for (char **key = keys; *key && loaded; key++) {
    g_autofree char *value = g_key_file_get_value (file, name, *key, NULL);

    if (!g_str_has_prefix (*key, META_PREFIX))
      loaded = imager_device_set_text (device, *key, value, error);
  }
  imager_device_hold_changes (device, held);
  return loaded;
}
