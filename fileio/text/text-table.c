#include "text-table.h"

#include <math.h>
#include <string.h>

#include "text-file.h"

#define BLANKS " \t\""

gboolean
text_table_fail (GError **error, const char *path, guint line, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "%s, line %u: %s", path, line, cause);
  return FALSE;
}

/* Whether something other than a comma separates the columns, so that a comma is decimal. */
static gboolean
has_decimal_commas (const char *line)
{
  if (strchr (line, ';'))
    return TRUE;
  for (const char *c = line; *c; c++) {
    gsize gap = strspn (c + 1, " \t");

    if (g_ascii_isdigit (*c) && gap > 0 && c[1 + gap] != ',' && c[1 + gap] != '\0')
      return TRUE;
  }
  return FALSE;
}

static gboolean
parse_row (char *line, TextRow *row, const char *path, GError **error)
{
  if (has_decimal_commas (line))
    g_strdelimit (line, ",", '.');

  for (char *field = line; *(field += strspn (field, BLANKS));) {
    gsize length = strcspn (field, BLANKS ",;");
    char *end;
    double value = g_ascii_strtod (field, &end);

    if (length == 0 && field[strspn (field, BLANKS ",;")] == '\0')
      break;
    if (length == 0)
      return text_table_fail (error, path, row->line, "a column is empty");
    if (end != field + length || !isfinite (value)) {
      field[length] = '\0';
      g_autofree char *shown = g_utf8_substring (field, 0, MIN (g_utf8_strlen (field, -1), 32));
      return text_table_fail (
          error, path, row->line, "\"%s\" is not a number; start comments with #", shown);
    }
    if (row->n_values == TEXT_TABLE_MAX_COLUMNS)
      return text_table_fail (
          error, path, row->line, "there are more than %d columns", TEXT_TABLE_MAX_COLUMNS);
    row->values[row->n_values++] = value;
    field = end + strspn (end, BLANKS);
    field += *field == ',' || *field == ';';
  }
  return TRUE;
}

static gboolean
is_heading (const char *line)
{
  char *end;

  line += strspn (line, BLANKS ",;");
  return *line && !(isfinite (g_ascii_strtod (line, &end)) && end != line);
}

/* Cuts off the line at `*rest`, without its comment, and moves on. */
static char *
take_line (char **rest)
{
  char *line = *rest;
  char *end = line + strcspn (line, "\r\n");

  *rest = end + (g_str_has_prefix (end, "\r\n") ? 2 : *end != '\0');
  *end = '\0';
  line[strcspn (line, "#")] = '\0';
  return line;
}

GArray *
text_table_load (const char *path, GError **error)
{
  g_autofree char *text = text_file_read (path, error);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (TextRow));
  guint number = 0, heading = 0;

  if (!text)
    return NULL;
  for (char *rest = text; *rest;) {
    char *line = take_line (&rest);
    TextRow row = { .line = ++number };

    if (rows->len == 0 && is_heading (line)) {
      heading = number;
      continue;
    }
    if (!parse_row (line, &row, path, error))
      return NULL;
    if (row.n_values == 0)
      continue;
    if (rows->len == TEXT_TABLE_MAX_ROWS) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE, "%s is over the limit of %u rows",
          path, TEXT_TABLE_MAX_ROWS);
      return NULL;
    }
    g_array_append_val (rows, row);
  }
  if (heading && rows->len == 0) {
    text_table_fail (error, path, heading, "there is text, but no row of numbers follows");
    return NULL;
  }
  return g_steal_pointer (&rows);
}
