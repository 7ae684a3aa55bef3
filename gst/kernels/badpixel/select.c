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

static int
count_above (const RawRank *ranks, int n, RawRank bound)
{
  RawRank counts __attribute__ ((vector_size (16))) = { 0 };
  const int lanes = sizeof counts / sizeof *ranks;
  int count = 0, i = 0;

#pragma GCC unroll 4
  for (; i + lanes <= n; i += lanes) {
    __typeof__ (counts) some;

    memcpy (&some, ranks + i, sizeof some);
    counts -= some > bound;
  }
  for (; i < n; i++)
    count += ranks[i] > bound;
  for (i = 0; i < lanes; i++)
    count += counts[i];
  return count;
}

/* Counting takes so few instructions that 15 counts are faster than raw_select (). */
int
raw_select_highest (int *indices, const RawRank *ranks, int n, int most)
{
  int bound = -1, n_equal = 0, count = 0;

  if (n > most && count_above (ranks, n, -1) > most) {
    for (int step = 1 << 14; step > 0; step /= 2)
      bound += count_above (ranks, n, (RawRank) (bound + step)) > most ? step : 0;
    n_equal = most - count_above (ranks, n, (RawRank) ++bound);
  }

  int i = 0;
  for (; n_equal > 0; i++) {
    indices[count] = i;
    count += ranks[i] >= bound;
    n_equal -= ranks[i] == bound;
  }
  for (; i < n; i++) {
    indices[count] = i;
    count += ranks[i] > bound;
  }
  return count;
}
