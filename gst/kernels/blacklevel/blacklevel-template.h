/* The C reference, for base/each-sample-size.h. */

/* A float holds 16-bit samples exactly, and is what the vector paths use. */
#if BITS == 32
#define REAL double
#else
#define REAL float
#endif

static void
NAME (subtract) (
    gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n)
{
  for (int x = 0; x < n; x++) {
    gint64 value = (gint64) ((const SAMPLE *) in)[x] - ((const SAMPLE *) levels)[x] + pedestal;

    ((SAMPLE *) out)[x] = CLAMP (value, 0, (gint64) limit);
  }
}

static void
NAME (rescale) (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
    guint32 pedestal, guint32 max_code, int shift, int n)
{
  const REAL offset = (REAL) pedestal + 0.5f, top = max_code;

  for (int x = 0; x < n; x++) {
    REAL value = ((REAL) ((const SAMPLE *) in)[x] - ((const SAMPLE *) levels)[x]) * gains[x];

    value += offset;
    ((SAMPLE *) out)[x] = (guint32) CLAMP (value, 0, top) << shift;
  }
}

static void
NAME (fill_dark) (SAMPLE *restrict row, const guint16 *restrict dark, const gint64 pair[2],
    guint32 max_code, int shift, int n)
{
  /* The usual case, in a loop that the compiler vectorises. */
  if (pair[0] == 0 && pair[1] == 0) {
    const guint16 top = MIN (max_code, G_MAXUINT16);
    const SAMPLE alignment = 1u << shift;

    for (int x = 0; x < n; x++)
      row[x] = MIN (dark[x], top) * alignment;
    return;
  }
  for (int x = 0; x < n; x++)
    row[x] = CLAMP (dark[x] + pair[x & 1], 0, (gint64) max_code) << shift;
}

static void
NAME (fill) (
    gpointer levels, const guint16 *dark, const gint64 pair[2], guint32 max_code, int shift, int n)
{
  SAMPLE *row = levels;

  if (dark) {
    NAME (fill_dark) (row, dark, pair, max_code, shift, n);
    return;
  }

  const SAMPLE even = CLAMP (pair[0], 0, (gint64) max_code) << shift;
  const SAMPLE odd = CLAMP (pair[1], 0, (gint64) max_code) << shift;
  for (int i = 0; i < n / 2; i++) {
    row[2 * i] = even;
    row[2 * i + 1] = odd;
  }
  if (n & 1)
    row[n - 1] = even;
}

#if BITS < 32
static void
NAME (subtract_orc) (
    gpointer out, gconstpointer in, gconstpointer levels, guint32 pedestal, guint32 limit, int n)
{
  NAME (raw_orc_black_subtract) (out, in, levels, pedestal, limit, n);
}

static void
NAME (rescale_orc) (gpointer out, gconstpointer in, gconstpointer levels, const float *gains,
    guint32 pedestal, guint32 max_code, int shift, int n)
{
  NAME (raw_orc_black_rescale) (out, in, levels, gains, pedestal + 0.5f, max_code, shift, n);
}
#endif

#undef REAL
