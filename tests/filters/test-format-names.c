/* Other names of the raw formats: those of vendors' sources, and the former one of video/x-linear.
 * gst-check makes any GLib warning fail a test. */
#include "filter-test.h"

#define ALIAS "video/x-raw-linear"

static const struct {
  const char *caps;
  guint32 top;
  const char *cropped; /* by a column */
} names[] = {
  { "video/x-bayer,format=rggb10", 1023, "grbg10" },
  { "video/x-bayer,format=grbg12", 4095, "rggb12" },
  { "video/x-bayer,format=gbrg16", 65535, "bggr16" },
  { "video/x-bayer,format=bggr16,bpp=14", 16383, "gbrg16" },
  { "video/x-raw,format=GRAY10", 1023, "GRAY10" },
  { "video/x-raw,format=GRAY12", 4095, "GRAY12" },
  { "video/x-raw,format=GRAY10_LE16", 1023, "GRAY10_LE16" },
  { "video/x-raw,format=GRAY16_LE,bpp=16,depth=12", 4095, "GRAY16_LE" },
};

/* 4x2 little-endian words. */
static GstBuffer *
words (guint16 word)
{
  guint16 samples[8];

  for (guint i = 0; i < G_N_ELEMENTS (samples); i++)
    samples[i] = GUINT16_TO_LE (word);
  return gst_buffer_new_memdup (samples, sizeof samples);
}

GST_START_TEST (test_vendor_names)
{
  g_autofree char *caps = g_strconcat (names[__i__].caps, ",width=4,height=2", NULL);
  guint32 top = names[__i__].top;
  g_autoptr (GstHarness) raised = test_harness_new ("rawblacklevel pedestal=10", caps);
  g_autoptr (GstHarness) cropped =
      test_harness_new ("rawblacklevel level=64 black-left=1 crop=true", caps);
  g_autoptr (GstHarness) linear =
      test_harness_new ("rawlinearize breakpoints=0:0,1000:30000 scale=none", caps);
  g_autoptr (GstHarness) developed = test_harness_new (
      "rawdevelop black-level=0 auto-exposure=false tone-mapping=off transfer=linear", caps);

  assert_output (raised, words (top - 5), top);
  assert_output (cropped, words (1000), 936);
  assert_output (linear, words (1000), 30000);

  g_autoptr (GstCaps) out = gst_pad_get_current_caps (cropped->sinkpad);
  ck_assert_str_eq (
      gst_structure_get_string (gst_caps_get_structure (out, 0), "format"), names[__i__].cropped);
  g_autoptr (GstBuffer) picture = gst_harness_push_and_pull (developed, words (top / 5));
  ck_assert (gst_buffer_memcmp (picture, 0, (guint8[]){ 255 / 5 }, 1) == 0);
}
GST_END_TEST

/* The program's own text warns, and that alone. */
static GstCaps *
alias_caps (const char *text)
{
  GstCaps *caps = NULL;

  ASSERT_WARNING (caps = gst_caps_from_string (text));
  return caps;
}

static const struct {
  const char *in, *elements, *out;
  guint32 result;
} chains[] = {
  { ALIAS, "rawblacklevel level=100", NULL, 900 },
  { ALIAS, "queue ! rawbadpixel ! rawshading ! rawlinearize ! queue", ALIAS, 1000 },
  { ALIAS, "rawblacklevel level=100 black-top=2 crop=true", ALIAS, 900 },
  { ALIAS, "rawlinearize breakpoints=0:0,1000:70000", "video/x-linear", 70000 },
  { "video/x-linear", "rawlinearize breakpoints=0:0,1000:70000 ! rawbadpixel", ALIAS, 70000 },
  { ALIAS, "rawdevelop black-level=0 white-level=1000", "video/x-raw", 255 },
};

GST_START_TEST (test_former_name)
{
  const char *in = chains[__i__].in, *out = chains[__i__].out;
  g_autofree char *line =
      g_strdup_printf ("identity ! %s ! capsfilter name=out ! identity", chains[__i__].elements);
  g_autofree char *in_text =
      g_strconcat (in, ",format=gray32le,bpp=20,width=4,height=4,framerate=1/1", NULL);
  g_autoptr (GstHarness) h = gst_harness_new_parse (line);
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (h->element), "out");

  if (out) {
    g_autoptr (GstCaps) wanted = g_str_equal (out, ALIAS) ? alias_caps (out) : test_caps (out);

    g_object_set (filter, "caps", wanted, NULL);
  }
  gst_harness_set_src_caps (
      h, g_str_equal (in, ALIAS) ? alias_caps (in_text) : test_caps (in_text));
  assert_output (h, flat_frame (h, 1000), chains[__i__].result);

  g_autoptr (GstCaps) got = gst_pad_get_current_caps (h->sinkpad);
  ck_assert_str_eq (gst_structure_get_name (gst_caps_get_structure (got, 0)), out ? out : in);
}
GST_END_TEST

GST_START_TEST (test_former_name_links)
{
  gboolean done = FALSE;

  ASSERT_WARNING (done = test_run_pipeline (NULL,
                      "kac9617src @preset=hdr is-live=false num-buffers=1 ! rawlinearize ! queue "
                      "! " ALIAS " ! rawbadpixel ! rawdevelop ! fakesink"));
  ck_assert (done);
}
GST_END_TEST

GST_START_TEST (test_nothing_warns_by_itself)
{
  GList *features = gst_registry_get_feature_list_by_plugin (gst_registry_get (), "rawfilters");

  ck_assert (features != NULL);
  for (GList *feature = features; feature; feature = feature->next) {
    for (const GList *t = gst_element_factory_get_static_pad_templates (feature->data); t;
         t = t->next)
      ck_assert (!strstr (((GstStaticPadTemplate *) t->data)->static_caps.string, ALIAS));
  }
  gst_plugin_feature_list_free (features);
  ck_assert (test_run_pipeline (NULL,
      "kac9617src @preset=hdr is-live=false num-buffers=1 ! rawblacklevel ! rawlinearize "
      "! tee name=t ! queue ! rawdevelop ! videoconvert ! fakesink "
      "t. ! queue ! rawbadpixel ! video/x-linear ! fakesink"));
}
GST_END_TEST

static Suite *
format_names_suite (void)
{
  Suite *suite = suite_create ("format-names");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_vendor_names, 0, G_N_ELEMENTS (names));
  tcase_add_loop_test (tests, test_former_name, 0, G_N_ELEMENTS (chains));
  tcase_add_test (tests, test_former_name_links);
  tcase_add_test (tests, test_nothing_warns_by_itself);
  return suite;
}

GST_CHECK_MAIN (format_names);
