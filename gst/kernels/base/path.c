#include "path.h"

const char *
raw_path_name (RawPath path)
{
  static const char *const names[RAW_N_PATHS] = { "c", "orc", "neon", "sse4", "avx2", "avx512" };

  return names[path];
}

gboolean
raw_path_is_available (RawPath path)
{
#if RAW_HAVE_X86
  if (path == RAW_PATH_SSE4)
    return __builtin_cpu_supports ("ssse3") && __builtin_cpu_supports ("sse4.1");
  if (path == RAW_PATH_AVX2)
    return __builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma") &&
        __builtin_cpu_supports ("bmi") && __builtin_cpu_supports ("bmi2");
  if (path == RAW_PATH_AVX512)
    return __builtin_cpu_supports ("avx512f") && __builtin_cpu_supports ("avx512bw") &&
        __builtin_cpu_supports ("avx512dq") && __builtin_cpu_supports ("avx512vl");
#endif
  return path <= (RAW_HAVE_NEON ? RAW_PATH_NEON : RAW_PATH_ORC);
}

RawPath
raw_path_next (RawPath path)
{
  do
    path++;
  while (path < RAW_N_PATHS && !raw_path_is_available (path));
  return path;
}

RawPath
raw_path_best (void)
{
  static gint has_warned;
  const char *wanted = g_getenv ("RAW_FILTERS_PATH");
  RawPath best = RAW_PATH_C;

  for (RawPath path = RAW_PATH_C; path < RAW_N_PATHS; path = raw_path_next (path)) {
    if (g_strcmp0 (wanted, raw_path_name (path)) == 0)
      return path;
    best = path;
  }
  if (wanted && *wanted && g_atomic_int_compare_and_exchange (&has_warned, FALSE, TRUE))
    g_message (
        "RAW_FILTERS_PATH: this machine has no path '%s'; using %s", wanted, raw_path_name (best));
  return best;
}
