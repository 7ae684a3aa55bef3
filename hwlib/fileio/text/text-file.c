#include "text-file.h"

#include <string.h>

#include "regular-file.h"

#define BYTE_ORDER_MARK 0xfeff
#define ZERO_WIDTH_SPACE 0x200b
#define MINUS_SIGN 0x2212
#define DOS_END_OF_FILE 0x1a

/* NULL for UTF-8. Without a mark, the zero half of a first Latin letter gives UTF-16 away. */
static const char *
find_encoding (const char *bytes, gsize size)
{
  if (size >= 4 &&
      (memcmp (bytes, "\xff\xfe\0\0", 4) == 0 || memcmp (bytes, "\0\0\xfe\xff", 4) == 0))
    return "UTF-32";
  if (g_str_has_prefix (bytes, "\xff\xfe") || g_str_has_prefix (bytes, "\xfe\xff"))
    return "UTF-16";
  if (size < 2 || !bytes[0] == !bytes[1])
    return NULL;
  return bytes[0] ? "UTF-16LE" : "UTF-16BE";
}

char *
text_file_read (const char *path, GError **error)
{
  g_auto (RegularFile) file = { 0 };

  if (!regular_file_open (&file, path, error))
    return NULL;
  if (file.size_bytes > TEXT_FILE_MAX_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE, "%s is over the limit of %u MiB",
        path, TEXT_FILE_MAX_BYTES >> 20);
    return NULL;
  }

  gsize size = file.size_bytes;
  g_autofree char *text = regular_file_read (&file, path, size, error);
  if (!text)
    return NULL;

  const char *encoding = find_encoding (text, size);
  if (encoding) {
    g_autofree char *wide = g_steal_pointer (&text);

    text = g_convert (wide, (gssize) size, "UTF-8", encoding, NULL, &size, NULL);
  }
  if (!text || strlen (text) != size) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "%s is not a text file; save it as UTF-8", path);
    return NULL;
  }
  return text_normalize (text);
}

/* A typographic space there may group thousands, so it must not split the number in two. */
static gboolean
is_inside_number (const char *text, const char *space)
{
  return space > text && g_ascii_isdigit (space[-1]) &&
      strspn (g_utf8_next_char (space), "0123456789") == 3;
}

char *
text_normalize (const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  GString *plain = g_string_sized_new (strlen (valid));

  for (const char *next = valid; *next; next = g_utf8_next_char (next)) {
    gunichar c = g_utf8_get_char (next);

    if (c == BYTE_ORDER_MARK || c == ZERO_WIDTH_SPACE || c == DOS_END_OF_FILE ||
        (c == '\r' && next[1] == '\n'))
      continue;
    if (c == '\r')
      c = '\n';
    else if (c == MINUS_SIGN)
      c = '-';
    else if (c > 0x7f && g_unichar_isspace (c) && !is_inside_number (valid, next))
      c = ' ';
    g_string_append_unichar (plain, c);
  }
  return g_string_free (plain, FALSE);
}

/* What a spreadsheet leaves in a cell whose formula failed, such as #DIV/0!, is no comment. */
static gboolean
starts_comment (const char *text)
{
  if (*text != '#')
    return text[0] == '/' && text[1] == '/';

  const char *end = text + 1 + strspn (text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
  if (end - text > 3 && (*end == '!' || *end == '?'))
    end++;
  else if (!g_str_has_prefix (text, "#N/A") && !g_str_has_prefix (text, "#NV"))
    return TRUE;
  return !strchr (",;\t\n\"", *end);
}

char *
text_take_line (char **rest)
{
  char *line = *rest;
  char *end = line;

  while (*end && *end != '\n' && !starts_comment (end))
    end++;
  *rest = strchrnul (end, '\n');
  *rest += **rest != '\0';
  *end = '\0';
  return g_strstrip (line);
}

gboolean
text_file_write (const char *path, const char *text, GError **error)
{
  return regular_file_replace (path, text, strlen (text), error);
}
