/* With libFuzzer, runs the target that $FUZZ_TARGET names. Without it, replays all the seeds. */
#include <glib/gstdio.h>
#include <gst/gst.h>
#include <stdlib.h>

#include "fuzz.h"

static const struct {
  const char *name;
  FuzzTarget *run;
} targets[] = { { "pnm", fuzz_pnm }, { "pfm", fuzz_pfm }, { "tables", fuzz_tables },
  { "breakpoints", fuzz_breakpoints }, { "calibration", fuzz_calibration },
  { "controls", fuzz_controls }, { "pins", fuzz_pins }, { "framer", fuzz_framer },
  { "frameparse", fuzz_frameparse }, { "caps", fuzz_caps }, { "presets", fuzz_presets },
  { "tiff-tags", fuzz_tiff_tags }, { "dng-record", fuzz_dng_record }, { "tuning", fuzz_tuning } };

static char *folder, *path;

static void
remove_files (void)
{
  if (path)
    g_unlink (path);
  g_rmdir (folder);
}

const char *
fuzz_file (const char *name, const guint8 *data, gsize size)
{
  if (path)
    g_unlink (path);
  g_free (path);
  path = g_build_filename (folder, name, NULL);
  g_assert_true (g_file_set_contents_full (
      path, (const char *) data, (gssize) size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return path;
}

static void
start (void)
{
  folder = g_dir_make_tmp ("imager-fuzz-XXXXXX", NULL);
  g_assert_cmpint (atexit (remove_files), ==, 0);
  gst_init (NULL, NULL);
}

#if HAVE_LIBFUZZER
int LLVMFuzzerInitialize (int *argc, char ***argv);
int LLVMFuzzerTestOneInput (const guint8 *data, gsize size);

static FuzzTarget *chosen;

int
LLVMFuzzerInitialize (int *argc, char ***argv)
{
  for (guint i = 0; i < G_N_ELEMENTS (targets); i++) {
    if (g_strcmp0 (targets[i].name, g_getenv ("FUZZ_TARGET")) == 0)
      chosen = targets[i].run;
  }
  if (!chosen)
    g_error ("Set FUZZ_TARGET to the name of a folder in tests/fuzz/seeds");
  start ();
  return 0;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  chosen (data, size);
  return 0;
}
#else
static void
replay (gconstpointer index)
{
  const guint i = GPOINTER_TO_UINT (index);
  g_autofree char *seeds =
      g_build_filename (g_getenv ("TEST_SOURCE_DIR"), "tests/fuzz/seeds", targets[i].name, NULL);
  g_autoptr (GDir) dir = g_dir_open (seeds, 0, NULL);

  g_assert_nonnull (dir);
  for (const char *name; (name = g_dir_read_name (dir));) {
    g_autofree char *seed = g_build_filename (seeds, name, NULL);
    g_autofree char *data = NULL;
    gsize size;

    g_assert_true (g_file_get_contents (seed, &data, &size, NULL));
    targets[i].run ((const guint8 *) data, size);
  }
}

int
main (int argc, char **argv)
{
  start ();
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (targets); i++) {
    g_autofree char *name = g_strconcat ("/seeds/", targets[i].name, NULL);

    g_test_add_data_func (name, GUINT_TO_POINTER (i), replay);
  }
  return g_test_run ();
}
#endif
