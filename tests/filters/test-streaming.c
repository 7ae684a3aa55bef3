/* What holds for whole elements: the same bits on every path and thread count, memory that does not
 * grow with height, and no frame held back. */
#include <malloc.h>

#include "filter-test.h"
#include "kernels/base/path.h"

static const char *const elements[] = {
  "rawblacklevel levels=<10,20,30,40> pedestal=7",
  "rawblacklevel levels=<10,20,30,40> rescale=true crop=true black-left=3 black-top=1",
  "rawblacklevel mode=per-row black-left=9 black-right=4 black-bottom=3",
  "rawblacklevel mode=per-row black-left=9 black-top=3 crop=true",
  "rawlinearize breakpoints=10:0,100:90,200.5:2000,4095:320000",
  "rawshading capture-lines=2 mode=column pedestal=20",
};

/* Its output is no raw frame, and tests/develop compares its paths. */
#define DEVELOPER "rawdevelop"

/* The second is the first, big-endian. */
static const char *const formats[] = { "video/x-bayer,format=rggb12le",
  "video/x-bayer,format=rggb12be", "video/x-raw,format=GRAY8", "video/x-raw,format=GBR_10LE",
  "video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", "video/x-linear,format=gray32le,bpp=20" };

static GstHarness *
open_element (const char *element, const char *format, int width, int height)
{
  g_autofree char *caps = g_strdup_printf ("%s,width=%d,height=%d", format, width, height);
  GstHarness *h = test_harness_new (element, caps);

  if (g_str_has_prefix (element, "rawshading"))
    g_signal_emit_by_name (h->element, "capture-dark");
  return h;
}

/* Always the same, with rows of different brightness and a dark border. */
static GstBuffer *
noise_frame (GstHarness *h)
{
  const RawFormat format = input_format (h);
  const int n = format.width * format.height * raw_format_n_planes (&format);
  const guint32 max = raw_format_max_code (&format);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree guint32 *samples = g_new (guint32, n);

  for (int i = 0; i < n; i++) {
    const int x = i % format.width, y = i / format.width % format.height;
    const gboolean is_border = x < 9 || x >= format.width - 4 || y < 3 || y >= format.height - 3;
    const guint32 lit = g_rand_int_range (rand, 0, max / 4) + y % 5 * (max / 8);
    const guint32 code = is_border ? lit / 4 : lit;

    samples[i] = (i % 23 == 0 ? 0 : i % 29 == 0 ? max : code) << format.shift;
  }
  return frame_of (h, samples);
}

/* The same rows, one byte further on. Takes the buffer. */
static GstBuffer *
misalign (GstBuffer *buffer)
{
  g_autoptr (GstBuffer) old = buffer;
  const gsize size = gst_buffer_get_size (old);
  guint8 *bytes = g_malloc (size + 1);

  gst_buffer_extract (old, 0, bytes + 1, size);
  return gst_buffer_new_wrapped_full (0, bytes, size + 1, 1, size, bytes, g_free);
}

static GBytes *
output_of (GstHarness *h, GstBuffer *in)
{
  guint32 *samples = test_harness_process (h, in);
  const RawFormat out = test_harness_out_format (h);

  return g_bytes_new_take (
      samples, sizeof *samples * out.width * out.height * raw_format_n_planes (&out));
}

static void
compare_paths (const char *element, const char *reference_format, const char *format, int width)
{
  static const guint thread_counts[] = { 1, 2, 0, 5, 32, 1 };

  g_setenv ("RAW_FILTERS_PATH", "c", TRUE);
  g_autoptr (GstHarness) reference = open_element (element, reference_format, width, 21);
  g_autoptr (GBytes) expected = output_of (reference, noise_frame (reference));

  for (RawPath path = RAW_PATH_C; path < RAW_N_PATHS; path = raw_path_next (path)) {
    g_setenv ("RAW_FILTERS_PATH", raw_path_name (path), TRUE);
    g_autoptr (GstHarness) h = open_element (element, format, width, 21);

    for (guint i = 0; i < G_N_ELEMENTS (thread_counts); i++) {
      g_object_set (h->element, "n-threads", thread_counts[i], NULL);
      g_autoptr (GBytes) got = output_of (h, i % 2 ? misalign (noise_frame (h)) : noise_frame (h));

      ck_assert_msg (g_bytes_equal (got, expected), "%s, %s, %s, %u threads", element, format,
          raw_path_name (path), thread_counts[i]);
    }
  }
}

GST_START_TEST (test_same_bits)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    compare_paths (elements[__i__], formats[i == 1 ? 0 : i], formats[i], i < 3 ? 2101 : 77);
}
GST_END_TEST

static gssize
heap_bytes (void)
{
  const struct mallinfo2 info = mallinfo2 ();

  return info.uordblks + info.hblkhd;
}

/* What a running element holds beside the frames. */
static gssize
own_bytes (const char *element, const char *format, int height)
{
  g_autoptr (GstHarness) h = open_element (element, format, 64, height);
  g_autoptr (GstBuffer) in = misalign (noise_frame (h));
  const gssize before = heap_bytes ();
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (h, gst_buffer_ref (in));

  return heap_bytes () - before - (gssize) gst_buffer_get_size (out);
}

GST_START_TEST (test_memory_ignores_height)
{
  const char *element = __i__ < (int) G_N_ELEMENTS (elements) ? elements[__i__] : DEVELOPER;

  for (int i = 0; i < 2; i++) {
    const gssize low = own_bytes (element, formats[i], 16);

    /* Two bytes for each row would show; whole pages round the output's size by less. */
    ck_assert_int_lt (own_bytes (element, formats[i], 16000) - low, 16000);
  }
}
GST_END_TEST

GST_START_TEST (test_no_frame_is_held)
{
  g_autoptr (GstHarness) h = open_element (elements[__i__], formats[0], 32, 16);

  g_object_set (h->element, "n-threads", 2, NULL);
  for (guint frame = 0; frame < 4; frame++) {
    GstBuffer *in = noise_frame (h);

    GST_BUFFER_PTS (in) = frame * GST_SECOND;
    ck_assert_int_eq (gst_harness_push (h, in), GST_FLOW_OK);

    g_autoptr (GstBuffer) out = gst_harness_try_pull (h);
    ck_assert (out && GST_BUFFER_PTS (out) == frame * GST_SECOND);
  }
  ck_assert_uint_eq (gst_harness_query_latency (h), 0);
}
GST_END_TEST

static Suite *
streaming_suite (void)
{
  Suite *suite = suite_create ("streaming");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_same_bits, 0, G_N_ELEMENTS (elements));
  tcase_add_loop_test (tests, test_memory_ignores_height, 0, G_N_ELEMENTS (elements) + 1);
  tcase_add_loop_test (tests, test_no_frame_is_held, 0, G_N_ELEMENTS (elements));
  return suite;
}

GST_CHECK_MAIN (streaming);
