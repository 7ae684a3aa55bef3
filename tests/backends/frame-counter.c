/* Each stream is a list of times in hundredths of a period, with the frames' true numbers. */
#include "capture/frame-counter.h"

#define PERIOD_NS 20000000
#define END (-1)

typedef struct {
  const char *name;
  int times[9], numbers[9];
} Stream;

/* From a driver that numbers only what it delivers. */
static const Stream streams[] = {
  { "losses", { 0, 100, 300, 400, 900, 1100, END }, { 0, 1, 3, 4, 9, 11 } },
  { "jitter", { 0, 109, 196, 405, 498, 608, END }, { 0, 1, 2, 4, 5, 6 } },
  { "late-interrupt", { 0, 100, 270, 300, 400, 600, END }, { 0, 1, 2, 3, 4, 6 } },
  { "slow-clock", { 0, 101, 202, 4242, END }, { 0, 1, 2, 42 } },
  { "stretched", { 0, 100, 350, 600, 800, 900, 1100, END }, { 0, 1, 2, 3, 4, 5, 7 } },
  { "half-the-rate", { 0, 200, 400, 600, END }, { 0, 1, 2, 3 } },
  { "time-goes-back", { 0, 100, 200, 0, 100, END }, { 0, 1, 2, 3, 4 } },
};

static guint64
next (ImagerFrameCounter *counter, guint32 driver_sequence, int time, gboolean second_field)
{
  return imager_frame_counter_next (
      counter, driver_sequence, 1 + (gint64) time * PERIOD_NS / 100, second_field);
}

static void
test_stream (gconstpointer data)
{
  const Stream *stream = data;
  ImagerFrameCounter counter, triggered;

  imager_frame_counter_start (&counter, PERIOD_NS, FALSE);
  imager_frame_counter_start (&triggered, 0, FALSE);
  for (guint i = 0; stream->times[i] != END; i++) {
    g_assert_cmpuint (next (&counter, i, stream->times[i], FALSE), ==, stream->numbers[i]);
    g_assert_cmpuint (next (&triggered, i, stream->times[i], FALSE), ==, i);
  }
}

static void
test_driver_that_counts (void)
{
  ImagerFrameCounter counter;

  imager_frame_counter_start (&counter, PERIOD_NS, FALSE);
  g_assert_cmpuint (next (&counter, G_MAXUINT32 - 1, 0, FALSE), ==, 0);
  g_assert_cmpuint (next (&counter, G_MAXUINT32, 100, FALSE), ==, 1);
  g_assert_cmpuint (next (&counter, 2, 400, FALSE), ==, 4);
  g_assert_cmpuint (next (&counter, 3, 700, FALSE), ==, 5);
}

/* Frames at the old rate are still on their way when the period changes. */
static void
test_new_period (void)
{
  ImagerFrameCounter counter;

  imager_frame_counter_start (&counter, (gint64) 2 * PERIOD_NS, FALSE);
  next (&counter, 0, 0, FALSE);
  next (&counter, 1, 200, FALSE);
  imager_frame_counter_set_period (&counter, PERIOD_NS);
  g_assert_cmpuint (next (&counter, 2, 400, FALSE), ==, 2);
  g_assert_cmpuint (next (&counter, 3, 500, FALSE), ==, 3);
  g_assert_cmpuint (next (&counter, 4, 700, FALSE), ==, 5);
}

static void
test_fields (void)
{
  ImagerFrameCounter counter;

  imager_frame_counter_start (&counter, PERIOD_NS, TRUE);
  g_assert_cmpuint (next (&counter, 0, 0, FALSE), ==, 0);
  g_assert_cmpuint (next (&counter, 0, 100, TRUE), ==, 1);
  g_assert_cmpuint (next (&counter, 1, 400, FALSE), ==, 4);
  g_assert_cmpuint (next (&counter, 1, 500, TRUE), ==, 5);
  g_assert_cmpuint (next (&counter, 2, 700, TRUE), ==, 7);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (streams); i++) {
    g_autofree char *path = g_strconcat ("/frame-counter/", streams[i].name, NULL);

    g_test_add_data_func (path, &streams[i], test_stream);
  }
  g_test_add_func ("/frame-counter/driver-that-counts", test_driver_that_counts);
  g_test_add_func ("/frame-counter/new-period", test_new_period);
  g_test_add_func ("/frame-counter/fields", test_fields);
  return g_test_run ();
}
