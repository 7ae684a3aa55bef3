#include "test-support.h"

#include <ftw.h>
#include <glib/gstdio.h>
#include <stdlib.h>

static char *temp_dir;

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *place)
{
  g_remove (path);
  return 0;
}

static void
remove_temp_dir (void)
{
  nftw (temp_dir, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

char *
test_temp_path (const char *name)
{
  if (!temp_dir) {
    temp_dir = g_dir_make_tmp ("gst-imager-test-XXXXXX", NULL);
    g_assert_nonnull (temp_dir);
    atexit (remove_temp_dir);
  }
  return g_build_filename (temp_dir, name, NULL);
}

char *
test_temp_file (const char *name, const void *contents, gssize length)
{
  char *path = test_temp_path (name);

  g_assert_true (g_file_set_contents (path, contents, length, NULL));
  return path;
}
