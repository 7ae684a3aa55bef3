/* The real aravissrc, on the fake camera that its library has built in. */
#include <gmodule.h>
#include <gst/check/gstcheck.h>

#include "test-support.h"

#define SOURCE "aravissrc camera-name=Fake_1 num-buffers=2"
#define SKIPPED 77

/* Leaves only the fake camera, so that nothing is looked for on the network or on USB. */
static gboolean
use_fake_camera_only (void)
{
  GModule *aravis = g_module_open ("libaravis-0.8.so.0", G_MODULE_BIND_LAZY);
  guint (*count) (void);
  const char *(*name_of) (guint);
  void (*enable) (const char *), (*disable) (const char *);

  if (!aravis || !g_module_symbol (aravis, "arv_get_n_interfaces", (gpointer *) &count) ||
      !g_module_symbol (aravis, "arv_get_interface_id", (gpointer *) &name_of) ||
      !g_module_symbol (aravis, "arv_enable_interface", (gpointer *) &enable) ||
      !g_module_symbol (aravis, "arv_disable_interface", (gpointer *) &disable))
    return FALSE;
  for (guint i = 0; i < count (); i++)
    disable (name_of (i));
  enable ("Fake");
  return TRUE;
}

/* aravissrc pads rows of 50 bytes to 52. */
static const struct {
  const char *source, *parser, *out_caps;
  int sample_bytes;
} cameras[] = {
  { "! video/x-bayer,format=rggb,width=50,height=30", "", "video/x-bayer,format=rggb", 1 },
  { "! video/x-raw,format=GRAY16_LE,width=50,height=30", "", "video/x-raw,format=GRAY16_LE", 2 },
  { "! video/x-raw,width=50,height=30", "", "video/x-raw,format=GRAY8", 1 },
  { "features=PixelFormat=Mono16 ! video/x-bayer,format=grbg,width=50,height=30", "bit-depth=16",
      "video/x-bayer,format=grbg16le", 2 },
};

GST_START_TEST (test_rows_come_through_unchanged)
{
  g_autofree char *in_path = test_temp_path ("in.raw"), *out_path = test_temp_path ("out.raw");
  g_autofree char *in = NULL, *out = NULL;
  g_autoptr (GError) error = NULL;
  gsize in_size, out_size;

  ck_assert_msg (
      test_run_pipeline (&error,
          SOURCE " %s ! tee name=t ! filesink async=false location=%s t. ! rawframeparse "
                 "%s ! %s ! filesink async=false location=%s",
          cameras[__i__].source, in_path, cameras[__i__].parser, cameras[__i__].out_caps, out_path),
      "%s", error ? error->message : "");
  ck_assert (g_file_get_contents (in_path, &in, &in_size, NULL));
  ck_assert (g_file_get_contents (out_path, &out, &out_size, NULL));
  ck_assert_uint_eq (in_size, 60 * GST_ROUND_UP_4 (50 * cameras[__i__].sample_bytes));
  for (int y = 0; y < 60; y++)
    ck_assert (memcmp (in + y * (in_size / 60), out + y * (out_size / 60),
                   50 * cameras[__i__].sample_bytes) == 0);
}
GST_END_TEST

GST_START_TEST (test_filters_negotiate)
{
  const char *const lines[] = { "video/x-bayer,format=rggb", "video/x-raw,format=GRAY16_LE",
    "rawframeparse" };
  g_autoptr (GError) error = NULL;

  ck_assert_msg (
      test_run_pipeline (&error,
          SOURCE " ! %s ! rawblacklevel ! rawbadpixel ! rawdevelop ! fakesink", lines[__i__]),
      "%s", error ? error->message : "");
}
GST_END_TEST

int
main (int argc, char **argv)
{
  gboolean has_library = use_fake_camera_only ();

  gst_check_init (&argc, &argv);
  if (!has_library ||
      !gst_registry_check_feature_version (gst_registry_get (), "aravissrc", 0, 0, 0)) {
    g_print ("Skipped: aravissrc is not installed\n");
    return SKIPPED;
  }

  Suite *suite = suite_create ("rawframeparse");
  TCase *tests = tcase_create ("aravis");
  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_rows_come_through_unchanged, 0, G_N_ELEMENTS (cameras));
  tcase_add_loop_test (tests, test_filters_negotiate, 0, 3);
  return gst_check_run_suite (suite, "aravis", __FILE__);
}
