#include "curve.h"

#include <math.h>

#include "text-table.h"

static GArray *
curve_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (CurvePoint));
}

/* NULL, or why the point cannot be added. */
static const char *
append (GArray *curve, CurvePoint point)
{
  if (!(fabs (point.code) <= CURVE_MAX_VALUE && fabs (point.linear) <= CURVE_MAX_VALUE))
    return "a value is beyond 2^32";
  /* The least step keeps every slope finite. */
  if (curve->len > 0 && point.code < curve_point (curve, curve->len - 1)->code + 1e-6)
    return "the codes do not rise; list each code once, lowest first";
  g_array_append_val (curve, point);
  return NULL;
}

static GArray *
finish (GArray *curve, const char *name, GError **error)
{
  if (curve->len >= 2)
    return g_array_ref (curve);
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "%s needs at least two points, and has %u", name, curve->len);
  return NULL;
}

/* Reads a number and the `separator` or end after it. */
static gboolean
take_number (const char **text, char separator, double *value)
{
  char *end;

  *value = g_ascii_strtod (*text, &end);
  if (end == *text)
    return FALSE;
  while (g_ascii_isspace (*end))
    end++;
  *text = end + (*end != '\0');
  return *end == separator || *end == '\0';
}

GArray *
curve_parse (const char *text, GError **error)
{
  g_autoptr (GArray) curve = curve_new ();

  while (*text) {
    const char *cause = "write it as code:linear, with commas between points";
    CurvePoint point;

    if (take_number (&text, ':', &point.code) && take_number (&text, ',', &point.linear))
      cause = append (curve, point);
    if (cause) {
      g_set_error (
          error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "point %u: %s", curve->len + 1, cause);
      return NULL;
    }
  }
  return finish (curve, "the curve", error);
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

GArray *
curve_load (const char *path, GError **error)
{
  g_autoptr (GArray) rows = text_table_load (path, error);
  g_autoptr (GArray) curve = curve_new ();

  if (!rows)
    return NULL;
  for (guint i = 0; i < rows->len; i++) {
    const TextRow *row = &g_array_index (rows, TextRow, i);
    const char *cause = "write either a code and its linear value on every line, or one value";

    if (row->n_values <= 2 && row->n_values == g_array_index (rows, TextRow, 0).n_values)
      cause = append (curve,
          (CurvePoint){ row->n_values == 2 ? row->values[0] : i, row->values[row->n_values - 1] });
    if (cause) {
      text_table_fail (error, path, row->line, "%s", cause);
      return NULL;
    }
  }
  return finish (curve, path, error);
}

GArray *
curve_invert (const GArray *curve, GError **error)
{
  g_autoptr (GArray) inverse = curve_new ();

  for (guint i = 0; i < curve->len; i++) {
    const CurvePoint *point = curve_point (curve, i);

    if (i > 0 && point->linear < point[-1].linear) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
          "the linear values fall at point %u, so the curve has no inverse", i + 1);
      return NULL;
    }
    append (inverse, (CurvePoint){ point->linear, point->code });
  }
  return finish (inverse, "the inverse curve", error);
}

double
curve_top (const GArray *curve)
{
  double top = curve_point (curve, 0)->linear;

  for (guint i = 1; i < curve->len; i++)
    top = MAX (top, curve_point (curve, i)->linear);
  return top;
}
