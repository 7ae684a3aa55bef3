/* The C reference, for base/each-sample-size.h. */

static void
NAME (screen) (guint8 *flags, gconstpointer row, gconstpointer up, gconstpointer down, int step,
    guint32 hot, guint32 cold, int n)
{
  const SAMPLE *center = row, *above = up, *below = down;

  for (int x = 0; x < n; x++) {
    SAMPLE left = center[x - step], right = center[x + step];
    /* The middle two of the four. */
    SAMPLE a = MIN (MAX (left, right), MAX (above[x], below[x]));
    SAMPLE b = MAX (MIN (left, right), MIN (above[x], below[x]));
    SAMPLE high = MAX (a, b), low = MIN (a, b);
    SAMPLE over = MAX (center[x], high) - high, under = low - MIN (center[x], low);

    flags[x] = (over > hot) | (under > cold);
  }
}

#if BITS < 32
static void
NAME (screen_orc) (guint8 *flags, gconstpointer row, gconstpointer up, gconstpointer down, int step,
    guint32 hot, guint32 cold, int n)
{
  const SAMPLE *center = row;

  NAME (raw_orc_defect_screen)
  (flags, center, center - step, center + step, up, down, hot, cold, n);
}
#endif

static RawScreenFunc
NAME (choose) (RawPath path)
{
#if BITS < 32
  if (path >= RAW_PATH_ORC)
    return NAME (screen_orc);
#endif
  return NAME (screen);
}
