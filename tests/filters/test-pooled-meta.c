/* Output buffers keep their metas in the pool. No frame may show an earlier one's. */
#include "filter-test.h"

#define CAPS BAYER ("width=16,height=8")
#define META(fields) FRAME_META_NAME "," fields

static gboolean
copy_field (GQuark field, const GValue *value, gpointer to)
{
  gst_structure_set_value (to, g_quark_to_string (field), value);
  return TRUE;
}

/* The input stays ours too, so that no filter works in place. */
static GstBuffer *
pass_frame (GstHarness *h, const char *meta)
{
  g_autoptr (GstBuffer) input = flat_frame (h, 500);

  if (meta) {
    g_autoptr (GstStructure) fields = gst_structure_from_string (meta, NULL);

    gst_structure_foreach (fields, copy_field, frame_meta_ensure (input));
  }
  return gst_harness_push_and_pull (h, gst_buffer_ref (input));
}

static char *
describe (GstBuffer *buffer)
{
  const GstStructure *fields = frame_meta_get (buffer);

  ck_assert_uint_le (gst_buffer_get_n_meta (buffer, gst_meta_get_info (FRAME_META_NAME)->api), 1);
  return fields ? gst_structure_to_string (fields) : NULL;
}

static const char *const metas[] = {
  META ("sequence=(guint64)1,black-level=64.0,color-matrix=<1.,0.,0.,0.,1.,0.,0.,0.,1.>,lens=a"),
  META ("sequence=(guint64)2,black-level=64.0,color-matrix=<2.,0.,0.,0.,1.,0.,0.,0.,1.>,lens=b"),
  META ("lens=b,sequence=(guint64)3,white-level=4000.0"),
  NULL,
  META ("sequence=(guint64)4,lens=<1,2>"),
  META ("sequence=(guint64)5"),
  FRAME_META_NAME,
  NULL,
};

static const char *const lines[] = { "rawblacklevel level=16", "rawbadpixel", "rawdevelop",
  "rawbadpixel ! rawblacklevel level=16 ! rawdevelop" };

GST_START_TEST (test_used_buffer_shows_what_a_new_one_does)
{
  g_autoptr (GstHarness) used = test_harness_new (lines[__i__], CAPS);

  for (guint i = 0; i < G_N_ELEMENTS (metas); i++) {
    g_autoptr (GstHarness) fresh = test_harness_new (lines[__i__], CAPS);
    g_autoptr (GstBuffer) first = pass_frame (fresh, metas[i]);
    g_autoptr (GstBuffer) later = pass_frame (used, metas[i]);
    g_autofree char *expected = describe (first), *got = describe (later);

    ck_assert_msg (g_strcmp0 (got, expected) == 0, "%s, not %s", got, expected);
  }
}
GST_END_TEST

/* A meta's sequence number tells when it was added. */
GST_START_TEST (test_meta_is_added_once)
{
  g_autoptr (GstHarness) h = test_harness_new (lines[__i__], CAPS);
  guint64 added[2];

  for (int i = 0; i < 2; i++) {
    g_autoptr (GstBuffer) output = pass_frame (h, metas[i]);
    guint64 sequence = 0;

    ck_assert (frame_meta_get_uint64 (output, FRAME_META_SEQUENCE, &sequence));
    ck_assert_uint_eq (sequence, i + 1);
    added[i] = gst_meta_get_seqnum (&gst_buffer_get_custom_meta (output, FRAME_META_NAME)->meta);
  }
  ck_assert_uint_eq (added[1], added[0]);
}
GST_END_TEST

GST_START_TEST (test_stock_elements_copy_it)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawdevelop ! video/x-raw,format=RGB ! videoconvert "
                                               "! capsfilter caps=video/x-raw,format=YUY2",
      CAPS);

  for (int i = 0; i < 2; i++) {
    g_autoptr (GstBuffer) output = pass_frame (h, metas[i]);

    ck_assert_str_eq (frame_meta_get_string (output, "lens"), i ? "b" : "a");
    ck_assert (!gst_structure_has_field (frame_meta_get (output), FRAME_META_BLACK_LEVEL));
  }
}
GST_END_TEST

static Suite *
pooled_meta_suite (void)
{
  Suite *suite = suite_create ("pooled-meta");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_used_buffer_shows_what_a_new_one_does, 0, G_N_ELEMENTS (lines));
  tcase_add_loop_test (tests, test_meta_is_added_once, 0, G_N_ELEMENTS (lines));
  tcase_add_test (tests, test_stock_elements_copy_it);
  return suite;
}

GST_CHECK_MAIN (pooled_meta);
