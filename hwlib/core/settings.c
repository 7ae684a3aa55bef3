/* A value for each of a chip's controls. */
#include "core/controls.h"

#include <string.h>

ImagerSettings *
imager_settings_new (const ImagerChip *chip)
{
  ImagerSettings *settings = g_new0 (ImagerSettings, 1);

  settings->chip = chip;
  while (imager_chip_get_control (chip, settings->length))
    settings->length++;
  settings->numbers = g_new (double, settings->length);
  settings->given = g_new0 (gboolean, settings->length);
  settings->texts = g_new0 (char *, settings->length);
  for (guint i = 0; i < settings->length; i++)
    settings->numbers[i] = imager_chip_get_control (chip, i)->initial;
  return settings;
}

ImagerSettings *
imager_settings_copy (const ImagerSettings *settings)
{
  ImagerSettings *copy = imager_settings_new (settings->chip);

  for (guint i = 0; i < copy->length; i++) {
    copy->numbers[i] = settings->numbers[i];
    copy->given[i] = settings->given[i];
    copy->texts[i] = g_strdup (settings->texts[i]);
  }
  copy->modes = settings->modes ? g_array_ref (settings->modes) : NULL;
  return copy;
}

void
imager_settings_free (ImagerSettings *settings)
{
  for (guint i = 0; i < settings->length; i++)
    g_free (settings->texts[i]);
  g_clear_pointer (&settings->modes, g_array_unref);
  g_free (settings->texts);
  g_free (settings->given);
  g_free (settings->numbers);
  g_free (settings);
}

static gboolean
differs_at (const ImagerSettings *a, const ImagerSettings *b, guint i, ImagerControlTiming timing)
{
  return (a->numbers[i] != b->numbers[i] || g_strcmp0 (a->texts[i], b->texts[i]) != 0) &&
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
    if (!differs_at (settings, from, i, timing))
      continue;
    settings->numbers[i] = from->numbers[i];
    g_free (settings->texts[i]);
    settings->texts[i] = g_strdup (from->texts[i]);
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
