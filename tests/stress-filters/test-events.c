/* Caps changes, flushes, seeks, and buffers that another branch holds too. */
#include "stress-support.h"

static void
send_flush (GstHarness *h, GstFormat format)
{
  GstSegment segment;

  gst_segment_init (&segment, format);
  ck_assert (gst_harness_push_event (h, gst_event_new_flush_start ()));
  ck_assert (gst_harness_push_event (h, gst_event_new_flush_stop (TRUE)));
  ck_assert (gst_harness_push_event (h, gst_event_new_segment (&segment)));
}

/* After those of busy_filters, some that remember earlier frames or renegotiate. */
static const char *const adaptive_filters[] = {
  "rawblacklevel mode=per-row black-left=3 black-top=1 smoothing=0.9 crop=true",
  "rawblacklevel black-left=3 smoothing=0.9",
  "rawbadpixel learn=true",
  "rawlinearize",
  "rawdevelop adaptation-time=10 tone-mapping=local",
};

GST_START_TEST (test_new_caps_are_a_fresh_start)
{
  const char *filter =
      __i__ < N_FILTERS ? busy_filters[__i__] : adaptive_filters[__i__ - N_FILTERS];
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  g_autoptr (GstHarness) h = test_harness_new (filter, CONTRAST_CAPS);
  int index = 0, width = 8, height = 8;

  g_object_set (h->element, "n-threads", 1 + __i__ % 2, NULL);
  for (int step = 0; step < 60; step++) {
    /* The format alone, the size alone, then both. */
    if (step % 3 != 1)
      index = (index + g_rand_int_range (rand, 1, N_FORMATS)) % N_FORMATS;
    if (step % 3 != 0) {
      width = 4 + (width + g_rand_int_range (rand, 0, 50)) % 90;
      height = g_rand_int_range (rand, 2, 20);
    }
    g_autofree char *caps = sized_caps (index, width, height);
    g_autoptr (GstHarness) fresh = test_harness_new (filter, caps);
    const RawFormat format = test_format (caps);

    gst_harness_set_src_caps (h, test_caps (caps));
    renew_reference (h);
    renew_reference (fresh);
    g_autoptr (GBytes) expected = output_values (fresh, bordered_noise_buffer (&format, step));
    g_autoptr (GBytes) got = output_values (h, bordered_noise_buffer (&format, step));
    g_autoptr (GstCaps) expected_caps = gst_pad_get_current_caps (fresh->sinkpad);
    g_autoptr (GstCaps) got_caps = gst_pad_get_current_caps (h->sinkpad);

    ck_assert_msg (gst_caps_is_equal (got_caps, expected_caps), "%s, %s gave %s", filter, caps,
        gst_caps_to_string (got_caps));
    ck_assert_msg (g_bytes_equal (got, expected), "%s, step %d: %s", filter, step, caps);
  }
}
GST_END_TEST

GST_START_TEST (test_a_reference_that_no_longer_fits_is_named)
{
  const char *smaller = "video/x-bayer,format=rggb12le,width=8,height=8,framerate=30/1";
  const RawFormat format = test_format (CONTRAST_CAPS), small = test_format (smaller);
  static const struct {
    Filter filter;
    const char *error;
  } cases[] = { { BLACK_LEVEL, "dark-frame: *" }, { SHADING, "dark-file: *" } };
  g_autofree char *description = contrasting_description (cases[__i__].filter, 1);
  g_autoptr (GstHarness) h = test_harness_new (description, CONTRAST_CAPS);

  if (cases[__i__].filter == SHADING)
    g_object_set (h->element, "resample", FALSE, NULL);
  g_bytes_unref (output_values (h, test_buffer_new_flat (&format, 500)));
  gst_harness_set_src_caps_str (h, smaller);
  test_harness_expect_error (h, test_buffer_new_flat (&small, 500), cases[__i__].error);
}
GST_END_TEST

GST_START_TEST (test_a_flush_forgets_earlier_frames)
{
  const char *filter = __i__ ? "rawdevelop adaptation-time=10" : adaptive_filters[1];
  const RawFormat format = test_format (CONTRAST_CAPS);
  g_autoptr (GstHarness) fresh = test_harness_new (filter, CONTRAST_CAPS);
  g_autoptr (GstHarness) h = test_harness_new (filter, CONTRAST_CAPS);
  g_autoptr (GBytes) expected = output_values (fresh, bordered_noise_buffer (&format, 1));

  g_bytes_unref (output_values (h, test_buffer_new_flat (&format, 900)));
  g_autoptr (GBytes) remembering = output_values (h, bordered_noise_buffer (&format, 1));
  send_flush (h, GST_FORMAT_TIME);
  g_autoptr (GBytes) flushed = output_values (h, bordered_noise_buffer (&format, 1));

  ck_assert (!g_bytes_equal (remembering, expected));
  ck_assert (g_bytes_equal (flushed, expected));
}
GST_END_TEST

GST_START_TEST (test_a_flush_restarts_a_capture)
{
  const RawFormat format = test_format (CONTRAST_CAPS);
  g_autoptr (GstHarness) h = test_harness_new ("rawshading capture-frames=2", CONTRAST_CAPS);

  g_signal_emit_by_name (h->element, "capture-dark");
  g_free (test_harness_process (h, test_buffer_new_flat (&format, 900)));
  send_flush (h, GST_FORMAT_TIME);
  for (int i = 0; i < 2; i++)
    g_free (test_harness_process (h, test_buffer_new_flat (&format, 100)));

  g_autofree guint32 *out = test_harness_process (h, test_buffer_new_flat (&format, 1000));
  ck_assert_uint_eq (out[0], 900);
}
GST_END_TEST

GST_START_TEST (test_a_flush_drops_half_a_frame)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawframeparse width=4 height=1 bit-depth=8", "application/octet-stream");

  gst_harness_push (h, gst_buffer_new_memdup ("abcdxy", 6));
  gst_buffer_unref (gst_harness_pull (h));
  send_flush (h, GST_FORMAT_TIME);
  gst_harness_push (h, gst_buffer_new_memdup ("efgh", 4));

  g_autoptr (GstBuffer) out = gst_harness_try_pull (h);
  ck_assert (out);
  gst_check_buffer_data (out, "efgh", 4);
}
GST_END_TEST

static GstSample *
pull (GstElement *pipeline, const char *sink_name, const char *signal)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), sink_name);
  GstSample *sample = NULL;

  g_signal_emit_by_name (sink, signal, 20 * GST_SECOND, &sample);
  ck_assert (sample);
  return sample;
}

static GBytes *
sample_values (GstSample *sample)
{
  return frame_values (gst_sample_get_caps (sample), gst_sample_get_buffer (sample));
}

/* The untouched branch is read last, so that the filter has had its turn. */
GST_START_TEST (test_the_other_branch_is_untouched)
{
  const char *caps_text = CONTRAST_CAPS ",framerate=30/1";
  const RawFormat format = test_format (CONTRAST_CAPS);
  g_autofree char *filter = contrasting_description (__i__ / 2, __i__ % 2);
  g_autofree char *line = g_strdup_printf (
      "appsrc name=in format=time caps=%s ! tee name=t ! queue ! appsink name=plain sync=false "
      "t. ! queue ! %s ! appsink name=filtered sync=false",
      caps_text, filter);
  g_autoptr (GstElement) pipeline = element_new (line);
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  g_autoptr (GstHarness) alone = test_harness_new (filter, caps_text);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (guint32 n = 0; n < 4; n++) {
    g_autoptr (GstBuffer) in = noise_buffer (&format, n);
    g_autofree guint32 *samples = noise_samples (&format, n);
    GstFlowReturn flow;
    double black = 0;

    frame_meta_set_double (in, FRAME_META_BLACK_LEVEL, 40);
    g_autoptr (GBytes) expected = output_values (alone, gst_buffer_copy_deep (in));
    /* A buffer of its own round the same memory is writable, and its samples are not. */
    g_autoptr (GstBuffer) sent = n % 2 ? gst_buffer_copy (in) : gst_buffer_ref (in);
    g_signal_emit_by_name (source, "push-buffer", sent, &flow);

    g_autoptr (GstSample) filtered = pull (pipeline, "filtered", "try-pull-sample");
    g_autoptr (GstSample) plain = pull (pipeline, "plain", "try-pull-sample");
    g_autoptr (GBytes) got = sample_values (filtered);
    g_autoptr (GBytes) kept = sample_values (plain);

    ck_assert (g_bytes_equal (got, expected));
    ck_assert (memcmp (g_bytes_get_data (kept, NULL), samples, g_bytes_get_size (kept)) == 0);
    frame_meta_get_double (gst_sample_get_buffer (plain), FRAME_META_BLACK_LEVEL, &black);
    ck_assert (black == 40);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

/* The buffer is writable and its memory is not: it is shared, or marked read-only. */
GST_START_TEST (test_read_only_memory)
{
  const RawFormat format = test_format (CONTRAST_CAPS);
  g_autoptr (GstHarness) h = busy_harness_new (__i__, CONTRAST_CAPS);
  g_autoptr (GBytes) expected = output_values (h, noise_buffer (&format, 1));
  g_autoptr (GstBuffer) original = noise_buffer (&format, 1);
  g_autofree guint32 *samples = noise_samples (&format, 1);
  GstMapInfo map;

  g_autoptr (GBytes) of_shared = output_values (h, gst_buffer_copy (original));
  ck_assert (gst_buffer_map (original, &map, GST_MAP_READ));
  g_autoptr (GBytes) of_marked = output_values (h,
      gst_buffer_new_wrapped_full (
          GST_MEMORY_FLAG_READONLY, map.data, map.size, 0, map.size, NULL, NULL));
  gst_buffer_unmap (original, &map);

  g_autofree guint32 *after = test_buffer_read (&format, original);
  ck_assert (g_bytes_equal (of_shared, expected) && g_bytes_equal (of_marked, expected));
  ck_assert (memcmp (after, samples, count_samples (&format) * sizeof *after) == 0);
}
GST_END_TEST

#define PICTURES 12

static const guint maxvals[PICTURES] = { 255, 4095, 1, 1000, 65535, 256, 100, 1023, 1024, 2, 40000,
  16383 };

/* Picture n is 3 + n wide, and all at its maxval. */
static char *
write_pictures (void)
{
  g_autoptr (GString) bytes = g_string_new ("");

  for (int n = 0; n < PICTURES; n++) {
    g_string_append_printf (
        bytes, "P5 # picture %d\r\n%d\t#9 9\n#\n 3 # rows\n%u\n", n, 3 + n, maxvals[n]);
    for (int i = 0; i < 3 * (3 + n); i++) {
      if (maxvals[n] > 255)
        g_string_append_c (bytes, (char) (maxvals[n] >> 8));
      g_string_append_c (bytes, (char) maxvals[n]);
    }
  }
  return test_temp_file ("pictures.pgm", bytes->str, bytes->len);
}

static void
assert_picture (GstSample *sample, int n)
{
  g_autoptr (GBytes) bytes = sample_values (sample);
  const guint32 *values = g_bytes_get_data (bytes, NULL);
  RawFormat format;

  ck_assert (raw_format_from_caps (&format, gst_sample_get_caps (sample), NULL));
  ck_assert_int_eq (format.width, 2 + n);
  ck_assert_uint_eq (GST_BUFFER_PTS (gst_sample_get_buffer (sample)), n * GST_SECOND);
  for (gsize i = 0; i < count_samples (&format); i++)
    ck_assert_uint_eq (values[i] >> format.shift, maxvals[n] - 1);
}

/* Each picture has another size and depth, so each seek is a caps change too. */
GST_START_TEST (test_seeks_through_a_chain)
{
  g_autofree char *path = write_pictures ();
  g_autofree char *line = g_strdup_printf (
      "filesrc location=%s ! %s rawframeparse framerate=1/1 order=%s ! rawblacklevel level=1 "
      "black-left=1 crop=true ! rawbadpixel n-threads=2 ! rawshading ! rawlinearize ! tee name=t "
      "! queue ! appsink name=sink sync=false t. ! queue ! rawdevelop ! fakesink",
      path, __i__ % 2 ? "queue !" : "", __i__ / 2 ? "grbg" : "mono");
  g_autoptr (GstElement) pipeline = element_new (line);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int n = 0; n < PICTURES; n++) {
    g_autoptr (GstSample) sample = pull (pipeline, "sink", "try-pull-sample");
    assert_picture (sample, n);
  }
  for (int i = 0; i < 30; i++) {
    const int n = g_rand_int_range (rand, 0, PICTURES);

    gst_element_get_state (pipeline, NULL, NULL, 20 * GST_SECOND);
    /* As when a user drags a slider: the next seek overtakes this one. */
    if (i % 2)
      gst_element_seek_simple (
          pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, (n + 5) % PICTURES * GST_SECOND);
    ck_assert (
        gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, n * GST_SECOND));
    g_autoptr (GstSample) sample = pull (pipeline, "sink", "try-pull-sample");
    assert_picture (sample, n);
  }
  ck_assert (!gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR));
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *
events_suite (void)
{
  Suite *suite = suite_create ("events");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_new_caps_are_a_fresh_start, 0, N_FILTERS + G_N_ELEMENTS (adaptive_filters));
  tcase_add_loop_test (tests, test_a_reference_that_no_longer_fits_is_named, 0, 2);
  tcase_add_loop_test (tests, test_a_flush_forgets_earlier_frames, 0, 2);
  tcase_add_test (tests, test_a_flush_restarts_a_capture);
  tcase_add_test (tests, test_a_flush_drops_half_a_frame);
  tcase_add_loop_test (tests, test_the_other_branch_is_untouched, 0, 2 * N_FILTERS);
  tcase_add_loop_test (tests, test_read_only_memory, 0, N_FILTERS);
  tcase_add_loop_test (tests, test_seeks_through_a_chain, 0, 4);
  return suite;
}

GST_CHECK_MAIN (events);
