#include "test-support.h"
#include "text/curve.h"
#include "text/defect-map.h"

static void
assert_curve_file (const char *contents, gssize length, const char *expected)
{
  g_autofree char *path = test_temp_file ("curve.txt", contents, length);
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) curve = curve_load (path, &error);
  g_autofree char *got = curve ? curve_to_string (curve) : g_strdup (error->message);

  if (!g_pattern_match_simple (expected, got))
    g_error ("\"%s\" does not match \"%s\"", got, expected);
}

static void
test_spellings (void)
{
  static const char *const files[] = { "0 0\n16 2.5\n", "\357\273\2770,0\r\n16,2.5",
    "Title\ncode;linear\n0;0;\n\n16;2,5;\n", "# note\r0\t0 # black\r0x10\t2,5\r",
    "\"code\",\"linear\"\n\"0\",\"0\"\n16, 2.5\n" };
  static const char utf16[] = "\xff\xfe"
                              "1\0\n\0"
                              "3\0";

  for (guint i = 0; i < G_N_ELEMENTS (files); i++)
    assert_curve_file (files[i], -1, "0:0,16:2.5");
  assert_curve_file (utf16, sizeof utf16 - 1, "0:1,1:3");
}

static void
test_mistakes (void)
{
  assert_curve_file ("0 0\n\n5 1\n5 2\n", -1, "*curve.txt, line 4: the codes do not rise*");
  assert_curve_file ("0 0\r\n5 1x\r\n", -1, "*line 2: \"1x\" is not a number*");
  assert_curve_file ("0 0\n5 nan\n", -1, "*line 2: \"nan\" is not a number*");
  assert_curve_file ("0 0\n5\n", -1, "*line 2: write either*");
  assert_curve_file ("0,,0\n", -1, "*line 1: a column is empty");
  assert_curve_file ("1 2 3 4\n", -1, "*line 1: there are more than 3 columns");
  assert_curve_file ("", -1, "*at least two points*");
  assert_curve_file ("0 0\n\0 1 1", 9, "*not a text file*");
}

static void
test_curve_strings (void)
{
  static const char *const bad[] = { "0:0", "0:0,1", "0:0,1:", "0:0;1:1", "1:0,0:1", "0:0,1:inf" };
  g_autoptr (GArray) curve = curve_parse (" -2:0, 10.5 : 7 ", NULL);
  g_autofree char *text = curve_to_string (curve);

  g_assert_cmpstr (text, ==, "-2:0,10.5:7");
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_null (curve_parse (bad[i], NULL));
}

static void
test_defect_map (void)
{
  g_autofree char *path = test_temp_file ("map", "4\n1 2\n30 40 1028350000 # old\n", -1);
  g_autofree char *bad = test_temp_file ("bad", "1 2\n3 -4\n", -1);
  g_autoptr (GArray) map = defect_map_load (path, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree char *saved = NULL;

  g_assert_true (defect_map_save (path, map, NULL));
  g_assert_true (g_file_get_contents (path, &saved, NULL, NULL));
  g_assert_cmpstr (saved, ==, "# column row time\n5 6 0\n34 44 0\n");
  g_assert_null (defect_map_load (bad, &error));
  g_assert_true (g_pattern_match_simple ("*line 2*", error->message));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/text/spellings", test_spellings);
  g_test_add_func ("/text/mistakes", test_mistakes);
  g_test_add_func ("/text/curve-strings", test_curve_strings);
  g_test_add_func ("/text/defect-map", test_defect_map);
  return g_test_run ();
}
