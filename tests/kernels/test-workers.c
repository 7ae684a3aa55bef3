#include "base/workers.h"

#include <string.h>

#define MAX_ROWS 70
#define PATIENCE_US (60 * G_TIME_SPAN_SECOND)

typedef struct {
  int n_bands;
  int visits[MAX_ROWS];
  gint n_calls, in_use[RAW_MAX_THREADS]; /* atomic */
} Tally;

static void
count_band (gpointer data, int band, int first_row, int end_row)
{
  Tally *tally = data;

  g_assert_cmpint (first_row % 2, ==, 0);
  g_assert_cmpint (first_row, <, end_row);
  g_assert_cmpint (band, <, tally->n_bands);
  g_assert_cmpint (g_atomic_int_add (&tally->in_use[band], 1), ==, 0);
  if (g_atomic_int_add (&tally->n_calls, 1) == 0 && end_row % 8 == 0)
    g_usleep (50); /* lets the others in, even on one core */
  for (int y = first_row; y < end_row; y++)
    tally->visits[y]++;
  g_atomic_int_set (&tally->in_use[band], 0);
}

static gpointer
check_runs (gpointer n_threads)
{
  const int wanted = GPOINTER_TO_INT (n_threads);
  g_autoptr (RawWorkers) workers = raw_workers_new (wanted);

  g_assert_cmpint (raw_workers_count (workers), ==,
      wanted ? wanted : MIN ((int) g_get_num_processors (), RAW_MAX_THREADS));
  for (int run = 0; run < 4 * MAX_ROWS; run++) {
    const gboolean is_balanced = run / MAX_ROWS % 2;
    Tally tally = { raw_workers_count (workers) };

    (is_balanced ? raw_workers_run_balanced : raw_workers_run) (
        workers, run % MAX_ROWS, count_band, &tally);
    for (int y = 0; y < MAX_ROWS; y++)
      g_assert_cmpint (tally.visits[y], ==, y < run % MAX_ROWS);
    if (!is_balanced)
      g_assert_cmpint (tally.n_calls, <=, tally.n_bands);
  }
  return NULL;
}

static const int thread_counts[] = { 0, 1, 2, 3, 7, RAW_MAX_THREADS };

static void
test_each_row_once (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (thread_counts); i++)
    check_runs (GINT_TO_POINTER (thread_counts[i]));
}

static void
test_users_at_once (void)
{
  GThread *users[G_N_ELEMENTS (thread_counts)];

  for (guint i = 0; i < G_N_ELEMENTS (users); i++)
    users[i] = g_thread_new ("user", check_runs, GINT_TO_POINTER (thread_counts[i]));
  for (guint i = 0; i < G_N_ELEMENTS (users); i++)
    g_thread_join (users[i]);
}

static void
wait_for_count (gint *count, int wanted)
{
  const gint64 end_us = g_get_monotonic_time () + PATIENCE_US;

  while (g_atomic_int_get (count) < wanted) {
    g_assert_cmpint (g_get_monotonic_time (), <, end_us);
    g_usleep (100);
  }
}

/* Returns only if the other band runs meanwhile. */
static void
meet (gpointer data, int band, int first_row, int end_row)
{
  g_atomic_int_inc ((gint *) data);
  wait_for_count (data, 2);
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

/* Keeps every thread of the pool until one more has been counted. */
static void
hold (gpointer data, int band, int first_row, int end_row)
{
  g_atomic_int_inc ((gint *) data);
  wait_for_count (data, RAW_MAX_THREADS + 1);
}

static gpointer
occupy_pool (gpointer arrived)
{
  g_autoptr (RawWorkers) workers = raw_workers_new (RAW_MAX_THREADS);

  raw_workers_run (workers, 2 * RAW_MAX_THREADS, hold, arrived);
  return NULL;
}

static void
test_busy_pool_holds_nobody_up (void)
{
  gint arrived = 0;
  GThread *other = g_thread_new ("user", occupy_pool, &arrived);

  wait_for_count (&arrived, RAW_MAX_THREADS);
  check_runs (GINT_TO_POINTER (2));
  g_atomic_int_inc (&arrived);
  g_thread_join (other);
}

/* A thread that spins is in state R, even while it has no core. */
static gboolean
has_sleeping_helpers (int wanted)
{
  g_autoptr (GDir) tasks = g_dir_open ("/proc/self/task", 0, NULL);
  int n_helpers = 0, n_asleep = 0;

  for (const char *task; (task = g_dir_read_name (tasks));) {
    g_autofree char *path = g_build_filename ("/proc/self/task", task, "stat", NULL);
    g_autofree char *stat = NULL;

    if (g_file_get_contents (path, &stat, NULL, NULL)) {
      n_helpers += strstr (stat, "(raw-worker)") != NULL;
      n_asleep += strstr (stat, "(raw-worker) S") != NULL;
    }
  }
  return n_helpers == wanted && n_asleep == wanted;
}

static void
expect_sleeping_helpers (int wanted)
{
  const gint64 end_us = g_get_monotonic_time () + PATIENCE_US;

  for (int in_a_row = 0; in_a_row < 20; g_usleep (500)) {
    g_assert_cmpint (g_get_monotonic_time (), <, end_us);
    in_a_row = has_sleeping_helpers (wanted) ? in_a_row + 1 : 0;
  }
}

static void
test_one_sleeping_pool (void)
{
  const int n_threads = CLAMP ((int) g_get_num_processors (), 3, RAW_MAX_THREADS);
  RawWorkers *users[4];

  if (!g_file_test ("/proc/self/task", G_FILE_TEST_IS_DIR)) {
    g_test_skip ("there is no /proc to list the threads");
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (users); i++)
    users[i] = raw_workers_new (n_threads);
  for (guint i = 0; i < G_N_ELEMENTS (users); i++) {
    gint arrived = 0;

    raw_workers_run (users[i], 4, meet, &arrived);
    expect_sleeping_helpers (n_threads - 1);
    raw_workers_free (users[i]);
  }
  expect_sleeping_helpers (0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/workers/each-row-once", test_each_row_once);
  g_test_add_func ("/workers/bands-overlap", test_bands_overlap);
  g_test_add_func ("/workers/users-at-once", test_users_at_once);
  g_test_add_func ("/workers/busy-pool-holds-nobody-up", test_busy_pool_holds_nobody_up);
  g_test_add_func ("/workers/one-sleeping-pool", test_one_sleeping_pool);
  return g_test_run ();
}
