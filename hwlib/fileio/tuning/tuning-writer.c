/* Edits the text, because a JSON generator would drop the comments and reprint every number. Places
 * are found in a plain copy: valid JSON of the same length, without comments or escapes. */
#include "tuning-writer.h"

#if HAVE_JSON_GLIB
#include <string.h>

#include "json-text.h"
#include "text/text-file.h"
#include "tuning-sections.h"

/* The limits are wide, since real lights lie on the green side of a line between two of them. */
static const char new_file[] = "{\n"
                               "    \"version\": 2.0,\n"
                               "    \"target\": \"bcm2835\",\n"
                               "    \"algorithms\": [\n"
                               "        {\n"
                               "            \"rpi.awb\": {\n"
                               "                \"transverse_pos\": 0.03,\n"
                               "                \"transverse_neg\": 0.06\n"
                               "            }\n"
                               "        }\n"
                               "    ]\n"
                               "}\n";

static const char *
skip_blanks (const char *place)
{
  return place + strspn (place, " \t\n\v\f\r,:");
}

static const char *
skip_value (const char *place)
{
  int depth = 0;

  if (!strchr ("\"[{", *place))
    return place + 1 + strcspn (place + 1, " \t\n\v\f\r,]}");
  do {
    if (*place == '"')
      place = strchr (place + 1, '"');
    depth += (*place == '[' || *place == '{') - (*place == ']' || *place == '}');
    place++;
  } while (depth > 0);
  return place;
}

/* Gives the key's last value, as the reader takes it, or NULL. */
static const char *
find_member (const char *object, const char *key)
{
  const char *found = NULL;

  if (*object != '{')
    return NULL;
  for (const char *name = skip_blanks (object + 1); *name == '"';) {
    const char *value = skip_blanks (skip_value (name));

    if (g_str_has_prefix (name + 1, key) && name[1 + strlen (key)] == '"')
      found = value;
    name = skip_blanks (skip_value (value));
  }
  return found;
}

static const char *
find_enabled (const char *object, const char *name)
{
  const char *section = find_member (object, name);
  const char *flag = section ? find_member (section, "enabled") : NULL;
  char *end;

  if (!flag)
    return section;
  if (*flag == 'f')
    return NULL;
  flag += *flag == '"';
  return g_ascii_strtod (flag, &end) == 0 && end != flag ? NULL : section;
}

/* `sections` is the list of version 2, or the root of version 1. */
static const char *
find_section (const char *sections, const char *name)
{
  if (*sections == '{')
    return find_enabled (sections, name);
  for (const char *entry = skip_blanks (sections + 1); *entry != ']';
       entry = skip_blanks (skip_value (entry))) {
    if (find_enabled (entry, name))
      return find_enabled (entry, name);
  }
  return NULL;
}

static void
append_item (GString *text, const char *plain, const char *container, const char *item)
{
  const char *last = skip_value (container) - 2;

  while (g_ascii_isspace (*last))
    last--;
  g_string_insert (text, last + 1 - plain, item);
  if (last != container)
    g_string_insert_c (text, last + 1 - plain, ',');
}

/* Sets the key in the section `name`, or else in `other_name`, or else in a new section. */
static gboolean
set_member (GString *text, const char *name, const char *other_name, const char *key,
    const char *json, GError **error)
{
  g_autofree char *plain = g_strdup (text->str);
  g_autoptr (JsonNode) parsed = json_text_parse (plain, TUNING_MAX_DEPTH, error);
  if (!parsed)
    return FALSE;

  const char *root = skip_blanks (plain), *algorithms = find_member (root, "algorithms");
  const char *sections = algorithms ? algorithms : root;
  const char *section = find_section (sections, name);
  if (!section && other_name)
    section = find_section (sections, other_name);

  const char *value = section ? find_member (section, key) : NULL;
  g_autofree char *member = g_strdup_printf ("\n%16s\"%s\": %s", "", key, json);
  g_autofree char *named = g_strdup_printf ("\n%12s\"%s\": {%s\n%12s}", "", name, member, "");
  g_autofree char *entry = g_strdup_printf ("\n%8s{%s\n%8s}", "", named, "");

  if (value) {
    g_string_erase (text, value - plain, skip_value (value) - value);
    g_string_insert (text, value - plain, json);
  } else if (section) {
    append_item (text, plain, section, member);
  } else {
    append_item (text, plain, sections, algorithms ? entry : named);
  }
  return TRUE;
}

static void
print_numbers (GString *text, const double *numbers, int count)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  for (int i = 0; i < count; i++)
    g_string_append_printf (
        text, "%s%s", i ? ", " : "", g_ascii_formatd (digits, sizeof digits, "%.7g", numbers[i]));
}

/* Each entry starts with its temperature, and the list keeps rising. FALSE if it is full. */
static gboolean
insert_light (void *entries, int *count, gsize size, const void *light)
{
  const double temperature_k = *(const double *) light;
  char *place = entries, *end = place + *count * size;

  while (place < end && *(double *) place <= temperature_k - 1)
    place += size;
  if (place == end || *(double *) place >= temperature_k + 1) {
    if (*count == TUNING_MAX_LIGHTS)
      return FALSE;
    memmove (place + size, place, end - place);
    ++*count;
  }
  memcpy (place, light, size);
  return TRUE;
}

static gboolean
set_lights (GString *text, const TuningFile *tuning, GError **error)
{
  g_autoptr (GString) curve = g_string_new ("[");
  g_autoptr (GString) matrices = g_string_new ("[");

  for (int i = 0; i < tuning->balance.n_whites; i++) {
    const TuningWhite *white = &tuning->balance.whites[i];

    g_string_append_printf (curve, "%s\n%20s", i ? "," : "", "");
    print_numbers (curve, (double[]){ white->temperature_k, white->red, white->blue }, 3);
  }
  for (int i = 0; i < tuning->n_matrices; i++) {
    g_string_append_printf (matrices, "%s\n%20s{ \"ct\": ", i ? "," : "", "");
    print_numbers (matrices, &tuning->matrices[i].temperature_k, 1);
    g_string_append (matrices, ", \"ccm\": [ ");
    print_numbers (matrices, tuning->matrices[i].factors, 9);
    g_string_append (matrices, " ] }");
  }
  g_string_append_printf (curve, "\n%16s]", "");
  g_string_append_printf (matrices, "\n%16s]", "");
  return set_member (text, "rpi.awb", "rpi.nn.awb", "ct_curve", curve->str, error) &&
      set_member (text, "rpi.ccm", NULL, "ccms", matrices->str, error);
}

static TuningFile *
parse (const char *text, GError **error)
{
  g_autofree char *plain = g_strdup (text);
  g_autoptr (JsonNode) root = json_text_parse (plain, TUNING_MAX_DEPTH, error);
  g_autoptr (TuningFile) tuning = g_atomic_rc_box_new0 (TuningFile);

  return root && tuning_sections_read (root, tuning, error) ? g_steal_pointer (&tuning) : NULL;
}

static gboolean
add_light (GString *text, TuningWhite white, const double factors[9], GError **error)
{
  g_autoptr (TuningFile) tuning = parse (text->str, error);
  TuningMatrix matrix = { .temperature_k = white.temperature_k };

  if (!tuning)
    return FALSE;
  memcpy (matrix.factors, factors, sizeof matrix.factors);
  /* They are 0 in a file without the section. */
  if (tuning->balance.sensitivity_red > 0) {
    white.red *= tuning->balance.sensitivity_red;
    white.blue *= tuning->balance.sensitivity_blue;
  }
  if (!insert_light (tuning->balance.whites, &tuning->balance.n_whites, sizeof white, &white) ||
      !insert_light (tuning->matrices, &tuning->n_matrices, sizeof matrix, &matrix)) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "it has the limit of %d lights already", TUNING_MAX_LIGHTS);
    return FALSE;
  }

  /* What could not be read again is not written. */
  g_autoptr (TuningFile) result =
      set_lights (text, tuning, error) ? parse (text->str, error) : NULL;
  return result != NULL;
}

gboolean
tuning_file_add_light (const char *path, const TuningWhite *white, const double matrix[9],
    double black_16bit, GError **error)
{
  g_autofree char *earlier =
      g_file_test (path, G_FILE_TEST_EXISTS) ? text_file_read (path, error) : g_strdup (new_file);
  if (!earlier)
    return FALSE;

  g_autoptr (GString) text = g_string_new (earlier);
  g_autofree char *black = g_strdup_printf ("%.0f", black_16bit);
  if (add_light (text, *white, matrix, error) &&
      (black_16bit == 0 || set_member (text, "rpi.black_level", NULL, "black_level", black, error)))
    return text_file_write (path, text->str, error);
  g_prefix_error (error, "%s: ", path);
  return FALSE;
}
#else
gboolean
tuning_file_add_light (const char *path, const TuningWhite *white, const double matrix[9],
    double black_16bit, GError **error)
{
  /* The reader has the words for a build without json-glib. */
  tuning_file_free (tuning_file_load (path, error));
  return FALSE;
}
#endif
