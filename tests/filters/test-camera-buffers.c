/* Buffers as cameras' sources send them, and memory as sinks ask for it. The habits of v4l2src,
 * libcamerasrc and pylonsrc are copied from their source; tests/kernel runs the real v4l2src. */
#include <gst/allocators/allocators.h>
#include <sys/mman.h>
#include <unistd.h>

#include "filter-test.h"

#define LEVEL 64

static const char *const filters[] = { "rawblacklevel level=64", "rawblacklevel", "rawbadpixel",
  "rawlinearize breakpoints=0:0,4095:65535", "rawlinearize", "rawshading", "rawdevelop" };

static guint16
code_at (int x, int y)
{
  return 100 + (x * 3 + y * 5) % 3000;
}

/* 12-bit samples in rows of `stride`, and 0xff elsewhere. */
static GstBuffer *
camera_buffer (int width, int height, gsize stride, gsize size)
{
  guint8 *bytes = memset (g_malloc (size), 0xff, size);

  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++)
      GST_WRITE_UINT16_LE (bytes + y * stride + 2 * x, code_at (x, y));
  }

  GstBuffer *buffer = gst_buffer_new_wrapped (bytes, size);
  gst_buffer_add_video_meta_full (
      buffer, 0, GST_VIDEO_FORMAT_ENCODED, width, height, 0, (gsize[4]){ 0 }, (gint[4]){ 0 });
  return buffer;
}

static GstHarness *
camera_harness (const char *element, int width, int height)
{
  g_autofree char *caps = g_strdup_printf (BAYER ("width=%d,height=%d"), width, height);

  return test_harness_new (element, caps);
}

static void
assert_rows (GstBuffer *buffer, int width, int height, int level)
{
  gsize stride = GST_ROUND_UP_4 (width) * 2;
  GstMapInfo map;
  int n_wrong = 0;

  ck_assert (gst_buffer_map (buffer, &map, GST_MAP_READ));
  ck_assert_uint_eq (map.size, stride * height);
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++)
      n_wrong += GST_READ_UINT16_LE (map.data + y * stride + 2 * x) != code_at (x, y) - level;
  }
  gst_buffer_unmap (buffer, &map);
  ck_assert_int_eq (n_wrong, 0);
}

static void
assert_warning (GstHarness *h, const char *pattern)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (h->element), GST_MESSAGE_WARNING);
  g_autoptr (GError) error = NULL;

  if (message)
    gst_message_parse_warning (message, &error, NULL);
  ck_assert_msg (pattern ? error && g_pattern_match_simple (pattern, error->message) : !error,
      "The warning is: %s", error ? error->message : "absent");
}

static const struct {
  int width, height;
  gsize stride, size;
  const char *warning;
} layouts[] = {
  { 64, 48, 128, 6144 },
  { 4056, 3040, 8128, 8128 * 3040 }, /* rows aligned to 32 bytes */
  { 4056, 16, 8128, 8128 * 16 },
  { 320, 480, 768, 768 * 480 }, /* to 256 bytes, which is also 576 plain rows */
  { 1000, 750, 2074, 2074 * 750 }, /* to nothing in particular */
  { 1000, 750, 2096, 2096 * 750, "stride: *stride of 2096, which is assumed, and one of 2000*" },
  { 1332, 990, 2688, 2688 * 989 + 2664 }, /* the last row has no padding */
  { 648, 488, 1296, 155 * 4096 }, /* whole pages */
  { 1920, 1080, 3840, 64 * 65536 },
  { 1920, 1080, 3840, 3840 * 1088 }, /* spare rows */
  { 640, 480, 1280, 1280 * 483 }, /* which are also 480 rows of 1288 bytes */
  { 1280, 720, 2560, 2560 * 751 },
  { 2028, 1080, 4064, 4064 * 1088 }, /* padded and spare rows */
  { 2028, 1520, 4064, 1509 * 4096 }, /* padded rows and whole pages */
  { 100, 32, 200, 8192, "stride: *stride of 200, which is assumed, and one of 256*" },
  { 640, 480, 1280, 1280 * 480 + 777, "stride: *fits no layout*" },
};

GST_START_TEST (test_stride_from_size)
{
  int width = layouts[__i__].width, height = layouts[__i__].height;

  for (int level = 0; level <= LEVEL; level += LEVEL) {
    g_autoptr (GstHarness) h = camera_harness (filters[!level], width, height);

    for (int frame = 0; frame < 2; frame++) {
      g_autoptr (GstBuffer) out = gst_harness_push_and_pull (
          h, camera_buffer (width, height, layouts[__i__].stride, layouts[__i__].size));

      assert_rows (out, width, height, level);
      assert_warning (h, frame == 0 ? layouts[__i__].warning : NULL);
    }
  }
}
GST_END_TEST

static void
assert_same_bytes (GstBuffer *a, GstBuffer *b)
{
  GstMapInfo map;

  ck_assert (gst_buffer_map (a, &map, GST_MAP_READ));
  ck_assert_uint_eq (map.size, gst_buffer_get_size (b));
  ck_assert (gst_buffer_memcmp (b, 0, map.data, map.size) == 0);
  gst_buffer_unmap (a, &map);
}

static GstBuffer *
plain_result (const char *element)
{
  g_autoptr (GstHarness) h = camera_harness (element, 100, 32);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, camera_buffer (100, 32, 200, 6400));

  return gst_buffer_copy_deep (out);
}

GST_START_TEST (test_stride_by_hand)
{
  g_autoptr (GstBuffer) expected = plain_result (filters[__i__]);
  g_autoptr (GstHarness) h = camera_harness (filters[__i__], 100, 32);

  g_object_set (h->element, "stride", 256, NULL);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, camera_buffer (100, 32, 256, 8192));
  assert_same_bytes (out, expected);
  assert_warning (h, NULL);
  test_harness_expect_error (h, camera_buffer (100, 32, 200, 6400), "stride: *first filter*");
  assert_refused ("rawbadpixel stride=100", BAYER ("width=100,height=2"), "stride: *in bytes");
}
GST_END_TEST

/* A pooled buffer comes back with what the last user left in it. */
GST_START_TEST (test_output_padding_is_zero)
{
  const char *element = __i__ ? "rawdevelop" : "rawblacklevel level=64";
  g_autoptr (GstHarness) h = camera_harness (element, 5, 2);

  for (int frame = 0; frame < 2; frame++) {
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, camera_buffer (5, 2, 10, 20));

    /* Five pixels of RGB, or of 16 bits, have rows of 16 bytes. */
    ck_assert (gst_buffer_memcmp (out, 15, "", 1) == 0 && gst_buffer_memcmp (out, 31, "", 1) == 0);
    gst_buffer_memset (out, 0, 0xff, 32);
  }
}
GST_END_TEST

/* Memory behind a descriptor, as a camera exports it and as unixfdsink asks for it. */
static GstMemory *
alloc_behind_fd (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  int fd = memfd_create ("frame", MFD_CLOEXEC);

  ck_assert (ftruncate (fd, size) == 0);
  return gst_fd_allocator_alloc (allocator, fd, size, 0);
}

static void
shared_allocator_class_init (gpointer klass, gpointer data)
{
  GST_ALLOCATOR_CLASS (klass)->alloc = alloc_behind_fd;
}

static GstAllocator *
shared_allocator_new (void)
{
  static GType type;

  if (!type)
    type = g_type_register_static_simple (GST_TYPE_FD_ALLOCATOR, "SharedAllocator",
        sizeof (GstFdAllocatorClass), shared_allocator_class_init, sizeof (GstFdAllocator), NULL,
        0);

  return gst_object_ref_sink (g_object_new (type, NULL));
}

GST_START_TEST (test_dmabuf_is_read_and_never_written)
{
  g_autoptr (GstBuffer) expected = plain_result (filters[__i__]);
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();
  g_autoptr (GstBuffer) original = camera_buffer (100, 32, 200, 6400);
  const char *caps[] = { BAYER ("width=100,height=32"),
    "video/x-bayer(memory:DMABuf),format=rggb12le,width=100,height=32" };

  for (guint i = 0; i < G_N_ELEMENTS (caps); i++) {
    g_autoptr (GstHarness) h = test_harness_new (filters[__i__], caps[i]);
    GstBuffer *in = gst_buffer_new ();
    guint8 bytes[6400];

    gst_buffer_append_memory (in, alloc_behind_fd (allocator, sizeof bytes, NULL));
    gst_buffer_fill (in, 0, bytes, gst_buffer_extract (original, 0, bytes, sizeof bytes));

    int fd = dup (gst_fd_memory_get_fd (gst_buffer_peek_memory (in, 0)));
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, in);
    assert_same_bytes (out, expected);
    ck_assert_int_eq (pread (fd, bytes, sizeof bytes, 0), sizeof bytes);
    ck_assert (gst_buffer_memcmp (original, 0, bytes, sizeof bytes) == 0);
    close (fd);
  }
}
GST_END_TEST

GST_START_TEST (test_allocator_of_downstream)
{
  g_autoptr (GstBuffer) expected = plain_result (filters[__i__]);
  g_autoptr (GstHarness) h = camera_harness (filters[__i__], 100, 32);

  gst_harness_set_propose_allocator (h, shared_allocator_new (), NULL);
  gst_harness_push_upstream_event (h, gst_event_new_reconfigure ());
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, camera_buffer (100, 32, 200, 6400));
  ck_assert (gst_is_fd_memory (gst_buffer_peek_memory (out, 0)));
  assert_same_bytes (out, expected);
}
GST_END_TEST

/* A pool whose rows are wider than usual, as a display's is. */
static GstPadProbeReturn
offer_pool (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstCaps *caps;
  gst_query_parse_allocation (query, &caps, NULL);
  gst_buffer_pool_config_set_params (config, caps, 1 << 20, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &(GstVideoAlignment){ .padding_right = 24 });
  gst_buffer_pool_set_config (pool, config);
  gst_query_add_allocation_pool (query, pool, 0, 0, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static GstHarness *
start_source (const char *line, gboolean pool, GstAllocator *allocator)
{
  GstHarness *h = gst_harness_new_parse (line);

  if (pool)
    gst_pad_add_probe (h->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_pool, NULL, NULL);
  gst_harness_set_propose_allocator (h, allocator, NULL);
  gst_harness_play (h);
  return h;
}

#define SOURCE "lm9617src is-live=false num-buffers=1 ! video/x-raw,width=100,height=32 "

static const char *const sources[] = { SOURCE "! identity", SOURCE "! rawblacklevel level=9",
  SOURCE "! rawlinearize breakpoints=0:0,4095:65535", SOURCE "! rawdevelop" };

GST_START_TEST (test_pool_of_downstream)
{
  g_autoptr (GstHarness) plain = start_source (sources[__i__], FALSE, NULL);
  g_autoptr (GstHarness) pooled = start_source (sources[__i__], TRUE, NULL);
  g_autoptr (GstHarness) shared = start_source (sources[__i__], FALSE, shared_allocator_new ());
  g_autoptr (GstBuffer) expected = gst_harness_pull (plain);
  g_autoptr (GstBuffer) from_pool = gst_harness_pull (pooled);
  g_autoptr (GstBuffer) from_allocator = gst_harness_pull (shared);
  RawFormat format = test_harness_out_format (plain);
  g_autofree guint32 *wanted = test_buffer_read (&format, expected);
  g_autofree guint32 *got = test_buffer_read (&format, from_pool);

  ck_assert (GST_IS_VIDEO_BUFFER_POOL (from_pool->pool));
  ck_assert_int_ge (gst_buffer_get_video_meta (from_pool)->stride[0], 124 * format.sample_bytes);
  ck_assert (memcmp (wanted, got, 100 * 32 * sizeof *got) == 0);
  ck_assert (gst_is_fd_memory (gst_buffer_peek_memory (from_allocator, 0)));
  assert_same_bytes (from_allocator, expected);
}
GST_END_TEST

GST_START_TEST (test_device_time_passes_the_filters)
{
  gint64 before_ns = g_get_monotonic_time () * 1000;
  g_autoptr (GstHarness) h =
      start_source ("kac9617src @preset=hdr is-live=false num-buffers=2 optical-black=true "
                    "! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawshading "
                    "! rawdevelop",
          FALSE, NULL);
  g_autoptr (GstCaps) clock = gst_caps_new_empty_simple ("timestamp/x-system-monotonic");
  g_autoptr (GstBuffer) first = gst_harness_pull (h);
  g_autoptr (GstBuffer) second = gst_harness_pull (h);
  const GstReferenceTimestampMeta *a = gst_buffer_get_reference_timestamp_meta (first, clock);
  const GstReferenceTimestampMeta *b = gst_buffer_get_reference_timestamp_meta (second, clock);

  ck_assert (a && b);
  ck_assert (ABS ((gint64) a->timestamp - before_ns) < 60 * GST_SECOND);
  ck_assert (ABS ((gint64) (b->timestamp - a->timestamp) - GST_SECOND / 30) < GST_MSECOND);
  ck_assert_uint_eq (a->duration, GST_BUFFER_DURATION (first));
}
GST_END_TEST

GST_START_TEST (test_late_frames_are_not_developed)
{
  g_autoptr (GstHarness) h = camera_harness ("rawdevelop", 8, 8);

  gst_harness_push_upstream_event (
      h, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 1.5, GST_SECOND, GST_SECOND / 2));
  for (int second = 1; second <= 3; second += 2) {
    GstBuffer *buffer = camera_buffer (8, 8, 16, 128);

    GST_BUFFER_PTS (buffer) = second * GST_SECOND;
    ck_assert_int_eq (gst_harness_push (h, buffer), GST_FLOW_OK);
    ck_assert_uint_eq (gst_harness_buffers_received (h), second / 3);
  }
  gst_message_unref (pop_message (h, GST_MESSAGE_QOS));
}
GST_END_TEST

GST_START_TEST (test_bytes_without_a_parser)
{
  g_autofree char *path = test_temp_file ("frame.raw", "samples!", -1);
  g_autoptr (GError) error = NULL;

  ck_assert (
      !test_run_pipeline (&error, "filesrc location=%s ! %s ! fakesink", path, filters[__i__]));
  ck_assert_msg (strstr (error->message, "rawframeparse"), "%s", error->message);
}
GST_END_TEST

static Suite *
camera_buffers_suite (void)
{
  Suite *suite = suite_create ("camera-buffers");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_stride_from_size, 0, G_N_ELEMENTS (layouts));
  tcase_add_loop_test (tests, test_stride_by_hand, 0, G_N_ELEMENTS (filters));
  tcase_add_loop_test (tests, test_output_padding_is_zero, 0, 2);
  tcase_add_loop_test (tests, test_dmabuf_is_read_and_never_written, 0, G_N_ELEMENTS (filters));
  tcase_add_loop_test (tests, test_allocator_of_downstream, 0, G_N_ELEMENTS (filters));
  tcase_add_loop_test (tests, test_pool_of_downstream, 0, G_N_ELEMENTS (sources));
  tcase_add_test (tests, test_device_time_passes_the_filters);
  tcase_add_test (tests, test_late_frames_are_not_developed);
  tcase_add_loop_test (tests, test_bytes_without_a_parser, 0, G_N_ELEMENTS (filters));
  return suite;
}

GST_CHECK_MAIN (camera_buffers);
