/* raw_screen_passes () on vectors, for screen-vector.c and base/each-sample-size.h. */

typedef SAMPLE VECTOR __attribute__ ((vector_size (VECTOR_BYTES)));

VECTOR_INLINE VECTOR
NAME (load) (gconstpointer row, gssize x)
{
  VECTOR samples;

  memcpy (&samples, (const SAMPLE *) row + x, sizeof samples);
  KEEP_IN_REGISTER (samples);
  return samples;
}

VECTOR_INLINE guint64
NAME (mask_at) (const RawScreenRow *row, gssize x)
{
  const VECTOR zero = { 0 }, value = NAME (load) (row->center, x);
  const VECTOR left = NAME (load) ((const SAMPLE *) row->center - row->step, x);
  const VECTOR right = NAME (load) ((const SAMPLE *) row->center + row->step, x);
  const VECTOR up = NAME (load) (row->up, x), down = NAME (load) (row->down, x);
  const VECTOR least[2] = { LESSER (left, right), LESSER (up, down) };
  const VECTOR most[2] = { OTHER (left, right, least[0]), OTHER (up, down, least[1]) };
  const VECTOR lowest = LESSER (least[0], least[1]), b = OTHER (least[0], least[1], lowest);
  const VECTOR a = LESSER (most[0], most[1]), highest = OTHER (most[0], most[1], a);
  const VECTOR low = LESSER (a, b), high = OTHER (a, b, low);

  const VECTOR light = MINUS (high, zero + (SAMPLE) row->limits.base);
  const VECTOR growth = SHARE (light, row->limits.slope);
  const VECTOR above = MINUS (MINUS (value, high), HALF (high - lowest));
  const VECTOR below = MINUS (MINUS (low, value), HALF (highest - low));

  /* At most one of the two is not zero. */
  return EXCEEDS (MINUS (above, zero + (SAMPLE) row->limits.hot) |
          MINUS (below, zero + (SAMPLE) row->limits.cold),
      growth);
}

int
VECTOR_NAME (NAME (raw_screen)) (guint16 *columns, const RawScreenRow *shared, int first, int end)
{
  const RawScreenRow row = *shared; /* no store can change a copy, so it stays in registers */
  const gssize lanes = sizeof (VECTOR) / sizeof (SAMPLE), last = end - lanes;
  Hits hits;
  guint16 *next = columns;

  if (first > last)
    return G_PASTE (NAME (raw_screen), _c) (columns, shared, first, end);

  /* A short first step puts the loads on whole cache lines, in most frames those of all three rows.
   */
  const int head =
      -(guintptr) ((const SAMPLE *) row.center + first) % sizeof (VECTOR) / sizeof (SAMPLE);
  gsize n = add_hit (&hits, 0,
      NAME (mask_at) (&row, first) & ((G_GUINT64_CONSTANT (1) << head * MASK_BITS) - 1), first);
  for (gssize x = first + head; x < end; n = 0) {
    guint64 masks[MOST_HITS];
    const gssize start = x;
    gssize count = 0;

    for (const gssize stop = MIN (last, x + (MOST_HITS - 1) * lanes); x <= stop; x += lanes) {
      __builtin_prefetch ((const SAMPLE *) row.ahead + x);
      masks[count++] = NAME (mask_at) (&row, x);
    }
    for (gssize i = 0; i < count; i++)
      n = add_hit (&hits, n, masks[i], start + i * lanes);
    if (x > last && x < end) {
      n = add_hit (&hits, n, NAME (mask_at) (&row, last) >> (x - last) * MASK_BITS, x);
      x = end;
    }
    next = list_hits (next, &hits, n, MASK_BITS);
  }
  return (int) (next - columns);
}
