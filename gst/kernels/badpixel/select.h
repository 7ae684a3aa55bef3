/* Order statistics without a full sort. */
#pragma once

#include <glib.h>
#include <string.h>

/* Moves the key of that rank, counted from 0, to keys[rank], with none greater before it and none
 * smaller after it. Gives that key. */
guint64 raw_select (guint64 *keys, int n, int rank);

/* Floats that are not negative have the same order as their bits. */
static inline guint64
raw_key_from_float (float number)
{
  guint32 bits;

  memcpy (&bits, &number, sizeof bits);
  return bits;
}

/* Of the key's low half. */
static inline float
raw_key_to_float (guint64 key)
{
  const guint32 bits = (guint32) key;
  float number;

  memcpy (&number, &bits, sizeof number);
  return number;
}
