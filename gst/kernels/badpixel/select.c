#include "select.h"

/* Moves the keys below `bound` to the front, and gives their end. It has no branch to mispredict.
 */
static int
partition (guint64 *keys, int first, int end, guint64 bound)
{
  for (int i = first; i < end; i++) {
    const guint64 key = keys[i];

    keys[i] = keys[first];
    keys[first] = key;
    first += key < bound;
  }
  return first;
}

guint64
raw_select (guint64 *keys, int n, int rank)
{
  guint32 random = 1;

  for (int first = 0, end = n; end - first > 1;) {
    random = random * 1664525 + 1013904223;

    const guint64 pivot = keys[first + ((guint64) random * (end - first) >> 32)];
    int split = partition (keys, first, end, pivot);

    if (split == first) {
      split = partition (keys, first, end, pivot + 1);
      if (rank < split)
        break;
    }
    if (rank < split)
      end = split;
    else
      first = split;
  }
  return keys[rank];
}
