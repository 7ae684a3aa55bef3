/* Preset files: as people type them, as version 0.1.0 saved them, and as GStreamer reads them. */
#include <glib/gstdio.h>

#include "common.h"

#define HEADER "[_presets_]\nelement-name=GstRawBlackLevel\nversion=1.22.0\n"
#define USER "home/gstreamer-1.0/presets"
#define ODD_PATH "my curves/gr\303\274n, 100%;a\\b\\\\c=#1 \"new\".txt"

static char *
write_presets (const char *folder, GstElement *element, const char *text, gssize length)
{
  g_autofree char *parent = test_temp_path (folder);
  char *path = g_strdup_printf ("%s/%s.prs", parent, G_OBJECT_TYPE_NAME (element));

  g_assert_cmpint (g_mkdir_with_parents (parent, 0700), ==, 0);
  g_unlink (path);
  g_assert_true (g_file_set_contents (path, text, length, NULL));
  return path;
}

static void
put (const char *folder, GstElement *element, const char *text)
{
  g_free (write_presets (folder, element, text, -1));
}

/* With a bus, and without the presets of earlier tests. */
static GstElement *
make (const char *factory)
{
  GstElement *element = gst_element_factory_make (factory, NULL);
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_element_set_bus (element, bus);
  for (const char *const *folder = (const char *[]){ USER, "app", "one", "two", NULL }; *folder;
       folder++)
    put (*folder, element, "");
  return element;
}

static void
assert_warnings (GstElement *element, const char *pattern)
{
  g_autoptr (GString) all = g_string_new (NULL);

  for (GstMessage *message; (message = gst_bus_pop (GST_ELEMENT_BUS (element)));) {
    g_autoptr (GError) error = NULL;

    gst_message_parse_warning (message, &error, NULL);
    g_string_append (all, error->message);
    gst_message_unref (message);
  }
  if (!g_pattern_match_simple (pattern, all->str))
    g_error ("\"%s\" does not match \"%s\"", all->str, pattern);
}

static void
assert_loads (GstElement *element, const char *name, const char *property, const char *expected)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_assert_true (gst_preset_load_preset (GST_PRESET (element), name));
  g_object_get_property (G_OBJECT (element), property, &value);

  g_autofree char *text =
      G_VALUE_HOLDS_STRING (&value) ? g_value_dup_string (&value) : gst_value_serialize (&value);
  g_assert_cmpstr (text, ==, expected);
}

static void
assert_names (GstElement *element, const char *expected)
{
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (element));
  g_autofree char *list = g_strjoinv (" ", names);

  g_assert_cmpstr (list, ==, expected);
}

static void
test_typed_files (void)
{
  static const char *const files[] = { HEADER "[bench]\nlevel=200 \n", "[bench]\nlevel=200,0",
    "\357\273\277" HEADER "[bench]\r\nlevel=200\r\n", "[bench]\rlevel=200\r",
    "My presets\n; note\n\n  [ bench ] # mine\n// note\n\tLevel = +2e2 # codes\n",
    "[bench]\nlevel: \"200\"\n;;\n", "[bench]\nlevel\t0200;\n\032",
    "# Gr\366\337e\n[bench]\nlevel=\302\240200\n[other]\nlevle\n" };
  static const char *const encodings[] = { "UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32" };

  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    for (guint e = 0; e < (i == 0 ? G_N_ELEMENTS (encodings) : 1); e++) {
      g_autoptr (GstElement) element = make ("rawblacklevel");
      gsize size = strlen (files[i]);
      g_autofree char *bytes =
          e ? g_convert (files[i], -1, encodings[e], "UTF-8", NULL, &size, NULL) : NULL;

      g_free (write_presets ("one", element, bytes ? bytes : files[i], (gssize) size));
      assert_loads (element, "bench", "level", "200");
      assert_warnings (element, "");
    }
  }
}

static void
test_values (void)
{
  /* Element, line, property, its value afterwards, warnings. */
  static const char *const cases[][5] = { { "kac9617src", "gain=2,5", "gain", "2.5", "" },
    { "kac9617src", "gain=2,500", "gain", "2.5", "" },
    { "kac9617src", "offset=\342\210\22212", "offset", "-12", "" },
    { "kac9617src", "Optical_Black=ON", "optical-black", "true", "" },
    { "rawframeparse", "order=BGGR ", "order", "bggr", "" },
    { "rawframeparse", "framerate=12,5", "framerate", "25/2", "" },
    { "rawlinearize", "breakpoints=0:0, 4:4,5 # knee", "breakpoints", "0:0, 4:4,5", "" },
    { "rawlinearize", "curve-file=\"my #1.txt\" # note", "curve-file", "my #1.txt", "" },
    { "kac9617src", "gian=3\ngain=2", "gain", "2", "*\"gian\"*no such property*" },
    { "kac9617src", "bus=emulator\ngain=2", "gain", "2", "*\"bus\"*do not hold*" },
    { "kac9617src", "gain=2x", "gain", "1", "*gain=2x is skipped*" },
    { "kac9617src", "gain=nan", "gain", "1", "*gain=nan is skipped*" },
    { "kac9617src", "gain=", "gain", "1", "*gain= is skipped*" },
    { "kac9617src", "gain=9999", "gain", "1", "*gain=9999 is skipped*range*" },
    { "kac9617src", "gain", "gain", "1", "*line 2: \"gain\" is skipped*" },
    { "kac9617src", "gain=3\ngain=2", "gain", "2", "*line 3: *replaces*" },
    { "kac9617src", "offset-x=-4", "offset-x", "0", "*offset-x=-4 is skipped*" },
    { "rawframeparse", "framerate=25 / 2", "framerate", "25/2", "" },
    { "rawframeparse", "framerate=4294967301/1", "framerate", "30/1", "*is skipped*" },
    { "rawframeparse", "framerate=1/-2147483648", "framerate", "30/1", "*is skipped*" },
    { "rawframeparse", "stride=2.5", "stride", "0", "*stride=2.5 is skipped*" },
    { "rawframeparse", "stride=1,000", "stride", "0", "*stride=1,000*thousands*" },
    { "rawlinearize", "scale=fat", "scale", "fit", "*scale=fat*one of fit, none*" } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstElement) element = make (cases[i][0]);
    g_autofree char *text = g_strconcat ("[bench]\n", cases[i][1], NULL);

    put ("one", element, text);
    assert_loads (element, "bench", cases[i][2], cases[i][3]);
    assert_warnings (element, cases[i][4]);
  }
}

static void
test_without_a_bus (void)
{
  g_autoptr (GstElement) element = make ("kac9617src");

  put ("one", element, "[bench]\ngian=2\n");
  g_test_expect_message (NULL, G_LOG_LEVEL_MESSAGE, "*\"gian\"*");
  gst_object_unref (gst_parse_launch ("kac9617src @preset=bench", NULL));
  gst_element_set_bus (element, NULL);
  g_test_expect_message (NULL, G_LOG_LEVEL_MESSAGE, "*\"hrd\"*: bench, hdr, linear.");
  g_assert_false (gst_preset_load_preset (GST_PRESET (element), "hrd"));
  g_test_assert_expected_messages ();
}

static void
test_search_order (void)
{
  g_autoptr (GstElement) element = make ("rawblacklevel");

  put ("one", element, "[a]\nlevel=1\n[b]\nlevel=1\n");
  put ("two", element, "[b]\nlevel=2\n[c]\nlevel=2\n");
  put ("app", element, "[c]\nlevel=3\n[d]\nlevel=3\n");
  put (USER, element, "[d]\nlevel=4\n[_private]\n");
  assert_names (element, "a b c d");
  assert_loads (element, "a", "level", "1");
  assert_loads (element, "b", "level", "2");
  assert_loads (element, "c", "level", "3");
  assert_loads (element, "d", "level", "4");
}

static void
test_editing (void)
{
  g_autoptr (GstElement) element = make ("kac9617src");
  GstPreset *preset = GST_PRESET (element);
  g_autofree char *path = write_presets (USER, element, "# My note\n[mine]\ngain=2\n", -1);
  g_autofree char *text = NULL;

  put ("app", element, "[shipped]\ngain=3\n");
  for (const char *const *note = (const char *[]){ "a\\b # c", " two\nlines", "\"q\"", NULL };;
       note++) {
    g_autofree char *got = NULL;

    g_assert_true (gst_preset_set_meta (preset, "hdr", "Note", *note));
    g_assert_true (gst_preset_get_meta (preset, "hdr", "Note", &got));
    g_assert_cmpstr (got, ==, *note);
    if (!*note)
      break;
  }
  assert_loads (element, "hdr", "breakpoint2-slope", "76");
  g_assert_true (gst_preset_delete_preset (preset, "hdr"));
  g_assert_true (gst_preset_rename_preset (preset, "shipped", "moved"));
  assert_names (element, "hdr linear mine moved");
  assert_loads (element, "moved", "gain", "3");
  g_assert_true (gst_preset_save_preset (preset, "shipped"));
  g_assert_true (gst_preset_delete_preset (preset, "moved"));
  assert_names (element, "hdr linear mine shipped");
  assert_warnings (element, "");
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_nonnull (strstr (text, "# My note\n"));

  g_assert_false (gst_preset_delete_preset (preset, "hdr"));
  g_assert_false (gst_preset_rename_preset (preset, "moved", "x"));
  g_assert_false (gst_preset_save_preset (preset, "a]b"));
  assert_warnings (element, "*built in*no preset \"moved\"*cannot name a preset*");
}

static void
test_unreadable_file_stays (void)
{
  g_autoptr (GstElement) element = make ("rawlinearize");
  g_autofree char *lines = g_strnfill (65537, '\n');

  put (USER, element, HEADER "[bench]\n");
  g_assert_false (gst_preset_save_preset (GST_PRESET (element), "bench"));
  assert_warnings (element, "Cannot save*write element-name=GstRawLinearize");
  put (USER, element, lines);
  g_assert_false (gst_preset_load_preset (GST_PRESET (element), "bench"));
  assert_warnings (element, "*over the limit of 65536 lines*Known presets: none.");
}

/* Version 0.1.0 left a folder in place of the backup if it was killed in a save. */
static void
test_old_file (void)
{
  g_autoptr (GstElement) element = make ("rawlinearize");
  g_autofree char *old = fixture ("quotes/GstRawLinearize.prs"), *text = NULL;
  g_autofree char *backup = test_temp_path (USER "/GstRawLinearize.prs.bak");

  g_assert_true (g_file_get_contents (old, &text, NULL, NULL));
  put (USER, element, text);
  g_assert_cmpint (g_mkdir (backup, 0700), ==, 0);
  assert_loads (element, "quotes", "curve-file", ODD_PATH);
  assert_loads (element, "quotes", "breakpoints", NULL);
  g_assert_true (gst_preset_save_preset (GST_PRESET (element), "new"));
  assert_loads (element, "quotes", "curve-file", ODD_PATH);
  assert_warnings (element, "");
  g_rmdir (backup);
}

static void
test_stock_reader (void)
{
  g_autoptr (GstElement) saved = make ("rawlinearize"), loaded = make ("rawlinearize");
  const GstPresetInterface *stock = g_type_default_interface_peek (GST_TYPE_PRESET);
  g_autofree char *path = NULL, *breakpoints = NULL, *note = NULL;
  gboolean inverse;

  g_object_set (saved, "curve-file", ODD_PATH, "inverse", TRUE, NULL);
  g_object_set (loaded, "breakpoints", "0:0,1:1", NULL);
  g_assert_true (gst_preset_save_preset (GST_PRESET (saved), "new"));
  g_assert_true (gst_preset_set_meta (GST_PRESET (saved), "new", "comment", "A, b"));

  g_assert_true (stock->load_preset != GST_PRESET_GET_INTERFACE (loaded)->load_preset);
  g_assert_true (stock->load_preset (GST_PRESET (loaded), "new"));
  g_object_get (
      loaded, "curve-file", &path, "breakpoints", &breakpoints, "inverse", &inverse, NULL);
  g_assert_cmpstr (path, ==, ODD_PATH);
  g_assert_null (breakpoints);
  g_assert_true (inverse);
  g_assert_true (stock->get_meta (GST_PRESET (loaded), "new", "comment", &note));
  g_assert_cmpstr (note, ==, "A, b");
}

static gpointer
save_some (gpointer letter)
{
  g_autoptr (GstElement) element = gst_element_factory_make ("rawblacklevel", NULL);

  for (char name[] = { *(char *) letter, '0', 0 }; name[1] < '4'; name[1]++)
    g_assert_true (gst_preset_save_preset (GST_PRESET (element), name));
  return NULL;
}

static void
test_saves_side_by_side (void)
{
  g_autoptr (GstElement) element = make ("rawblacklevel");
  GThread *other = g_thread_new (NULL, save_some, (gpointer) "a");

  save_some ((gpointer) "b");
  g_thread_join (other);
  assert_names (element, "a0 a1 a2 a3 b0 b1 b2 b3");
}

int
main (int argc, char **argv)
{
  g_autofree char *home = test_temp_path ("home"), *app = test_temp_path ("app");
  g_autofree char *one = test_temp_path ("one"), *two = test_temp_path ("two");
  g_autofree char *folders = g_strjoin (":", one, two, NULL);

  g_setenv ("XDG_DATA_HOME", home, TRUE);
  g_setenv ("GST_PRESET_PATH", folders, TRUE);
  gst_init (NULL, NULL);
  gst_preset_set_app_dir (app);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/presets/typed-files", test_typed_files);
  g_test_add_func ("/presets/values", test_values);
  g_test_add_func ("/presets/without-a-bus", test_without_a_bus);
  g_test_add_func ("/presets/search-order", test_search_order);
  g_test_add_func ("/presets/editing", test_editing);
  g_test_add_func ("/presets/unreadable-file-stays", test_unreadable_file_stays);
  g_test_add_func ("/presets/old-file", test_old_file);
  g_test_add_func ("/presets/stock-reader", test_stock_reader);
  g_test_add_func ("/presets/saves-side-by-side", test_saves_side_by_side);
  return g_test_run ();
}
