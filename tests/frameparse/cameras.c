/* rawframeparse behind mocks of cameras' sources, whose caps and habits were read in their code. */
#include <gst/check/gstcheck.h>

#include "packer.h"
#include "test-support.h"

#define BAYER(format) "video/x-bayer,format=" format
#define GREY(format) "video/x-raw,format=" format
#define VGA_12M BAYER ("rggb12m,width=640,height=480")

static GstHarness *
parser_new (const char *properties, const char *caps, const Packing *packing)
{
  g_autofree char *line = g_strconcat ("rawframeparse ", properties, NULL);
  g_autofree char *sized =
      g_strdup_printf ("%s,width=%d,height=%d", caps, packing->width, packing->height);

  return test_harness_new (line, sized);
}

static void
check_frame (GstHarness *harness, const Packing *packing, const char *out_caps)
{
  g_autoptr (GstBuffer) out = gst_harness_try_pull (harness);
  ck_assert (out);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  g_autoptr (GstCaps) expected = test_caps (out_caps);
  ck_assert_msg (gst_caps_is_subset (caps, expected), "%s", gst_caps_to_string (caps));

  RawFormat format = test_harness_out_format (harness);
  g_autofree guint32 *samples = test_buffer_read (&format, out);
  int wrong = 0;
  for (int i = 0; i < format.width * format.height; i++)
    wrong +=
        samples[i] != packer_sample (packing, i % format.width, i / format.width) << format.shift;
  ck_assert_int_eq (wrong, 0);
  ck_assert_int_eq (format.depth, packing->bits);
}

static void
push_and_check (GstHarness *harness, GstBuffer *in, const Packing *packing, const char *out_caps)
{
  ck_assert_int_eq (gst_harness_push (harness, in), GST_FLOW_OK);
  ck_assert_int_eq (gst_harness_buffers_in_queue (harness), 1);
  check_frame (harness, packing, out_caps);
}

static gboolean
has_warned (GstHarness *harness)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (harness->element), GST_MESSAGE_WARNING);
  return message != NULL;
}

static const struct {
  const char *suffix;
  Pack pack;
  int bits;
} names[] = { { "10m", PACK_MIPI, 10 }, { "12m", PACK_MIPI, 12 }, { "10sp", PACK_GENICAM, 10 },
  { "12sp", PACK_GENICAM, 12 }, { "12p", PACK_GIGE, 12 }, { "10p", PACK_GENICAM, 10 },
  { "10", PACK_WORDS, 10 }, { "12", PACK_WORDS, 12 } };

GST_START_TEST (test_tiscamera_names)
{
  const char *const orders[] = { "rggb", "grbg", "gbrg", "bggr", NULL };
  const Packing packing = { names[__i__].pack, names[__i__].bits, 24, 6 };

  for (guint i = 0; i < G_N_ELEMENTS (orders); i++) {
    g_autofree char *in = g_strconcat (
        orders[i] ? BAYER () : GREY (), orders[i] ? orders[i] : "GRAY", names[__i__].suffix, NULL);
    g_autofree char *out = orders[i]
        ? g_strdup_printf (BAYER ("%s%dle,width=24,height=6"), orders[i], packing.bits)
        : g_strdup (GREY ("GRAY16_LE,width=24,height=6"));
    g_autoptr (GstHarness) harness = parser_new ("", in, &packing);

    push_and_check (harness, packer_pack (&packing), &packing, out);
  }
}
GST_END_TEST

static const struct {
  const char *properties, *caps;
  Packing packing;
  const char *out_caps;
} cameras[] = {
  /* Padded rows, whole pages, spare rows. */
  { "", BAYER ("rggb12m"), { PACK_MIPI, 12, 4056, 30, 6112 }, BAYER ("rggb12le,width=4056") },
  { "", BAYER ("rggb12le"), { PACK_WORDS, 12, 4056, 30, 8128 }, BAYER ("rggb12le,width=4056") },
  { "", BAYER ("bggr10m"), { PACK_MIPI, 10, 640, 480, 0, 385024 }, BAYER ("bggr10le") },
  { "", BAYER ("bggr12p"), { PACK_GIGE, 12, 64, 50, 0, 8192 }, BAYER ("bggr12le") },
  { "", BAYER ("bggr10m"), { PACK_MIPI, 10, 1920, 1080, 0, 2400 * 1088 }, BAYER ("bggr10le") },
  { "stride=107", BAYER ("bggr12sp"), { PACK_GENICAM, 12, 64, 9, 107, 4096 }, BAYER ("bggr12le") },
  /* Rows that end inside a byte: run on, in whole pages, and padded to a byte. */
  { "", BAYER ("grbg10sp"), { PACK_GENICAM, 10, 642, 481 }, BAYER ("grbg10le") },
  { "", BAYER ("grbg10sp"), { PACK_GENICAM, 10, 642, 481, 0, 389120 }, BAYER ("grbg10le") },
  { "", BAYER ("grbg10sp"), { PACK_GENICAM, 10, 642, 481, 803 }, BAYER ("grbg10le") },
  { "", GREY ("GRAY12p"), { PACK_GIGE, 12, 33, 7 }, GREY ("GRAY16_LE") },
  /* aravissrc pads rows to 4 bytes, and leaves 8-bit caps on what its `features` select. */
  { "", GREY ("GRAY16_LE,bpp=12,depth=12"), { PACK_GIGE, 12, 70, 9, 108 }, GREY ("GRAY16_LE") },
  { "", GREY ("GRAY16_LE,bpp=12"), { PACK_GIGE, 12, 64, 9 }, GREY ("GRAY16_LE") },
  { "", GREY ("GRAY16_LE,bpp=12"), { PACK_WORDS, 12, 64, 9 }, GREY ("GRAY16_LE") },
  { "", GREY ("GRAY16_LE,bpp=16,depth=10"), { PACK_WORDS, 10, 64, 9 }, GREY ("GRAY16_LE") },
  { "bit-depth=12", BAYER ("gbrg"), { PACK_WORDS, 12, 64, 9 }, BAYER ("gbrg12le") },
  { "bit-depth=14 packing=genicam", BAYER ("gbrg"), { PACK_GENICAM, 14, 63, 9 },
      BAYER ("gbrg14le") },
  { "bit-depth=10 packing=gige", BAYER ("gbrg"), { PACK_GIGE, 10, 70, 9, 108 },
      BAYER ("gbrg10le") },
  /* A header and a trailer in each buffer, round padded rows. */
  { "frame-header=32 frame-trailer=64", BAYER ("rggb12m"),
      { PACK_MIPI, 12, 64, 9, 112, 32 + 9 * 112 + 64, 32 }, BAYER ("rggb12le") },
  /* Properties go first. ic4src's 12p is GenICam's. */
  { "packing=genicam", BAYER ("rggb12p"), { PACK_GENICAM, 12, 64, 9 }, BAYER ("rggb12le") },
  { "order=bggr framerate=5/1", BAYER ("rggb12m,framerate=60/1"), { PACK_MIPI, 12, 64, 9 },
      BAYER ("bggr12le,framerate=5/1") },
  { "order=mono", BAYER ("rggb"), { PACK_WORDS, 8, 62, 9, 64 }, GREY ("GRAY8") },
  { "packing=none", BAYER ("rggb12be"), { PACK_WORDS, 12, 64, 9 }, BAYER ("rggb12le") },
  { "width=40 height=4", BAYER ("rggb10m"), { PACK_MIPI, 10, 64, 9 },
      BAYER ("rggb10le,width=40,height=4") },
  { "width=64 height=9 bit-depth=12", BAYER ("rggb12m"), { PACK_MIPI, 12, 64, 9 },
      BAYER ("rggb12le") },
  /* The rest of the caps. */
  { "", BAYER ("rggb12m,framerate=120/7,black-left=4"), { PACK_MIPI, 12, 64, 9 },
      BAYER ("rggb12le,framerate=120/7,black-left=4") },
  { "", BAYER ("rggb12m,framerate=0/1"), { PACK_MIPI, 12, 64, 9 },
      BAYER ("rggb12le,framerate=0/1") },
};

GST_START_TEST (test_camera)
{
  const Packing *packing = &cameras[__i__].packing;
  g_autoptr (GstHarness) harness =
      parser_new (cameras[__i__].properties, cameras[__i__].caps, packing);

  for (int frame = 0; frame < 2; frame++)
    push_and_check (harness, packer_pack (packing), packing, cameras[__i__].out_caps);
  ck_assert (!has_warned (harness));
}
GST_END_TEST

GST_START_TEST (test_file_of_every_width)
{
  static const Packing packings[] = { { PACK_GENICAM, 10 }, { PACK_GENICAM, 12 },
    { PACK_GENICAM, 14 }, { PACK_GIGE, 10 }, { PACK_GIGE, 12 } };

  for (int width = 1; width <= 13; width++) {
    const Packing packing = { packings[width % 5].pack, packings[width % 5].bits, width + __i__,
      5 };
    g_autofree char *line =
        g_strdup_printf ("rawframeparse order=rggb width=%d height=5 bit-depth=%d packing=%s",
            packing.width, packing.bits, packing.pack == PACK_GIGE ? "gige" : "genicam");
    g_autoptr (GstHarness) harness = test_harness_new (line, "application/octet-stream");

    gst_harness_push (harness, gst_buffer_append (packer_pack (&packing), packer_pack (&packing)));
    for (int frame = 0; frame < 2; frame++)
      check_frame (harness, &packing, "video/x-bayer");
  }
}
GST_END_TEST

GST_START_TEST (test_high_aligned_caps_keep_their_codes)
{
  g_autoptr (GstHarness) harness =
      test_harness_new ("rawframeparse", BAYER ("rggb12be,sensor-bits=10,width=2,height=1"));
  g_autofree guint32 *samples =
      test_harness_process (harness, gst_buffer_new_memdup ("\x0f\xfc\x00\x04", 4));

  ck_assert_int_eq (test_harness_out_format (harness).depth, 10);
  ck_assert (samples[0] == 0x3ff && samples[1] == 1);
}
GST_END_TEST

GST_START_TEST (test_preset_leaves_the_rest_to_the_caps)
{
  const Packing packing = { PACK_MIPI, 12, 64, 9 };
  g_autoptr (GstElement) saved = gst_element_factory_make ("rawframeparse", NULL);
  g_autoptr (GstHarness) harness = parser_new ("", BAYER ("rggb12m,framerate=7/1"), &packing);

  gst_util_set_object_arg (G_OBJECT (saved), "order", "bggr");
  ck_assert (gst_preset_save_preset (GST_PRESET (saved), "flipped"));
  ck_assert (gst_preset_load_preset (GST_PRESET (harness->element), "flipped"));
  ck_assert (gst_preset_delete_preset (GST_PRESET (saved), "flipped"));
  push_and_check (harness, packer_pack (&packing), &packing, BAYER ("bggr12le,framerate=7/1"));
}
GST_END_TEST

/* pylonsrc, with as many planes as GstVideoInfo counts: none for Bayer. */
GST_START_TEST (test_video_meta)
{
  const gboolean grey = __i__;
  const Packing packing = { PACK_WORDS, 8, 60, 9, grey ? 71 : 64, grey ? 4096 : 0, grey ? 13 : 0 };
  g_autoptr (GstHarness) harness =
      parser_new ("", grey ? GREY ("GRAY8") : BAYER ("rggb"), &packing);
  GstBuffer *in = packer_pack (&packing);

  gst_buffer_add_video_meta_full (in, 0, grey ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_ENCODED,
      60, 9, grey, (gsize[4]){ packing.offset }, (int[4]){ packing.stride });
  push_and_check (harness, in, &packing, grey ? GREY ("GRAY8") : BAYER ("rggb"));
}
GST_END_TEST

GST_START_TEST (test_times_and_metas_are_kept)
{
  const Packing packing = { PACK_MIPI, 12, 64, 50, 0, __i__ == 2 ? 0 : 8192 };
  g_autoptr (GstHarness) harness = parser_new (
      __i__ ? "width=64 height=50 bit-depth=12 packing=mipi" : "", BAYER ("rggb12m"), &packing);
  g_autoptr (GstCaps) clock = gst_caps_new_empty_simple ("timestamp/x-pylon");

  frame_meta_register ();
  for (guint64 i = 1; i <= 3; i++) {
    GstBuffer *in = packer_pack (&packing);
    guint64 sequence = 0;

    GST_BUFFER_PTS (in) = i * i * GST_SECOND;
    GST_BUFFER_DURATION (in) = i * GST_MSECOND;
    GST_BUFFER_OFFSET (in) = 10 * i;
    gst_buffer_add_reference_timestamp_meta (in, clock, 77 * i, GST_CLOCK_TIME_NONE);
    frame_meta_set_uint64 (in, FRAME_META_SEQUENCE, i);
    ck_assert_int_eq (gst_harness_push (harness, in), GST_FLOW_OK);

    g_autoptr (GstBuffer) out = gst_harness_try_pull (harness);
    ck_assert_uint_eq (GST_BUFFER_PTS (out), i * i * GST_SECOND);
    ck_assert_uint_eq (gst_buffer_get_reference_timestamp_meta (out, clock)->timestamp, 77 * i);
    ck_assert_uint_eq (gst_buffer_get_n_meta (out, GST_REFERENCE_TIMESTAMP_META_API_TYPE), 1);
    ck_assert (frame_meta_get_uint64 (out, FRAME_META_SEQUENCE, &sequence) && sequence == i);
    if (packing.size)
      ck_assert (GST_BUFFER_DURATION (out) == i * GST_MSECOND && GST_BUFFER_OFFSET (out) == 10 * i);
  }
}
GST_END_TEST

GST_START_TEST (test_new_caps_mid_stream)
{
  static const struct {
    const char *in, *out;
    Packing packing;
  } steps[] = {
    { BAYER ("rggb12m,width=64,height=8"), BAYER ("rggb12le,height=8"), { PACK_MIPI, 12, 64, 8 } },
    { BAYER ("bggr12p,width=64,height=8"), BAYER ("bggr12le"), { PACK_GIGE, 12, 64, 8 } },
    { BAYER ("bggr12p,width=64,height=8,framerate=7/1"), BAYER ("bggr12le,framerate=7/1"),
        { PACK_GIGE, 12, 64, 8 } },
    { GREY ("GRAY10sp,width=8,height=2"), GREY ("GRAY16_LE,width=8"), { PACK_GENICAM, 10, 8, 2 } },
    { VGA_12M, BAYER ("rggb12le,width=640"), { PACK_MIPI, 12, 640, 480 } },
  };
  g_autoptr (GstHarness) harness = test_harness_new ("rawframeparse", steps[0].in);
  const gboolean as_bytes = __i__;
  GstSegment segment;

  gst_segment_init (&segment, as_bytes ? GST_FORMAT_BYTES : GST_FORMAT_TIME);
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
  for (guint i = 0; i < 2 * G_N_ELEMENTS (steps); i++) {
    g_autoptr (GstCaps) caps = test_caps (steps[i / 2].in);
    GstBuffer *in = packer_pack (&steps[i / 2].packing);

    ck_assert (gst_harness_push_event (harness, gst_event_new_caps (caps)));
    if (as_bytes) {
      gst_harness_push (harness, gst_buffer_copy_region (in, GST_BUFFER_COPY_MEMORY, 0, 5));
      gst_buffer_resize (in, 5, -1);
    }
    push_and_check (harness, in, &steps[i / 2].packing, steps[i / 2].out);
  }
}
GST_END_TEST

GST_START_TEST (test_bad_buffers)
{
  g_autoptr (GstHarness) harness = test_harness_new ("rawframeparse", VGA_12M);
  const Packing packing = { PACK_MIPI, 12, 640, 480, 0, 460800 + 77 };

  test_harness_expect_error (
      harness, gst_buffer_new_allocate (NULL, 1000, NULL), "*too short: 1000 bytes*needs 460800*");

  GstBuffer *in = packer_pack (&packing);
  gst_buffer_add_video_meta_full (
      in, 0, GST_VIDEO_FORMAT_GRAY8, 640, 480, 1, (gsize[4]){ 0 }, (int[4]){ 640 });
  test_harness_expect_error (harness, in, "*GstVideoMeta gives rows of 640 bytes*");

  push_and_check (harness, packer_pack (&packing), &packing, BAYER ("rggb12le"));
  ck_assert (has_warned (harness));
}
GST_END_TEST

/* Complete properties and PGM headers describe a stream of bytes, whatever its caps. */
GST_START_TEST (test_caps_do_not_disturb_a_stream_of_bytes)
{
  const char *const caps[] = { BAYER ("rggb,width=4,height=1,framerate=9/1"), VGA_12M,
    GREY ("RGB,width=7,height=7"), "image/x-portable-graymap" };
  const char *const streams[] = { "abcdefghijkl", "P5 4 1 255 abcdP5 4 1 255 efghP5 4 1 255 ijkl" };

  for (int i = 0; i < 2 * 12; i++) {
    const char *stream = streams[i % 2];
    g_autoptr (GstHarness) harness = test_harness_new (
        i % 2 ? "rawframeparse" : "rawframeparse width=4 height=1 bit-depth=8", caps[__i__]);

    for (gsize at = 0, n = 1 + i / 2; at < strlen (stream); at += n)
      gst_harness_push (
          harness, gst_buffer_new_memdup (stream + at, MIN (n, strlen (stream) - at)));
    for (int frame = 0; frame < 3; frame++) {
      g_autoptr (GstBuffer) out = gst_harness_try_pull (harness);
      ck_assert (out && gst_buffer_memcmp (out, 0, streams[0] + 4 * frame, 4) == 0);
    }

    g_autoptr (GstCaps) given = gst_pad_get_current_caps (harness->sinkpad);
    g_autoptr (GstCaps) expected = test_caps (GREY ("GRAY8,width=4,height=1,framerate=30/1"));
    ck_assert (gst_caps_is_equal (given, expected));
  }
}
GST_END_TEST

GST_START_TEST (test_file_with_caps)
{
  const Packing packing = { PACK_MIPI, 12, 40, 30 }, words = { PACK_WORDS, 12, 40, 30 };
  g_autoptr (GstBuffer) in = gst_buffer_new ();
  g_autofree char *out_path = test_temp_path ("out.raw"), *out = NULL;
  g_autofree void *bytes = NULL;
  g_autoptr (GError) error = NULL;
  gsize size;

  for (int frame = 0; frame < 5; frame++)
    in = gst_buffer_append (in, packer_pack (&packing));
  gst_buffer_extract_dup (in, 0, -1, &bytes, &size);
  g_autofree char *path = test_temp_file ("in.raw", bytes, size);
  ck_assert_msg (test_run_pipeline (&error,
                     "filesrc location=%s ! " BAYER (
                         "rggb12m,width=40,height=30") " ! %s "
                                                       "rawframeparse ! filesink location=%s",
                     path, __i__ ? "queue !" : "", out_path),
      "%s", error ? error->message : "");

  g_autoptr (GstBuffer) expected = packer_pack (&words);
  ck_assert (g_file_get_contents (out_path, &out, &size, NULL) && size == 5 * 2400);
  ck_assert_int_eq (gst_buffer_memcmp (expected, 0, out + 4 * 2400, 2400), 0);
}
GST_END_TEST

#define OFFER \
  "image/jpeg; " GREY ("{YUY2,GRAY8},width=640; ") BAYER ("{rggb,rggb10m,rggb12p},width={1920," \
                                                          "640}")

static const struct {
  const char *properties, *wanted, *answer;
} queries[] = {
  { "", "ANY", GREY ("GRAY8,width=640; ") BAYER ("{rggb,rggb10m,rggb12p},width={1920,640}") },
  { "", BAYER ("rggb12le,width=640,framerate=5/1"), BAYER ("rggb12p,width=640,framerate=5/1") },
  { "order=bggr width=8", BAYER ("bggr10be,width=8"), BAYER ("rggb10m,width={1920,640}") },
  { "width=8 height=8 bit-depth=8", "ANY", OFFER },
};

GST_START_TEST (test_caps_query)
{
  g_autofree char *line = g_strconcat ("rawframeparse ", queries[__i__].properties, NULL);
  g_autoptr (GstHarness) harness = gst_harness_new_parse (line);
  g_autoptr (GstCaps) offer = test_caps (OFFER), expected = test_caps (queries[__i__].answer);

  gst_harness_set_sink_caps_str (harness, queries[__i__].wanted);
  g_autoptr (GstCaps) answer =
      gst_caps_normalize (gst_pad_peer_query_caps (harness->srcpad, offer));
  expected = gst_caps_normalize (expected);
  ck_assert_msg (gst_caps_is_equal (answer, expected), "%s", gst_caps_to_string (answer));
}
GST_END_TEST

GST_START_TEST (test_stock_source_negotiates)
{
  const char *const lines[] = { "rawframeparse ! rawdevelop",
    "rawframeparse ! " BAYER ("grbg,width=50,height=20,framerate=5/1"),
    "video/x-bayer,width=50 ! queue ! rawframeparse ! " BAYER ("gbrg") };
  g_autoptr (GError) error = NULL;

  ck_assert_msg (
      test_run_pipeline (&error, "videotestsrc num-buffers=3 ! %s ! fakesink", lines[__i__]), "%s",
      error ? error->message : "");
}
GST_END_TEST

static GstPadProbeReturn
offer_pool (GstPad *pad, GstPadProbeInfo *info, gpointer pool)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_pool (info->data, pool, 0, 0, 0);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (test_downstream_pool_is_used_and_not_passed_on)
{
  const Packing packing = { PACK_MIPI, 12, 640, 480 };
  g_autoptr (GstBufferPool) pool = gst_buffer_pool_new ();
  g_autoptr (GstHarness) harness = test_harness_new ("rawframeparse", VGA_12M);
  g_autoptr (GstCaps) caps = test_caps (VGA_12M);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);

  gst_pad_add_probe (harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_pool, pool, NULL);
  ck_assert (gst_pad_peer_query (harness->srcpad, query));
  ck_assert_uint_eq (gst_query_get_n_allocation_pools (query), 0);
  ck_assert (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));

  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (harness, packer_pack (&packing));
  ck_assert (out->pool == pool);
}
GST_END_TEST

static Suite *
cameras_suite (void)
{
  Suite *suite = suite_create ("rawframeparse");
  TCase *tests = tcase_create ("cameras");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_tiscamera_names, 0, G_N_ELEMENTS (names));
  tcase_add_loop_test (tests, test_camera, 0, G_N_ELEMENTS (cameras));
  tcase_add_loop_test (tests, test_file_of_every_width, 0, 5);
  tcase_add_test (tests, test_high_aligned_caps_keep_their_codes);
  tcase_add_test (tests, test_preset_leaves_the_rest_to_the_caps);
  tcase_add_loop_test (tests, test_video_meta, 0, 2);
  tcase_add_loop_test (tests, test_times_and_metas_are_kept, 0, 3);
  tcase_add_loop_test (tests, test_new_caps_mid_stream, 0, 2);
  tcase_add_test (tests, test_bad_buffers);
  tcase_add_loop_test (tests, test_caps_do_not_disturb_a_stream_of_bytes, 0, 4);
  tcase_add_loop_test (tests, test_file_with_caps, 0, 2);
  tcase_add_loop_test (tests, test_caps_query, 0, G_N_ELEMENTS (queries));
  tcase_add_loop_test (tests, test_stock_source_negotiates, 0, 3);
  tcase_add_test (tests, test_downstream_pool_is_used_and_not_passed_on);
  return suite;
}

GST_CHECK_MAIN (cameras)
