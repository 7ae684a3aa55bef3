/* Runs a case's kernel for the clock, or for a count of its instructions. */
#include <time.h>

#include "check.h"

#define N_RUNS 25
#define RUN_NS 200000

struct Bench {
  gboolean marks;
  int n_pixels, n_runs;
  gint64 calls, calls_left; /* of this run */
  gint64 start_ns;
  double least_ns; /* a call */
};

void
bench_fill (gpointer samples, int sample_bytes, int n, int bits)
{
  const RawPlane plane = { samples, 0, n, 1, sample_bytes };
  guint64 state = 1;

  for (int x = 0; x < n; x++) {
    state = state * G_GUINT64_CONSTANT (6364136223846793005) + 1;
    raw_plane_set (&plane, x, 0, state >> (64 - bits));
  }
}

/* An instruction trace shows this function's name. */
__attribute__ ((noinline)) static void
trace_mark (void)
{
  __asm__ volatile("");
}

static gint64
thread_ns (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * G_GINT64_CONSTANT (1000000000) + now.tv_nsec;
}

/* A run gets longer until reading the clock is a small part of it. */
static gboolean
start_run (Bench *self)
{
  const gint64 elapsed_ns = thread_ns () - self->start_ns;

  if (self->calls == 0 || elapsed_ns < RUN_NS) {
    self->calls = 2 * self->calls + 1;
  } else {
    self->least_ns = MIN (self->least_ns, (double) elapsed_ns / (double) self->calls);
    self->n_runs++;
  }
  self->calls_left = self->calls - 1;
  self->start_ns = thread_ns ();
  return self->n_runs < N_RUNS;
}

gboolean
bench_next (Bench *self, int n_pixels)
{
  self->n_pixels = n_pixels;
  if (!self->marks)
    return self->calls_left-- > 0 || start_run (self);
  /* The first call is not marked: it has the dynamic linker's and ORC's work in it. */
  if (self->calls > 0)
    trace_mark ();
  return self->calls++ < 2;
}

double
bench_time (const KernelCase *kernel, RawPath path)
{
  Bench bench = { .least_ns = G_MAXDOUBLE };

  kernel->bench (&bench, path, kernel->variant);
  return bench.least_ns / bench.n_pixels;
}

int
bench_mark (const KernelCase *kernel, RawPath path)
{
  Bench bench = { .marks = TRUE };

  kernel->bench (&bench, path, kernel->variant);
  return bench.n_pixels;
}
