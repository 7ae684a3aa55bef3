/* What a user meets first: descriptions, presets, stock neighbours and limits. */
#include <sys/resource.h>

#include "stress-support.h"

GST_START_TEST (test_every_number_has_a_unit)
{
  g_autofree char *description = contrasting_description (__i__, 0);
  g_autoptr (GstElement) element = element_new (description);
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n);

  for (guint i = 0; i < n; i++) {
    const GType type = specs[i]->value_type;

    if (type == G_TYPE_BOOLEAN || type == G_TYPE_STRING || G_TYPE_IS_ENUM (type) ||
        G_TYPE_IS_OBJECT (type))
      continue;
    ck_assert_msg (
        g_regex_match_simple ("\\b(sensor codes?|bits|bytes|pixels|columns|rows|lines|"
                              "frames|threads|seconds|stops|kelvin|linear factors?|share)\\b",
            g_param_spec_get_blurb (specs[i]), G_REGEX_CASELESS, 0),
        "%s has no unit", specs[i]->name);
  }
}
GST_END_TEST

/* Both ways, so that a preset also clears a file name or a list. */
GST_START_TEST (test_a_preset_holds_every_setting)
{
  g_autofree char *saved_text = contrasting_description (__i__ / 2, __i__ % 2);
  g_autofree char *other_text = contrasting_description (__i__ / 2, 1 - __i__ % 2);
  g_autoptr (GstElement) saved = element_new (saved_text);
  g_autoptr (GstElement) other = element_new (other_text);
  g_autoptr (GPtrArray) names = setting_names (saved);

  ck_assert (gst_preset_save_preset (GST_PRESET (saved), "every-setting"));
  ck_assert (gst_preset_load_preset (GST_PRESET (other), "every-setting"));
  ck_assert (gst_preset_delete_preset (GST_PRESET (other), "every-setting"));
  for (guint i = 0; i < names->len; i++)
    ck_assert_msg (same_setting (saved, other, names->pdata[i]), "%s differs after %s",
        (char *) names->pdata[i], saved_text);
}
GST_END_TEST

GST_START_TEST (test_a_preset_keeps_odd_paths_and_no_name)
{
  const char *path = "my curves/gr\303\274n, 100%;a\\b=#1 \"new\".txt";
  g_autoptr (GstElement) saved = element_new ("rawlinearize name=saved");
  g_autoptr (GstElement) other = element_new ("rawlinearize name=other");

  g_object_set (saved, "curve-file", path, NULL);
  ck_assert (gst_preset_save_preset (GST_PRESET (saved), "odd-path"));
  ck_assert (gst_preset_load_preset (GST_PRESET (other), "odd-path"));
  ck_assert (gst_preset_delete_preset (GST_PRESET (other), "odd-path"));
  ck_assert (same_setting (saved, other, "curve-file"));
  ck_assert_str_eq (GST_OBJECT_NAME (other), "other");
}
GST_END_TEST

/* Widths stay even: bayer2rgb 1.22 crashes on an odd one, whatever comes before it. */
static const char *const neighbours[][2] = {
  { "video/x-bayer !", "bayer2rgb" },
  { "video/x-bayer,format=grbg,width=322,height=241 !", "bayer2rgb" },
  { "", "videoconvert" },
  { "", "videoconvert ! video/x-raw,format=I420" },
};

GST_START_TEST (test_stock_neighbours)
{
  static const char *const others[] = { "rawblacklevel", "rawlinearize", "rawshading", "rawdevelop",
    "rawblacklevel level=1 black-left=3 black-right=1 black-top=1 crop=true" };
  const char *filter = __i__ < N_FILTERS ? busy_filters[__i__] : others[__i__ - N_FILTERS];

  for (guint i = 0; i < G_N_ELEMENTS (neighbours); i++) {
    g_autoptr (GError) error = NULL;
    const gboolean is_bayer = *neighbours[i][0] != 0;
    const gboolean develops = g_str_has_prefix (filter, "rawdevelop");

    test_run_pipeline (&error, "videotestsrc num-buffers=3 ! %s %s ! %s ! fakesink",
        neighbours[i][0], filter, is_bayer && develops ? "videoconvert" : neighbours[i][1]);
    ck_assert_msg (!error, "%s %s: %s", neighbours[i][0], filter, error ? error->message : "");
  }
}
GST_END_TEST

static long
peak_kib (void)
{
  struct rusage usage;

  getrusage (RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

/* The files of the second side would be loaded, and found not to fit, if the filter got that far.
 */
GST_START_TEST (test_sizes_past_the_limits)
{
  static const char *const cases[][2] = {
    { "video/x-bayer,format=rggb16le,width=65535,height=65535", "width, height: *4 GiB*input*" },
    { "video/x-bayer,format=rggb16le,width=20000,height=20000", "The buffer is too short*" },
  };
  g_autofree char *filter = contrasting_description (__i__, 1);
  g_autoptr (GstHarness) small = test_harness_new (filter, CONTRAST_CAPS);
  g_autoptr (GstCaps) wide = test_caps ("video/x-raw,format=GRAY8,width=65536,height=1");
  const long before_kib = peak_kib ();

  ck_assert (!gst_pad_peer_query_accept_caps (small->srcpad, wide));
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstHarness) h = test_harness_new (filter, cases[i][0]);

    test_harness_expect_error (h, gst_buffer_new_memdup ("abcd", 4), cases[i][1]);
  }
  ck_assert_int_lt (peak_kib () - before_kib, 20000);
}
GST_END_TEST

GST_START_TEST (test_output_past_the_limit)
{
  g_autoptr (GstHarness) h = test_harness_new (busy_filters[__i__ ? DEVELOP : LINEARIZE],
      "video/x-bayer,format=rggb,width=60000,height=60000");

  test_harness_expect_error (h, gst_buffer_new_memdup ("abcd", 4), "width, height: *output*");
}
GST_END_TEST

/* On the header alone: the parser does not gather the samples first. */
GST_START_TEST (test_pgm_past_the_limits)
{
  const char *header = __i__ ? "P5 65536 1 255\nab" : "P5 30000 30000 65535\nab";
  g_autoptr (GstHarness) h = test_harness_new ("rawframeparse", "application/octet-stream");

  test_harness_expect_error (h, gst_buffer_new_memdup (header, strlen (header)), "*limit*");
}
GST_END_TEST

GST_START_TEST (test_the_longest_row_and_column)
{
  for (int tall = 0; tall < 2; tall++) {
    g_autofree char *caps = sized_caps (17, tall ? 2 : 65535, tall ? 65535 : 2);
    g_autofree char *swapped_caps = sized_caps (13, tall ? 2 : 65535, tall ? 65535 : 2);
    const RawFormat format = test_format (caps), swapped = test_format (swapped_caps);
    g_autoptr (GstHarness) h = busy_harness_new (__i__, caps);
    g_autoptr (GstHarness) other = busy_harness_new (__i__, swapped_caps);
    g_autoptr (GBytes) got = output_values (h, noise_buffer (&format, 1));
    g_autoptr (GBytes) expected = output_values (other, noise_buffer (&swapped, 1));

    ck_assert (format.big_endian && !swapped.big_endian);
    ck_assert (g_bytes_equal (got, expected));
  }
}
GST_END_TEST

static Suite *
surface_suite (void)
{
  Suite *suite = suite_create ("surface");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_number_has_a_unit, 0, N_FILTERS + 1);
  tcase_add_loop_test (tests, test_a_preset_holds_every_setting, 0, 2 * (N_FILTERS + 1));
  tcase_add_test (tests, test_a_preset_keeps_odd_paths_and_no_name);
  if (test_has (gst_registry_check_feature_version (gst_registry_get (), "bayer2rgb", 1, 22, 0),
          "bayer2rgb"))
    tcase_add_loop_test (tests, test_stock_neighbours, 0, N_FILTERS + 5);
  tcase_add_loop_test (tests, test_sizes_past_the_limits, 0, N_FILTERS);
  tcase_add_loop_test (tests, test_output_past_the_limit, 0, 2);
  tcase_add_loop_test (tests, test_pgm_past_the_limits, 0, 2);
  tcase_add_loop_test (tests, test_the_longest_row_and_column, 0, N_FILTERS);
  return suite;
}

GST_CHECK_MAIN (surface);
