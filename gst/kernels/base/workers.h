/* Runs a function over bands of rows, on several threads. All RawWorkers of a process borrow their
 * threads from one pool, which sleeps between runs. A run allocates nothing.
 * Everywhere, NULL stands for the calling thread alone. */
#pragma once

#include <glib.h>

#define RAW_MAX_THREADS 64

typedef struct RawWorkers RawWorkers;

/* Works on rows first_row to end_row - 1, where first_row is even. `band` is below
 * raw_workers_count (), and no two calls at a time have the same, so it can pick scratch memory.
 * In one run it may come several times, or never. */
typedef void (*RawBandFunc) (gpointer data, int band, int first_row, int end_row);

/* `n_threads` counts the caller; 0 is one for each core. Threads that the system refuses, or that
 * are busy elsewhere, leave their rows to the others. The pool ends with its last user. */
RawWorkers *raw_workers_new (int n_threads);
void raw_workers_free (RawWorkers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RawWorkers, raw_workers_free)

/* The most threads in a run: 1 to RAW_MAX_THREADS. */
int raw_workers_count (const RawWorkers *workers);

/* Calls `func` for one equal share of the rows a thread, and returns when all are done. Calls come
 * in any order, maybe on one thread, so none may wait for another. */
void raw_workers_run (RawWorkers *workers, int n_rows, RawBandFunc func, gpointer data);

/* The same in shares that shrink towards the end, so that uneven rows or a late thread leave no
 * core idle. It suits a `func` that costs little to start. */
void raw_workers_run_balanced (RawWorkers *workers, int n_rows, RawBandFunc func, gpointer data);
