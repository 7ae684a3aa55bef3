/* Properties and flushes from another thread, while frames flow. */
#include "stress-support.h"

#define FRAMES 150

typedef struct Changer Changer;
struct Changer {
  void (*change) (Changer *self, int side);
  GstHarness *h;
  GstElement *sides[2];
  GPtrArray *names;
  GRand *rand;
  GThread *thread;
  gint rounds, quitting; /* atomic */
};

static void
copy_settings (Changer *self, int side, guint first, guint n)
{
  const char **names = (const char **) self->names->pdata + first;
  g_autofree GValue *values = g_new0 (GValue, n);

  g_object_getv (G_OBJECT (self->sides[side]), n, names, values);
  g_object_setv (G_OBJECT (self->h->element), n, names, values);
  for (guint i = 0; i < n; i++)
    g_value_unset (&values[i]);
}

static void
set_all_at_once (Changer *self, int side)
{
  copy_settings (self, side, 0, self->names->len);
}

static const char *const preset_names[] = { "first-side", "second-side" };

static void
load_preset (Changer *self, int side)
{
  g_assert_true (gst_preset_load_preset (GST_PRESET (self->h->element), preset_names[side]));
}

/* It reads them all too, the read-only ones included. */
static void
set_one_by_one (Changer *self, int side)
{
  guint n;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (self->h->element), &n);

  for (guint i = 0; i < self->names->len; i++)
    copy_settings (self, g_rand_boolean (self->rand), i, 1);
  for (guint i = 0; i < n; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (self->h->element), specs[i]->name, &value);
  }
}

static gpointer
keep_changing (gpointer data)
{
  Changer *self = data;

  while (!g_atomic_int_get (&self->quitting))
    self->change (self, g_atomic_int_add (&self->rounds, 1) % 2);
  return NULL;
}

static Changer *
changer_new (int filter, const char *caps)
{
  Changer *self = g_new0 (Changer, 1);

  for (int side = 1; side >= 0; side--) {
    g_autofree char *description = contrasting_description (filter, side);

    self->sides[side] = element_new (description);
    if (side == 0)
      self->h = test_harness_new (description, caps);
  }
  /* These frames have 24 pixels of 2 bytes a row. */
  g_object_set (self->sides[1], "stride", 48, NULL);
  self->names = setting_names (self->h->element);
  self->rand = g_rand_new_with_seed (1);
  for (guint i = 0; i < self->names->len; i++)
    ck_assert_msg (!same_setting (self->sides[0], self->sides[1], self->names->pdata[i]) ||
            (!HAVE_JSON_GLIB && g_str_equal (self->names->pdata[i], "tuning-file")),
        "%s is never changed", (char *) self->names->pdata[i]);
  return self;
}

static void
changer_start (Changer *self, void (*change) (Changer *, int))
{
  self->change = change;
  self->thread = g_thread_new ("changer", keep_changing, self);
}

static void
changer_stop (Changer *self)
{
  g_atomic_int_set (&self->quitting, TRUE);
  g_thread_join (self->thread);
}

static void
changer_free (Changer *self)
{
  gst_harness_teardown (self->h);
  gst_object_unref (self->sides[0]);
  gst_object_unref (self->sides[1]);
  g_ptr_array_unref (self->names);
  g_rand_free (self->rand);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Changer, changer_free)

/* On a busy machine the other thread may be slow to get its turn. */
static gboolean
needs_more (Changer *self, int frames)
{
  return frames < FRAMES || g_atomic_int_get (&self->rounds) < 20;
}

static GstBuffer *
the_frame (void)
{
  const RawFormat format = test_format (CONTRAST_CAPS);

  return bordered_noise_buffer (&format, 1);
}

static GBytes *
undisturbed_output (Filter filter, int side)
{
  g_autofree char *description = contrasting_description (filter, side);
  g_autoptr (GstHarness) h = test_harness_new (description, CONTRAST_CAPS);

  return output_values (h, the_frame ());
}

static void
assert_changes_are_whole (Filter filter, Changer *changer, void (*change) (Changer *, int))
{
  g_autoptr (GBytes) first = undisturbed_output (filter, 0);
  g_autoptr (GBytes) second = undisturbed_output (filter, 1);
  int seen[2] = { 0 };

  ck_assert (!g_bytes_equal (first, second));
  changer_start (changer, change);
  for (int n = 0; needs_more (changer, n) || !seen[0] || !seen[1]; n++) {
    g_autoptr (GBytes) got = output_values (changer->h, the_frame ());
    const gboolean is_second = g_bytes_equal (got, second);

    ck_assert_msg (is_second || g_bytes_equal (got, first), "frame %d has half of a change", n);
    seen[is_second]++;
  }
  changer_stop (changer);
}

GST_START_TEST (test_one_call_is_one_change)
{
  g_autoptr (Changer) changer = changer_new (__i__, CONTRAST_CAPS);

  assert_changes_are_whole (__i__, changer, set_all_at_once);
}
GST_END_TEST

GST_START_TEST (test_a_preset_is_one_change)
{
  g_autoptr (Changer) changer = changer_new (__i__, CONTRAST_CAPS);

  for (int side = 0; side < 2; side++)
    ck_assert (gst_preset_save_preset (GST_PRESET (changer->sides[side]), preset_names[side]));
  assert_changes_are_whole (__i__, changer, load_preset);
  for (int side = 0; side < 2; side++)
    ck_assert (gst_preset_delete_preset (GST_PRESET (changer->sides[side]), preset_names[side]));
}
GST_END_TEST

GST_START_TEST (test_frozen_notifications_make_one_change)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel level=10", CONTRAST_CAPS);
  const RawFormat format = test_format (CONTRAST_CAPS);
  double level;

  g_object_set (h->element, "level", 20.0, NULL);
  g_object_freeze_notify (G_OBJECT (h->element));
  g_object_set (h->element, "level", 50.0, NULL);
  g_object_get (h->element, "level", &level, NULL);
  g_autofree guint32 *during = test_harness_process (h, test_buffer_new_flat (&format, 100));
  g_object_set (h->element, "pedestal", 5, NULL);
  g_object_thaw_notify (G_OBJECT (h->element));
  g_autofree guint32 *after = test_harness_process (h, test_buffer_new_flat (&format, 100));

  ck_assert (level == 50);
  ck_assert_uint_eq (during[0], 80);
  ck_assert_uint_eq (after[0], 55);
}
GST_END_TEST

GST_START_TEST (test_every_property_leaves_no_trace)
{
  g_autoptr (Changer) changer = changer_new (__i__, CONTRAST_CAPS);

  /* Some mixes name lit margins. They are taken back while playing, but fail a first frame. */
  g_bytes_unref (output_values (changer->h, the_frame ()));
  changer_start (changer, set_one_by_one);
  for (int n = 0; needs_more (changer, n); n++)
    g_bytes_unref (output_values (changer->h, the_frame ()));
  changer_stop (changer);

  for (int side = 0; side < 2; side++) {
    set_all_at_once (changer, side);
    g_autoptr (GBytes) got = output_values (changer->h, the_frame ());
    g_autoptr (GBytes) expected = undisturbed_output (__i__, side);
    ck_assert (g_bytes_equal (got, expected));
  }
}
GST_END_TEST

GST_START_TEST (test_parser_keeps_its_first_settings)
{
  g_autoptr (Changer) changer = changer_new (N_FILTERS, "application/octet-stream");

  for (int n = 0; needs_more (changer, n); n++) {
    ck_assert_int_eq (
        gst_harness_push (changer->h, gst_buffer_new_memdup ("abcdefgh", 8)), GST_FLOW_OK);

    g_autoptr (GstBuffer) out = gst_harness_pull (changer->h);
    gst_check_buffer_data (out, "abcdefgh", 8);
    if (n == 0)
      changer_start (changer, set_one_by_one);
  }
  changer_stop (changer);
}
GST_END_TEST

static const struct {
  Filter filter;
  int side; /* on side 1 a file or curve is loaded already */
  const char *name, *value;
} bad_values[] = {
  { BLACK_LEVEL, 0, "level", "5000" },
  { BLACK_LEVEL, 0, "levels", "<1.0,2.0>" },
  { BLACK_LEVEL, 0, "dark-frame", "absent.pgm" },
  { BLACK_LEVEL, 0, "black-left", "24" },
  { BLACK_LEVEL, 0, "stride", "4000" },
  { BAD_PIXEL, 0, "map", "absent.txt" },
  { BAD_PIXEL, 0, "bit-depth", "20" },
  { LINEARIZE, 0, "breakpoints", "0:0,x" },
  { LINEARIZE, 0, "curve-file", "absent.txt" },
  { SHADING, 0, "white-file", "absent.pgm" },
  { SHADING, 0, "target", "5000" },
  { DEVELOP, 0, "color-matrix", "<1.0,0.0>" },
  { DEVELOP, 0, "black-level", "4095" },
  { DEVELOP, 0, "white-level", "5000" },
  { BLACK_LEVEL, 1, "dark-frame", "absent.pgm" },
  { BLACK_LEVEL, 1, "black-top", "16" },
  { BAD_PIXEL, 1, "map", "absent.txt" },
  { LINEARIZE, 1, "breakpoints", "0:0,x" },
  { SHADING, 1, "dark-file", "absent.pgm" },
  { SHADING, 1, "pedestal", "5000" },
  { DEVELOP, 1, "black-level", "4050" },
};

static void
assert_warns_of (GstHarness *h, const char *name)
{
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) warning = NULL;

  while (!warning || !strstr (warning->message, "The earlier")) {
    gst_clear_message (&message);
    g_clear_error (&warning);
    message = gst_bus_pop_filtered (GST_ELEMENT_BUS (h->element), GST_MESSAGE_WARNING);
    ck_assert_msg (message, "no warning names %s", name);
    gst_message_parse_warning (message, &warning, NULL);
  }
  ck_assert_msg (strstr (warning->message, name), "%s", warning->message);
}

static void
count_notice (GObject *object, GParamSpec *pspec, gpointer count)
{
  ++*(int *) count;
}

GST_START_TEST (test_a_bad_value_is_undone)
{
  const char *name = bad_values[__i__].name;
  g_autofree char *description =
      contrasting_description (bad_values[__i__].filter, bad_values[__i__].side);
  g_autoptr (GstHarness) h = test_harness_new (description, CONTRAST_CAPS);
  g_autoptr (GstElement) untouched = element_new (description);
  g_autoptr (GBytes) expected = output_values (h, the_frame ());
  int n_notices = 0;

  gst_util_set_object_arg (G_OBJECT (h->element), name, bad_values[__i__].value);
  g_signal_connect (h->element, "notify", G_CALLBACK (count_notice), &n_notices);
  for (int n = 0; n < 2; n++) {
    g_autoptr (GBytes) got = output_values (h, the_frame ());

    ck_assert (g_bytes_equal (got, expected));
  }
  assert_warns_of (h, name);
  ck_assert (same_setting (h->element, untouched, name));
  ck_assert_int_eq (n_notices, 1);
}
GST_END_TEST

/* The good values of the call, files among them, go with the bad one. */
GST_START_TEST (test_a_bad_change_is_undone_whole)
{
  g_autoptr (Changer) changer = changer_new (bad_values[__i__].filter, CONTRAST_CAPS);
  GObject *element = G_OBJECT (changer->h->element);
  const int side = bad_values[__i__].side;

  set_all_at_once (changer, !side);
  g_autoptr (GBytes) expected = output_values (changer->h, the_frame ());
  g_object_freeze_notify (element);
  set_all_at_once (changer, side);
  gst_util_set_object_arg (element, bad_values[__i__].name, bad_values[__i__].value);
  g_object_thaw_notify (element);
  g_autoptr (GBytes) got = output_values (changer->h, the_frame ());

  ck_assert (g_bytes_equal (got, expected));
  assert_warns_of (changer->h, bad_values[__i__].name);
}
GST_END_TEST

GST_START_TEST (test_a_bad_value_is_an_error_at_first)
{
  g_autofree char *description =
      contrasting_description (bad_values[__i__].filter, bad_values[__i__].side);
  g_autoptr (GstHarness) h = test_harness_new (description, CONTRAST_CAPS);

  gst_util_set_object_arg (G_OBJECT (h->element), bad_values[__i__].name, bad_values[__i__].value);
  test_harness_expect_error (h, the_frame (), "*");
}
GST_END_TEST

GST_START_TEST (test_only_the_bad_change_is_undone)
{
  g_autoptr (GstHarness) h = test_harness_new ("rawblacklevel level=10", CONTRAST_CAPS);
  const RawFormat format = test_format (CONTRAST_CAPS);

  g_free (test_harness_process (h, test_buffer_new_flat (&format, 100)));
  g_object_set (h->element, "level", 20.0, NULL);
  g_object_set (h->element, "level", 5000.0, "crop", TRUE, "black-left", 2, NULL);
  g_object_set (h->element, "pedestal", 5, NULL);
  g_autofree guint32 *got = test_harness_process (h, test_buffer_new_flat (&format, 100));

  ck_assert_uint_eq (got[0], 85);
  ck_assert_int_eq (test_harness_out_format (h).width, 24);
  assert_warns_of (h, "level, black-left, crop");
}
GST_END_TEST

GST_START_TEST (test_a_size_that_downstream_refuses_is_undone)
{
  g_autoptr (GstHarness) h =
      test_harness_new ("rawblacklevel level=10 black-left=2", CONTRAST_CAPS);

  gst_harness_set_sink_caps_str (h, CONTRAST_CAPS ",framerate=30/1");
  g_autoptr (GBytes) expected = output_values (h, the_frame ());
  g_object_set (h->element, "crop", TRUE, NULL);
  g_autoptr (GBytes) got = output_values (h, the_frame ());

  ck_assert (g_bytes_equal (got, expected));
  assert_warns_of (h, "crop");
}
GST_END_TEST

static void
flush (Changer *self, int side)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (self->h->srcpad, gst_event_new_flush_start ());
  /* As a source does in a seek. */
  GST_PAD_STREAM_LOCK (self->h->srcpad);
  gst_pad_push_event (self->h->srcpad, gst_event_new_flush_stop (TRUE));
  gst_pad_push_event (self->h->srcpad, gst_event_new_segment (&segment));
  GST_PAD_STREAM_UNLOCK (self->h->srcpad);
  g_usleep (300);
}

GST_START_TEST (test_flushes_spoil_no_frame)
{
  g_autoptr (Changer) changer = changer_new (__i__, CONTRAST_CAPS);
  g_autoptr (GBytes) expected = undisturbed_output (__i__, 1);
  GstHarness *h = changer->h;

  set_all_at_once (changer, 1);
  changer_start (changer, flush);
  for (int passed = 0; needs_more (changer, passed);) {
    GstBuffer *in = the_frame ();

    GST_PAD_STREAM_LOCK (h->srcpad);
    GstFlowReturn flow = gst_harness_push (h, in);
    GST_PAD_STREAM_UNLOCK (h->srcpad);
    if (flow == GST_FLOW_FLUSHING)
      continue;
    ck_assert_int_eq (flow, GST_FLOW_OK);

    g_autoptr (GstBuffer) out = gst_harness_pull (h);
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);
    g_autoptr (GBytes) got = frame_values (caps, out);
    ck_assert (g_bytes_equal (got, expected));
    passed++;
  }
  changer_stop (changer);
}
GST_END_TEST

static Suite *
changes_suite (void)
{
  Suite *suite = suite_create ("changes");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_one_call_is_one_change, 0, N_FILTERS);
  tcase_add_loop_test (tests, test_a_preset_is_one_change, 0, N_FILTERS);
  tcase_add_test (tests, test_frozen_notifications_make_one_change);
  tcase_add_loop_test (tests, test_every_property_leaves_no_trace, 0, N_FILTERS);
  tcase_add_test (tests, test_parser_keeps_its_first_settings);
  tcase_add_loop_test (tests, test_a_bad_value_is_undone, 0, G_N_ELEMENTS (bad_values));
  tcase_add_loop_test (tests, test_a_bad_value_is_an_error_at_first, 0, G_N_ELEMENTS (bad_values));
  tcase_add_loop_test (tests, test_a_bad_change_is_undone_whole, 0, G_N_ELEMENTS (bad_values));
  tcase_add_test (tests, test_only_the_bad_change_is_undone);
  tcase_add_test (tests, test_a_size_that_downstream_refuses_is_undone);
  tcase_add_loop_test (tests, test_flushes_spoil_no_frame, 0, N_FILTERS);
  return suite;
}

GST_CHECK_MAIN (changes);
