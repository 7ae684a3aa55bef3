/* Order statistics without a full sort. */
#pragma once

#include "../base/float-bits.h"

/* Moves the key of that rank, counted from 0, to keys[rank], with none greater before it and none
 * smaller after it. Gives that key. */
guint64 raw_select (guint64 *keys, int n, int rank);

/* Floats that are not negative have the same order as their bits. */
static inline guint64
raw_key_from_float (float number)
{
  return (guint32) float_to_bits (number);
}

/* Of the key's low half. */
static inline float
raw_key_to_float (guint64 key)
{
  return float_from_bits ((gint32) key);
}

/* The high half of a float, which orders those that are not negative to within 1 %. */
typedef gint16 RawRank;
#define RAW_RANK_SHIFT 16
#define RAW_MOST_RANKS (8 * G_MAXINT16)

static inline RawRank
raw_rank_from_float (float number)
{
  return (RawRank) (raw_key_from_float (number) >> RAW_RANK_SHIFT);
}

/* Lists, in order, the indices of the `most` highest ranks that are not negative, and gives their
 * number. Of equal ranks the first win. `indices` has room for `most` + 1. */
int raw_select_highest (int *indices, const RawRank *ranks, int n, int most);
