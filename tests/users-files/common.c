#include "common.h"

char *
fixture (const char *name)
{
  return g_build_filename (g_getenv ("TEST_SOURCE_DIR"), "tests/fixtures", name, NULL);
}

GBytes *
read_bytes (const char *path)
{
  g_autoptr (GError) error = NULL;
  char *data;
  gsize size;

  g_file_get_contents (path, &data, &size, &error);
  g_assert_no_error (error);
  return g_bytes_new_take (data, size);
}

void
assert_same_file (const char *path, const char *expected_path)
{
  g_autoptr (GBytes) got = read_bytes (path), expected = read_bytes (expected_path);

  if (!g_bytes_equal (got, expected))
    g_error ("%s differs from %s", path, expected_path);
}

gboolean
emit_save (GstHarness *harness, const char *signal, const char *path)
{
  gboolean saved = FALSE;

  g_signal_emit_by_name (harness->element, signal, path, &saved);
  return saved;
}

GstHarness *
start_filter (const char *element, const char *property, const char *path, const char *caps)
{
  g_autofree char *launch = g_strdup_printf ("%s %s=\"%s\"", element, property, path);
  GstHarness *harness = test_harness_new (launch, caps);
  const RawFormat format = test_format (caps);

  g_free (test_harness_process (harness, test_buffer_new_flat (&format, 500)));
  return harness;
}
