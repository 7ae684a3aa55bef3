/* Numbers as people write them, whatever the locale. */
#pragma once

#include <glib.h>

#define TEXT_NUMBER_MAX_BYTES 128

typedef struct {
  double value; /* finite */
  char mark; /* the decimal mark: '.', ',' or 0 */
  gboolean may_be_thousands; /* as in 65,535 or 1.024, where `value` is a thousandth of that */
} TextNumber;

/* Decimal with a point or a comma, or hexadecimal after 0x. It has to fill all `length` bytes. */
gboolean text_number_parse (const char *text, gsize length, TextNumber *number);

/* What the numbers of one text say about its decimal mark. Starts as zeros. Places count from 1. */
typedef struct {
  guint first[2]; /* where a point, and a comma, first appear */
  gboolean is_decimal[2]; /* it appears where it cannot group thousands */
} TextMarks;

void text_marks_add (TextMarks *marks, const TextNumber *number, guint place);
gboolean text_marks_have_comma (const TextMarks *marks);

/* NULL, or why the number at `*place` can be read in two ways. A point is taken for decimal unless
 * the text has decimal commas, or `semicolons`, which come from the same countries. */
const char *text_marks_find_doubt (const TextMarks *marks, gboolean semicolons, guint *place);
