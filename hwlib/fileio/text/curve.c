#include "curve.h"

#include <math.h>

#include "text-table.h"

GArray *
curve_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (CurvePoint));
}

const char *
curve_append (GArray *curve, CurvePoint point)
{
  if (!(fabs (point.code) <= CURVE_MAX_VALUE && fabs (point.linear) <= CURVE_MAX_VALUE))
    return "a value is beyond 2^32";
  /* The least step keeps every slope finite. */
  if (curve->len > 0 && point.code < curve_point (curve, curve->len - 1)->code + 1e-6)
    return "the codes do not rise; list each code once, lowest first";
  g_array_append_val (curve, point);
  return NULL;
}

GArray *
curve_finish (GArray *curve, const char *name, GError **error)
{
  if (curve->len >= 2)
    return g_array_ref (curve);
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "%s needs at least two points, and has %u", name, curve->len);
  return NULL;
}

#define ONE_COLUMN_CURE \
  "a comma may be decimal or may set columns apart; end each line with a semicolon if it is " \
  "decimal, and else put a space after it"

/* One value a line with decimal commas, as in 0,0 1,5 3,0, would pass for a curve that zigzags. */
static gboolean
check_commas (const GArray *rows, const char *path, GError **error)
{
  gboolean rises = FALSE;
  guint falls_on_line = 0;

  for (guint i = 0; i < rows->len; i++) {
    const TextRow *row = &g_array_index (rows, TextRow, i);

    if (!row->may_be_one_number)
      return TRUE;
    rises |= i > 0 && row->values[1] > row[-1].values[1];
    if (i > 0 && row->values[1] < row[-1].values[1] && !falls_on_line)
      falls_on_line = row->line;
  }
  return !rises || !falls_on_line || text_table_fail (error, path, falls_on_line, ONE_COLUMN_CURE);
}

static const char *
append_row (GArray *curve, const TextRow *row, const TextRow *first)
{
  if (row->n_values == 1 && first->n_values == 1)
    return curve_append (curve, (CurvePoint){ curve->len, row->values[0] });
  if (row->n_values == 2 && first->n_values == 2)
    return curve_append (curve, (CurvePoint){ row->values[0], row->values[1] });
  if (row->may_be_one_number && first->n_values == 1)
    return ONE_COLUMN_CURE;
  return "write either a code and its linear value on every line, or one value";
}

/* A column of codes alone, left by an export of the wrong range, would pass for linear values. */
static const char *
find_doubt (const GArray *rows, const char *heading)
{
  static const char code_column[] = "^[#/ \t\";,]*((sensor|adc|raw)[ _]?)?codes?\\b(?! *\\d)|"
                                    "^[#/ \t\";,]*(sensor\\W*$|sensor\\W+linear|linear\\W+code)";

  if (rows->len == 0 || g_array_index (rows, TextRow, 0).n_values != 1 ||
      !g_regex_match_simple (
          code_column, heading, G_REGEX_CASELESS | G_REGEX_MULTILINE | G_REGEX_RAW, 0))
    return NULL;
  return "the header names codes, but there is one column, which is taken for the linear values "
         "of codes 0, 1, 2 and so on; add the missing column, or correct the header";
}

GArray *
curve_load (const char *path, const char **doubt, GError **error)
{
  static const char *const names[] = { "code|sensor", "linear" };
  g_autofree char *heading = NULL;
  g_autoptr (GArray) rows = text_table_load (path, names, &heading, error);
  g_autoptr (GArray) curve = curve_new ();

  if (!rows || !check_commas (rows, path, error))
    return NULL;
  for (guint i = 0; i < rows->len; i++) {
    const TextRow *row = &g_array_index (rows, TextRow, i);
    const char *cause = append_row (curve, row, row - i);

    if (cause) {
      text_table_fail (error, path, row->line, "%s", cause);
      return NULL;
    }
  }
  if (doubt)
    *doubt = find_doubt (rows, heading);
  return curve_finish (curve, path, error);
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
    curve_append (inverse, (CurvePoint){ point->linear, point->code });
  }
  return curve_finish (inverse, "the inverse curve", error);
}

double
curve_top (const GArray *curve)
{
  double top = curve_point (curve, 0)->linear;

  for (guint i = 1; i < curve->len; i++)
    top = MAX (top, curve_point (curve, i)->linear);
  return top;
}
