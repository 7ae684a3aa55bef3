/* For base/each-sample-size.h; SAMPLE is the output's. */

static void
NAME (look_up_bytes) (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  const SAMPLE *table = (const SAMPLE *) mapper->table.data;
  const int shift = mapper->format.in_shift;

  for (int x = 0; x < n; x++)
    ((SAMPLE *) out)[x] = table[((const guint8 *) in)[x] >> shift];
}

static void
NAME (look_up_words) (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  const SAMPLE *table = (const SAMPLE *) mapper->table.data;
  const int shift = mapper->format.in_shift;

  if (shift == 0) {
#pragma GCC unroll 8
    for (gssize x = 0; x < n; x++)
      ((SAMPLE *) out)[x] = table[((const guint16 *) in)[x]];
    return;
  }
#pragma GCC unroll 8
  for (int x = 0; x < n; x++)
    ((SAMPLE *) out)[x] = table[((const guint16 *) in)[x] >> shift];
}

/* No table could hold every 32-bit code. */
static void
NAME (search) (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  for (int x = 0; x < n; x++)
    ((SAMPLE *) out)[x] =
        exact_sample (mapper, ((const guint32 *) in)[x] >> mapper->format.in_shift);
}

static RowFunc
NAME (general_row_func) (int in_bytes)
{
  return in_bytes == 1 ? NAME (look_up_bytes)
      : in_bytes == 2  ? NAME (look_up_words)
                       : NAME (search);
}
