/* raw_segments_tabulate () is the reference for these. The tables stay in registers. */
#include "base/vector.h"
#include "segments.h"

/* Vectors that are searched before any is mapped. Two short chains of instructions overlap far
 * better than one long one. Narrower vectors that only count bounds gain nothing by it. */
#define BLOCK 64
/* Up to here, counting the bounds below a code is faster than a search. */
#define MAX_COUNTED 4

typedef struct {
  WordTable bounds[RAW_SEGMENTS_SEARCH_STEPS], offset[2], slope[2], fraction, phase;
  Words first_bound, ends[MAX_COUNTED];
  int in_shift, out_shift;
} Tables;

/* Constant in each copy of the loop. */
typedef struct {
  int counted, steps; /* the bounds that are counted, or else the steps of a binary search */
  gboolean wide, shifts;
} Variant;

VECTOR_INLINE Words
load_codes (const Tables *tables, const guint16 *in, Variant variant)
{
  return words_load (in) >> (variant.shifts ? tables->in_shift : 0);
}

VECTOR_INLINE Words
find_run (const Tables *tables, const guint16 *in, Variant variant)
{
  const Words code = load_codes (tables, in, variant);
  const int steps = variant.steps;
  Words run = words_all (TABLE_FIRST);

#pragma GCC unroll 4
  for (int i = 0; i < variant.counted; i++)
    run = index_next_where_greater (run, code ^ 0x8000, tables->ends[i]);
#pragma GCC unroll 6
  for (int i = steps - 1; i >= 0; i--) {
    const Words bound =
        i == steps - 1 ? tables->first_bound : word_table_get (tables->bounds[i], run);

    run = words_add_where_greater (run, code ^ 0x8000, bound, words_all (TABLE_STEP << i));
  }
  return run;
}

VECTOR_INLINE void
map_vector (const Tables *tables, gpointer out, const guint16 *in, Words run, Variant variant)
{
  const Words code = load_codes (tables, in, variant);
  const Words phased = code + word_table_get (tables->phase, run);
  const Words fraction = word_table_get (tables->fraction, run);
  const Words slope = word_table_get (tables->slope[0], run);
  const Words offset = word_table_get (tables->offset[0], run);
  const int out_shift = variant.shifts ? tables->out_shift : 0;

  if (!variant.wide) {
    words_store (
        out, (code * slope + offset + words_multiply_high (phased, fraction)) << out_shift);
    return;
  }

  const Words high =
      code * word_table_get (tables->slope[1], run) + word_table_get (tables->offset[1], run);
  Longs halves[2];
  for (int i = 0; i < 2; i++)
    halves[i] = words_zip (offset, high, i) + longs_multiply (code, slope, i) +
        longs_multiply_high (phased, fraction, i);
  longs_store_zipped (out, halves[0] << out_shift, halves[1] << out_shift);
}

VECTOR_INLINE void
load_tables (Tables *tables, const RawSegments *segments, Variant variant)
{
  for (int i = 0; i < variant.counted; i++)
    tables->ends[i] = words_all (segments->bounds[0][i]);
  if (variant.steps)
    tables->first_bound = words_all (segments->bounds[variant.steps - 1][0]);
  tables->in_shift = segments->in_shift;
  tables->out_shift = segments->out_shift;
  for (int i = 0; i < variant.steps; i++)
    tables->bounds[i] = word_table_load (segments->bounds[i]);
  for (int half = 0; half < 2; half++) {
    tables->offset[half] = word_table_load (segments->offset[half]);
    tables->slope[half] = word_table_load (segments->slope[half]);
  }
  tables->fraction = word_table_load (segments->fraction);
  tables->phase = word_table_load (segments->phase);
}

VECTOR_INLINE void
map_row (const RawSegments *segments, guint8 *out, const guint16 *in, int n, Variant variant)
{
  const gsize out_bytes = variant.wide ? 4 : 2;
  const gboolean in_blocks = variant.steps || VECTOR_BYTES == 64;
  Tables tables;
  gssize x = 0;

  load_tables (&tables, segments, variant);
  if (!in_blocks) {
#pragma GCC unroll 2
    for (; x < n / LANES * (gssize) LANES; x += LANES)
      map_vector (
          &tables, out + x * out_bytes, in + x, find_run (&tables, in + x, variant), variant);
  }
  while (in_blocks && x + LANES <= n) {
    const int count = MIN ((n - x) / LANES, BLOCK);
    Words runs[BLOCK];

#pragma GCC unroll 2
    for (int i = 0; i < count; i++)
      runs[i] = find_run (&tables, in + x + i * LANES, variant);
#pragma GCC unroll 2
    for (int i = 0; i < count; i++, x += LANES)
      map_vector (&tables, out + x * out_bytes, in + x, runs[i], variant);
  }
  if (x < n) {
    guint16 samples[LANES] = { 0 };
    guint32 results[LANES];

    memcpy (samples, in + x, (n - x) * sizeof *in);
    map_vector (&tables, results, samples, find_run (&tables, samples, variant), variant);
    memcpy (out + x * out_bytes, results, (n - x) * out_bytes);
  }
}

VECTOR_INLINE void
pick_steps (const RawSegments *segments, gpointer out, gconstpointer in, int n, gboolean wide,
    gboolean shifts)
{
  if (segments->count <= 4)
    map_row (segments, out, in, n, (Variant){ 3, 0, wide, shifts });
  else if (segments->count <= MAX_COUNTED + 1)
    map_row (segments, out, in, n, (Variant){ MAX_COUNTED, 0, wide, shifts });
  else if (TABLE_SIZE == RAW_FEW_SEGMENTS || segments->count <= RAW_FEW_SEGMENTS)
    map_row (segments, out, in, n, (Variant){ 0, 3, wide, shifts });
  else
    map_row (segments, out, in, n, (Variant){ 0, RAW_SEGMENTS_SEARCH_STEPS, wide, shifts });
}

static void
map_to_words (const RawSegments *segments, gpointer out, gconstpointer in, int n)
{
  if (segments->in_shift || segments->out_shift)
    pick_steps (segments, out, in, n, FALSE, TRUE);
  else
    pick_steps (segments, out, in, n, FALSE, FALSE);
}

static void
map_to_longs (const RawSegments *segments, gpointer out, gconstpointer in, int n)
{
  if (segments->in_shift || segments->out_shift)
    pick_steps (segments, out, in, n, TRUE, TRUE);
  else
    pick_steps (segments, out, in, n, TRUE, FALSE);
}

void
VECTOR_NAME (raw_linearize_init) (RawLinearizeKernels *kernels)
{
  kernels->few[0] = map_to_words;
  /* With SSE4 this takes a third longer than the table. */
  if (VECTOR_BYTES > 16 || RAW_HAVE_NEON)
    kernels->few[1] = map_to_longs;
  if (TABLE_SIZE >= RAW_MAX_SEGMENTS) {
    kernels->many[0] = map_to_words;
    kernels->many[1] = map_to_longs;
  }
}
