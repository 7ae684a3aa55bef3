/* Rewrites a file line by line into the strict form that GKeyFile takes. */
#include "preset-file.h"

#include "text/text-file.h"

#define BLANKS " \t"
#define MAX_WARNINGS 20

typedef struct {
  GString *clean;
  const char *group;
  GHashTable *values; /* by "GROUP]KEY" */
} Reader;

gboolean
preset_name_is_valid (const char *name)
{
  for (const char *c = name; *c; c++) {
    if (g_ascii_iscntrl (*c) || *c == '[' || *c == ']')
      return FALSE;
  }
  return *name != '\0';
}

/* NULL, or what is wrong with the line. */
static const char *
add_setting (Reader *self, const char *line)
{
  const gboolean is_meta = g_str_has_prefix (line, PRESET_META_PREFIX);
  const gsize length = strcspn (line, is_meta ? "=" : BLANKS "=:,;");
  g_autofree char *key = is_meta ? g_strchomp (g_strndup (line, length))
                                 : g_strdelimit (g_ascii_strdown (line, (gssize) length), "_", '-');
  const char *value = line + length + strspn (line + length, BLANKS);

  if (!*value || !preset_name_is_valid (key)) {
    g_string_append_printf (self->clean, "# %s\n", line);
    return "is skipped; write property=value";
  }
  value += strchr ("=:,;", *value) != NULL;
  value += strspn (value, BLANKS);
  g_string_append_printf (self->clean, "%s=%s\n", key, value);

  char *place = g_strconcat (self->group, "]", key, NULL);
  const char *earlier = g_hash_table_lookup (self->values, place);
  g_hash_table_insert (self->values, place, (gpointer) value);
  return earlier && !g_str_equal (earlier, value) ? "replaces an earlier value; keep one" : NULL;
}

static const char *
add_line (Reader *self, char *line)
{
  if (*line == '[') {
    line[strcspn (line, "]")] = '\0';
    self->group = g_strstrip (line + 1);
    g_string_append_printf (self->clean, "[%s]\n", self->group);
  } else if (!line[strspn (line, BLANKS ",;")] || *line == '#') {
    g_string_append_printf (self->clean, "%s\n", *line == '#' ? line : "");
  } else if (*line == ';' || g_str_has_prefix (line, "//")) {
    g_string_append_printf (self->clean, "# %s\n", line);
  } else if (!self->group) {
    g_string_append_printf (self->clean, "# %s\n", line);
    return strchr (line, '=') ? "is skipped; put it below a preset's [name]" : NULL;
  } else {
    return add_setting (self, line);
  }
  return NULL;
}

static gboolean
parse (GKeyFile *file, char *text, const char *path, const char *name, GPtrArray *warnings,
    GError **error)
{
  g_autoptr (GString) clean = g_string_new (NULL);
  g_autoptr (GHashTable) values = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Reader reader = { clean, NULL, values };

  for (guint number = 1; text && *text; number++) {
    char *line = g_strstrip (strsep (&text, "\n"));
    const char *cause = add_line (&reader, line);

    if (number > PRESET_FILE_MAX_LINES) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE, "it is over the limit of %d lines",
          PRESET_FILE_MAX_LINES);
      return FALSE;
    }
    if (cause && name && warnings->len < MAX_WARNINGS &&
        (!reader.group || g_str_equal (reader.group, name)))
      g_ptr_array_add (
          warnings, g_strdup_printf ("%s, line %u: \"%.80s\" %s", path, number, line, cause));
  }
  return g_key_file_load_from_data (file, clean->str, clean->len, G_KEY_FILE_KEEP_COMMENTS, error);
}

static gboolean
check_element (GKeyFile *file, const char *element, GError **error)
{
  g_autofree char *stored = g_key_file_get_value (file, PRESET_HEADER, "element-name", NULL);
  g_autofree char *named = preset_text_unquote (stored ? stored : element);

  if (g_ascii_strcasecmp (named, element) == 0)
    return TRUE;
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "it has element-name=%.80s; write element-name=%s", named, element);
  return FALSE;
}

GKeyFile *
preset_file_read (
    const char *path, const char *element, const char *name, GPtrArray *warnings, GError **error)
{
  g_autoptr (GKeyFile) file = g_key_file_new ();

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return g_steal_pointer (&file);

  g_autofree char *text = text_file_read (path, error);
  if (!text)
    return NULL;
  if (parse (file, text, path, name, warnings, error) && check_element (file, element, error))
    return g_steal_pointer (&file);
  g_prefix_error (error, "%s: ", path);
  return NULL;
}
