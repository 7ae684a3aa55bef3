#include "bus/pin-map.h"

#include <string.h>

#include "bus/node.h"

static void
clear_place (gpointer data)
{
  ImagerPinPlace *place = data;

  g_free (place->name);
  g_free (place->path);
}

static gboolean
check_name (const char *name, const char *const *names, GError **error)
{
  if (names && g_strv_contains (names, name))
    return TRUE;

  g_autofree char *known = names ? g_strjoinv (", ", (char **) names) : g_strdup ("none");
  return imager_refuse (error, "pins: this chip has no pin '%s'. Its pins are: %s.", name, known);
}

static gboolean
check_last_is_new (GArray *places, GError **error)
{
  const ImagerPinPlace *last = &g_array_index (places, ImagerPinPlace, places->len - 1);

  for (const ImagerPinPlace *other = (ImagerPinPlace *) places->data; other < last; other++) {
    if (g_str_equal (other->name, last->name))
      return imager_refuse (error, "pins: %s is given twice. Keep one.", last->name);
    if (other->line == last->line && g_str_equal (other->path, last->path))
      return imager_refuse (error,
          "pins: %s and %s are both on line %u of %s. Give each a line of its own.", other->name,
          last->name, last->line, last->path);
  }
  return TRUE;
}

static gboolean
add_entry (GArray *places, const char *entry, const char *const *names, GError **error)
{
  const char *equals = strchr (entry, '='), *colon = strrchr (entry, ':');
  guint64 line;

  if (!equals || !colon || colon <= equals + 1 ||
      !g_ascii_string_to_unsigned (colon + 1, 10, 0, G_MAXUINT16, &line, NULL))
    return imager_refuse (error,
        "pins: '%s' is not NAME=CHIP:LINE. Write it like reset=gpiochip0:17,snapshot=gpiochip0:4.",
        entry);

  g_autofree char *chip = g_strndup (equals + 1, colon - equals - 1);
  ImagerPinPlace place = { g_strndup (entry, equals - entry),
    g_canonicalize_filename (chip, strchr (chip, '/') ? NULL : "/dev"), (guint) line };

  g_array_append_val (places, place);
  return check_name (place.name, names, error) && check_last_is_new (places, error);
}

GArray *
imager_pin_map_parse (const char *text, const char *const *names, GError **error)
{
  g_autoptr (GArray) places = g_array_new (FALSE, FALSE, sizeof (ImagerPinPlace));
  g_auto (GStrv) entries = g_strsplit (text ? text : "", ",", -1);

  g_array_set_clear_func (places, clear_place);
  for (char **entry = entries; *entry; entry++) {
    if (!add_entry (places, g_strstrip (*entry), names, error))
      return NULL;
  }
  return g_steal_pointer (&places);
}
