/* Files that can be read, but probably do not hold what was meant. */
#include "common.h"

/* `expected` is a pattern for the warning, or NULL for none. */
static void
check (const char *element, const char *property, const char *contents, const char *expected)
{
  g_autofree char *path = test_temp_file ("table.txt", contents, -1);
  g_autoptr (GstHarness) harness = test_harness_new (element, MONO_CAPS);
  g_autoptr (GstBus) bus = gst_bus_new ();
  const RawFormat format = test_format (MONO_CAPS);
  g_autoptr (GError) error = NULL;

  gst_element_set_bus (harness->element, bus);
  g_object_set (harness->element, property, path, NULL);
  g_free (test_harness_process (harness, test_buffer_new_flat (&format, 1)));

  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_WARNING);
  if (message)
    gst_message_parse_warning (message, &error, NULL);
  if (!g_pattern_match_simple (expected ? expected : "", error ? error->message : ""))
    g_error ("%s gives \"%s\"", contents, error ? error->message : "no warning");
  gst_element_set_bus (harness->element, NULL);
}

static void
test_one_column (void)
{
  static const char *const doubtful[] = { "# code linear\n0\n2048\n4095\n", "code\n0\n4095\n",
    "Curve\n\"Sensor code (DN)\";\n0;\n4095;\n", "code,output\n0\n4095\n" };
  static const char *const sound[] = { "0\n4095\n", "linear\n0\n4095\n",
    "# linear value of each code\n0\n4095\n", "# code 0 first\n0\n4095\n", "0\n# code\n4095\n",
    "# code linear\n0 0\n4095 4095\n" };

  for (guint i = 0; i < G_N_ELEMENTS (doubtful); i++)
    check ("rawlinearize", "curve-file", doubtful[i], "curve-file: *table.txt: *one column*");
  for (guint i = 0; i < G_N_ELEMENTS (sound); i++)
    check ("rawlinearize", "curve-file", sound[i], NULL);
}

static void
test_empty_map (void)
{
  check ("rawbadpixel", "map", "", "map: *table.txt lists no pixels*");
  check ("rawbadpixel", "map", "# column row time\n", "map: *table.txt lists no pixels*");
  check ("rawbadpixel", "map", "x,y\n", "map: *table.txt lists no pixels*");
  check ("rawbadpixel", "map", "1 1\n", NULL);
}

int
main (int argc, char **argv)
{
  gst_init (NULL, NULL);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/doubts/one-column", test_one_column);
  g_test_add_func ("/doubts/empty-map", test_empty_map);
  return g_test_run ();
}
