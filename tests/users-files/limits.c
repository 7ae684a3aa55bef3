/* The limits in docs/files.md, and paths that are no files. */
#include <glib/gstdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common.h"
#include "pnm/pnm.h"
#include "text/curve.h"
#include "text/defect-map.h"

static void
assert_refused (gconstpointer result, GError **error, const char *pattern)
{
  g_assert_null (result);
  if (!g_pattern_match_simple (pattern, (*error)->message))
    g_error ("\"%s\" does not match \"%s\"", (*error)->message, pattern);
  g_clear_error (error);
}

static void
assert_texts_refused (const char *path, const char *pattern)
{
  GError *error = NULL;

  assert_refused (curve_load (path, NULL, &error), &error, pattern);
  assert_refused (defect_map_load (path, &error), &error, pattern);
  assert_refused (imager_calibration_load (imager_chip_get (0), path, &error), &error, pattern);
}

static void
test_not_files (void)
{
  g_autofree char *fifo = test_temp_path ("fifo"), *folder = test_temp_path ("folder");
  const char *const paths[] = { fifo, folder, "/dev/zero" };
  GError *error = NULL;

  g_assert_cmpint (mkfifo (fifo, 0600), ==, 0);
  g_assert_cmpint (g_mkdir (folder, 0700), ==, 0);
  for (guint i = 0; i < G_N_ELEMENTS (paths); i++) {
    assert_texts_refused (paths[i], "*is not a regular file*");
    assert_refused (pnm_load (paths[i], &error), &error, "*is not a regular file*");
  }
}

static void
test_float_map_pipe (void)
{
  g_autofree char *fifo = test_temp_path ("fifo.pfm");
  g_autofree char *launch = g_strdup_printf ("rawshading white-file=\"%s\"", fifo);
  const RawFormat format = test_format (MONO_CAPS);

  g_assert_cmpint (mkfifo (fifo, 0600), ==, 0);
  g_autoptr (GstHarness) harness = test_harness_new (launch, MONO_CAPS);
  test_harness_expect_error (harness, test_buffer_new_flat (&format, 1), "*not a regular file*");
}

static long
peak_kib (void)
{
  struct rusage usage;

  getrusage (RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

static char *
sparse_file (const char *start, off_t size)
{
  char *path = test_temp_file ("large", start, -1);

  g_assert_cmpint (truncate (path, size), ==, 0);
  return path;
}

static void
test_sizes (void)
{
  static const char *const pictures[][2] = { { "P5 1048577 1 255\n", "*width is over the limit*" },
    { "P5 32768 16385 255\n", "*over the limit of 536870912 samples" },
    { "P5 16384 16384 4095\n", "*cut short*" } };
  const long before_kib = peak_kib ();
  g_autofree char *text = sparse_file ("0 0\n", (64 << 20) + 1);
  GError *error = NULL;

  assert_texts_refused (text, "*over the limit of 64 MiB*");
  for (guint i = 0; i < G_N_ELEMENTS (pictures); i++) {
    g_autofree char *path = sparse_file (pictures[i][0], 256 << 20);

    assert_refused (pnm_load (path, &error), &error, pictures[i][1]);
  }
  g_assert_cmpint (peak_kib () - before_kib, <, 32 << 10);
}

static void
test_counts (void)
{
  g_autoptr (GString) text = g_string_new (NULL);
  GError *error = NULL;

  for (guint i = 0; i <= 1 << 22; i++)
    g_string_append (text, "1\n");
  g_autofree char *many = test_temp_file ("many", text->str, -1);
  assert_refused (curve_load (many, NULL, &error), &error, "*over the limit of 4194304 rows");
  assert_refused (curve_parse (text->str, &error), &error, "*over the limit of 4 MiB*");

  g_autofree char *wide = test_temp_file ("wide", g_strdelimit (text->str, "\n", ' '), 65537);
  assert_refused (defect_map_load (wide, &error), &error, "*line 1 is over the limit of 65536*");
}

static void
test_full_table (void)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint code = 0; code < 65536; code++)
    g_string_append_printf (text, "%u;%u,5\r\n", code, 3 * code);

  g_autofree char *path = test_temp_file ("table", text->str, -1);
  g_autoptr (GArray) curve = curve_load (path, NULL, NULL);
  g_assert_cmpuint (curve->len, ==, 65536);
  g_assert_cmpfloat (curve_top (curve), ==, 196605.5);
}

int
main (int argc, char **argv)
{
  gst_init (NULL, NULL);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/limits/not-files", test_not_files);
  g_test_add_func ("/limits/float-map-pipe", test_float_map_pipe);
  g_test_add_func ("/limits/sizes", test_sizes);
  g_test_add_func ("/limits/counts", test_counts);
  g_test_add_func ("/limits/full-table", test_full_table);
  return g_test_run ();
}
