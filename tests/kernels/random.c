/* Input for the checks. */
#include "check.h"

int
random_width_from (int least)
{
  return g_test_rand_int_range (least, random_up_to (30) ? 200 : MAX_WIDTH + 1);
}

int
random_width (void)
{
  return random_width_from (1);
}

guint32
random_up_to (guint32 most)
{
  return g_test_rand_int () % ((guint64) most + 1);
}

guint32
random_sample (int bits)
{
  const guint32 max = G_MAXUINT32 >> (32 - bits), any = g_test_rand_int ();
  const guint32 choices[] = { 0, 1, max, max / 2, max / 2 + 1, any & 15 };
  const guint pick = g_test_rand_int () & 15;

  return (pick < G_N_ELEMENTS (choices) ? choices[pick] : any) & max;
}

void
row_randomize (Row *row, int sample_bytes, int width)
{
  const int n = width + 2 * MAX_GUARD;

  row->plane = (RawPlane){ (guint8 *) row->memory, 0, width, 1, sample_bytes };
  row->used_bytes = (gsize) n * sample_bytes;
  for (int x = 0; x < n; x++)
    raw_plane_set (&row->plane, x, 0, random_sample (8 * sample_bytes));
  row->plane.data += (gsize) sample_bytes * g_test_rand_int_range (2, MAX_GUARD);
}

void
row_copy (Row *copy, const Row *row)
{
  *copy = *row;
  copy->plane.data = (guint8 *) copy->memory + (row->plane.data - (const guint8 *) row->memory);
}
