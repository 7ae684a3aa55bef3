/* A stop in the middle of each kind of wait. streams.c has the waits for a byte stream. */
#include "stress.h"

#define LIMIT_US 200000
/* The waits last a second or for ever, so only a busy machine is helped by another try. */
#define N_TRIES 2
#define SLOW " ! video/x-raw,width=64,height=16,framerate=1/1"

typedef struct {
  const char *launch;
  /* Leads the stream into the wait. May return a thread, which has to end with the stream. */
  GThread *(*enter) (Stream *stream);
} Wait;

static GThread *
after_a_frame (Stream *stream)
{
  stream_pull (stream);
  return NULL;
}

static GThread *
in_silence (Stream *stream)
{
  fail_if (stream_try_pull (stream, 50 * GST_MSECOND));
  return NULL;
}

static GThread *
behind_a_full_sink (Stream *stream)
{
  stream_pull (stream);
  g_usleep (150000);
  return NULL;
}

static GThread *
during_a_snapshot (Stream *stream)
{
  gboolean done = FALSE;

  g_signal_emit_by_name (stream->source, "trigger", &done);
  fail_unless (done);
  return in_silence (stream);
}

static void
write_register (Stream *stream, guint address, guint value)
{
  gboolean done = FALSE;

  stream_pull (stream);
  g_signal_emit_by_name (stream->source, "write-register", address, value, &done);
  fail_unless (done);
}

/* DROWE: the chip sends more rows than the receiver expects. */
static GThread *
among_broken_frames (Stream *stream)
{
  write_register (stream, 0x0f, 0x40);
  for (int i = 0; stream_try_pull (stream, 100 * GST_MSECOND); i++)
    fail_unless (i < 10, "whole frames still come");
  return NULL;
}

static GThread *
while_reconnecting (Stream *stream)
{
  stream_expect_message (stream, GST_MESSAGE_WARNING, "*Reconnecting*");
  return NULL;
}

/* TriState, behind the driver's back. */
static GThread *
after_a_loss (Stream *stream)
{
  g_object_set (stream->sink, "drop", TRUE, NULL);
  write_register (stream, 0x07, 0x01);
  return while_reconnecting (stream);
}

static gpointer
calibrate_until_stopped (gpointer source)
{
  for (gboolean done = TRUE; done;)
    g_signal_emit_by_name (source, "calibrate", NULL, NULL, &done);
  return NULL;
}

static GThread *
while_calibrating (Stream *stream)
{
  stream_pull (stream);

  GThread *thread = g_thread_new ("calibrate", calibrate_until_stopped, stream->source);
  g_autoptr (GstMessage) progress = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (stream->pipeline), 30 * GST_SECOND, GST_MESSAGE_ELEMENT);

  fail_unless (progress && gst_message_has_name (progress, "imager-calibration"));
  g_usleep (5000);
  return thread;
}

static const Wait waits[] = {
  { "kac9617src " PLAIN SLOW, after_a_frame },
  { "lm9617src " PLAIN SLOW, in_silence },
  { "lm9810src " PLAIN " line-rate=16 ! " SMALL, in_silence },
  { "lm98519src " PLAIN " line-rate=1000 ! video/x-raw,width=64,height=4000", in_silence },
  { "kac9617src " PLAIN " trigger-mode=pulse ! " SMALL, in_silence },
  { "lm9627src " PLAIN " trigger-mode=software is-live=false ! " SMALL, in_silence },
  /* These two sleep for a frame or more while they start. */
  { "lm9617src " PLAIN " trigger-mode=software" SLOW, in_silence },
  { "kac9617src " PLAIN " trigger-mode=pulse" SLOW, during_a_snapshot },
  { "kac9617src " PLAIN " power-down=true ! " SMALL, in_silence },
  { "lm9820src " PLAIN " power-down=true ! " SMALL, in_silence },
  { "lm98519src " PLAIN " power-down=true ! " SMALL, in_silence },
  { "lm9617src " PLAIN " slave-mode=true" SLOW, in_silence },
  { "kac9617src " PLAIN " slave-mode=true" SLOW, in_silence },
  { "kac9617src " PLAIN " reconnect=true timeout=50 ! " SMALL, after_a_loss },
  { "lm9617src " PLAIN " timeout=0 ! " SMALL, among_broken_frames },
  { "lm9617src " PLAIN " timeout=0 is-live=false ! " SMALL, among_broken_frames },
  { "kac9617src " PLAIN " ! " SMALL, behind_a_full_sink },
  { "lm9810src " PLAIN " is-live=false ! " SMALL " ! queue max-size-buffers=1",
      behind_a_full_sink },
  { "lm9617src " PLAIN " ! " SMALL, while_calibrating },
  { "lm9627src " PLAIN " is-live=false ! " SMALL, while_calibrating },
  { "kac9617src " PLAIN " ! " SMALL, while_calibrating },
  { "lm9810src ! " SMALL, while_calibrating },
  { "lm9820src is-live=false", while_calibrating },
  { "lm98519src ! video/x-raw,width=256,height=16", while_calibrating },
};

static gint64
time_stop (const Wait *wait)
{
  g_autoptr (Stream) stream = stream_new ("%s", wait->launch);
  GThread *thread = wait->enter (stream);

  stress_check_bus (stream);

  gint64 start_us = g_get_monotonic_time ();
  assert_equals_int (
      gst_element_set_state (stream->pipeline, GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
  g_clear_pointer (&thread, g_thread_join);

  gint64 took_us = g_get_monotonic_time () - start_us;
  stress_check_bus (stream);
  return took_us;
}

GST_START_TEST (test_stop_in_a_wait)
{
  gint64 took_us = G_MAXINT64;

  for (int i = 0; i < N_TRIES && took_us > LIMIT_US; i++) {
    took_us = time_stop (&waits[__i__]);
    g_print ("%6.1f ms: %s\n", took_us / 1e3, waits[__i__].launch);
  }
  fail_unless (took_us <= LIMIT_US, "%s: took %.0f ms", waits[__i__].launch, took_us / 1e3);
}
GST_END_TEST

/* The default timeout is 2 s. */
GST_START_TEST (test_long_wait_for_a_trigger)
{
  g_autoptr (Stream) kac = stream_new ("kac9617src " PLAIN " trigger-mode=pulse ! " SMALL);
  g_autoptr (Stream) lm = stream_new (
      "lm9617src " PLAIN " trigger-mode=software ! video/x-raw,width=64,height=16,framerate=5/1");
  Stream *streams[] = { kac, lm };

  g_usleep (3 * G_USEC_PER_SEC);
  for (guint i = 0; i < G_N_ELEMENTS (streams); i++) {
    gboolean done = FALSE;

    fail_if (stream_try_pull (streams[i], 0));
    g_signal_emit_by_name (streams[i]->source, "trigger", &done);
    fail_unless (done);
    fail_unless (GST_BUFFER_PTS (stream_pull (streams[i])) > 2 * GST_SECOND);
    stress_check_bus (streams[i]);
  }
}
GST_END_TEST

static Suite *
stops_suite (void)
{
  TCase *tests;
  Suite *suite = stress_suite_new ("stress-source-stops", &tests);

  tcase_add_loop_test (tests, test_stop_in_a_wait, 0, G_N_ELEMENTS (waits));
  tcase_add_test (tests, test_long_wait_for_a_trigger);
  return suite;
}

GST_CHECK_MAIN (stops)
