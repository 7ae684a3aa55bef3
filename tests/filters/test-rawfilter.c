/* What the base class does for every filter. */
#include <gst/base/gstbasetransform.h>
#include <gst/controller/controller.h>
#include <gst/video/video.h>

#include "filter-test.h"

static const char *const formats[] = { "video/x-raw,format=GRAY8", "video/x-raw,format=GRAY16_LE",
  "video/x-raw,format=GRAY16_BE", "video/x-raw,format=GRAY16_LE,bpp=12",
  "video/x-raw,format=GRAY16_BE,bpp=16,sensor-bits=12", "video/x-raw,format=GBR_10LE",
  "video/x-raw,format=GBR_12LE", "video/x-bayer,format=bggr", "video/x-bayer,format=grbg10le",
  "video/x-bayer,format=gbrg12be", "video/x-bayer,format=rggb14le", "video/x-bayer,format=bggr16be",
  "video/x-linear,format=gray32le,bpp=20", "video/x-linear,format=grbg32le,bpp=32" };

/* A flat frame of code 100, with one hot pixel where there is room to tell. */
static void
check_flat_result (const char *element, const char *format_caps, int size, int hot, guint32 code)
{
  g_autofree char *caps = g_strdup_printf ("%s,width=%d,height=%d", format_caps, size, size);
  g_autoptr (GstHarness) h = test_harness_new (element, caps);
  RawFormat format = test_format (caps);
  int n = size * size * raw_format_n_planes (&format);
  guint32 in[3 * 9 * 9];

  for (int i = 0; i < n; i++)
    in[i] = (i == n - 1 && hot && size > 4 ? raw_format_max_code (&format) : 100) << format.shift;

  for (int shared = 0; shared < 2; shared++) {
    GstBuffer *buffer = test_buffer_new (&format, in);
    g_autoptr (GstBuffer) other_branch = shared ? gst_buffer_ref (buffer) : NULL;
    g_autofree guint32 *out = test_harness_process (h, buffer);
    RawFormat out_format = test_harness_out_format (h);

    for (int i = 0; i < n; i++)
      ck_assert_msg (out[i] == code << out_format.shift, "%s, %s: %u", element, caps, out[i]);
    if (shared) {
      g_autofree guint32 *after = test_buffer_read (&format, other_branch);

      ck_assert (memcmp (after, in, n * sizeof *in) == 0);
    }
  }
}

GST_START_TEST (test_every_format)
{
  static const int sizes[] = { 1, 2, 5, 9 };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    check_flat_result ("rawblacklevel level=30 pedestal=2", formats[__i__], sizes[i], FALSE, 72);
    check_flat_result ("rawbadpixel", formats[__i__], sizes[i], TRUE, 100);
    check_flat_result ("rawlinearize breakpoints=0:0,50:50,60:80 scale=none", formats[__i__],
        sizes[i], FALSE, 200);
  }
}
GST_END_TEST

GST_START_TEST (test_in_place_and_passthrough)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel", MONO ("width=2,height=2"));

  for (int level = 0; level < 2; level++) {
    GstBuffer *in = flat_frame (h, 9);

    g_object_set (h->element, "level", (double) level, NULL);
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
    ck_assert (out == in);
    ck_assert_int_eq (gst_base_transform_is_passthrough (GST_BASE_TRANSFORM (h->element)), !level);
  }
}
GST_END_TEST

static GstBuffer *
bytes_buffer (const char *bytes, gsize size)
{
  return gst_buffer_new_memdup (bytes, size);
}

GST_START_TEST (test_row_layouts)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel level=1", BAYER ("width=1,height=2"));

  assert_output (h, bytes_buffer ("\5\0......\7\1......", 16), 4, 262);
  assert_output (h, bytes_buffer ("\5\0\7\1", 4), 4, 262);

  /* An odd offset and stride; the idle filter too has to repack for a peer that reads no meta. */
  for (int level = 1; level >= 0; level--) {
    GstBuffer *odd = bytes_buffer (".\5\0.\7\1", 6);

    gst_buffer_add_video_meta_full (
        odd, 0, GST_VIDEO_FORMAT_GRAY16_LE, 1, 2, 1, (gsize[4]){ 1 }, (gint[4]){ 3 });
    g_object_set (h->element, "level", (double) level, NULL);
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, odd);
    ck_assert (!gst_buffer_get_video_meta (out));
    ck_assert (gst_buffer_memcmp (out, 8, level ? "\6\1" : "\7\1", 2) == 0);
  }
  test_harness_expect_error (h, bytes_buffer ("12345", 5), "*too short: 5 bytes*need 16*");
}
GST_END_TEST

GST_START_TEST (test_bit_depth)
{
  g_autoptr (GstHarness) h = test_harness_new (
      "rawblacklevel bit-depth=10 pedestal=10", "video/x-raw,format=GRAY16_LE,width=2,height=1");

  assert_output (h, FRAME (h, 5, 1020), 15, 1023);

  /* As videoconvert describes what it made of deeper frames. */
  g_autoptr (GstHarness) converted = test_harness_new (
      "rawblacklevel level=10", "video/x-raw,format=GRAY8,bpp=16,sensor-bits=12,width=2,height=1");
  assert_output (converted, FRAME (converted, 5, 255), 0, 245);
  assert_refused (
      "rawbadpixel bit-depth=12", "video/x-raw,format=GRAY8,width=2,height=1", "bit-depth: 12*");
}
GST_END_TEST

GST_START_TEST (test_allocation_offers_strides_but_no_crop)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawbadpixel", MONO ("width=2,height=2"));
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->srcpad);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);

  gst_harness_add_propose_allocation_meta (h, GST_VIDEO_CROP_META_API_TYPE, NULL);
  gst_harness_add_propose_allocation_meta (h, GST_VIDEO_CAPTION_META_API_TYPE, NULL);
  ck_assert (gst_pad_peer_query (h->srcpad, query));
  ck_assert (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));
  ck_assert (gst_query_find_allocation_meta (query, GST_VIDEO_CAPTION_META_API_TYPE, NULL));
  ck_assert (!gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, NULL));
}
GST_END_TEST

GST_START_TEST (test_presets)
{
  g_autoptr (GstHarness) saver =
      test_harness_new ("rawblacklevel levels=<1,2,3,4>", BAYER ("width=2,height=2"));
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel", BAYER ("width=2,height=2"));

  ck_assert (gst_preset_save_preset (GST_PRESET (saver->element), "test"));
  ck_assert (gst_preset_load_preset (GST_PRESET (h->element), "test"));
  assert_output (h, flat_frame (h, 10), 9, 8, 7, 6);

  g_object_set (saver->element, "level", 5.0, NULL);
  gst_util_set_object_arg (G_OBJECT (saver->element), "levels", "<>");
  ck_assert (gst_preset_save_preset (GST_PRESET (saver->element), "test"));
  ck_assert (gst_preset_load_preset (GST_PRESET (h->element), "test"));
  assert_output (h, flat_frame (h, 10), 5, 5, 5, 5);
  ck_assert (gst_preset_delete_preset (GST_PRESET (h->element), "test"));
}
GST_END_TEST

GST_START_TEST (test_controller)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel", MONO ("width=1,height=1"));
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();

  g_object_set (source, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), 0, 0);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), 4 * GST_SECOND, 40);
  gst_object_add_control_binding (GST_OBJECT (h->element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (h->element), "level", source));
  for (int second = 0; second < 4; second++) {
    GstBuffer *buffer = flat_frame (h, 100);

    GST_BUFFER_PTS (buffer) = second * GST_SECOND;
    assert_output (h, buffer, 100 - 10 * second);
  }
}
GST_END_TEST

static Suite *
rawfilter_suite (void)
{
  Suite *suite = suite_create ("rawfilter");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_format, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tests, test_in_place_and_passthrough);
  tcase_add_test (tests, test_row_layouts);
  tcase_add_test (tests, test_bit_depth);
  tcase_add_test (tests, test_allocation_offers_strides_but_no_crop);
  tcase_add_test (tests, test_presets);
  tcase_add_test (tests, test_controller);
  return suite;
}

GST_CHECK_MAIN (rawfilter);
