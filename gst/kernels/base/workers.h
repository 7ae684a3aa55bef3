/* Runs a function over bands of rows, on several threads. A run allocates nothing.
 * Everywhere, NULL stands for the calling thread alone. */
#pragma once

#include <glib.h>

#define RAW_MAX_THREADS 64

typedef struct RawWorkers RawWorkers;

/* Works on rows first_row to end_row - 1. `band` is below raw_workers_count () and comes at most
 * once in a run, so it can pick scratch memory. */
typedef void (*RawBandFunc) (gpointer data, int band, int first_row, int end_row);

/* `n_threads` counts the caller; 0 is one for each core. Threads that the system refuses leave
 * their bands to the others. */
RawWorkers *raw_workers_new (int n_threads);
void raw_workers_free (RawWorkers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RawWorkers, raw_workers_free)

/* The number of bands: 1 to RAW_MAX_THREADS. */
int raw_workers_count (const RawWorkers *workers);

/* The first row of a band, which is even; `n_rows` for the band after the last. */
int raw_workers_band_start (const RawWorkers *workers, int n_rows, int band);

/* Calls `func` for each band that is not empty, and returns when all are done. Bands run in any
 * order, maybe on one thread, so none may wait for another. */
void raw_workers_run (RawWorkers *workers, int n_rows, RawBandFunc func, gpointer data);
