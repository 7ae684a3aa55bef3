/* Rows are claimed, not assigned: the caller never waits for a thread that has yet to wake, or that
 * works for another element. GstTaskPool cannot take back a task that has not started, and
 * allocates for each one; docs/performance.md has the figures. */
#include "workers.h"

/* A balanced run's claims shrink to this part of a thread's share. */
#define FINEST_PARTS 16

typedef struct Pool Pool;

typedef struct {
  Pool *pool;
  GThread *thread;
  GCond wake;
  gboolean is_asleep;
} Helper;

struct Pool {
  /* Under the lock of shared_pool. */
  int n_wanted; /* the helpers of all users together */
  int n_helpers;
  Helper helpers[RAW_MAX_THREADS];

  GMutex lock;
  GQueue open_runs; /* of RawWorkers that have a band free, oldest first */
  Helper *sleepers[RAW_MAX_THREADS]; /* a stack, since the last to work has the warmest cache */
  int n_sleepers;
  gboolean is_ending;
};

struct RawWorkers {
  Pool *pool; /* NULL for one band */
  int n_bands;

  /* The present run, fixed while it is open or has helpers. */
  RawBandFunc func;
  gpointer data;
  int n_rows, least_rows;
  gint next_row; /* atomic */

  /* Under the pool's lock. */
  GList link; /* has data while it is in open_runs */
  int next_band, n_helping;
  GCond helpers_left;
};

G_LOCK_DEFINE_STATIC (shared_pool);
static Pool *shared_pool;

static void
claim_rows (RawWorkers *self, int band)
{
  for (int first_row; (first_row = g_atomic_int_get (&self->next_row)) < self->n_rows;) {
    const int left = self->n_rows - first_row;
    const int wanted = MAX (left / (2 * self->n_bands), self->least_rows);
    const int end_row = first_row + MIN (wanted + wanted % 2, left);

    if (g_atomic_int_compare_and_exchange (&self->next_row, first_row, end_row))
      self->func (self->data, band, first_row, end_row);
  }
}

static void
close_run (RawWorkers *self)
{
  if (g_steal_pointer (&self->link.data))
    g_queue_unlink (&self->pool->open_runs, &self->link);
}

/* Called with the pool's lock, which it releases for the work. */
static void
help (RawWorkers *run)
{
  const int band = run->next_band++;

  if (run->next_band == run->n_bands)
    close_run (run);
  run->n_helping++;
  g_mutex_unlock (&run->pool->lock);
  claim_rows (run, band);
  g_mutex_lock (&run->pool->lock);
  close_run (run);
  if (--run->n_helping == 0)
    g_cond_signal (&run->helpers_left);
}

static gpointer
serve (gpointer data)
{
  Helper *self = data;
  Pool *pool = self->pool;

  g_mutex_lock (&pool->lock);
  while (!pool->is_ending) {
    if (pool->open_runs.head) {
      help (pool->open_runs.head->data);
      continue;
    }
    pool->sleepers[pool->n_sleepers++] = self;
    self->is_asleep = TRUE;
    while (self->is_asleep)
      g_cond_wait (&self->wake, &pool->lock);
  }
  g_mutex_unlock (&pool->lock);
  return NULL;
}

/* In the other order, a helper would wake only to wait for the lock. */
static void
unlock_and_wake (Pool *pool, int n_helpers)
{
  Helper *woken[RAW_MAX_THREADS];
  int n_woken = 0;

  for (; n_woken < n_helpers && pool->n_sleepers > 0; n_woken++) {
    woken[n_woken] = pool->sleepers[--pool->n_sleepers];
    woken[n_woken]->is_asleep = FALSE;
  }
  g_mutex_unlock (&pool->lock);
  for (int i = 0; i < n_woken; i++)
    g_cond_signal (&woken[i]->wake);
}

static gboolean
add_helper (Pool *pool)
{
  Helper *helper = &pool->helpers[pool->n_helpers];

  helper->pool = pool;
  g_cond_init (&helper->wake);
  helper->thread = g_thread_try_new ("raw-worker", serve, helper, NULL);
  if (helper->thread)
    pool->n_helpers++;
  else
    g_cond_clear (&helper->wake);
  return helper->thread != NULL;
}

static int
count_cores (void)
{
  return MIN ((int) g_get_num_processors (), RAW_MAX_THREADS);
}

/* Users may run at the same time, so their wishes add up, as far as there are cores for them. */
static Pool *
join_pool (int n_helpers)
{
  G_LOCK (shared_pool);
  if (!shared_pool) {
    shared_pool = g_new0 (Pool, 1);
    g_mutex_init (&shared_pool->lock);
  }

  Pool *pool = shared_pool;
  pool->n_wanted += n_helpers;

  const int size = MAX (n_helpers, MIN (pool->n_wanted, count_cores () - 1));
  while (pool->n_helpers < size && add_helper (pool))
    continue;
  G_UNLOCK (shared_pool);
  return pool;
}

static void
end_pool (Pool *pool)
{
  g_mutex_lock (&pool->lock);
  pool->is_ending = TRUE;
  unlock_and_wake (pool, pool->n_helpers);
  for (int i = 0; i < pool->n_helpers; i++) {
    g_thread_join (pool->helpers[i].thread);
    g_cond_clear (&pool->helpers[i].wake);
  }
  g_mutex_clear (&pool->lock);
  g_free (pool);
}

static void
leave_pool (int n_helpers)
{
  G_LOCK (shared_pool);
  shared_pool->n_wanted -= n_helpers;
  if (shared_pool->n_wanted == 0)
    g_clear_pointer (&shared_pool, end_pool);
  G_UNLOCK (shared_pool);
}

RawWorkers *
raw_workers_new (int n_threads)
{
  RawWorkers *self = g_new0 (RawWorkers, 1);

  self->n_bands = n_threads > 0 ? MIN (n_threads, RAW_MAX_THREADS) : count_cores ();
  g_cond_init (&self->helpers_left);
  if (self->n_bands > 1)
    self->pool = join_pool (self->n_bands - 1);
  return self;
}

void
raw_workers_free (RawWorkers *self)
{
  if (!self)
    return;
  if (self->pool)
    leave_pool (self->n_bands - 1);
  g_cond_clear (&self->helpers_left);
  g_free (self);
}

int
raw_workers_count (const RawWorkers *self)
{
  return self ? self->n_bands : 1;
}

static void
run_in_parts (RawWorkers *self, int n_rows, int parts_a_thread, RawBandFunc func, gpointer data)
{
  if (n_rows <= 0)
    return;
  if (raw_workers_count (self) == 1) {
    func (data, 0, 0, n_rows);
    return;
  }

  Pool *pool = self->pool;
  self->func = func;
  self->data = data;
  self->n_rows = n_rows;
  self->least_rows = (n_rows - 1) / (parts_a_thread * self->n_bands) + 1;
  g_atomic_int_set (&self->next_row, 0);

  g_mutex_lock (&pool->lock);
  self->next_band = 1;
  self->link.data = self;
  g_queue_push_tail_link (&pool->open_runs, &self->link);
  unlock_and_wake (pool, MIN (self->n_bands - 1, (n_rows - 1) / 2));
  claim_rows (self, 0);

  g_mutex_lock (&pool->lock);
  close_run (self);
  while (self->n_helping > 0)
    g_cond_wait (&self->helpers_left, &pool->lock);
  g_mutex_unlock (&pool->lock);
}

void
raw_workers_run (RawWorkers *self, int n_rows, RawBandFunc func, gpointer data)
{
  run_in_parts (self, n_rows, 1, func, data);
}

void
raw_workers_run_balanced (RawWorkers *self, int n_rows, RawBandFunc func, gpointer data)
{
  run_in_parts (self, n_rows, FINEST_PARTS, func, data);
}
