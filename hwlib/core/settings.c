/* A value for each of a chip's controls. */
#include "core/controls.h"

ImagerSettings *
imager_settings_new (const ImagerChip *chip)
{
  ImagerSettings *settings = g_new0 (ImagerSettings, 1);

  settings->chip = chip;
  for (const ImagerControl *control; (control = imager_chip_get_control (chip, settings->length));)
    settings->numbers[settings->length++] = control->initial;
  return settings;
}

ImagerSettings *
imager_settings_copy (const ImagerSettings *settings)
{
  ImagerSettings *copy = g_memdup2 (settings, sizeof *settings);

  for (guint i = 0; i < copy->length; i++)
    copy->texts[i] = g_strdup (settings->texts[i]);
  copy->modes = settings->modes ? g_array_ref (settings->modes) : NULL;
  return copy;
}

void
imager_settings_free (ImagerSettings *settings)
{
  for (guint i = 0; i < settings->length; i++)
    g_free (settings->texts[i]);
  g_clear_pointer (&settings->modes, g_array_unref);
  g_free (settings);
}

gboolean
imager_settings_agree_at (const ImagerSettings *a, const ImagerSettings *b, guint index)
{
  return a->numbers[index] == b->numbers[index] &&
      g_strcmp0 (a->texts[index], b->texts[index]) == 0;
}

void
imager_settings_put (ImagerSettings *settings, guint index, double value, const char *text)
{
  settings->numbers[index] = value;
  g_free (settings->texts[index]);
  settings->texts[index] = text && *text ? g_strdup (text) : NULL;
}

static gboolean
differs_at (const ImagerSettings *a, const ImagerSettings *b, guint i, ImagerControlTiming timing)
{
  return !imager_settings_agree_at (a, b, i) &&
      imager_chip_get_control (a->chip, i)->timing == timing;
}

gboolean
imager_settings_differ (
    const ImagerSettings *a, const ImagerSettings *b, ImagerControlTiming timing)
{
  for (guint i = 0; i < a->length; i++) {
    if (differs_at (a, b, i, timing))
      return TRUE;
  }
  return FALSE;
}

void
imager_settings_take (
    ImagerSettings *settings, const ImagerSettings *from, ImagerControlTiming timing)
{
  for (guint i = 0; i < settings->length; i++) {
    if (differs_at (settings, from, i, timing))
      imager_settings_put (settings, i, from->numbers[i], from->texts[i]);
  }
}

double
imager_settings_get (const ImagerSettings *settings, ImagerControlId id)
{
  int index = imager_chip_find_id (settings->chip, id);

  return index < 0 ? 0 : settings->numbers[index];
}

int
imager_settings_get_int (const ImagerSettings *settings, ImagerControlId id)
{
  return (int) imager_settings_get (settings, id);
}

const char *
imager_settings_get_text (const ImagerSettings *settings, ImagerControlId id)
{
  int index = imager_chip_find_id (settings->chip, id);

  return index < 0 ? NULL : settings->texts[index];
}

void
imager_settings_set (ImagerSettings *settings, ImagerControlId id, double value)
{
  int index = imager_chip_find_id (settings->chip, id);

  if (index >= 0)
    settings->numbers[index] = value;
}

void
imager_settings_stage (const ImagerSettings *settings, ImagerShadow *shadow)
{
  for (guint i = 0; i < settings->length; i++) {
    const ImagerControlEntry *entry = imager_chip_get_entry (settings->chip, i);

    if (entry->field && entry->info.timing != IMAGER_CONTROL_READ_ONLY) {
      guint value = (guint) settings->numbers[i];
      imager_shadow_stage (shadow, entry->field, entry->inverted ? !value : value);
    }
  }
}
