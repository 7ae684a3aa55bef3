/* rawdevelop's 4:2:0 output, against a calculation from its RGB output. */
#include "picture.h"

#define PLANAR "video/x-raw,format=GBR_12LE,"
#define BAYER "video/x-bayer,format=grbg12le,"
#define MONO "video/x-raw,format=GRAY16_LE,"
#define SIZE "width=70,height=36"
/* The RGB that the calculation starts from is rounded, and so is the output. */
#define TOLERANCE_CODES 1.25

typedef struct {
  const char *colorimetry;
  double kr, kb;
  gboolean is_full;
} Matrix;

/* The numbers are those of ITU-T H.273. */
static const Matrix matrices[] = {
  { "bt709", 0.2126, 0.0722 },
  { "bt601", 0.299, 0.114 },
  { "bt2020", 0.2627, 0.0593 },
  { "bt2020-10", 0.2627, 0.0593 },
  { "smpte240m", 0.212, 0.087 },
  { "2:2:5:1", 0.30, 0.11 },
  { "1:2:5:1", 0.30, 0.11, TRUE },
  { "1:3:5:1", 0.2126, 0.0722, TRUE },
  { "1:4:7:1", 0.299, 0.114, TRUE },
  { "1:5:6:5", 0.212, 0.087, TRUE },
  { "1:6:0:0", 0.2627, 0.0593, TRUE },
};

typedef struct {
  const char *name;
  gboolean on_column, on_row;
} Site;

static const Site sites[] = { { "jpeg" }, { "none" }, { "mpeg2", TRUE }, { "cosited", TRUE, TRUE },
  { "dv", TRUE, TRUE }, { "v-cosited", FALSE, TRUE } };

static const char *const formats[] = { "NV12", "I420", "YV12" };

typedef struct {
  const char *properties, *input, *format;
  const Matrix *matrix;
  const Site *site;
} Case;

/* Every pixel differs from its neighbours, and one colour in four is at an end of the range. */
static double
confetti (int x, int y, int color)
{
  guint32 hash = (guint32) ((y * 1021 + x) * 3 + color + 1) * 2654435761U;

  hash = (hash ^ hash >> 15) * 2246822519U;
  return pow (CLAMP ((hash >> 16) / 49152.0 - 1.0 / 6, 0, 1), 2);
}

static Developer *
start (const Case *test)
{
  Developer *self = developer_new (test->properties, test->input, NULL);
  g_autofree char *caps =
      g_strdup_printf ("video/x-raw,format=%s,colorimetry=(string)%s,chroma-site=%s", test->format,
          test->matrix->colorimetry, test->site->name);

  gst_harness_set_sink_caps_str (self->harness, caps);
  return self;
}

static Developer *
develop (const Case *test, Scene scene)
{
  Developer *self = start (test);

  developer_show (self, scene);
  return self;
}

static int
sample (const Developer *yuv, int component, int x, int y)
{
  GstVideoFrame frame;

  ck_assert (gst_video_frame_map (&frame, &yuv->info, yuv->output, GST_MAP_READ));
  int code = GST_VIDEO_FRAME_COMP_DATA (
      &frame, component)[y * GST_VIDEO_FRAME_COMP_STRIDE (&frame, component) +
      x * GST_VIDEO_FRAME_COMP_PSTRIDE (&frame, component)];
  gst_video_frame_unmap (&frame);
  return code;
}

static double
exact_code (const Developer *rgb, const Matrix *matrix, int component, int x, int y)
{
  const int last = rgb->info.width - 1;

  /* Beyond the frame, columns are mirrored and rows repeated. */
  x = CLAMP (x <= last ? ABS (x) : 2 * last - x, 0, last);
  y = CLAMP (y, 0, rgb->info.height - 1);

  const double red = developer_pixel (rgb, x, y, 0), blue = developer_pixel (rgb, x, y, 2);
  const double luma = matrix->kr * red + matrix->kb * blue +
      (1 - matrix->kr - matrix->kb) * developer_pixel (rgb, x, y, 1);

  if (component == GST_VIDEO_COMP_Y)
    return matrix->is_full ? 255 * luma : 16 + 219 * luma;
  const double difference = component == GST_VIDEO_COMP_U ? (blue - luma) / (2 - 2 * matrix->kb)
                                                          : (red - luma) / (2 - 2 * matrix->kr);
  return 128 + (matrix->is_full ? 255 : 224) * difference;
}

static double
exact_chroma (const Developer *rgb, const Case *test, int component, int x, int y)
{
  static const double between[] = { 0, 0.5, 0.5 }, on[] = { 0.25, 0.5, 0.25 };
  const gboolean by_field = GST_VIDEO_INFO_IS_INTERLACED (&rgb->info);
  const double *across = test->site->on_column ? on : between;
  const double *down = test->site->on_row && !by_field ? on : between;
  const int top = by_field ? y / 2 * 4 + y % 2 : 2 * y;
  const int step = !by_field ? 1 : top + 2 < rgb->info.height ? 2 : 0;
  double sum = 0;

  for (int j = -1; j <= 1; j++)
    for (int i = -1; i <= 1; i++)
      sum += down[j + 1] * across[i + 1] *
          exact_code (rgb, test->matrix, component, 2 * x + i, top + j * step);
  return MIN (sum, 255);
}

/* Returns the mean error, in codes. */
static double
check_component (const Developer *yuv, const Developer *rgb, const Case *test, int component)
{
  const int width = GST_VIDEO_INFO_COMP_WIDTH (&yuv->info, component);
  int height = GST_VIDEO_INFO_COMP_HEIGHT (&yuv->info, component);
  double sum = 0;

  /* The last row of the second field has a row of chroma to itself. */
  if (component > 0 && GST_VIDEO_INFO_IS_INTERLACED (&yuv->info) && yuv->info.height % 4 == 2)
    height++;
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      const double error = sample (yuv, component, x, y) -
          (component ? exact_chroma (rgb, test, component, x, y)
                     : exact_code (rgb, test->matrix, component, x, y));

      if (fabs (error) > TOLERANCE_CODES)
        ck_abort_msg ("%s to %s, %s, %s: component %d is off by %.2f at %d,%d", test->input,
            test->format, test->matrix->colorimetry, test->site->name, component, error, x, y);
      sum += error;
    }
  }
  return sum / (width * height);
}

static void
check_picture (const Developer *yuv, const Case *test)
{
  g_autoptr (Developer) rgb = developer_new (test->properties, test->input, "RGB");

  developer_show (rgb, confetti);
  for (int component = 0; component < 3; component++) {
    const double bias = check_component (yuv, rgb, test, component);

    if (yuv->info.width * yuv->info.height > 2000)
      assert_near (bias, 0, 0.15);
  }
}

static void
check (const Case *test)
{
  g_autoptr (Developer) yuv = develop (test, confetti);

  check_picture (yuv, test);
}

GST_START_TEST (test_every_matrix_range_and_site)
{
  for (guint i = 0; i < G_N_ELEMENTS (sites); i++)
    check (&(Case){ MANUAL, PLANAR SIZE, formats[(i + __i__) % 3], &matrices[__i__], &sites[i] });
}
GST_END_TEST

GST_START_TEST (test_every_kind_of_input)
{
  static const char *const cases[][2] = { { "", BAYER SIZE }, { "", MONO SIZE },
    { "demosaic=fast tone-mapping=local saturation=1.5", BAYER SIZE },
    { MANUAL "demosaic=fast", "video/x-bayer,format=rggb," SIZE },
    { "tone-mapping=stretch", MONO SIZE }, { "n-threads=3", BAYER "width=1100,height=70" } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    check (&(Case){ cases[i][0], cases[i][1], formats[__i__], matrices, &sites[2] });
}
GST_END_TEST

GST_START_TEST (test_linear)
{
  check (&(Case){ PLAIN, BAYER SIZE, "NV12", &(Matrix){ "2:3:1:1", 0.2126, 0.0722 }, sites });
}
GST_END_TEST

GST_START_TEST (test_odd_sizes)
{
  static const int sizes[][2] = { { 1, 1 }, { 2, 2 }, { 3, 5 }, { 33, 6 }, { 64, 7 }, { 131, 9 } };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    for (int interlaced = 0; interlaced < 2; interlaced++) {
      g_autofree char *input = g_strdup_printf (PLANAR "width=%d,height=%d,interlace-mode=%s",
          sizes[i][0], sizes[i][1], interlaced ? "interleaved" : "progressive");

      check (&(Case){ MANUAL, input, formats[i % 2], matrices, &sites[__i__] });
      check (&(Case){ MANUAL, input, formats[1 - i % 2], matrices, &sites[__i__] });
    }
  }
}
GST_END_TEST

GST_START_TEST (test_mono_has_neutral_chroma)
{
  g_autoptr (Developer) yuv =
      develop (&(Case){ "", MONO "width=71,height=5", formats[__i__], matrices, sites }, confetti);

  for (int i = 0; i < 36 * 3; i++) {
    ck_assert_int_eq (sample (yuv, GST_VIDEO_COMP_U, i % 36, i / 36), 128);
    ck_assert_int_eq (sample (yuv, GST_VIDEO_COMP_V, i % 36, i / 36), 128);
  }
}
GST_END_TEST

static int line_place;

static double
red_cross (int x, int y, int color)
{
  return color == 0 && (x == line_place || y == line_place);
}

/* Whatever the filter, chroma that is read at its stated places has to show a line where it is. A
 * line on an even and one on an odd pixel are taken together, since 4:2:0 cannot tell them apart.
 */
GST_START_TEST (test_a_thin_line_stays_in_place)
{
  const Site *site = &sites[__i__];
  double mass[2] = { 0 }, moment[2] = { 0 };

  for (line_place = 16; line_place < 18; line_place++) {
    g_autoptr (Developer) yuv =
        develop (&(Case){ MANUAL, PLANAR SIZE, "NV12", matrices, site }, red_cross);

    for (int i = 0; i < 18; i++) {
      const int across = sample (yuv, GST_VIDEO_COMP_V, i, 2) - 128;
      const int down = sample (yuv, GST_VIDEO_COMP_V, 2, i) - 128;

      mass[0] += across;
      mass[1] += down;
      moment[0] += across * (2 * i + (site->on_column ? 0 : 0.5) - line_place);
      moment[1] += down * (2 * i + (site->on_row ? 0 : 0.5) - line_place);
    }
  }
  for (int axis = 0; axis < 2; axis++) {
    assert_near (mass[axis], 112, 2);
    assert_near (moment[axis] / mass[axis], 0, 0.03);
  }
}
GST_END_TEST

static double
red_and_blue_fields (int x, int y, int color)
{
  return color == y % 2 * 2;
}

GST_START_TEST (test_mixed_streams_follow_the_frame_s_flag)
{
  g_autoptr (Developer) yuv =
      start (&(Case){ MANUAL, PLANAR SIZE ",interlace-mode=mixed", "I420", matrices, sites });

  for (int interlaced = 0; interlaced < 2; interlaced++) {
    GstBuffer *frame = developer_capture (yuv, red_and_blue_fields);

    if (interlaced)
      GST_BUFFER_FLAG_SET (frame, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    developer_push (yuv, frame);
    /* Red has a Cr of 240, and blue of 118. */
    assert_near (sample (yuv, GST_VIDEO_COMP_V, 5, 4), interlaced ? 240 : 179, 1);
    assert_near (sample (yuv, GST_VIDEO_COMP_V, 5, 5), interlaced ? 118 : 179, 1);
  }
}
GST_END_TEST

/* Gives the output's bytes. Its buffer has been used before, and was left full of `dirt`. */
static GBytes *
develop_again (const Case *test, guint8 dirt)
{
  g_autoptr (Developer) yuv = develop (test, confetti);
  const GstBuffer *first = yuv->output;
  gpointer data;
  gsize size;

  gst_buffer_memset (yuv->output, 0, dirt, gst_buffer_get_size (yuv->output));
  gst_clear_buffer (&yuv->output);
  developer_show (yuv, confetti);
  ck_assert (yuv->output == first);
  gst_buffer_extract_dup (yuv->output, 0, G_MAXSIZE, &data, &size);
  return g_bytes_new_take (data, size);
}

GST_START_TEST (test_no_byte_depends_on_threads_or_the_buffer_s_past)
{
  static const char *const inputs[] = { BAYER "width=301,height=203",
    BAYER "width=301,height=202,interlace-mode=interleaved",
    BAYER "width=301,height=201,interlace-mode=interleaved" };
  Case test = { "", inputs[__i__ / 3], formats[__i__ % 3], matrices, &sites[3] };
  g_autoptr (GBytes) alone = develop_again (&test, 0x55);

  for (int n = 2; n < 8; n += 5) {
    g_autofree char *properties = g_strdup_printf ("n-threads=%d", n);

    test.properties = properties;
    g_autoptr (GBytes) shared = develop_again (&test, 0xaa);
    ck_assert (g_bytes_equal (alone, shared));
  }
}
GST_END_TEST

static GstPadProbeReturn
offer_padded_pool (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);
  GstVideoAlignment padding = { 2, 4, 6, 10, { 31, 31, 31 } };
  GstCaps *caps;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  gst_query_parse_allocation (query, &caps, NULL);
  gst_buffer_pool_config_set_params (config, caps, 1 << 16, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &padding);
  ck_assert (gst_buffer_pool_set_config (pool, config));
  gst_query_add_allocation_pool (query, pool, 1 << 16, 0, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (test_downstream_s_strides_and_offsets)
{
  const Case test = { "", BAYER "width=71,height=37", formats[__i__], matrices, &sites[2] };
  g_autoptr (Developer) yuv = start (&test);

  gst_pad_add_probe (
      yuv->harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_padded_pool, NULL, NULL);
  developer_show (yuv, confetti);

  const GstVideoMeta *meta = gst_buffer_get_video_meta (yuv->output);
  ck_assert (meta && meta->offset[0] > 0 && meta->stride[1] > yuv->info.stride[1]);
  check_picture (yuv, &test);
}
GST_END_TEST

static Suite *
yuv_suite (void)
{
  Suite *suite = suite_create ("rawdevelop");
  TCase *tests = tcase_create ("yuv");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_every_matrix_range_and_site, 0, G_N_ELEMENTS (matrices));
  tcase_add_loop_test (tests, test_every_kind_of_input, 0, 2);
  tcase_add_test (tests, test_linear);
  tcase_add_loop_test (tests, test_odd_sizes, 0, G_N_ELEMENTS (sites));
  tcase_add_loop_test (tests, test_mono_has_neutral_chroma, 0, G_N_ELEMENTS (formats));
  tcase_add_loop_test (tests, test_a_thin_line_stays_in_place, 0, G_N_ELEMENTS (sites));
  tcase_add_test (tests, test_mixed_streams_follow_the_frame_s_flag);
  tcase_add_loop_test (tests, test_no_byte_depends_on_threads_or_the_buffer_s_past, 0, 9);
  tcase_add_loop_test (tests, test_downstream_s_strides_and_offsets, 0, G_N_ELEMENTS (formats));
  return suite;
}

GST_CHECK_MAIN (yuv)
