/* The implementations of a kernel. Every path gives the bits of the C reference.
 *
 * A kernel folder has `void raw_NAME_kernels_init (RawNAMEKernels *, RawPath)`: it fills a table
 * with the reference, then overwrites the entries that paths up to the given one do better. */
#pragma once

#include <glib.h>

typedef enum {
  RAW_PATH_C,
  RAW_PATH_ORC,
  RAW_N_PATHS,
} RawPath;

const char *raw_path_name (RawPath path);

/* The fastest path of this machine, or the one that the variable RAW_FILTERS_PATH names. */
RawPath raw_path_best (void);
