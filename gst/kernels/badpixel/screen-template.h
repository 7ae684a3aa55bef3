/* The C reference and the ORC path, for base/each-sample-size.h. */

int
G_PASTE (NAME (raw_screen), _c) (guint16 *columns, const RawScreenRow *row, int first, int end)
{
  const SAMPLE *center = row->center, *up = row->up, *down = row->down;
  int n = 0;

  for (int x = first; x < end; x++) {
    if (raw_screen_passes (
            &row->limits, center[x], center[x - row->step], center[x + row->step], up[x], down[x]))
      columns[n++] = x;
  }
  return n;
}

#if BITS < 32
static int
NAME (screen_orc) (guint16 *columns, const RawScreenRow *row, int first, int end)
{
  const SAMPLE *center = row->center, *up = row->up, *down = row->down;
  guint8 flags[CHUNK + 8];
  int n = 0;

  for (int x = first; x < end; x += CHUNK) {
    const int length = MIN (end - x, CHUNK);

    NAME (raw_orc_defect_screen)
    (flags, center + x, center + x - row->step, center + x + row->step, up + x, down + x,
        row->limits.hot, row->limits.cold, row->limits.base, row->limits.slope >> (16 - BITS),
        length);
    n += list_flags (columns + n, flags, length, x);
  }
  return n;
}
#endif
