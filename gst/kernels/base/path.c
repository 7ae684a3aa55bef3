#include "path.h"

#include <orc/orc.h>

const char *
raw_path_name (RawPath path)
{
  static const char *const names[RAW_N_PATHS] = { "c", "orc" };

  return names[path];
}

RawPath
raw_path_best (void)
{
  const char *wanted = g_getenv ("RAW_FILTERS_PATH");

  orc_init ();
  for (RawPath path = 0; wanted && path < RAW_N_PATHS; path++) {
    if (g_str_equal (wanted, raw_path_name (path)))
      return path;
  }
  return RAW_PATH_ORC;
}
