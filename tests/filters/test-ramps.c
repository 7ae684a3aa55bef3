/* What a change of a setting rebuilds, and what the filters log. */
#include <stdio.h>

#include "filter-test.h"

#define WIDTH 40
#define HEIGHT 8
#define CAPS BAYER ("width=40,height=8,black-left=4")
#define STEPS 12

/* GStreamer leaks its list of log functions on purpose, whenever it changes it. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define MAY_LEAK(call) \
  G_STMT_START \
  { \
    __lsan_disable (); \
    call; \
    __lsan_enable (); \
  } \
  G_STMT_END
#else
#define MAY_LEAK(call) call
#endif

static GString *log_text;

static void
keep_line (GstDebugCategory *category, GstDebugLevel level, const char *file, const char *function,
    int line, GObject *object, GstDebugMessage *message, gpointer data)
{
  g_string_append_printf (log_text, "%s %c %s\n", gst_debug_category_get_name (category),
      gst_debug_level_get_name (level)[0], gst_debug_message_get (message));
}

/* Before gst_init (), this keeps the default function out of the list. */
__attribute__ ((constructor)) static void
leave_out_default_log (void)
{
  gst_debug_remove_log_function (gst_debug_log_default);
}

static void
start_log (void)
{
  log_text = g_string_new (NULL);
  MAY_LEAK (gst_debug_add_log_function (keep_line, NULL, NULL));
  gst_debug_set_active (TRUE);
  gst_debug_set_threshold_from_string ("raw*:LOG", TRUE);
}

static void
stop_log (void)
{
  MAY_LEAK (gst_debug_remove_log_function (keep_line));
  g_string_free (log_text, TRUE);
}

/* Each colour has its own level, and each pixel differs from its neighbours. */
static guint32
sample_at (int i, int level)
{
  return i % WIDTH < 4 ? 100 : 100 + level * (4 + i % 2 + i / WIDTH % 2) / 6 + i * 37 % 23;
}

static char *
write_picture (int level)
{
  guint16 samples[WIDTH * HEIGHT];
  char *path = test_temp_path ("picture.pgm");

  for (int i = 0; i < WIDTH * HEIGHT; i++)
    samples[i] = sample_at (i, level);
  ck_assert (pnm_save (path, &(PnmImage){ WIDTH, HEIGHT, 1, 4095, samples }, NULL));
  return path;
}

static guint32 *
process (GstHarness *h)
{
  guint32 samples[WIDTH * HEIGHT];

  for (int i = 0; i < WIDTH * HEIGHT; i++)
    samples[i] = sample_at (i, 1500) + (i == 3 * WIDTH + 20 ? 300 : 0);
  return test_harness_process (h, frame_of (h, samples));
}

static const struct {
  const char *element, *file_property;
  int level; /* of the picture in the file, unless that has a text */
  const char *text, *property;
  int from, step;
} ramps[] = {
  { "rawshading mode=pixel", "white-file", 3000, NULL, "target", 0, 200 },
  { "rawshading mode=column", "white-file", 3000, NULL, "target", 0, 200 },
  { "rawshading mode=column", "white-file", 3000, NULL, "pedestal", 0, 10 },
  { "rawshading mode=pixel", "white-file", 3000, NULL, "black-level", 10, 20 },
  { "rawshading mode=pixel file-black-level=100", "dark-file", 0, NULL, "black-level", 10, 20 },
  { "rawblacklevel", "dark-frame", 0, NULL, "pedestal", 0, 10 },
  { "rawblacklevel rescale=true", "dark-frame", 0, NULL, "white-level", 4000, -100 },
  { "rawbadpixel", "map", 0, "9 4\n", "hot-threshold", 10, 50 },
  { "rawlinearize", "curve-file", 0, "0 0\n4095 9000\n", "post-messages", 0, 0 },
};

static GstHarness *
new_element (int ramp, int step, char **path)
{
  *path = ramps[ramp].text ? test_temp_file ("file.txt", ramps[ramp].text, -1)
                           : write_picture (ramps[ramp].level);

  g_autofree char *line =
      g_strdup_printf ("%s %s=\"%s\" %s=%d", ramps[ramp].element, ramps[ramp].file_property, *path,
          ramps[ramp].property, ramps[ramp].from + step * ramps[ramp].step);
  return test_harness_new (line, CAPS);
}

static void
assert_near (const guint32 *got, const guint32 *expected, int codes)
{
  for (int i = 0; i < WIDTH * HEIGHT; i++)
    ck_assert_int_le (abs ((int) got[i] - (int) expected[i]), codes);
}

GST_START_TEST (test_ramp_keeps_files_and_tables)
{
  g_autofree char *path = NULL;
  g_autofree char *fresh_path = NULL;
  g_autoptr (GstHarness) fresh = new_element (__i__, STEPS, &fresh_path);
  g_autofree guint32 *expected = process (fresh);
  g_autoptr (GstHarness) h = new_element (__i__, 0, &path);
  g_autofree guint32 *got = process (h);

  ck_assert (strstr (log_text->str, path) && strstr (log_text->str, "made tables"));
  ck_assert_int_eq (remove (path), 0);
  g_string_truncate (log_text, 0);
  for (int step = 1; step <= STEPS; step++) {
    g_autofree char *value = g_strdup_printf ("%d", ramps[__i__].from + step * ramps[__i__].step);

    gst_util_set_object_arg (G_OBJECT (h->element), ramps[__i__].property, value);
    g_free (got);
    got = process (h);
  }
  ck_assert_msg (!strstr (log_text->str, "made tables"), "%s", log_text->str);
  /* A moving white is divided by in single precision, which may round the other way. */
  assert_near (got, expected, g_str_equal (ramps[__i__].property, "black-level"));

  for (int i = 0; i < STEPS; i++) {
    g_free (got);
    got = process (h);
  }
  assert_near (got, expected, 0);
}
GST_END_TEST

static const struct {
  const char *element, *name, *decision;
} logs[] = {
  { "rawblacklevel", "rawblacklevel", "I the level comes from the margins" },
  { "rawbadpixel hot-threshold=77", "rawbadpixel", "D thresholds: hot 77," },
  { "rawlinearize breakpoints=0:0,4095:9000", "rawlinearize", "I curve of 2 points up to 9000" },
  { "rawshading", "rawshading", "I kernel path" },
  { "rawdevelop black-level=64", "rawdevelop", "D black level 64.0," },
  { "rawframeparse", "rawframeparse", "I layout: 40x8, 12 bits, 640 bytes" },
};

GST_START_TEST (test_logs_under_own_name)
{
  g_autoptr (GstHarness) h = test_harness_new (logs[__i__].element, CAPS ",framerate=30/1");
  const char *starts[] = { "I negotiated", "I layout", "L frame at", logs[__i__].decision };

  ck_assert_int_eq (gst_harness_push (h, flat_frame (h, 500)), GST_FLOW_OK);
  for (guint i = 0; i < G_N_ELEMENTS (starts); i++) {
    g_autofree char *line = g_strdup_printf ("%s %s", logs[__i__].name, starts[i]);

    ck_assert_msg (strstr (log_text->str, line), "no '%s' in %s", line, log_text->str);
  }
}
GST_END_TEST

static Suite *
ramps_suite (void)
{
  Suite *suite = suite_create ("ramps");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, start_log, stop_log);
  tcase_add_loop_test (tests, test_ramp_keeps_files_and_tables, 0, G_N_ELEMENTS (ramps));
  tcase_add_loop_test (tests, test_logs_under_own_name, 0, G_N_ELEMENTS (logs));
  return suite;
}

GST_CHECK_MAIN (ramps);
