/* Every format, at small and odd sizes, however its rows lie and whatever its samples hold. */
#include <gst/video/video.h>

#include "stress-support.h"

/* Each remainder of the width by 4, and one width past the widest vector. */
static const int sizes[][2] = { { 1, 1 }, { 2, 1 }, { 1, 2 }, { 2, 2 }, { 3, 3 }, { 1, 7 },
  { 4, 1 }, { 5, 4 }, { 6, 5 }, { 67, 7 } };

/* The buffer ends with the last sample if it has a meta, so that a sanitizer sees any overrun. */
static GstBuffer *
lay_out (const RawFormat *format, const guint32 *samples, int stride, int offset, gboolean meta)
{
  const int n_planes = raw_format_n_planes (format), bytes = format->sample_bytes;
  const gsize plane_size = (gsize) stride * format->height;
  const gsize size = offset + n_planes * plane_size - (meta ? stride - format->width * bytes : 0);
  guint8 *data = memset (g_malloc (size), 0xff, size);

  for (gsize i = 0; i < count_samples (format); i++) {
    guint8 *sample = data + offset + i / format->width * stride + i % format->width * bytes;

    for (int byte = 0; byte < bytes; byte++)
      sample[format->big_endian ? bytes - 1 - byte : byte] = samples[i] >> (8 * byte);
  }

  GstBuffer *buffer = gst_buffer_new_wrapped (data, size);
  if (meta)
    gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_FORMAT_ENCODED, format->width,
        format->height, n_planes,
        (gsize[4]){ offset, offset + plane_size, offset + 2 * plane_size },
        (gint[4]){ stride, stride, stride });
  return buffer;
}

static void
assert_layouts_agree (Filter filter, const char *caps)
{
  const RawFormat format = test_format (caps);
  const int row = format.width * format.sample_bytes;
  const int layouts[][3] = { { row, 0, FALSE }, { GST_ROUND_UP_4 (row), 0, FALSE },
    { row + 4096, 64, TRUE }, { row + 3, 1, TRUE } };
  g_autoptr (GstHarness) h = busy_harness_new (filter, caps);
  g_autofree guint32 *samples = noise_samples (&format, 1);

  /* A Bayer reference needs two lines, which may be two frames. */
  g_bytes_unref (output_values (h, test_buffer_new (&format, samples)));
  g_autoptr (GBytes) expected = output_values (h, test_buffer_new (&format, samples));
  for (guint i = 0; i < 2 * G_N_ELEMENTS (layouts); i++) {
    const int *layout = layouts[i / 2];
    GstBuffer *in = lay_out (&format, samples, layout[0], layout[1], layout[2]);
    g_autoptr (GstBuffer) shared = i % 2 ? gst_buffer_ref (in) : NULL;

    g_object_set (h->element, "n-threads", i == 3 ? 3 : 1, NULL);
    g_autoptr (GBytes) got = output_values (h, in);
    ck_assert_msg (
        g_bytes_equal (got, expected), "%s, %s, stride %d", busy_filters[filter], caps, layout[0]);
  }
}

/* What busy_filters make of a flat frame; for rawdevelop, as a share of full scale. */
static double
flat_result (Filter filter, double code, double max_code)
{
  const double results[] = { code - 30 + 2, code, 50 + (code - 50) / 2, 120, code / max_code };

  return results[filter];
}

static void
assert_flat_result (Filter filter, const char *caps)
{
  const RawFormat format = test_format (caps);
  const guint32 code = filter == DEVELOP ? raw_format_max_code (&format) / 3 : 100;
  g_autoptr (GstHarness) h = busy_harness_new (filter, caps);
  g_autoptr (GBytes) got = output_values (h, test_buffer_new_flat (&format, code << format.shift));
  double expected = flat_result (filter, code, raw_format_max_code (&format));
  gsize size;
  const guint32 *values = g_bytes_get_data (got, &size);

  expected *= filter == DEVELOP ? 255 : 1 << test_harness_out_format (h).shift;
  for (gsize i = 0; i < size / sizeof *values; i++)
    ck_assert_msg (fabs (values[i] - expected) < 1, "%s, %s: %u, not %g", busy_filters[filter],
        caps, values[i], expected);
}

GST_START_TEST (test_every_format_and_size)
{
  for (int format = 0; format < N_FORMATS; format++) {
    for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
      g_autofree char *caps = sized_caps (format, sizes[i][0], sizes[i][1]);

      /* The Bayer orders take the sizes in turn. */
      if (format < 36 && (format + format / 4 + i) % 4 != 0)
        continue;
      assert_flat_result (__i__, caps);
      assert_layouts_agree (__i__, caps);
    }
  }
}
GST_END_TEST

/* They count as white, or pass as they are: they never wrap round to dark. */
GST_START_TEST (test_samples_above_the_depth)
{
  for (int index = 0; index < N_FORMATS; index++) {
    g_autofree char *caps = sized_caps (index, 67, 6);
    const RawFormat format = test_format (caps);
    const guint32 white = raw_format_max_code (&format) << format.shift;
    const guint32 all_ones = G_MAXUINT32 >> (32 - 8 * format.sample_bytes);
    const guint32 excesses[] = { MIN (white + 1, all_ones), all_ones / 2 + 1, all_ones };

    if (format.bpp == 8 * format.sample_bytes)
      continue;
    g_autoptr (GstHarness) h = busy_harness_new (__i__, caps);
    g_bytes_unref (output_values (h, test_buffer_new_flat (&format, 100)));
    g_autoptr (GBytes) of_white = output_values (h, test_buffer_new_flat (&format, white));
    const guint32 *least = g_bytes_get_data (of_white, NULL);

    for (guint i = 0; i < G_N_ELEMENTS (excesses); i++) {
      g_autoptr (GBytes) got = output_values (h, test_buffer_new_flat (&format, excesses[i]));
      const guint32 *values = g_bytes_get_data (got, NULL);
      const guint32 most = __i__ == DEVELOP ? 255
          : __i__ == BAD_PIXEL              ? excesses[i]
                                            : G_MAXUINT32 >> (32 - test_harness_out_format (h).bpp);

      for (gsize n = 0; n < g_bytes_get_size (got) / sizeof *values; n++)
        ck_assert_msg (values[n] >= least[n] && values[n] <= most, "%s, %s: %u became %u",
            busy_filters[__i__], caps, excesses[i], values[n]);
    }
  }
}
GST_END_TEST

/* With `bit-depth`, caps that say nothing give what caps with `bpp` give. */
GST_START_TEST (test_low_aligned_in_plain_gray16)
{
  const char *plain = "video/x-raw,format=GRAY16_LE,width=21,height=9";
  g_autofree char *stated = g_strconcat (plain, ",bpp=12", NULL);
  const RawFormat format = test_format (stated);
  g_autoptr (GstHarness) by_caps = busy_harness_new (__i__, stated);
  g_autoptr (GstHarness) by_property = busy_harness_new (__i__, plain);

  g_object_set (by_property->element, "bit-depth", 12, NULL);
  for (guint32 seed = 0; seed < 2; seed++) {
    g_autoptr (GBytes) expected = output_values (by_caps, noise_buffer (&format, seed));
    g_autoptr (GBytes) got = output_values (by_property, noise_buffer (&format, seed));

    ck_assert (g_bytes_equal (got, expected));
  }
}
GST_END_TEST

GST_START_TEST (test_decompanding_outgrows_the_input)
{
  static const char *const inputs[] = { "video/x-bayer,format=rggb12le",
    "video/x-raw,format=GRAY16_LE,bpp=12", "video/x-raw,format=GRAY16_BE,bpp=16,sensor-bits=12" };

  for (guint i = 0; i < G_N_ELEMENTS (inputs); i++) {
    g_autofree char *caps = g_strconcat (inputs[i], ",width=2,height=1", NULL);
    g_autoptr (GstHarness) h =
        test_harness_new ("rawlinearize breakpoints=0:0,2048:2048,4048:62048 scale=none", caps);
    const RawFormat in = test_format (caps);
    g_autofree guint32 *out = test_harness_process (
        h, test_buffer_new (&in, (guint32[]){ 3048 << in.shift, 4048 << in.shift }));

    ck_assert_int_eq (test_harness_out_format (h).depth, 16);
    ck_assert_uint_eq (out[0], 32048);
    ck_assert_uint_eq (out[1], 62048);
  }
}
GST_END_TEST

static Suite *
layouts_suite (void)
{
  Suite *suite = suite_create ("layouts");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_format_and_size, 0, N_FILTERS);
  tcase_add_loop_test (tests, test_samples_above_the_depth, 0, N_FILTERS);
  tcase_add_loop_test (tests, test_low_aligned_in_plain_gray16, 0, N_FILTERS);
  tcase_add_test (tests, test_decompanding_outgrows_the_input);
  return suite;
}

GST_CHECK_MAIN (layouts);
