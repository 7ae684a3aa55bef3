/* GKeyFile cannot say on which line a mistake is, and takes neither titles nor trailing comments.
 */
#include "core/calibration-reader.h"

#include <string.h>

#include "text/text-file.h"
#include "text/text-number.h"

#define MAX_KEYS 1024
#define GIVE_OWN_FILE "Give a file that `imagerctl calibrate` wrote."

typedef struct {
  const char *group, *key;
  char *value;
  guint line;
} Entry;

static Entry *
find_entry (GArray *entries, const char *group, const char *key)
{
  for (guint i = 0; i < entries->len; i++) {
    Entry *entry = &g_array_index (entries, Entry, i);

    if (g_str_equal (entry->group, group) && g_str_equal (entry->key, key))
      return entry;
  }
  return NULL;
}

static char *
lower (char *text)
{
  for (char *c = text; *c; c++)
    *c = g_ascii_tolower (*c);
  return text;
}

static gboolean
at_line (guint line, GError **error)
{
  g_prefix_error (error, "line %u: ", line);
  return FALSE;
}

static gboolean
add_entry (GArray *entries, Entry entry, char *line, GError **error)
{
  char *end = line + strcspn (line, "=:;, \t");

  if (end == line || !*end)
    return calibration_reject (error, "it is not KEY=VALUE. Start comments with #.");
  entry.value = end + strspn (end, " \t");
  entry.value += *entry.value && strchr ("=:;,", *entry.value);
  *end = '\0';
  entry.key = lower (line);
  g_strstrip (entry.value);

  const Entry *earlier = find_entry (entries, entry.group, entry.key);
  if (earlier)
    return g_str_equal (earlier->value, entry.value) ||
        calibration_reject (
            error, "%.40s has another value on line %u. Keep one.", entry.key, earlier->line);
  if (entries->len == MAX_KEYS)
    return calibration_reject (error, "the file is over the limit of %d keys.", MAX_KEYS);
  g_array_append_val (entries, entry);
  return TRUE;
}

/* Lines above the first group are a title. A group is noted as an entry with an empty key. */
static gboolean
split (char *text, GArray *entries, GError **error)
{
  const char *group = NULL;

  for (guint number = 1; *text; number++) {
    char *line = g_strstrip (g_strdelimit (text_take_line (&text), "\"", ' '));
    char *bracket = *line == '[' ? strchr (line, ']') : NULL;

    if (bracket) {
      *bracket = '\0';
      group = lower (g_strstrip (line + 1));
      if (entries->len < MAX_KEYS && !find_entry (entries, group, ""))
        g_array_append_vals (entries, &(Entry){ group, "", bracket, number }, 1);
    } else if (group && *line && *line != ';' &&
        !add_entry (entries, (Entry){ .group = group, .line = number }, line, error)) {
      return at_line (number, error);
    }
  }
  return TRUE;
}

static gboolean
read_head (const ImagerChip *chip, GArray *entries, GError **error)
{
  const Entry *version = find_entry (entries, HEAD, "version");
  const Entry *name = find_entry (entries, HEAD, "chip");
  TextNumber number;

  if (!version || !name)
    return calibration_reject (
        error, "it has no [" HEAD "] group with a version and a chip. " GIVE_OWN_FILE);
  if (!text_number_parse (version->value, strlen (version->value), &number) ||
      number.value != FILE_VERSION)
    return calibration_reject (error,
        "line %u: it has version %.40s, and this library reads up to %d. Upgrade, or calibrate "
        "again.",
        version->line, version->value, FILE_VERSION);
  if (imager_chip_find (lower (name->value), NULL) != chip)
    return calibration_reject (error,
        "line %u: it is for the chip %.40s, not %s. Give this part's own file.", name->line,
        name->value, imager_chip_get_name (chip));
  return TRUE;
}

static gboolean
read_defects_entry (ImagerCalibration *self, const Entry *entry, GError **error)
{
  if (!self->defects) {
    g_autoptr (GArray) none = g_array_new (FALSE, FALSE, sizeof (DefectPosition));

    calibration_set_defects (self, none, "");
  }
  if (g_str_equal (entry->key, "pixels"))
    return calibration_read_pixels (self->defects, entry->value, error);
  if (g_str_equal (entry->key, "geometry")) {
    if (strstr (entry->value, "\uFFFD"))
      return calibration_reject (error, "geometry: is in an unknown code page. Save it as UTF-8.");
    g_free (self->defect_geometry);
    self->defect_geometry = g_strdup (entry->value);
    return TRUE;
  }
  return !*entry->key ||
      calibration_reject (
          error, "[" DEFECTS "] has geometry and pixels, but no %.40s. Correct it.", entry->key);
}

static gboolean
read_entry (ImagerCalibration *self, const Entry *entry, GError **error)
{
  if (g_str_equal (entry->group, DEFECTS))
    return read_defects_entry (self, entry, error);
  if (g_str_equal (entry->group, CONTROLS))
    return !*entry->key || calibration_read_control (self, entry->key, entry->value, error);
  if (!g_str_equal (entry->group, HEAD))
    return calibration_reject (error,
        "[%.40s] is none of [" HEAD "], [" CONTROLS "] and [" DEFECTS "]. Correct it.",
        entry->group);
  return !imager_chip_find_control (self->chip, entry->key) ||
      calibration_reject (
          error, "%s would have no effect here. Move it below [" CONTROLS "].", entry->key);
}

gboolean
calibration_read (ImagerCalibration *self, char *text, GError **error)
{
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (Entry));

  if (!split (text, entries, error) || !read_head (self->chip, entries, error))
    return FALSE;
  for (guint i = 0; i < entries->len; i++) {
    const Entry *entry = &g_array_index (entries, Entry, i);

    if (!read_entry (self, entry, error))
      return at_line (entry->line, error);
  }
  return TRUE;
}
