#include "test-skip.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define EXIT_SKIPPED 77

static pid_t main_process;

/* Check runs each case in a child, whose status has to stay. */
static void
end_as_skipped (int status, void *data)
{
  if (status == EXIT_SUCCESS && getpid () == main_process) {
    fflush (NULL);
    _exit (EXIT_SKIPPED);
  }
}

gboolean
test_has (gboolean present, const char *what)
{
  if (present)
    return TRUE;
  g_printerr ("Skipped: the cases that need %s\n", what);
  main_process = getpid ();
  on_exit (end_as_skipped, NULL);
  return FALSE;
}

gboolean
test_has_shared_data (void)
{
  g_autofree char *folder = test_shared_path (".");

  return test_has (g_file_test (folder, G_FILE_TEST_IS_DIR), folder);
}

gboolean
test_has_program (const char *name)
{
  g_autofree char *path = g_find_program_in_path (name);

  return test_has (path != NULL, name);
}

char *
test_shared_path (const char *name)
{
  return g_build_filename (g_getenv ("TEST_SHARED_DIR") ?: "../shared", "data", name, NULL);
}
