/* Properties that other threads set while frames flow. */
#include "stress.h"

#define N_SETTERS 2
#define STEP_US 1300.0 /* 20 rows at 30 fps */

typedef struct {
  GstElement *source;
  int index;
  gboolean reshape;
  gboolean resting, done; /* atomic */
  GThread *thread;
} Setter;

static void
start_setters (Setter *setters, Stream *stream, GThreadFunc func, gboolean reshape)
{
  for (int i = 0; i < N_SETTERS; i++) {
    setters[i] = (Setter){ stream->source, i, reshape };
    setters[i].thread = g_thread_new ("setter", func, &setters[i]);
  }
}

static void
join_setters (Setter *setters)
{
  for (int i = 0; i < N_SETTERS; i++) {
    g_atomic_int_set (&setters[i].done, TRUE);
    g_thread_join (setters[i].thread);
  }
}

/* Each property in turn is read, takes a few random values, and goes back to its default. */
static gpointer
set_everything (gpointer data)
{
  Setter *setter = data;
  GObject *source = G_OBJECT (setter->source);
  g_autoptr (GRand) rand = stress_rand_new (setter->index);
  g_autoptr (GPtrArray) pspecs = stress_list_properties (setter->source);

  for (guint i = 0; i < pspecs->len; i++) {
    GParamSpec *pspec = pspecs->pdata[setter->index ? pspecs->len - 1 - i : i];
    g_auto (GValue) value = G_VALUE_INIT;

    for (int n = 0; n < 4; n++) {
      /* On a busy machine a short timeout would rightly end the stream. */
      if (g_str_equal (pspec->name, "timeout"))
        g_object_set (source, "timeout", g_rand_int_range (rand, 2000, 9000), NULL);
      else
        g_free (stress_set_random (setter->source, pspec, rand));
      g_usleep (g_rand_int_range (rand, 0, 3000));
      g_object_get_property (source, pspec->name, &value);
    }
    g_object_set_property (source, pspec->name, g_param_spec_get_default_value (pspec));
  }
  g_atomic_int_set (&setter->done, TRUE);
  return NULL;
}

/* A default is refused where it clashes with the other thread's value, so they go in once more. */
static void
set_defaults (GstElement *source)
{
  g_autoptr (GPtrArray) pspecs = stress_list_properties (source);

  g_object_freeze_notify (G_OBJECT (source));
  for (guint i = 0; i < pspecs->len; i++) {
    GParamSpec *pspec = pspecs->pdata[i];

    g_object_set_property (G_OBJECT (source), pspec->name, g_param_spec_get_default_value (pspec));
  }
  g_object_thaw_notify (G_OBJECT (source));
}

/* A divider or a rate that the user asks for may put pclk out of its range. The chip then gets it,
 * the model counts a violation, and the source has to warn. All other violations are fatal. */
static gboolean pclk_violated, pclk_warned; /* atomic */

static gboolean
is_fatal (const char *domain, GLogLevelFlags level, const char *text, gpointer data)
{
  if (!strstr (text, "the period of pclk"))
    return TRUE;
  g_atomic_int_set (&pclk_violated, TRUE);
  return FALSE;
}

static void
note_warning (GstBus *bus, GstMessage *message, gpointer data)
{
  g_autoptr (GError) warning = NULL;

  gst_message_parse_warning (message, &warning, NULL);
  if (strstr (warning->message, "gives pclk a period"))
    g_atomic_int_set (&pclk_warned, TRUE);
}

GST_START_TEST (test_every_property)
{
  g_autoptr (Stream) stream =
      stream_new ("%s " PLAIN " is-live=false ! " SMALL, stress_sources[__i__]);
  GstBus *bus = GST_ELEMENT_BUS (stream->pipeline);
  Setter setters[N_SETTERS];

  g_test_log_set_fatal_handler (is_fatal, NULL);
  gst_bus_enable_sync_message_emission (bus);
  g_signal_connect (bus, "sync-message::warning", G_CALLBACK (note_warning), NULL);
  stream_pull (stream);
  start_setters (setters, stream, set_everything, FALSE);
  while (!g_atomic_int_get (&setters[0].done) || !g_atomic_int_get (&setters[1].done)) {
    stream_try_pull (stream, 10 * GST_MSECOND);
    stress_check_bus (stream);
  }
  join_setters (setters);
  set_defaults (stream->source);
  for (int i = 0; i < 10; i++)
    stream_pull (stream);
  assert_equals_int (stream->format.width, 64);
  fail_if (g_atomic_int_get (&pclk_violated) && !g_atomic_int_get (&pclk_warned));
}
GST_END_TEST

/* Step n is an exposure of n x STEP_US and a gain of n; with `reshape`, odd steps have the border.
 * Half of the changes are one call, and the others are spread out under frozen notification. */
static gpointer
set_steps (gpointer data)
{
  Setter *setter = data;
  GObject *source = G_OBJECT (setter->source);
  g_autoptr (GRand) rand = stress_rand_new (setter->index);

  while (!g_atomic_int_get (&setter->done)) {
    int step = g_rand_int_range (rand, 1, 6);
    gboolean border = setter->reshape && step % 2;

    if (g_atomic_int_get (&setter->resting)) {
      g_usleep (200);
    } else if (g_rand_boolean (rand)) {
      g_object_set (
          source, "exposure", step * STEP_US, "optical-black", border, "gain", step * 1.0, NULL);
    } else {
      g_object_freeze_notify (source);
      g_object_set (source, "gain", step * 1.0, NULL);
      g_usleep (g_rand_int_range (rand, 0, 100));
      g_object_set (source, "optical-black", border, "exposure", step * STEP_US, NULL);
      g_object_thaw_notify (source);
    }
    g_usleep (g_rand_int_range (rand, 0, 500));
  }
  return NULL;
}

GST_START_TEST (test_no_frame_has_half_a_change)
{
  gboolean reshape = __i__ / N_CAMERAS;
  g_autoptr (Stream) stream =
      stream_new ("%s " PLAIN " is-live=false exposure=2600 gain=2 ! " SMALL,
          stress_sources[__i__ % N_CAMERAS]);
  Setter setters[N_SETTERS];
  long last = 2;

  stream_pull (stream);
  start_setters (setters, stream, set_steps, reshape);
  for (int n_frames = 0, n_changes = 0; n_changes < 40; n_frames++) {
    gboolean settling = FALSE;

    /* With no rest, every frame would be a settling one. */
    for (int i = 0; i < N_SETTERS; i++)
      g_atomic_int_set (&setters[i].resting, n_frames % 6 >= 3);
    frame_meta_get_boolean (stream_pull (stream), FRAME_META_SETTLING, &settling);
    if (settling)
      continue;

    long step = lround (stream_meta (stream, "gain"));
    assert_equals_int (lround (stream_meta (stream, "exposure") / STEP_US), step);
    assert_equals_int (stream->format.black.left > 0, reshape && step % 2);
    n_changes += step != last;
    last = step;
  }
  join_setters (setters);
  stress_check_bus (stream);
}
GST_END_TEST

static void
count_notice (GObject *object, GParamSpec *pspec, gpointer names)
{
  g_string_append_printf (names, "%s ", pspec->name);
}

GST_START_TEST (test_only_properties_are_notified)
{
  g_autoptr (GstElement) source = gst_element_factory_make ("kac9617src", NULL);
  g_autoptr (GString) names = g_string_new (NULL);

  g_signal_connect (source, "notify", G_CALLBACK (count_notice), names);
  g_object_set (source, "gain", 2.0, NULL);
  g_object_set (source, "num-buffers", 2, NULL);
  assert_equals_string (names->str, "gain num-buffers ");
}
GST_END_TEST

static Suite *
changes_suite (void)
{
  TCase *tests;
  Suite *suite = stress_suite_new ("stress-source-changes", &tests);

  tcase_add_loop_test (tests, test_every_property, 0, N_SOURCES);
  tcase_add_loop_test (tests, test_no_frame_has_half_a_change, 0, 2 * N_CAMERAS);
  tcase_add_test (tests, test_only_properties_are_notified);
  return suite;
}

GST_CHECK_MAIN (changes)
