/* State cycles, flushes and changes of caps. */
#include "stress.h"

#define N_CYCLES 1000

static guint
count_descriptors (void)
{
  g_autoptr (GDir) dir = g_dir_open ("/proc/self/fd", 0, NULL);
  guint count = 0;

  while (g_dir_read_name (dir))
    count++;
  return count;
}

/* A pipeline stops from the sink up, so for a moment the stock elements refuse a source's first
 * events. Its base class reports refused caps as -4 and the other events as -5, for videotestsrc
 * too. Our own errors come with a message before that one. */
static gboolean
is_refused_event (const char *error)
{
  return strstr (error, "reason not-negotiated (-4)") || strstr (error, "reason error (-5)");
}

static void
set_state (Stream *stream, GstState state)
{
  /* When it starts again, the appsink of 1.22 writes to the sample that it last gave out. */
  g_clear_pointer (&stream->sample, gst_sample_unref);
  fail_if (gst_element_set_state (stream->pipeline, state) == GST_STATE_CHANGE_FAILURE);
  /* It also keeps its queue until NULL. */
  while (state == GST_STATE_READY && stream_try_pull (stream, 0))
    ;

  g_autofree char *error = stress_pop_error (stream);
  fail_if (error && (state > GST_STATE_READY || !is_refused_event (error)), "%s", error);
}

/* Leaves the pipeline in NULL. It would otherwise finish its state changes in a thread of its own,
 * which races with ours, and begin one at each flush. Such an appsink has to drop: blocked on a
 * full queue, it can hold the lock that its own way to PLAYING needs. */
static void
make_synchronous (Stream *stream)
{
  stream_pull (stream);
  set_state (stream, GST_STATE_NULL);
  g_object_set (stream->sink, "async", FALSE, "drop", TRUE, NULL);
}

/* A start that is not live counts its frames and its time from 0. */
static GstPadProbeReturn
check_first_frame (GstPad *pad, GstPadProbeInfo *info, gpointer is_first)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  gboolean live;

  g_object_get (GST_PAD_PARENT (pad), "is-live", &live, NULL);
  if (g_atomic_int_compare_and_exchange ((gboolean *) is_first, TRUE, FALSE) && !live) {
    assert_equals_uint64 (GST_BUFFER_OFFSET (buffer), 0);
    assert_equals_uint64 (GST_BUFFER_PTS (buffer), 0);
  }
  return GST_PAD_PROBE_OK;
}

/* Each cycle goes up to PLAYING and down to READY or NULL. It ends at a random moment: after a
 * frame, during start-up, or after a pause. */
GST_START_TEST (test_state_cycles)
{
  g_autoptr (GRand) rand = stress_rand_new (__i__);
  g_autoptr (Stream) stream = stream_new ("%s " PLAIN " ! " SMALL, stress_sources[__i__]);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (stream->source, "src");
  gboolean is_first = FALSE;

  make_synchronous (stream);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, check_first_frame, &is_first, NULL);

  guint n_descriptors = count_descriptors ();
  for (int i = 1; i <= N_CYCLES; i++) {
    gboolean live = i % 10 == 0;

    g_atomic_int_set (&is_first, TRUE);
    g_object_set (stream->source, "is-live", live, NULL);
    set_state (stream, GST_STATE_PLAYING);
    if (i % 7 == 0) {
      set_state (stream, GST_STATE_PAUSED);
      set_state (stream, GST_STATE_PLAYING);
    }
    if (live ? i % 100 == 0 : g_rand_boolean (rand)) {
      stream_pull (stream);
      assert_equals_int (stream->format.width, 64);
    } else {
      g_usleep (g_rand_int_range (rand, 0, 500));
    }
    stress_check_bus (stream);
    set_state (stream, i % 4 == 0 ? GST_STATE_NULL : GST_STATE_READY);
  }
  assert_equals_int (count_descriptors (), n_descriptors);
}
GST_END_TEST

/* The pause is over before the streaming thread has noticed it. */
GST_START_TEST (test_short_pauses)
{
  g_autoptr (GRand) rand = stress_rand_new (__i__);
  g_autoptr (Stream) stream = stream_new ("%s " PLAIN " ! " SMALL, stress_sources[__i__]);

  make_synchronous (stream);
  for (int i = 0; i < 10; i++) {
    set_state (stream, GST_STATE_PLAYING);
    g_usleep (g_rand_int_range (rand, 0, 3000));
    set_state (stream, GST_STATE_PAUSED);
    set_state (stream, GST_STATE_PLAYING);
    stream_pull (stream);
    set_state (stream, GST_STATE_NULL);
  }
}
GST_END_TEST

static Stream *
play_live_or_not (int index)
{
  return stream_new (
      "%s " PLAIN " is-live=%d ! " SMALL, stress_sources[index % N_SOURCES], index / N_SOURCES);
}

GST_START_TEST (test_flushes)
{
  g_autoptr (GRand) rand = stress_rand_new (__i__);
  g_autoptr (Stream) stream = play_live_or_not (__i__);

  make_synchronous (stream);
  set_state (stream, GST_STATE_PLAYING);
  for (int i = 0; i < 10; i++) {
    guint64 sequence = GST_BUFFER_OFFSET (stream_pull (stream));

    g_clear_pointer (&stream->sample, gst_sample_unref);
    for (int n = g_rand_int_range (rand, 1, 4); n > 0; n--) {
      fail_unless (gst_element_send_event (stream->source, gst_event_new_flush_start ()));
      fail_unless (gst_element_send_event (stream->source, gst_event_new_flush_stop (FALSE)));
      g_usleep (g_rand_int_range (rand, 0, 500));
    }
    fail_unless (GST_BUFFER_OFFSET (stream_pull (stream)) > sequence);
    stress_check_bus (stream);
  }
}
GST_END_TEST

GST_START_TEST (test_caps_changes)
{
  g_autoptr (GRand) rand = stress_rand_new (__i__);
  g_autoptr (Stream) stream = play_live_or_not (__i__);
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (stream->pipeline), "size");
  GstClockTime last = GST_BUFFER_PTS (stream_pull (stream));

  gst_util_set_object_arg (G_OBJECT (filter), "caps-change-mode", "delayed");
  for (int i = 0; i < 10; i++) {
    g_autoptr (GstCaps) caps = gst_caps_from_string (SMALL_CAPS);
    int width = 4 * g_rand_int_range (rand, 16, 40), height = 2 * g_rand_int_range (rand, 4, 20);

    gst_caps_set_simple (caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    g_object_set (filter, "caps", caps, NULL);
    for (int n = 0; stream->format.width != width || stream->format.height != height; n++) {
      RawLayout layout;

      fail_unless (n < 8, "the caps did not change");
      fail_unless (GST_BUFFER_PTS (stream_pull (stream)) > last);
      last = GST_BUFFER_PTS (stream->buffer);
      raw_format_default_layout (&stream->format, &layout);
      assert_equals_uint64 (gst_buffer_get_size (stream->buffer), layout.size);
    }
    stress_check_bus (stream);
  }
}
GST_END_TEST

static Suite *
cycles_suite (void)
{
  TCase *tests;
  Suite *suite = stress_suite_new ("stress-source-cycles", &tests);

  tcase_add_loop_test (tests, test_state_cycles, 0, N_SOURCES);
  tcase_add_loop_test (tests, test_short_pauses, 0, N_SOURCES);
  tcase_add_loop_test (tests, test_flushes, 0, 2 * N_SOURCES);
  tcase_add_loop_test (tests, test_caps_changes, 0, 2 * N_SOURCES);
  return suite;
}

GST_CHECK_MAIN (cycles)
