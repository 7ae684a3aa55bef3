/* The code paths, and how a table of kernels is filled for one. Every path gives the bits of the C
 * reference. */
#pragma once

#include <glib.h>

/* Which of the instruction sets in gst/kernels/meson.build this build holds. */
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
  RAW_PATH_SSE4, /* SSSE3 and SSE4.1 */
  RAW_PATH_AVX2, /* with FMA, BMI1 and BMI2 */
  RAW_PATH_AVX512, /* F, BW, DQ and VL */
  RAW_N_PATHS,
} RawPath;

const char *raw_path_name (RawPath path);

/* Whether this machine can run the path. */
gboolean raw_path_is_available (RawPath path);

/* The next path that this machine has, or RAW_N_PATHS. */
RawPath raw_path_next (RawPath path);

/* A loop over this machine's paths, from the C reference up. */
#define RAW_FOR_EACH_PATH(path) \
  for (RawPath path = RAW_PATH_C; (path) < RAW_N_PATHS; (path) = raw_path_next (path))

/* The fastest path of this machine, or the one of its paths that the variable RAW_FILTERS_PATH
 * names: c, orc, neon, sse4, avx2 or avx512. */
RawPath raw_path_best (void);

/* Declares every build of a function that is named with VECTOR_NAME (). */
#define RAW_DECLARE_BUILDS(Func, name) \
  Func name##_c, name##_neon, name##_sse4, name##_avx2, name##_avx512

#if RAW_HAVE_X86
#define RAW_VECTOR_BUILDS(name) \
  [RAW_PATH_SSE4] = name##_sse4, [RAW_PATH_AVX2] = name##_avx2, [RAW_PATH_AVX512] = name##_avx512
#elif RAW_HAVE_NEON
#define RAW_VECTOR_BUILDS(name) [RAW_PATH_NEON] = name##_neon
#else
#define RAW_VECTOR_BUILDS(name)
#endif

/* Fills a folder's table: INIT_c () puts in the reference, and then each path up to `path`
 * overwrites the entries that it does better. `init_orc` may be NULL. */
#define RAW_FILL_KERNELS(table, path, init, init_orc) \
  G_STMT_START \
  { \
    __typeof__ (init##_c) *const inits[RAW_N_PATHS] = { init##_c, init_orc, \
      RAW_VECTOR_BUILDS (init) }; \
    for (RawPath step = RAW_PATH_C, last = (path); step <= last; step++) { \
      if (inits[step]) \
        inits[step](table); \
    } \
  } \
  G_STMT_END
