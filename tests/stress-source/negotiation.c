/* Random caps and properties give either the frames that were asked for, or a clear error. */
#include "stress.h"

#define N_CASES 150

static const char *const formats[] = { "video/x-raw,format=GRAY8", "video/x-raw,format=GRAY16_BE",
  "video/x-raw,format=GRAY16_LE,bpp=12", "video/x-raw,format=GBR_10LE",
  "video/x-raw,format=GBR_12LE", "video/x-bayer,format=grbg", "video/x-bayer,format=bggr10be" };

static GstCaps *
make_caps (GRand *rand)
{
  GstCaps *caps = gst_caps_from_string (g_rand_int_range (rand, 0, 4)
          ? "video/x-raw;video/x-bayer"
          : formats[g_rand_int_range (rand, 0, G_N_ELEMENTS (formats))]);
  int step = 1 << g_rand_int_range (rand, 0, 3);
  int width = step * (int) pow (700.0 / step, g_rand_double (rand));

  if (g_rand_int_range (rand, 0, 4))
    gst_caps_set_simple (caps, "width", G_TYPE_INT, width, NULL);
  else
    gst_caps_set_simple (caps, "width", GST_TYPE_INT_RANGE, width, width + 40, NULL);
  gst_caps_set_simple (
      caps, "height", G_TYPE_INT, step * (int) pow (64, g_rand_double (rand)), NULL);
  if (g_rand_boolean (rand))
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION,
        (int) pow (400, g_rand_double (rand)), g_rand_int_range (rand, 1, 3), NULL);
  return caps;
}

/* With these, frames come only on request, or not at all. */
static gboolean
may_silence (const char *name)
{
  static const char *const names[] = { "trigger-mode", "power-down", "tri-state", "timeout", NULL };

  return g_strv_contains (names, name);
}

static void
set_some_properties (GstElement *source, GRand *rand, GString *story)
{
  g_autoptr (GPtrArray) pspecs = stress_list_properties (source);

  for (int n = g_rand_int_range (rand, 0, 8); n > 0; n--) {
    GParamSpec *pspec = pspecs->pdata[g_rand_int_range (rand, 0, (int) pspecs->len)];

    if (may_silence (pspec->name))
      continue;

    g_autofree char *value = stress_set_random (source, pspec, rand);
    g_string_append_printf (story, " %s=%s", pspec->name, value);
  }
}

/* An error begins with what is at fault: a property, or a part of the caps. */
static void
check_error (Stream *stream, GstMessage *message, const char *story)
{
  static const char *const parts[] = { "caps", "width", "height", "framerate", "bits", NULL };
  g_autoptr (GError) error = NULL;

  gst_message_parse_error (message, &error, NULL);

  g_autofree char *name = g_strndup (error->message, strcspn (error->message, ":,="));
  fail_unless (g_strv_contains (parts, name) ||
          g_object_class_find_property (G_OBJECT_GET_CLASS (stream->source), name),
      "%s: \"%s\" names no setting", story, error->message);
}

static void
check_frames (Stream *stream, GstCaps *wanted, const char *story)
{
  GstCaps *caps = gst_sample_get_caps (stream->sample);
  GstClockTime end = GST_BUFFER_PTS (stream->buffer) + GST_BUFFER_DURATION (stream->buffer);
  RawLayout layout;
  int n, d;

  fail_unless (gst_caps_is_fixed (caps) && gst_caps_is_subset (caps, wanted), "%s", story);
  fail_unless (gst_structure_get_fraction (stream->caps, "framerate", &n, &d));
  fail_unless (fabs (GST_BUFFER_DURATION (stream->buffer) * 1e-9 * n / d - 1) < 1.1e-3,
      "%s: the duration does not fit %d/%d", story, n, d);
  raw_format_default_layout (&stream->format, &layout);
  fail_unless (gst_buffer_get_size (stream->buffer) == layout.size, "%s", story);
  fail_unless (GST_BUFFER_PTS (stream_pull (stream)) + GST_USECOND >= end, "%s", story);
}

/* Returns whether frames came. */
static gboolean
check_outcome (Stream *stream, GstCaps *wanted, const char *story)
{
  for (int i = 0; i < 10000; i++) {
    if (stream_try_pull (stream, 2 * GST_MSECOND)) {
      check_frames (stream, wanted, story);
      return TRUE;
    }

    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), GST_MESSAGE_ERROR);
    if (message) {
      check_error (stream, message, story);
      return FALSE;
    }
    g_usleep (2000);
  }
  ck_abort_msg ("%s: neither a frame nor an error", story);
  return FALSE;
}

GST_START_TEST (test_random_requests)
{
  g_autoptr (GRand) rand = stress_rand_new (__i__);
  int n_played = 0;

  for (int i = 0; i < N_CASES; i++) {
    g_autoptr (Stream) stream =
        stream_new ("%s " PLAIN " is-live=false ! " SMALL, stress_sources[__i__]);
    g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (stream->pipeline), "size");
    g_autoptr (GstCaps) caps = make_caps (rand);
    g_autofree char *caps_text = gst_caps_to_string (caps);
    g_autoptr (GString) story = g_string_new (stress_sources[__i__]);

    gst_element_set_state (stream->pipeline, GST_STATE_NULL);
    set_some_properties (stream->source, rand, story);
    g_string_append_printf (story, " ! %s", caps_text);
    GST_INFO ("%s", story->str);
    g_object_set (filter, "caps", caps, NULL);
    gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
    n_played += check_outcome (stream, caps, story->str);
  }
  g_print ("%s played %d of %d.\n", stress_sources[__i__], n_played, N_CASES);
  fail_unless (n_played > N_CASES / 10 && n_played < N_CASES);
}
GST_END_TEST

static Suite *
negotiation_suite (void)
{
  TCase *tests;
  Suite *suite = stress_suite_new ("stress-source-negotiation", &tests);

  tcase_add_loop_test (tests, test_random_requests, 0, N_SOURCES);
  return suite;
}

GST_CHECK_MAIN (negotiation)
