#include "test-support.h"
#include "text/curve.h"
#include "text/defect-map.h"

static void
assert_curve_file (const char *contents, gssize length, const char *expected)
{
  g_autofree char *path = test_temp_file ("curve.txt", contents, length);
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) curve = curve_load (path, NULL, &error);
  g_autofree char *got = curve ? curve_to_string (curve) : g_strdup (error->message);

  if (!g_pattern_match_simple (expected, got))
    g_error ("\"%s\" does not match \"%s\"", got, expected);
}

static void
test_spellings (void)
{
  static const char *const files[] = { "0 0\n16 2.5\n", "\357\273\2770,0\r\n16,2.5",
    "Title\ncode;linear\n0;0;\n\n16;2,5;\n", "# note\r0\t0 # black\r0x10\t2,5\r",
    "\"code\",\"linear\"\n\"0\",\"0\"\n16, 2.5\n", "\"0\",\"0,0\"\n\"16\",\"2,5\"\n",
    "12-bit curve, 2nd try\n\n;code;linear\n;0;0\n;;\n;1,6e1;+2,50\n",
    "linear\tcode\n0\t0\n2.5\t16\n", ",code,linear\n0,0,0\n1,16,2.5\n",
    "sep=;\n0;0 // black\n016\302\240;\302\2402,5\n\032", "# Gr\366\337e\n0 0\n16\302\2402.5" };
  static const char *const encodings[] = { "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32" };
  static const char utf16[] = "\xff\xfe"
                              "1\0\n\0"
                              "3\0";

  for (guint i = 0; i < G_N_ELEMENTS (files); i++)
    assert_curve_file (files[i], -1, "0:0,16:2.5");
  assert_curve_file (utf16, sizeof utf16 - 1, "0:1,1:3");
  for (guint i = 0; i < G_N_ELEMENTS (encodings); i++) {
    gsize size;
    g_autofree char *wide =
        g_convert ("Größe\r\n0\t−1,5\r\n16\t2,125", -1, encodings[i], "UTF-8", NULL, &size, NULL);

    assert_curve_file (wide, (gssize) size, "0:-1.5,16:2.125");
  }
  assert_curve_file ("0;\n1,5;\n3;\n", -1, "0:0,1:1.5,2:3");
  assert_curve_file ("0,4095\n4095,0\n", -1, "0:4095,4095:0");
  assert_curve_file ("0 0\n1 1.125\n", -1, "0:0,1:1.125");
}

static void
test_ambiguities (void)
{
  assert_curve_file ("0;0\n4095;65,535\n", -1, "*line 2: a comma before three digits may be*");
  assert_curve_file ("0;0\n4095;65.535\n", -1, "*line 2: a point before three digits may be*");
  assert_curve_file ("0 0,5\n1.024 7\n", -1, "*line 2: a point before three digits may be*");
  assert_curve_file ("0;0\n1 024;7\n", -1, "*line 2: \"1 024\" is not a number*thousands*");
  assert_curve_file ("0\n1,5\n3\n", -1, "*line 2: a comma may be decimal or may set columns*");
  assert_curve_file ("0,0\n1,5\n3,0\n", -1, "*line 3: a comma may be decimal or may set columns*");
  assert_curve_file ("O 0\n1 1\n2 2\n", -1, "*line 1: \"O\" is not a number*");
  assert_curve_file ("0 0 black\n1 1\n2 2\n", -1, "*line 1: \"black\" is not a number*");
  assert_curve_file ("0\n#DIV/0!\n2\n", -1, "*line 2: \"#DIV/0!\" is not a number*");
  assert_curve_file ("#N/A,0\n1,1\n2,2\n", -1, "*line 1: \"#N/A\" is not a number*");
  assert_curve_file ("code,linear\nabout 0,0\n1,1\n2,2\n", -1, "*line 2: \"about 0\" is not*");
  assert_curve_file ("code,linear\n0,\n1,\n", -1, "*line 2: a column is empty");
  assert_curve_file ("code,linear\n0,0\n16,2,5\n", -1, "*line 3: there are more columns than*");
  assert_curve_file ("0;0\n;5\n", -1, "*line 2: a column is empty");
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
  static const char *const good[] = { " -2:0, 10.5 : 7.25 ", "-2:0,10.5:7.25,", "-2:0;10,5:7,25",
    "-2:0 10,5:7,25", "\357\273\277code:linear\r\n-0x2:0 # black\r\n\r\n10.5:\t7.25\r\n" };
  static const char *const bad[][2] = { { "0:0", "*at least two points*" },
    { "0:0,1", "point 2: write it as*" }, { "0:0,1:", "point 2: write it as*" },
    { "1:0,0:1", "point 2: the codes do not rise*" }, { "0:0,1:inf", "point 2: write it as*" },
    { "0:0,10:20,30", "point 3: write it as*" },
    { "0:0, 1:1,5, 2:9", "point 2: a comma may be decimal*" },
    { "0:0;4095:65,535", "point 2: a comma before three digits*" },
    { "O:0\n1:1\n2:2", "point 1: write it as*" } };

  for (guint i = 0; i < G_N_ELEMENTS (good); i++) {
    g_autoptr (GArray) curve = curve_parse (good[i], NULL);
    g_autofree char *text = curve_to_string (curve);

    g_assert_cmpstr (text, ==, "-2:0,10.5:7.25");
  }
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (curve_parse (bad[i][0], &error));
    if (!g_pattern_match_simple (bad[i][1], error->message))
      g_error ("%s: %s", bad[i][0], error->message);
  }
}

static void
test_map_spellings (void)
{
  static const char *const files[] = { "777 13 0\n16 -1\n", "x,y\r\n777,13\r\n0x10,-1\r\n",
    "Row;Column\n13;777\n-1;16\n", ",x,y\n0,777,13\n1,16,-1\n", "777,0\t13,0\n16,0\t-1,0\n",
    "kind,x (px),y (px),note\nhot,777,13,seen 2 times\ndead,16,-1,\n",
    "Bad pixels by row and column\n777 13\n16 -1\n" };
  static const DefectPosition expected[] = { { 777, 13 }, { 16, DEFECT_MAP_ALL } };

  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree char *path = test_temp_file ("map", files[i], -1);
    g_autoptr (GArray) map = defect_map_load (path, NULL);

    g_assert_cmpmem (map->data, map->len * sizeof *expected, expected, sizeof expected);
  }

  g_autofree char *grouped = test_temp_file ("map", "1\302\240024 5\n", -1);
  g_assert_null (defect_map_load (grouped, NULL));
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
  g_test_add_func ("/text/ambiguities", test_ambiguities);
  g_test_add_func ("/text/map-spellings", test_map_spellings);
  g_test_add_func ("/text/curve-strings", test_curve_strings);
  g_test_add_func ("/text/defect-map", test_defect_map);
  return g_test_run ();
}
