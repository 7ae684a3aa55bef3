/* json-glib recurses without a limit, and its versions differ in what they let pass. So a first
 * pass leaves it only text whose strings and brackets it cannot see otherwise than we do. */
#include "json-text.h"

#include <string.h>

#include "file-error.h"

static gboolean
refuse (const char *text, const char *place, const char *reason, GError **error)
{
  int line = 1;

  for (; text < place; text++)
    line += *text == '\n';
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "line %d: %s", line, reason);
  return FALSE;
}

static void
blank_comment (char *text)
{
  const char *end = text;

  if (text[0] == '#' || (text[0] == '/' && text[1] == '/')) {
    end = strchrnul (text, '\n');
  } else if (text[0] == '/' && text[1] == '*') {
    for (end = text + 2; *end && !(end[0] == '*' && end[1] == '/');)
      end++;
    end += *end ? 2 : 0;
  }
  for (; text < end; text++)
    *text = *text == '\n' ? '\n' : ' ';
}

/* Gives the closing quote, or the end of the line. */
static char *
skip_string (char *quote)
{
  char *next = quote + 1;

  for (; *next && *next != '"' && *next != '\n'; next++) {
    if (next[0] == '\\' && g_ascii_isgraph (next[1]))
      next[1] = '_';
    if (next[0] == '\\')
      next[0] = '_';
  }
  return next;
}

static gboolean
make_plain (char *text, int max_depth, GError **error)
{
  char *last = NULL;
  int depth = 0;

  for (char *next = text; *next; next++) {
    blank_comment (next);
    if (g_ascii_isspace (*next))
      continue;
    if (!last ? *next != '{' : depth == 0)
      return refuse (text, next, "expected one JSON object, in { }, and nothing else", error);
    if (*next == '"' && *(next = skip_string (next)) != '"')
      return refuse (text, next, "a string lacks its closing quote; the file may be cut", error);
    if (*next == '\'' || (guchar) *next > 0x7f)
      return refuse (text, next, "JSON takes text only in plain double quotes", error);
    /* json-glib would read it as octal. */
    if (*next == '0' && g_ascii_isdigit (next[1]) && strchr ("[:,-", *last) &&
        g_ascii_tolower (last[-1]) != 'e')
      return refuse (text, next, "a number starts with 0; write decimals with a point", error);
    if ((*next == '{' || *next == '[') && ++depth > max_depth) {
      g_autofree char *reason = g_strdup_printf ("nested over the limit of %d levels", max_depth);
      return refuse (text, next, reason, error);
    }
    if (*next == '}' || *next == ']') {
      depth--;
      *last = *last == ',' ? ' ' : *last;
    }
    last = next;
  }
  if (!last)
    return refuse (text, text, "the file is empty", error);
  return depth == 0 || refuse (text, last, "a bracket is never closed; the file may be cut", error);
}

JsonNode *
json_text_parse (char *text, int max_depth, GError **error)
{
  if (!make_plain (text, max_depth, error))
    return NULL;

  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) cause = NULL;
  if (json_parser_load_from_data (parser, text, -1, &cause) && json_parser_get_root (parser))
    return json_node_copy (json_parser_get_root (parser));

  const char *reason = cause ? cause->message : "no value";
  const gboolean has_line = g_str_has_prefix (reason, "<data>:");
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "not valid JSON: %s%s",
      has_line ? "line " : "", reason + (has_line ? strlen ("<data>:") : 0));
  return NULL;
}
