/* A curve as the text of a property: "code:linear,code:linear,...". */
#include <string.h>

#include "curve.h"
#include "text-file.h"
#include "text-number.h"

#define BLANKS " \t"
#define NOT_A_POINT "write it as code:linear, with commas between points"
#define TWO_KINDS_OF_COMMA \
  "a comma may be decimal or may end the point; put semicolons between all points, or use " \
  "decimal points"

typedef struct {
  GArray *curve;
  TextMarks marks;
  gboolean commas_separate;
  gboolean has_only_commas; /* nothing else that could set points apart */
} Reader;

static gboolean
take_number (Reader *self, const char **text, gsize length, double *value)
{
  TextNumber number;

  if (!text_number_parse (*text, length, &number))
    return FALSE;
  text_marks_add (&self->marks, &number, self->curve->len + 1);
  *value = number.value;
  *text += length;
  *text += strspn (*text, BLANKS);
  return TRUE;
}

/* Where the next point's code follows without a gap, as in "5,9:", the last comma is the end. */
static gsize
measure_linear (const Reader *self, const char *text)
{
  if (self->has_only_commas)
    return strcspn (text, ",:");

  const gsize length = strcspn (text, BLANKS ";:");
  const char *comma = memrchr (text, ',', length);

  if (comma && (comma == text + length - 1 || text[length + strspn (text + length, BLANKS)] == ':'))
    return comma - text;
  return length;
}

/* NULL, or what is wrong with the point. */
static const char *
take_point (Reader *self, const char **text)
{
  CurvePoint point;

  if (!take_number (self, text, strcspn (*text, BLANKS ";:"), &point.code) || **text != ':')
    return NOT_A_POINT;
  *text += 1 + strspn (*text + 1, BLANKS);
  if (!take_number (self, text, measure_linear (self, *text), &point.linear) || **text == ':')
    return NOT_A_POINT;
  self->commas_separate |= **text == ',';
  *text += **text == ',' || **text == ';';
  *text += strspn (*text, BLANKS);
  if (self->commas_separate && text_marks_have_comma (&self->marks))
    return TWO_KINDS_OF_COMMA;
  return curve_append (self->curve, point);
}

static gboolean
is_heading (const char *line)
{
  return g_ascii_isalpha (line[0]) &&
      !g_regex_match_simple (":[ \t]*[0-9.]+([,; \t]|$)", line, 0, 0);
}

static const char *
read_points (Reader *self, char *text, guint *place)
{
  const gboolean semicolons = strchr (text, ';') != NULL;

  self->has_only_commas = !strpbrk (text, BLANKS ";\n");
  while (*text) {
    const char *line = text_take_line (&text);

    if (self->curve->len == 0 && *text && is_heading (line))
      continue;
    while (*line) {
      const char *cause = take_point (self, &line);

      *place = self->curve->len + 1;
      if (cause)
        return cause;
    }
  }
  return text_marks_find_doubt (&self->marks, semicolons, place);
}

GArray *
curve_parse (const char *text, GError **error)
{
  if (strnlen (text, CURVE_MAX_STRING_BYTES + 1) > CURVE_MAX_STRING_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "the text is over the limit of %u MiB; give the curve as a file",
        CURVE_MAX_STRING_BYTES >> 20);
    return NULL;
  }

  g_autofree char *plain = text_normalize (text);
  g_autoptr (GArray) curve = curve_new ();
  guint place = 0;
  const char *cause = read_points (&(Reader){ curve }, plain, &place);
  if (!cause)
    return curve_finish (curve, "the curve", error);
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "point %u: %s", place, cause);
  return NULL;
}

char *
curve_to_string (const GArray *curve)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < curve->len; i++) {
    char code[G_ASCII_DTOSTR_BUF_SIZE], linear[G_ASCII_DTOSTR_BUF_SIZE];

    g_string_append_printf (text, "%s%s:%s", i ? "," : "",
        g_ascii_formatd (code, sizeof code, "%.13g", curve_point (curve, i)->code),
        g_ascii_formatd (linear, sizeof linear, "%.13g", curve_point (curve, i)->linear));
  }
  return g_string_free (text, FALSE);
}
