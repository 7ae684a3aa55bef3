#include "text-table.h"

#include <string.h>

#include "text-file.h"
#include "text-number.h"

#define BLANKS " \t"
#define MAX_FIELDS 64
#define MAX_HEADER_LINE 1000 /* keeps a long text without numbers quick to refuse */
#define MAX_HEADING_BYTES 4096
#define MAX_SHOWN_CHARACTERS 32

/* The cells of a line, up to the last that holds something. */
typedef struct {
  char *text[MAX_FIELDS];
  guint count;
  guint indent; /* empty cells at the start */
  char delimiter;
} Fields;

typedef struct {
  const char *path;
  const char *const *names;
  GArray *rows;
  guint line;
  TextMarks marks;
  gboolean semicolons;
  guint indent; /* of the first row */
  guint heading_line; /* the last line of text above the rows */
  struct {
    guint line; /* 0 if no line names both columns */
    guint count, columns[2];
  } header;
} Reader;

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

/* A semicolon or a comma, or else a tab for text that has one, or else a space for any blanks. */
static char
find_delimiter (const char *line)
{
  const gboolean is_text = g_ascii_isalpha (line[*line == '"']);
  const char *gap = line + strcspn (line, BLANKS);

  if (strchr (line, ';'))
    return ';';
  if (is_text && strchr (line, '\t'))
    return '\t';
  if (!strchr (line, ','))
    return ' ';
  for (; *gap && !is_text; gap += strcspn (gap, BLANKS)) {
    const char before = gap[-1];

    gap += strspn (gap, BLANKS);
    if ((g_ascii_isdigit (before) || before == '"') && *gap != ',' && !g_ascii_isalpha (*gap))
      return ' ';
  }
  return ',';
}

static char *
take_field (char **rest, char delimiter)
{
  char *field = *rest + strspn (*rest, BLANKS), *end = field;

  for (gboolean quoted = FALSE; *end; end++) {
    if (*end == '"') {
      quoted = !quoted;
      *end = ' ';
    } else if (!quoted && (*end == delimiter || (delimiter == ' ' && *end == '\t'))) {
      break;
    }
  }
  *rest = end + (*end != '\0');
  *end = '\0';
  return g_strstrip (field);
}

static void
split (char *line, Fields *fields)
{
  fields->delimiter = find_delimiter (line);
  fields->count = fields->indent = 0;
  for (guint i = 0; *line && i < MAX_FIELDS; i++) {
    fields->text[i] = take_field (&line, fields->delimiter);
    if (*fields->text[i])
      fields->count = i + 1;
    else if (fields->count == 0)
      fields->indent++;
  }
}

static gboolean
is_number (const char *text)
{
  TextNumber number;

  return text_number_parse (text, strlen (text), &number);
}

/* Three letters in a row, which neither a slip of the finger nor a number's notation gives. */
static gboolean
has_word (const char *text)
{
  guint letters = 0;

  if (g_ascii_strncasecmp (text, "0x", 2) == 0 || g_ascii_strcasecmp (text, "nan") == 0 ||
      g_ascii_strcasecmp (text + (*text == '-'), "inf") == 0)
    return FALSE;
  for (; *text && letters < 3; text = g_utf8_next_char (text))
    letters = g_unichar_isalpha (g_utf8_get_char (text)) ? letters + 1 : 0;
  return letters == 3;
}

/* A first row with a mistake in it must not pass for a title, and be skipped. */
static gboolean
is_heading (const Reader *self, const Fields *fields)
{
  const char *first = fields->text[fields->indent];
  gboolean words = FALSE, numbers = FALSE;

  if (is_number (first) || *first == '#')
    return FALSE;
  for (guint i = fields->indent; i < fields->count; i++) {
    words |= has_word (fields->text[i]);
    numbers |= is_number (fields->text[i]);
  }
  if (self->header.line)
    return !numbers && !g_ascii_isdigit (*first);
  if (g_ascii_isdigit (*first))
    return words &&
        !(fields->count > fields->indent + 1 && is_number (fields->text[fields->indent + 1]));
  return words || !numbers;
}

/* The cell with that name, which a unit may follow; or -1. */
static int
find_column (const Fields *fields, const char *name)
{
  g_autofree char *pattern = g_strdup_printf ("^(%s)([ _](value|code|px|dn))? ?([([].*)?$", name);
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_CASELESS, 0, NULL);

  for (guint i = 0; i < fields->count; i++) {
    if (g_regex_match (regex, fields->text[i], 0, NULL))
      return (int) i;
  }
  return -1;
}

static void
note_heading (Reader *self, const Fields *fields)
{
  self->heading_line = self->line;
  if (fields->count < 2 || self->line > MAX_HEADER_LINE)
    return;

  const int first = find_column (fields, self->names[0]);
  const int second = find_column (fields, self->names[1]);
  /* A sentence that uses both words is a title. */
  if (first < 0 || second < 0 ||
      (fields->delimiter == ' ' &&
          (ABS (first - second) > 1 || fields->count > TEXT_TABLE_MAX_COLUMNS)))
    return;
  self->header.line = self->line;
  self->header.count = fields->count;
  self->header.columns[0] = first;
  self->header.columns[1] = second;
}

static gboolean
add_value (Reader *self, const Fields *fields, guint column, TextRow *row, GError **error)
{
  const char *text = column < fields->count ? fields->text[column] : "";
  TextNumber number;

  if (!*text)
    return text_table_fail (error, self->path, self->line, "a column is empty");
  if (!text_number_parse (text, strlen (text), &number)) {
    g_autofree char *shown =
        g_utf8_substring (text, 0, MIN (g_utf8_strlen (text, -1), MAX_SHOWN_CHARACTERS));

    return text_table_fail (error, self->path, self->line,
        "\"%s\" is not a number; leave out units and thousands separators, and start comments "
        "with #",
        shown);
  }
  if (row->n_values == TEXT_TABLE_MAX_COLUMNS)
    return text_table_fail (
        error, self->path, self->line, "there are more than %d columns", TEXT_TABLE_MAX_COLUMNS);
  text_marks_add (&self->marks, &number, self->line);
  row->values[row->n_values++] = number.value;
  return TRUE;
}

static gboolean
read_named_columns (Reader *self, const Fields *fields, TextRow *row, GError **error)
{
  row->may_be_one_number = FALSE;
  if (fields->delimiter == ',' && fields->count > self->header.count)
    return text_table_fail (error, self->path, self->line,
        "there are more columns than line %u names; if a comma is decimal, put semicolons between "
        "the columns",
        self->header.line);
  return add_value (self, fields, self->header.columns[0], row, error) &&
      add_value (self, fields, self->header.columns[1], row, error);
}

static gboolean
read_all_columns (Reader *self, const Fields *fields, TextRow *row, GError **error)
{
  if (self->rows->len == 0)
    self->indent = fields->indent;
  for (guint i = MIN (self->indent, fields->indent); i < fields->count; i++) {
    if (!add_value (self, fields, i, row, error))
      return FALSE;
  }
  return fields->indent == self->indent ||
      text_table_fail (error, self->path, self->line, "it starts left of the first row");
}

static gboolean
read_line (Reader *self, char *line, GError **error)
{
  TextRow row = { .line = self->line, .may_be_one_number = strchr (line, ',') && is_number (line) };
  Fields fields;

  split (line, &fields);
  if (fields.count == 0)
    return TRUE;
  if (self->rows->len == 0 && is_heading (self, &fields)) {
    note_heading (self, &fields);
    return TRUE;
  }
  self->semicolons |= fields.delimiter == ';';
  if (!(self->header.line ? read_named_columns : read_all_columns) (self, &fields, &row, error))
    return FALSE;
  g_array_append_val (self->rows, row);
  return TRUE;
}

static gboolean
check_limits (const char *path, const char *text, GError **error)
{
  guint line = 1, rows = 0;

  for (const char *end; *text; text = end + (*end != '\0'), line++) {
    end = strchrnul (text, '\n');
    rows += end > text && *text != '#';
    if (end - text > TEXT_TABLE_MAX_LINE_BYTES) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
          "%s, line %u is over the limit of %u bytes; write one row a line", path, line,
          TEXT_TABLE_MAX_LINE_BYTES);
      return FALSE;
    }
    if (rows > TEXT_TABLE_MAX_ROWS) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE, "%s is over the limit of %u rows",
          path, TEXT_TABLE_MAX_ROWS);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
read_table (Reader *self, char *text, GError **error)
{
  for (self->line = 1; *text; self->line++) {
    if (!read_line (self, text_take_line (&text), error))
      return FALSE;
  }

  guint line;
  const char *doubt = text_marks_find_doubt (&self->marks, self->semicolons, &line);
  return !doubt || text_table_fail (error, self->path, line, "%s", doubt);
}

GArray *
text_table_load (const char *path, const char *const names[2], char **heading, GError **error)
{
  g_autofree char *text = text_file_read (path, error);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (TextRow));
  g_autofree char *start = g_strndup (text, MAX_HEADING_BYTES);
  Reader reader = { path, names, rows };

  if (!text || !check_limits (path, text, error) || !read_table (&reader, text, error))
    return NULL;
  /* A header alone is an empty table, but other text alone is the wrong file. */
  if (reader.heading_line && rows->len == 0 && !reader.header.line) {
    text_table_fail (
        error, path, reader.heading_line, "there is text, but no row of numbers follows");
    return NULL;
  }
  if (heading) {
    char *end = start;

    for (guint line = 1; rows->len && line < g_array_index (rows, TextRow, 0).line && *end; end++)
      line += *end == '\n';
    *heading = g_strndup (start, end - start);
  }
  return g_steal_pointer (&rows);
}
