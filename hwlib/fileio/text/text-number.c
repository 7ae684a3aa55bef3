#include "text-number.h"

#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

enum {
  POINT,
  COMMA
};

static gboolean
may_be_thousands (const char *text)
{
  text += *text == '-' || *text == '+';

  const gsize lead = strspn (text, DIGITS);
  return lead >= 1 && lead <= 3 && *text != '0' && text[lead] == '.' &&
      strspn (text + lead + 1, DIGITS) == 3 && text[lead + 4] == '\0';
}

gboolean
text_number_parse (const char *text, gsize length, TextNumber *number)
{
  char copy[TEXT_NUMBER_MAX_BYTES + 1], *end;

  if (length == 0 || length > TEXT_NUMBER_MAX_BYTES)
    return FALSE;
  memcpy (copy, text, length);
  copy[length] = '\0';

  char *mark = copy + strcspn (copy, ".,");
  number->mark = *mark;
  if (*mark)
    *mark = '.';
  number->value = g_ascii_strtod (copy, &end);
  number->may_be_thousands = may_be_thousands (copy);
  /* C would take 0x10,20 for a hexadecimal fraction. */
  return end == copy + length && isfinite (number->value) && !(*mark && strpbrk (copy, "xX"));
}

void
text_marks_add (TextMarks *marks, const TextNumber *number, guint place)
{
  const int mark = number->mark == ',' ? COMMA : POINT;

  if (!number->mark)
    return;
  if (!marks->first[mark])
    marks->first[mark] = place;
  marks->is_decimal[mark] |= !number->may_be_thousands;
}

gboolean
text_marks_have_comma (const TextMarks *marks)
{
  return marks->first[COMMA] != 0;
}

const char *
text_marks_find_doubt (const TextMarks *marks, gboolean semicolons, guint *place)
{
  if (marks->first[COMMA] && !marks->is_decimal[COMMA]) {
    *place = marks->first[COMMA];
    return "a comma before three digits may be decimal or may group thousands; add a fourth "
           "decimal, or remove the comma";
  }
  if (marks->first[POINT] && !marks->is_decimal[POINT] && (semicolons || marks->first[COMMA])) {
    *place = marks->first[POINT];
    return "a point before three digits may be decimal or may group thousands; add a fourth "
           "decimal, or remove the point";
  }
  return NULL;
}
