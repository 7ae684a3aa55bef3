/* Long runs, and a consumer that cannot keep up. */
#include <malloc.h>

#include "stress.h"

#define N_FRAMES 100000
#define N_WARM_UP_FRAMES 5000
/* Less than a byte a frame. */
#define MAX_GROWTH_BYTES 65536

/* A sanitizer's allocator takes the place of the C library's. */
size_t sanitizer_bytes (void) __asm__("__sanitizer_get_current_allocated_bytes")
    __attribute__ ((weak));

static gint64
get_heap_bytes (void)
{
  struct mallinfo2 heap = mallinfo2 ();

  return (gint64) (sanitizer_bytes ? sanitizer_bytes () : heap.uordblks + heap.hblkhd);
}

typedef struct {
  guint64 n_frames;
  gint64 early_bytes, late_bytes;
} Run;

static GstPadProbeReturn
watch_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Run *run = data;

  if (++run->n_frames == N_WARM_UP_FRAMES)
    run->early_bytes = get_heap_bytes ();
  if (run->n_frames == N_FRAMES)
    run->late_bytes = get_heap_bytes ();
  return run->n_frames < N_FRAMES ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_REMOVE;
}

static const char *const long_runs[] = {
  "kac9617src emulator-scene=flat is-live=false auto-exposure=true breakpoint1-level=128 "
  "breakpoint1-slope=100 scan-rows=24 ! video/x-raw,width=64,height=4 ! rawblacklevel level=10 "
  "! rawbadpixel ! rawlinearize ! rawdevelop",
  "lm9810src is-live=false emulator-scene=white-strip ! video/x-raw,width=16,height=2 "
  "! rawblacklevel level=10 ! rawbadpixel",
};

GST_START_TEST (test_memory_stays_flat)
{
  g_autoptr (Stream) stream = stream_new ("%s", long_runs[__i__]);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (stream->sink, "sink");
  Run run = { 0 };

  stream_pull (stream);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, watch_frame, &run, NULL);
  while (GST_BUFFER_OFFSET (stream->buffer) < N_FRAMES) {
    fail_unless (stream_try_pull (stream, 400 * GST_SECOND));
    stress_check_bus (stream);
  }
  g_print ("The heap grew by %" G_GINT64_FORMAT " bytes.\n", run.late_bytes - run.early_bytes);
  fail_unless (run.early_bytes > 0 && run.late_bytes > 0);
  fail_unless (run.late_bytes - run.early_bytes < MAX_GROWTH_BYTES);
}
GST_END_TEST

static guint64
pop_reported_losses (Stream *stream)
{
  guint64 n_dropped = 0;
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), GST_MESSAGE_QOS))) {
    gst_message_parse_qos_stats (message, NULL, NULL, &n_dropped);
    gst_message_unref (message);
  }
  return n_dropped;
}

/* The consumer takes one frame in four. Had the frames piled up, there would be no gap. */
GST_START_TEST (test_slow_consumer)
{
  g_autoptr (Stream) stream = stream_new ("%s " PLAIN " ! " SMALL, stress_sources[__i__]);
  guint64 next = 0, n_missing = 0;

  for (int i = 0; i < 16; i++) {
    guint64 gap = GST_BUFFER_OFFSET (stream_pull (stream)) - next;

    fail_unless (gap == 0 || GST_BUFFER_IS_DISCONT (stream->buffer));
    n_missing += gap;
    next += gap + 1;
    g_usleep (4 * GST_BUFFER_DURATION (stream->buffer) / GST_USECOND);
  }
  fail_unless (n_missing >= 16, "only %d frames were dropped", (int) n_missing);
  /* The source is up to two frames ahead of the consumer. */
  fail_unless (pop_reported_losses (stream) >= n_missing);
}
GST_END_TEST

static Suite *
endurance_suite (void)
{
  TCase *tests;
  Suite *suite = stress_suite_new ("stress-source-endurance", &tests);

  tcase_add_loop_test (tests, test_memory_stays_flat, 0, G_N_ELEMENTS (long_runs));
  tcase_add_loop_test (tests, test_slow_consumer, 0, N_SOURCES);
  return suite;
}

GST_CHECK_MAIN (endurance)
