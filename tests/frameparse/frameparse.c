/* Packings, caps and errors, on bytes written out by hand. */
#include <gst/check/gstcheck.h>

#include "pnm/pnm.h"
#include "test-support.h"

#define BYTES(literal) literal, sizeof literal - 1

static GstHarness *
parser_new (const char *properties, const char *wanted_caps)
{
  g_autofree char *line = g_strconcat ("rawframeparse ", properties, NULL);
  GstHarness *harness = test_harness_new (line, "application/octet-stream");

  if (wanted_caps)
    gst_harness_set_sink_caps_str (harness, wanted_caps);
  return harness;
}

static const struct {
  const char *properties;
  const char *bytes;
  gsize size;
  const char *wanted_caps;
  const char *caps;
  guint32 samples[5];
} frames[] = {
  { "order=rggb width=2 height=1 bit-depth=12", BYTES ("\x23\x01\xff\x0f"), NULL,
      "video/x-bayer,format=rggb12le", { 0x123, 0xfff } },
  { "order=gbrg width=2 height=1 bit-depth=12 packing=big-endian", BYTES ("\x01\x23\x0f\xff"),
      "video/x-bayer,format=gbrg12be,black-left=1", "video/x-bayer,format=gbrg12be,black-left=1",
      { 0x123, 0xfff } },
  { "order=grbg width=2 height=1 bit-depth=10 packing=high-aligned", BYTES ("\x40\x00\xc0\xff"),
      NULL, "video/x-bayer,format=grbg10le", { 1, 0x3ff } },
  { "order=bggr width=5 height=1 bit-depth=10 packing=mipi",
      BYTES ("\x10\x20\x30\x40\xe4\xff\0\0\0\x02"), NULL, "video/x-bayer,format=bggr10le",
      { 0x40, 0x81, 0xc2, 0x103, 0x3fe } },
  { "order=bggr width=3 height=1 bit-depth=12 packing=mipi", BYTES ("\xab\x12\x3c\x45\0\x06"), NULL,
      "video/x-bayer,format=bggr12le", { 0xabc, 0x123, 0x456 } },
  /* The low six bits are 1, 0x22, 0x13 and 0x3c. */
  { "order=bggr width=4 height=1 bit-depth=14 packing=mipi", BYTES ("\x01\x02\x03\xff\x81\x38\xf1"),
      NULL, "video/x-bayer,format=bggr14le", { 0x41, 0xa2, 0xd3, 0x3ffc } },
  { "order=rggb width=3 height=1 bit-depth=12 packing=genicam", BYTES ("\xbc\x3a\x12\x56\x04"),
      NULL, "video/x-bayer,format=rggb12le", { 0xabc, 0x123, 0x456 } },
  /* The second row starts at bit 20. */
  { "order=rggb width=2 height=2 bit-depth=10 packing=genicam", BYTES ("\x01\x08\x30\xc0\xff"),
      NULL, "video/x-bayer,format=rggb10le", { 1, 2, 3, 0x3ff } },
  { "order=rggb width=2 height=1 bit-depth=12 packing=gige", BYTES ("\xab\x3c\x12"), NULL,
      "video/x-bayer,format=rggb12le", { 0xabc, 0x123 } },
  { "order=rggb width=2 height=1 bit-depth=10 packing=gige", BYTES ("\x80\x21\x01"), NULL,
      "video/x-bayer,format=rggb10le", { 0x201, 0x006 } },
  /* Flat at level 200 of mode 1 in the even samples, and at level 0 in the odd ones. */
  { "order=rggb width=3 height=1 packing=pisp-comp1", BYTES ("\x21\x03\x02\x81\x01\0\x02\0"), NULL,
      "video/x-bayer,format=rggb16le", { 14848, 2048, 14848 } },
  { "width=2 height=1 bit-depth=8 frame-header=3 frame-trailer=2", BYTES ("...ab.."), NULL,
      "video/x-raw,format=GRAY8", { 'a', 'b' } },
  { "width=1 height=2 bit-depth=8 stride=3 offset=2", BYTES ("..a..b.."), NULL,
      "video/x-raw,format=GRAY8", { 'a', 'b' } },
  { "width=1 height=1 bit-depth=12", BYTES ("\x23\x01"), NULL,
      "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", { 0x1230 } },
  { "width=1 height=1 bit-depth=12", BYTES ("\x23\x01"), "video/x-raw,bpp=12",
      "video/x-raw,format=GRAY16_LE,bpp=12", { 0x123 } },
  { "width=1 height=1 bit-depth=19", BYTES ("\x01\x02\x07\0"), NULL,
      "video/x-linear,format=gray32le,bpp=19", { 0x70201 } },
  { "order=rggb framerate=5/2", BYTES ("P5\n#c\n1 2\n2000\n\x07\xd0\0\x0a"), NULL,
      "video/x-bayer,format=rggb12le,bpp=11,width=1,height=2,framerate=5/2", { 2000, 10 } },
  { "order=rggb bit-depth=12", BYTES ("P5 1 1 65535 \x0f\xff"), NULL,
      "video/x-bayer,format=rggb12le", { 4095 } },
  { "width=4 height=1 bit-depth=8", BYTES ("P5 x"), NULL, "video/x-raw,format=GRAY8",
      { 'P', '5', ' ', 'x' } },
};

GST_START_TEST (test_frame_arrives_byte_by_byte)
{
  g_autoptr (GstHarness) harness = parser_new (frames[__i__].properties, frames[__i__].wanted_caps);

  for (gsize i = 0; i < frames[__i__].size; i++)
    ck_assert_int_eq (
        gst_harness_push (harness, gst_buffer_new_memdup (frames[__i__].bytes + i, 1)),
        GST_FLOW_OK);
  ck_assert_int_eq (gst_harness_buffers_in_queue (harness), 1);

  g_autoptr (GstBuffer) buffer = gst_harness_pull (harness);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  g_autoptr (GstCaps) expected = test_caps (frames[__i__].caps);
  ck_assert (gst_caps_is_subset (caps, expected));

  RawFormat format = test_harness_out_format (harness);
  g_autofree guint32 *samples = test_buffer_read (&format, buffer);
  for (int i = 0; i < format.width * format.height; i++)
    ck_assert_uint_eq (samples[i], frames[__i__].samples[i]);
  if (format.kind == RAW_KIND_BAYER)
    ck_assert_uint_eq (
        gst_buffer_get_size (buffer), GST_ROUND_UP_4 (format.width) * 2 * format.height);
}
GST_END_TEST

static const struct {
  const char *properties;
  const char *bytes;
  const char *error;
} refusals[] = {
  { "", "abcd", "width: not set*" },
  { "width=2 height=2", "abcd", "bit-depth: not set*" },
  { "width=2 height=1 bit-depth=12", "abcd", "bit-depth: row 0 holds 25699*" },
  { "width=2 height=1 bit-depth=16 stride=3", "abcd", "stride: 3 bytes cannot*" },
  { "width=2 height=1 bit-depth=11 packing=mipi", "abcd", "bit-depth: packing=mipi*" },
  { "width=2 height=1 bit-depth=16 packing=genicam", "abcd", "bit-depth: packing=genicam*" },
  { "width=2 height=1 bit-depth=14 packing=gige", "abcd", "bit-depth: packing=gige*" },
  { "width=2 height=1 bit-depth=12 packing=pisp-comp1", "abcd", "*pisp-comp1 has 16 bits*" },
  { "width=1 height=1 bit-depth=8 frame-header=1 frame-trailer=1", ".a..b",
      "*at byte 3 has 2 of its 3*" },
  { "width=1 height=1 bit-depth=8 frame-header=1073741824", "a", "frame-header*over the limit*" },
  { "frame-trailer=1", "P5 1 1 255 x.", "frame-header, frame-trailer: *" },
  { "width=65535 height=65535 bit-depth=16", "abcd", "*over the limit*" },
  { "width=3 height=1 bit-depth=8", "abcd", "*cut short*at byte 3 has 1 of its 3*" },
  { "width=3 height=1 bit-depth=8 offset=4", "abcd", "offset: 4 leaves nothing*" },
  { "width=3 height=1 bit-depth=8 ! video/x-bayer", "abc", "Downstream does not take*" },
  { "", "P5 2 2 255 abc", "*cut short*" },
  { "", "P5 2 2", "*cut short in its header" },
  { "", "P5 1 1 100 x", "*holds 120*" },
  { "", "P5 1 1 255 xjunk", "No PGM picture at byte 12*" },
  { "", "P5 0 1 255 x", "*width is not*" },
  { "", "P2 1 1 255 7", "*is text*pamtopnm" },
  { "", "P6 1 1 255 rgb", "*colour PPM*" },
  { "width=2", "P5 1 1 255 x", "width, height: the PGM header says 1x1*" },
  { "packing=mipi", "P5 1 1 255 x", "packing: *" },
};

GST_START_TEST (test_refusal)
{
  g_autofree char *path = test_temp_file ("bad.raw", refusals[__i__].bytes, -1);

  for (int push = 0; push < 2; push++) {
    g_autoptr (GError) error = NULL;
    ck_assert (!test_run_pipeline (&error, "filesrc location=%s ! %s rawframeparse %s ! fakesink",
        path, push ? "queue !" : "", refusals[__i__].properties));
    ck_assert_msg (
        g_pattern_match_simple (refusals[__i__].error, error->message), "%s", error->message);
  }
}
GST_END_TEST

GST_START_TEST (test_low_aligned_data_called_high_aligned_warns)
{
  g_autoptr (GstHarness) harness =
      parser_new ("width=1 height=1 bit-depth=12 packing=high-aligned", NULL);

  gst_harness_push (harness, gst_buffer_new_memdup (BYTES ("\x23\x01")));
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (harness->element), GST_MESSAGE_WARNING);
  ck_assert (message);
}
GST_END_TEST

GST_START_TEST (test_former_name_of_the_wide_type)
{
  g_autoptr (GstHarness) harness = parser_new ("width=1 height=1 bit-depth=19", NULL);

  gst_harness_set_sink_caps (harness, raw_format_template_caps (RAW_CAPS_ALIAS));
  g_autofree guint32 *samples =
      test_harness_process (harness, gst_buffer_new_memdup (BYTES ("\x01\x02\x07\0")));
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  ck_assert_str_eq (
      gst_structure_get_name (gst_caps_get_structure (caps, 0)), "video/x-raw-linear");
  ck_assert_uint_eq (samples[0], 0x70201);
}
GST_END_TEST

GST_START_TEST (test_upstream_timestamps_are_kept)
{
  g_autoptr (GstHarness) harness = parser_new ("width=4 height=1 bit-depth=8", NULL);

  for (GstClockTime pts = 7 * GST_SECOND; pts < 10 * GST_SECOND; pts += GST_SECOND) {
    GstBuffer *in = gst_buffer_new_memdup (BYTES ("abcd"));
    GST_BUFFER_PTS (in) = pts;
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (harness, in);
    ck_assert_uint_eq (GST_BUFFER_PTS (out), pts);
  }
}
GST_END_TEST

GST_START_TEST (test_mipi_capture_unpacks_to_its_crop)
{
  g_autofree char *raw_path = test_shared_path ("mipi_raw10_1920x1080_bggr.raw");
  g_autofree char *crop_path = test_shared_path ("mipi_chart_bggr10.pgm");

  char *bytes;
  gsize size;
  ck_assert (g_file_get_contents (raw_path, &bytes, &size, NULL));
  g_autoptr (GstHarness) harness =
      parser_new ("order=bggr width=1920 height=1080 bit-depth=10 packing=mipi stride=2400", NULL);
  g_autofree guint32 *samples =
      test_harness_process (harness, gst_buffer_new_wrapped (bytes, size));

  g_autoptr (PnmImage) crop = pnm_load (crop_path, NULL);
  guint equal = 0;
  for (guint y = 0; y < crop->height; y++)
    for (guint x = 0; x < crop->width; x++)
      equal += crop->samples[y * crop->width + x] == samples[(y + 20) * 1920 + x + 120];
  ck_assert_uint_eq (equal, 1600 * 640);
}
GST_END_TEST

static Suite *
frameparse_suite (void)
{
  Suite *suite = suite_create ("rawframeparse");
  TCase *tests = tcase_create ("bytes");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_frame_arrives_byte_by_byte, 0, G_N_ELEMENTS (frames));
  tcase_add_loop_test (tests, test_refusal, 0, G_N_ELEMENTS (refusals));
  tcase_add_test (tests, test_low_aligned_data_called_high_aligned_warns);
  tcase_add_test (tests, test_former_name_of_the_wide_type);
  tcase_add_test (tests, test_upstream_timestamps_are_kept);
  if (test_has_shared_data ())
    tcase_add_test (tests, test_mipi_capture_unpacks_to_its_crop);
  return suite;
}

GST_CHECK_MAIN (frameparse)
