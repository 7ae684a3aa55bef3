/* Which output rawdevelop chooses, with and without the real videoconvert behind it. */
#include "picture.h"

#define SD "video/x-bayer,format=rggb12le,width=32,height=576"
#define HD "video/x-bayer,format=rggb12le,width=32,height=720"
#define MONO "video/x-raw,format=GRAY16_LE,width=32,height=32"
#define CONVERT "! videoconvert"
#define LINEAR "transfer=linear "
#define TAKES "video/x-raw,format="

static const struct {
  const char *input, *line, *downstream, *format, *colorimetry, *site;
} choices[] = {
  { SD, "", "video/x-raw", "RGB" },
  { MONO, "", "video/x-raw", "GRAY8" },
  { SD, "", TAKES "{I420,NV12,BGRx}", "BGRx" },
  { SD, "", TAKES "I420;" TAKES "BGRx", "BGRx" },
  { SD, "", TAKES "{Y444,I420,GRAY8}", "I420", "bt601", "jpeg" },
  { HD, "", TAKES "{I420,NV12}", "NV12", "bt709", "mpeg2" },
  { MONO, "", TAKES "NV12", "NV12", "bt601", "jpeg" },
  { HD, "", TAKES "NV12,colorimetry=bt601", "NV12", "bt601", "mpeg2" },
  { HD, "", TAKES "NV12,chroma-site=jpeg", "NV12", "bt709", "jpeg" },
  { HD, "", TAKES "NV12,colorimetry=(string){bt601,1:4:7:1,bt709},chroma-site={jpeg,mpeg2}", "NV12",
      "bt709", "mpeg2" },
  { HD, "", TAKES "NV12,colorimetry={bt2100-pq,bt2020}", "NV12", "bt2020", "mpeg2" },
  { HD, LINEAR, TAKES "NV12", "NV12", "2:3:1:1", "mpeg2" },
  { SD, LINEAR, TAKES "NV12", "NV12", "2:4:1:1", "jpeg" },

  { SD, CONVERT, "video/x-raw", "RGB" },
  { HD, CONVERT, TAKES "NV12", "NV12", "bt709", "mpeg2" },
  { HD, CONVERT, TAKES "{I420,GRAY8}", "I420", "bt709", "mpeg2" },
  { HD, LINEAR CONVERT, TAKES "I420", "I420", "2:3:1:1", "mpeg2" },
  { MONO, CONVERT, TAKES "NV12", "GRAY8" },
  { SD, CONVERT, TAKES "{I420,RGB}", "RGB" },
  { SD, CONVERT, TAKES "{Y444,I420}", "RGB" },
  { SD, CONVERT, TAKES "I420;" TAKES "YUY2", "RGB" },
  { SD, CONVERT, TAKES "{NV12,ARGB64}", "ARGB64" },
  { SD, CONVERT, TAKES "I420_10LE", "RGB" },
  { SD, CONVERT, TAKES "NV12,colorimetry=bt2100-pq", "RGB" },
  { SD, CONVERT, TAKES "NV12,colorimetry=bt2020", "RGB" },
  { SD, CONVERT " gamma-mode=remap", TAKES "NV12,colorimetry=bt709", "RGB" },
  { SD, LINEAR CONVERT, TAKES "NV12,colorimetry=bt709", "RGB", "1:1:1:1" },
};

GST_START_TEST (test_choice)
{
  g_autofree char *line = g_strconcat ("rawdevelop ", choices[__i__].line, NULL);
  g_autofree char *input = g_strconcat (choices[__i__].input, ",framerate=30/1", NULL);
  g_autoptr (GstHarness) harness = gst_harness_new_parse (line);
  g_autoptr (GstElement) element = gst_harness_find_element (harness, "rawdevelop");
  const RawFormat format = test_format (input);

  gst_harness_set_caps_str (harness, input, choices[__i__].downstream);
  ck_assert_int_eq (gst_harness_push (harness, test_buffer_new_flat (&format, 800)), GST_FLOW_OK);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (element->srcpads->data);
  const GstStructure *chosen = gst_caps_get_structure (caps, 0);
  g_assert_cmpstr (gst_structure_get_string (chosen, "format"), ==, choices[__i__].format);
  g_assert_cmpstr (
      gst_structure_get_string (chosen, "colorimetry"), ==, choices[__i__].colorimetry);
  g_assert_cmpstr (gst_structure_get_string (chosen, "chroma-site"), ==, choices[__i__].site);
}
GST_END_TEST

GST_START_TEST (test_hdr_curves_are_refused)
{
  g_autoptr (Developer) developer = developer_new ("", SD, NULL);

  gst_harness_set_sink_caps_str (developer->harness,
      __i__ ? TAKES "NV12,colorimetry=bt2100-pq" : TAKES "I420,colorimetry=bt2100-hlg");
  test_harness_expect_error (developer->harness, test_buffer_new_flat (&developer->format, 800),
      "transfer: *bt2100-*videoconvert*");
}
GST_END_TEST

static Suite *
formats_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("formats");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_choice, 0, G_N_ELEMENTS (choices));
  tcase_add_loop_test (tests, test_hdr_curves_are_refused, 0, 2);
  return suite;
}

GST_CHECK_MAIN (formats)
