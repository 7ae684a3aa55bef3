#include "base/workers.h"

#define MAX_ROWS 70

typedef struct {
  int visits[MAX_ROWS], calls[RAW_MAX_THREADS];
} Tally;

static void
count_band (gpointer data, int band, int first_row, int end_row)
{
  Tally *tally = data;

  g_assert_cmpint (first_row % 2, ==, 0);
  g_assert_cmpint (first_row, <, end_row);
  tally->calls[band]++;
  for (int y = first_row; y < end_row; y++)
    tally->visits[y]++;
}

static void
test_each_row_once (void)
{
  static const int counts[] = { 0, 1, 2, 3, 7, RAW_MAX_THREADS };

  for (guint i = 0; i < G_N_ELEMENTS (counts); i++) {
    g_autoptr (RawWorkers) workers = raw_workers_new (counts[i]);

    g_assert_cmpint (raw_workers_count (workers), ==,
        counts[i] ? counts[i] : MIN ((int) g_get_num_processors (), RAW_MAX_THREADS));
    for (int run = 0; run < 3 * MAX_ROWS; run++) {
      Tally tally = { 0 };

      /* Long enough for the threads to fall asleep. */
      if (run % 50 == 0)
        g_usleep (500);
      raw_workers_run (workers, run % MAX_ROWS, count_band, &tally);
      for (int y = 0; y < MAX_ROWS; y++)
        g_assert_cmpint (tally.visits[y], ==, y < run % MAX_ROWS);
      for (int band = 0; band < RAW_MAX_THREADS; band++)
        g_assert_cmpint (tally.calls[band], <=, band < raw_workers_count (workers));
    }
  }
}

/* Returns only if the other band runs meanwhile. */
static void
meet (gpointer data, int band, int first_row, int end_row)
{
  const gint64 end_us = g_get_monotonic_time () + 60 * G_TIME_SPAN_SECOND;
  gint *arrived = data;

  g_atomic_int_inc (arrived);
  while (g_atomic_int_get (arrived) < 2) {
    g_assert_cmpint (g_get_monotonic_time (), <, end_us);
    g_usleep (100);
  }
}

static void
test_bands_overlap (void)
{
  g_autoptr (RawWorkers) workers = raw_workers_new (2);

  for (int run = 0; run < 20; run++) {
    gint arrived = 0;

    g_usleep (run * 20);
    raw_workers_run (workers, 4, meet, &arrived);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/workers/each-row-once", test_each_row_once);
  g_test_add_func ("/workers/bands-overlap", test_bands_overlap);
  return g_test_run ();
}
