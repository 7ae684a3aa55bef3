/* Bands are claimed, not assigned: the caller never waits for a thread that has yet to wake. */
#include "workers.h"

/* About what sleeping and waking cost. It also bridges the gap between two runs on one frame. */
#define SPIN_US 50

struct RawWorkers {
  int n_bands, n_threads;
  GThread *threads[RAW_MAX_THREADS];
  GMutex lock;
  GCond has_work, is_done;
  gint unclaimed, unfinished, quitting; /* atomic */

  /* The present run. Only who holds one of its bands may read these. */
  RawBandFunc func;
  gpointer data;
  int n_rows;
};

static gboolean
is_wanted (RawWorkers *self)
{
  return g_atomic_int_get (&self->unclaimed) > 0 || g_atomic_int_get (&self->quitting);
}

static gboolean
is_finished (RawWorkers *self)
{
  return g_atomic_int_get (&self->unfinished) == 0;
}

static void
wait_until (RawWorkers *self, gboolean (*holds) (RawWorkers *), GCond *cond)
{
  for (gint64 end_us = g_get_monotonic_time () + SPIN_US; g_get_monotonic_time () < end_us;) {
    if (holds (self))
      return;
  }
  g_mutex_lock (&self->lock);
  while (!holds (self))
    g_cond_wait (cond, &self->lock);
  g_mutex_unlock (&self->lock);
}

static void
announce (RawWorkers *self, GCond *cond)
{
  /* Whoever saw the old state under the lock is waiting once the lock is free. */
  g_mutex_lock (&self->lock);
  g_mutex_unlock (&self->lock);
  g_cond_broadcast (cond);
}

static void
run_unclaimed_bands (RawWorkers *self)
{
  for (int left; (left = g_atomic_int_get (&self->unclaimed)) > 0;) {
    if (!g_atomic_int_compare_and_exchange (&self->unclaimed, left, left - 1))
      continue;

    const int band = self->n_bands - left;
    const int first_row = raw_workers_band_start (self, self->n_rows, band);
    const int end_row = raw_workers_band_start (self, self->n_rows, band + 1);
    if (first_row < end_row)
      self->func (self->data, band, first_row, end_row);
    if (g_atomic_int_dec_and_test (&self->unfinished))
      announce (self, &self->is_done);
  }
}

static gpointer
serve (gpointer data)
{
  RawWorkers *self = data;

  while (!g_atomic_int_get (&self->quitting)) {
    wait_until (self, is_wanted, &self->has_work);
    run_unclaimed_bands (self);
  }
  return NULL;
}

RawWorkers *
raw_workers_new (int n_threads)
{
  RawWorkers *self = g_new0 (RawWorkers, 1);

  self->n_bands = MIN (n_threads > 0 ? n_threads : (int) g_get_num_processors (), RAW_MAX_THREADS);
  g_mutex_init (&self->lock);
  g_cond_init (&self->has_work);
  g_cond_init (&self->is_done);
  for (int i = 1; i < self->n_bands; i++) {
    self->threads[self->n_threads] = g_thread_try_new ("raw-worker", serve, self, NULL);
    self->n_threads += self->threads[self->n_threads] != NULL;
  }
  return self;
}

void
raw_workers_free (RawWorkers *self)
{
  if (!self)
    return;
  g_atomic_int_set (&self->quitting, TRUE);
  announce (self, &self->has_work);
  for (int i = 0; i < self->n_threads; i++)
    g_thread_join (self->threads[i]);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->has_work);
  g_cond_clear (&self->is_done);
  g_free (self);
}

int
raw_workers_count (const RawWorkers *self)
{
  return self ? self->n_bands : 1;
}

int
raw_workers_band_start (const RawWorkers *self, int n_rows, int band)
{
  const int n_bands = raw_workers_count (self);

  return band < n_bands ? (int) ((gint64) n_rows * band / n_bands) & ~1 : n_rows;
}

void
raw_workers_run (RawWorkers *self, int n_rows, RawBandFunc func, gpointer data)
{
  if (raw_workers_count (self) == 1) {
    if (n_rows > 0)
      func (data, 0, 0, n_rows);
    return;
  }
  self->func = func;
  self->data = data;
  self->n_rows = n_rows;
  g_atomic_int_set (&self->unfinished, self->n_bands);
  g_atomic_int_set (&self->unclaimed, self->n_bands);
  announce (self, &self->has_work);
  run_unclaimed_bands (self);
  wait_until (self, is_finished, &self->is_done);
}
