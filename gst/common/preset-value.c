/* A property's value as the text of a preset file, and back. */
#include <math.h>

#include "preset-file.h"
#include "text/text-number.h"

/* GStreamer's escapes, except that a backslash is \134. Two in a row then mark an older file. */
char *
preset_text_quote (const char *text)
{
  GString *quoted = g_string_new ("\"");

  for (const char *c = text; *c; c++) {
    if (*c == '\\' || !g_ascii_isprint (*c))
      g_string_append_printf (quoted, "\\%03o", (guchar) *c);
    else
      g_string_append_printf (
          quoted, "%s%c", g_ascii_isalnum (*c) || strchr ("_-+/:.", *c) ? "" : "\\", *c);
  }
  return g_string_free (g_string_append_c (quoted, '"'), FALSE);
}

/* In place. Returns whether there were escapes, and all of them stood for backslashes. */
static gboolean
unescape (char *text)
{
  guint escapes = 0, backslashes = 0;
  char *out = text;

  for (const char *in = text; *in; in++) {
    if (*in != '\\' || !in[1]) {
      *out++ = *in;
      continue;
    }
    escapes++;
    backslashes += *++in == '\\';
    if (*in <= '3' && strspn (in, "01234567") >= 3) {
      *out++ = (char) ((in[0] - '0') << 6 | (in[1] - '0') << 3 | (in[2] - '0'));
      in += 2;
    } else {
      *out++ = *in;
    }
  }
  *out = '\0';
  return escapes > 0 && backslashes == escapes;
}

static gboolean
starts_comment (const char *text)
{
  const char *mark = text + strspn (text, " \t");

  return mark > text && (*mark == '#' || g_str_has_prefix (mark, "// "));
}

char *
preset_text_unquote (const char *stored)
{
  const char *end = *stored == '"' || *stored == '\'' ? strrchr (stored + 1, *stored) : NULL;
  const gboolean quoted = end && (!end[1] || starts_comment (end + 1));

  if (!quoted) {
    for (end = stored; *end && !starts_comment (end);)
      end += MAX (strspn (end, " \t"), 1);
  }

  char *text = g_strndup (stored + quoted, end - stored - quoted);
  /* GStreamer's own code escapes twice as it saves. Version 0.1.0 used it, with \001 for ". */
  if (unescape (text) && quoted) {
    unescape (text);
    g_strdelimit (text, "\001", '"');
  }
  return text;
}

static gboolean
holds_whole_number (const GValue *value)
{
  return G_VALUE_HOLDS_INT (value) || G_VALUE_HOLDS_UINT (value) || G_VALUE_HOLDS_INT64 (value) ||
      G_VALUE_HOLDS_UINT64 (value);
}

static gboolean
holds_number (const GValue *value)
{
  return holds_whole_number (value) || G_VALUE_HOLDS_FLOAT (value) ||
      G_VALUE_HOLDS_DOUBLE (value) || GST_VALUE_HOLDS_FRACTION (value);
}

static gboolean
set_number (GParamSpec *pspec, GValue *value, double number)
{
  g_auto (GValue) real = G_VALUE_INIT;

  if (GST_VALUE_HOLDS_FRACTION (value) && ABS (number) > G_MAXINT)
    return FALSE;
  g_value_set_double (g_value_init (&real, G_TYPE_DOUBLE), number);
  g_value_transform (&real, value);
  g_value_transform (value, &real);
  return (!holds_whole_number (value) || g_value_get_double (&real) == number) &&
      !g_param_value_validate (pspec, value);
}

/* What the property takes, for a message. */
static char *
describe (GParamSpec *pspec)
{
  if (G_IS_PARAM_SPEC_BOOLEAN (pspec))
    return g_strdup ("write true or false");
  if (!G_IS_PARAM_SPEC_ENUM (pspec))
    return g_strdup ("write a value of the type and range that gst-inspect-1.0 shows, without a "
                     "unit or thousands separators");

  const GEnumClass *choices = G_PARAM_SPEC_ENUM (pspec)->enum_class;
  GString *text = g_string_new ("write one of");
  for (guint i = 0; i < choices->n_values; i++)
    g_string_append_printf (text, "%s %s", i ? "," : "", choices->values[i].value_nick);
  return g_string_free (text, FALSE);
}

static char *
parse_number (const char *text, GParamSpec *pspec, GValue *value)
{
  TextNumber number;

  if (!text_number_parse (text, strlen (text), &number))
    return describe (pspec);
  if (number.may_be_thousands && (number.mark == ',' || holds_whole_number (value)) &&
      set_number (pspec, value, round (number.value * 1000)))
    return g_strdup ("the mark before three digits may be decimal or may group thousands; add a "
                     "fourth decimal, or remove the mark");
  return set_number (pspec, value, number.value) ? NULL : describe (pspec);
}

/* GStreamer's reader lets a number that is too long wrap round. */
static gboolean
parse_fraction (const char *text, GValue *value)
{
  g_auto (GStrv) parts = g_strsplit (text, "/", 2);
  gint64 above, below;

  if (!g_ascii_string_to_signed (g_strstrip (parts[0]), 10, -G_MAXINT, G_MAXINT, &above, NULL) ||
      !g_ascii_string_to_signed (g_strstrip (parts[1]), 10, 1, G_MAXINT, &below, NULL))
    return FALSE;
  gst_value_set_fraction (value, (int) above, (int) below);
  return TRUE;
}

static gboolean
deserialize (const char *text, GParamSpec *pspec, GValue *value)
{
  if (G_VALUE_HOLDS_BOOLEAN (value) && (g_str_equal (text, "on") || g_str_equal (text, "off")))
    text = g_str_equal (text, "on") ? "true" : "false";
  g_value_reset (value);
  if (GST_VALUE_HOLDS_FRACTION (value) && strchr (text, '/'))
    return parse_fraction (text, value) && !g_param_value_validate (pspec, value);
  return *text && gst_value_deserialize_with_pspec (value, text, pspec) &&
      !g_param_value_validate (pspec, value);
}

char *
preset_value_parse (const char *stored, GParamSpec *pspec, GValue *value)
{
  g_autofree char *text = preset_text_unquote (stored);

  if (G_VALUE_HOLDS_STRING (value)) {
    g_value_set_string (value, *text && !g_str_equal (stored, "NULL") ? text : NULL);
    return NULL;
  }
  for (gsize n = strlen (text); n > 0 && strchr (" \t,;", text[n - 1]); n--)
    text[n - 1] = '\0';
  if (!g_str_is_ascii (text))
    return describe (pspec);
  if (holds_number (value) && !g_ascii_isalpha (*text) && !strchr (text, '/'))
    return parse_number (text, pspec, value);

  g_autofree char *lower = g_ascii_strdown (text, -1);
  if (deserialize (text, pspec, value) || deserialize (lower, pspec, value))
    return NULL;
  return describe (pspec);
}

char *
preset_value_format (const GValue *value)
{
  if (!G_VALUE_HOLDS_STRING (value))
    return gst_value_serialize (value);

  /* NULL is stored too, so that the preset clears an earlier file or curve. */
  const char *text = g_value_get_string (value);
  return text ? preset_text_quote (text) : g_strdup ("NULL");
}
