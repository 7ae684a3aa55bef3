/* The implementations of a kernel. Every path gives the bits of the C reference.
 *
 * A kernel folder has `void raw_NAME_kernels_init (RawNAMEKernels *, RawPath)`: it fills a table
 * with the reference, then overwrites the entries that paths up to the given one do better:
 *
 *   #if RAW_HAVE_X86
 *     if (path >= RAW_PATH_AVX2)
 *       ...
 *   #elif RAW_HAVE_NEON
 *     if (path >= RAW_PATH_NEON)
 *       ...
 *   #endif
 */
#pragma once

#include <glib.h>

/* Which of the source lists in gst/kernels/meson.build this build holds. */
#ifdef __x86_64__
#define RAW_HAVE_X86 1
#else
#define RAW_HAVE_X86 0
#endif
#if defined(__aarch64__) && G_BYTE_ORDER == G_LITTLE_ENDIAN
#define RAW_HAVE_NEON 1
#else
#define RAW_HAVE_NEON 0
#endif

typedef enum {
  RAW_PATH_C,
  RAW_PATH_ORC,
  RAW_PATH_NEON,
  RAW_PATH_AVX2, /* with FMA, BMI1 and BMI2 */
  RAW_PATH_AVX512, /* F, BW, DQ and VL */
  RAW_N_PATHS,
} RawPath;

const char *raw_path_name (RawPath path);

/* Whether this machine can run the path. */
gboolean raw_path_is_available (RawPath path);

/* Picks NAME_avx512, NAME_avx2 or NAME_neon as the path allows, or else gives NULL. */
#if RAW_HAVE_X86
#define RAW_FOR_VECTOR_PATH(name, path) \
  ((path) >= RAW_PATH_AVX512 ? name##_avx512 : (path) >= RAW_PATH_AVX2 ? name##_avx2 : NULL)
#elif RAW_HAVE_NEON
#define RAW_FOR_VECTOR_PATH(name, path) ((path) >= RAW_PATH_NEON ? name##_neon : NULL)
#else
#define RAW_FOR_VECTOR_PATH(name, path) NULL
#endif

/* The next path that this machine has, or RAW_N_PATHS. */
RawPath raw_path_next (RawPath path);

/* A loop over this machine's paths, from the C reference up. */
#define RAW_FOR_EACH_PATH(path) \
  for (RawPath path = RAW_PATH_C; (path) < RAW_N_PATHS; (path) = raw_path_next (path))

/* The fastest path of this machine, or the one of its paths that the variable RAW_FILTERS_PATH
 * names: c, orc, neon, avx2 or avx512. */
RawPath raw_path_best (void);
