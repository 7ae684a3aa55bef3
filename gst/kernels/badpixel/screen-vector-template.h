/* raw_screen_passes () on vectors, for screen-vector.c and base/each-sample-size.h. */
#if BITS < 32

static inline guint64
NAME (mask_at) (const RawScreenRow *row, gssize x)
{
  const SAMPLE *center = (const SAMPLE *) row->center + x;
  const VECTOR left = LOAD (center - row->step), right = LOAD (center + row->step);
  const VECTOR up = LOAD ((const SAMPLE *) row->up + x);
  const VECTOR down = LOAD ((const SAMPLE *) row->down + x);
  const VECTOR most[2] = { GREATER (left, right), GREATER (up, down) };
  const VECTOR least[2] = { LESSER (left, right), LESSER (up, down) };
  const VECTOR a = LESSER (most[0], most[1]), b = GREATER (least[0], least[1]);
  const VECTOR lowest = LESSER (least[0], least[1]), low = LESSER (a, b);
  const VECTOR highest = GREATER (most[0], most[1]), high = GREATER (a, b);

  const VECTOR growth = SHARE (MINUS (high, ALL (row->limits.base)), row->limits.slope);
  const VECTOR above = PLUS (PLUS (growth, ALL (row->limits.hot)), HALF (MINUS (high, lowest)));
  const VECTOR below = PLUS (PLUS (growth, ALL (row->limits.cold)), HALF (MINUS (highest, low)));
  const VECTOR value = LOAD (center);

  return OUTSIDE (value, MINUS (low, below), PLUS (high, above));
}

static inline int
NAME (list) (guint16 *columns, int n, guint64 mask, gssize x)
{
  for (mask &= G_MAXUINT64 / ((1u << MASK_BITS) - 1); mask; mask &= mask - 1)
    columns[n++] = x + __builtin_ctzll (mask) / MASK_BITS;
  return n;
}

int
VECTOR_NAME (NAME (raw_screen)) (guint16 *columns, const RawScreenRow *shared, int first, int end)
{
  const RawScreenRow row = *shared; /* no store can change a copy, so it stays in registers */
  const int lanes = sizeof (VECTOR) / sizeof (SAMPLE);
  gssize x = first;
  int n = 0;

  if (end - first < lanes)
    return G_PASTE (NAME (raw_screen), _c) (columns, shared, first, end);

  /* A short first step puts the loads on whole cache lines, in most frames those of all three rows.
   */
  const int head =
      -(guintptr) ((const SAMPLE *) row.center + x) % sizeof (VECTOR) / sizeof (SAMPLE);
  n = NAME (list) (
      columns, n, NAME (mask_at) (&row, x) & ((G_GUINT64_CONSTANT (1) << head * MASK_BITS) - 1), x);
  for (x += head; x + lanes <= end; x += lanes) {
    const guint64 mask = NAME (mask_at) (&row, x);

    __builtin_prefetch ((const SAMPLE *) row.ahead + x);
    if (G_UNLIKELY (mask))
      n = NAME (list) (columns, n, mask, x);
  }
  if (x < end)
    n = NAME (list) (
        columns, n, NAME (mask_at) (&row, end - lanes) >> (x + lanes - end) * MASK_BITS, x);
  return n;
}

#endif
