/* One harness checks and times every entry of base/kernels.h. Each kernel folder has a file
 * check-FOLDER.c with a list of cases. */
#pragma once

#include "base/kernels.h"

typedef struct Bench Bench;

typedef struct {
  const char *name; /* NULL ends a list */
  gsize entry; /* ENTRY (the member of RawKernels) */
  int variant; /* for the two functions, such as the bytes of a sample */
  /* Tries one random input, and is called `rounds` times for each path. */
  void (*check) (RawPath path, int variant);
  gssize rounds;
  /* Prepares usual input, and calls the kernel in a `while (bench_next ())`. May be NULL. */
  void (*bench) (Bench *bench, RawPath path, int variant);
  gsize plain_paths; /* a bit for each vector path that need not have code of its own for this */
} KernelCase;

#define ALL_PATHS ((1 << RAW_N_PATHS) - 1)
#define ENTRY(member) G_STRUCT_OFFSET (RawKernels, member)

extern const KernelCase badpixel_cases[], plan_cases[], black_cases[], develop_cases[],
    linearize_cases[], shading_cases[], unpack_cases[];

/* Whether to call the kernel again, on so many pixels. */
gboolean bench_next (Bench *bench, int n_pixels);

/* Nanoseconds a pixel, the least of several runs. */
double bench_time (const KernelCase *kernel, RawPath path);

/* Runs the kernel once between the marks that tests/arm64/count.py looks for. Gives the pixels. */
int bench_mark (const KernelCase *kernel, RawPath path);

#define BENCH_WIDTH 1920
#define BENCH_ALIGNED __attribute__ ((aligned (64)))

/* Samples of so many bits. They are the same in every run, and so are the instruction counts. */
void bench_fill (gpointer samples, int sample_bytes, int n, int bits);

#define MAX_WIDTH 1100
#define MAX_GUARD 96

/* Random and extreme samples that start anywhere in a vector, with more of them on both sides. */
typedef struct {
  guint32 memory[MAX_WIDTH + 2 * MAX_GUARD];
  gsize used_bytes;
  RawPlane plane;
} Row;

void row_randomize (Row *row, int sample_bytes, int width);
void row_copy (Row *copy, const Row *row);

/* The guards too, so that a write past the row shows. */
#define assert_same_rows(a, b) \
  g_assert_cmpmem ((a)->memory, (a)->used_bytes, (b)->memory, (b)->used_bytes)

/* Mostly a few vectors or less, and at most MAX_WIDTH. */
int random_width (void);
int random_width_from (int least);
guint32 random_up_to (guint32 most);
/* Often an extreme. */
guint32 random_sample (int bits);
