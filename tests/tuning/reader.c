#include "../develop/picture.h"
#include "tuning-support.h"

#define BLACK "\"rpi.black_level\": {\"black_level\": 3200, \"black_level_b\": \"3264\"}"

static TuningFile *
load (const char *text, gssize length)
{
  g_autofree char *path = test_temp_file ("camera.json", text, length);
  GError *error = NULL;
  TuningFile *tuning = tuning_file_load (path, &error);

  ck_assert_msg (tuning, "%s", error->message);
  return tuning;
}

static void
expect_refusal (const char *text, const char *pattern)
{
  g_autofree char *path = test_temp_file ("camera.json", text, -1);
  g_autoptr (GError) error = NULL;

  ck_assert (!tuning_file_load (path, &error));
  ck_assert_msg (
      g_str_has_prefix (error->message, path) && g_pattern_match_simple (pattern, error->message),
      "%s", error->message);
}

static const char *const spellings[] = {
  "{" BLACK "}",
  "{\"version\": 2.0, \"algorithms\": [{\"rpi.lux\": [null, \"\\\"[\"]}, {" BLACK "}]}",
  "\xef\xbb\xbf{\r" BLACK "\r}\r\n",
  "# It's mine\n{ /* \"[ */ " BLACK ", // and no more\n}",
  "{\"x.rpi.ccm\": 1, \"rpi.ccm\": {\"enabled\": false, \"ccms\": 1e-05}, " BLACK "}",
};

GST_START_TEST (test_black_levels_in_every_spelling)
{
  static const char *const encodings[] = { "UTF-8", "UTF-16", "UTF-16BE" };

  for (guint i = 0; i < G_N_ELEMENTS (encodings); i++) {
    gsize size;
    g_autofree char *text =
        g_convert (spellings[__i__], -1, encodings[i], "UTF-8", NULL, &size, NULL);
    g_autoptr (TuningFile) tuning = load (text, (gssize) size);
    double codes[4];

    tuning_file_get_black_codes (tuning, 10, codes);
    ck_assert (codes[0] == 50 && codes[1] == 50 && codes[2] == 50 && codes[3] == 51);
    ck_assert_int_eq (tuning->n_matrices + tuning->balance.n_whites + tuning->shading.columns, 0);
  }
}
GST_END_TEST

static const char *const refusals[][2] = {
  { "", "*empty*" },
  { "%YAML 1.1", "*line 1: expected one JSON object*" },
  { "{" BLACK "} {}", "*expected one JSON object*" },
  { "{\n" BLACK, "*line 2*may be cut*" },
  { "{\"rpi.bl", "*may be cut*" },
  { "{\n\n\"a\" 1}", "*not valid JSON*3*" },
  { "{'a': 1}", "*double quotes*" },
  { "{\"name\": 1}", "*none of rpi.black_level*" },
  { "{\"version\": 3, " BLACK "}", "*version 3*" },
  { "{\"algorithms\": 1}", "*\"algorithms\" has to be a list*" },
  { "{\"rpi.black_level\": 64}", "*rpi.black_level has to be an object*" },
  { "{\"rpi.black_level\": {\"black_level\": 0100}}", "*starts with 0*" },
  { "{\"rpi.black_level\": {\"black_level\": -1}}", "*rpi.black_level: *-1*outside*" },
  { "{\"rpi.black_level\": {\"black_level\": \"nan\"}}", "*rpi.black_level: *number*" },
  { "{\"rpi.awb\": {\"ct_curve\": [3000, 1]}}", "*rpi.awb: *2 numbers*" },
  { "{\"rpi.awb\": {\"ct_curve\": [3000, 1, 0]}}", "*rpi.awb: *outside*" },
  { "{\"rpi.awb\": {\"ct_curve\": [3000, 1, 1, 3000, 1, 2]}}", "*rpi.awb: *3000 K twice*" },
  { "{\"rpi.ccm\": {\"ccms\": [{\"ct\": 3000, \"ccm\": [1]}]}}", "*rpi.ccm: *entry 1*give 9*" },
  { "{\"rpi.ccm\": {\"ccms\": [{}]}}", "*rpi.ccm: *lacks \"ct\"*" },
  { "{\"rpi.alsc\": {\"luminance_lut\": [1, 1]}}", "*rpi.alsc: *2 numbers*192*" },
};

GST_START_TEST (test_refusals)
{
  expect_refusal (refusals[__i__][0], refusals[__i__][1]);
}
GST_END_TEST

GST_START_TEST (test_limits)
{
  g_autofree char *brackets = g_strnfill (1000000, '[');
  g_autofree char *deep = g_strconcat ("{\"a\": \"\\u\", \"b\": ", brackets, NULL);
  g_autofree char *large = g_strnfill (TUNING_MAX_BYTES + 1, ' ');
  g_autoptr (GString) lights = g_string_new ("{\"rpi.ccm\": {\"ccms\": [");

  expect_refusal (deep, "*limit of 32 levels*");
  expect_refusal (large, "*limit of 4 MiB*");
  for (int i = 0; i < 65; i++)
    g_string_append (lights, "{},");
  expect_refusal (g_string_append (lights, "]}}")->str, "*rpi.ccm: *65 entries; the limit is 64*");
}
GST_END_TEST

GST_START_TEST (test_shading_tables_are_sorted)
{
  g_autoptr (GString) text =
      g_string_new ("{\"rpi.alsc\": {\"corner_strength\": 4, \"calibrations_Cb\": [");

  for (int kelvin = 5000; kelvin >= 3000; kelvin -= 2000) {
    g_string_append_printf (text, "{\"ct\": %d, \"table\": [", kelvin);
    for (int i = 0; i < 192; i++)
      g_string_append_printf (text, "%d,", kelvin / 1000 + i / 16);
    g_string_append (text, "]},");
  }
  g_autoptr (TuningFile) tuning = load (g_string_append (text, "]}}")->str, -1);
  const TuningShading *shading = &tuning->shading;

  ck_assert (shading->columns == 16 && shading->rows == 12 && shading->luminance_strength == 1);
  ck_assert (shading->n_red == 0 && shading->n_blue == 2 && shading->blue[0].temperature_k == 3000);
  ck_assert (shading->blue[0].gains[0] == 3 && shading->blue[1].gains[191] == 16);
  /* (1 + (7.5^2 + 5.5^2) / 96)^2 */
  assert_near (shading->luminance[0], 3.61396, 1e-4);
}
GST_END_TEST

GST_START_TEST (test_real_files)
{
  g_autofree char *path =
      test_shared_path (__i__ ? "tuning/imx219_pisp.json" : "tuning/imx219_vc4.json");
  g_autoptr (TuningFile) tuning = tuning_file_load (path, NULL);

  ck_assert (tuning && tuning->black_16bit[2] == 4096);
  ck_assert_int_eq (tuning->shading.rows, __i__ ? 32 : 12);
  ck_assert_int_eq (tuning->shading.n_red, __i__ ? 2 : 3);
  assert_near (tuning->shading.luminance_strength, __i__ ? 0.8 : 0.7, 1e-9);
  ck_assert_int_eq (tuning->balance.n_whites, __i__ ? 6 : 7);
  assert_near (tuning->balance.whites[0].blue, __i__ ? 0.4156 : 0.3599, 1e-9);
  assert_near (tuning->balance.transverse_neg, __i__ ? 0.034 : 0.04881, 1e-9);
  ck_assert_int_eq (tuning->n_matrices, 6);
  assert_near (tuning->matrices[5].factors[5], -1.50047, 1e-9);
}
GST_END_TEST

static Suite *
reader_suite (void)
{
  Suite *suite = suite_create ("tuning-reader");
  TCase *cases = tcase_create ("general");

  suite_add_tcase (suite, cases);
  if (!has_tuning_reader ())
    return suite;
  tcase_add_loop_test (cases, test_black_levels_in_every_spelling, 0, G_N_ELEMENTS (spellings));
  tcase_add_loop_test (cases, test_refusals, 0, G_N_ELEMENTS (refusals));
  tcase_add_test (cases, test_limits);
  tcase_add_test (cases, test_shading_tables_are_sorted);
  if (test_has_shared_data ())
    tcase_add_loop_test (cases, test_real_files, 0, 2);
  return suite;
}

GST_CHECK_MAIN (reader);
