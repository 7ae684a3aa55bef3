/* From a libimager frame to a buffer with its meta. */
#include "source.h"

#include <gst/video/video.h>
#include <math.h>
#include <string.h>

#include "common/frame-meta.h"

#define POOL_MIN_BUFFERS 2
#define VECTOR_ALIGN_MASK 63

gboolean
imager_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  GstImagerSrc *self = GST_IMAGER_SRC (base);
  g_autoptr (GstBufferPool) pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstAllocationParams params = { .align = VECTOR_ALIGN_MASK };
  RawLayout layout;
  GstCaps *caps;

  self->video_meta = gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);

  /* Downstream's pools are sized by GstVideoInfo, which knows no deep Bayer. */
  raw_format_default_layout (&self->raw, &layout);
  gst_query_parse_allocation (query, &caps, NULL);
  gst_buffer_pool_config_set_params (config, caps, layout.size, POOL_MIN_BUFFERS, 0);
  gst_buffer_pool_config_set_allocator (config, NULL, &params);
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, pool, layout.size, POOL_MIN_BUFFERS, 0);
  else
    gst_query_set_nth_allocation_pool (query, 0, pool, layout.size, POOL_MIN_BUFFERS, 0);
  return gst_buffer_pool_set_config (pool, config);
}

static GstFlowReturn
copy_to_pool (GstImagerSrc *self, const ImagerFrame *frame, GstBuffer **buffer)
{
  static const int gbr_planes[] = { 2, 0, 1 }; /* where red, green and blue lie */
  g_autoptr (GstBufferPool) pool = gst_base_src_get_buffer_pool (GST_BASE_SRC (self));
  GstFlowReturn flow =
      pool ? gst_buffer_pool_acquire_buffer (pool, buffer, NULL) : GST_FLOW_FLUSHING;
  const RawFormat *raw = &self->raw;
  ImagerPixels target = { .sample_bytes = raw->sample_bytes,
    .shift = raw->shift,
    .swapped = raw->big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN) };
  RawLayout layout;
  GstMapInfo map;

  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_buffer_map (*buffer, &map, GST_MAP_WRITE)) {
    gst_clear_buffer (buffer);
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE, ("A buffer could not be mapped."), (NULL));
    return GST_FLOW_ERROR;
  }

  gsize row_bytes = (gsize) raw->width * raw->sample_bytes;
  raw_format_default_layout (raw, &layout);
  for (int i = 0; i < raw_format_n_planes (raw); i++) {
    int plane = raw->kind == RAW_KIND_PLANAR ? gbr_planes[i] : 0;

    target.planes[i] = map.data + layout.offset[plane];
    target.strides[i] = layout.stride[plane];
    /* So that one seed always gives the same bytes. */
    for (int y = 0; y < raw->height && row_bytes < target.strides[i]; y++)
      memset (
          target.planes[i] + y * target.strides[i] + row_bytes, 0, target.strides[i] - row_bytes);
  }
  imager_frame_copy (frame, &target);
  gst_buffer_unmap (*buffer, &map);
  return GST_FLOW_OK;
}

/* A buffer round the receiver's own memory, which takes over the frame. NULL if that does not suit
 * downstream, or the receiver needs it back. The emulator has no memory worth keeping. */
static GstBuffer *
wrap (GstImagerSrc *self, ImagerFrame *frame)
{
  const RawFormat *raw = &self->raw;
  const ImagerPixels *pixels = &frame->pixels;
  gsize stride = pixels->strides[0];
  RawLayout layout;

  raw_format_default_layout (raw, &layout);

  gboolean padded = stride != layout.stride[0];
  if (frame->scarce || imager_device_is_emulated (self->device) || raw->kind == RAW_KIND_PLANAR ||
      pixels->sample_bytes != raw->sample_bytes || pixels->shift != raw->shift ||
      raw->big_endian != (raw->sample_bytes > 1 && G_BYTE_ORDER == G_BIG_ENDIAN) ||
      (padded && (!self->video_meta || stride < layout.stride[0])))
    return NULL;

  /* With dummy pixels the rows start late, so the last one's padding may not exist. */
  gsize size = stride * (raw->height - 1) + (gsize) raw->width * raw->sample_bytes;
  if (size < layout.size)
    return NULL;

  GstBuffer *buffer = gst_buffer_new_wrapped_full (
      0, pixels->planes[0], size, 0, size, frame, (GDestroyNotify) imager_frame_free);
  if (padded)
    gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
        raw->kind == RAW_KIND_MONO ? gst_video_format_from_string (raw_format_name (raw))
                                   : GST_VIDEO_FORMAT_ENCODED,
        raw->width, raw->height, 1, (gsize[GST_VIDEO_MAX_PLANES]){ 0 },
        (int[GST_VIDEO_MAX_PLANES]){ (int) stride });
  return buffer;
}

static void
append_number (GString *text, double value, const char *after)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append (text, g_ascii_formatd (digits, sizeof digits, "%.10g", value));
  g_string_append (text, after);
}

static void
set_if_known (GstBuffer *buffer, const char *field, double value)
{
  if (!isnan (value))
    frame_meta_set_double (buffer, field, value);
}

static void
add_frame_meta (GstBuffer *buffer, const ImagerFrame *frame)
{
  frame_meta_set_uint64 (buffer, FRAME_META_SEQUENCE, frame->sequence);
  frame_meta_set_boolean (buffer, FRAME_META_SETTLING, frame->settling);
  set_if_known (buffer, FRAME_META_EXPOSURE, frame->exposure_us);
  set_if_known (buffer, FRAME_META_GAIN, frame->gain);
  set_if_known (buffer, FRAME_META_BLACK_LEVEL, frame->black_level);
  if (frame->n_breakpoints == 0)
    return;

  g_autoptr (GString) curve = g_string_new (NULL);
  for (guint i = 0; i < frame->n_breakpoints; i++) {
    append_number (curve, frame->breakpoints[i].code, ":");
    append_number (curve, frame->breakpoints[i].linear, i + 1 < frame->n_breakpoints ? "," : "");
  }
  frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, curve->str);
  frame_meta_set_string (
      buffer, FRAME_META_CURVE_ORIGIN, frame->curve_measured ? "measured" : "nominal");
}

GstFlowReturn
imager_src_make_buffer (GstImagerSrc *self, ImagerFrame *frame, GstBuffer **buffer)
{
  *buffer = wrap (self, frame);

  g_autoptr (ImagerFrame) copied = *buffer ? NULL : frame;
  GstFlowReturn flow = copied ? copy_to_pool (self, copied, buffer) : GST_FLOW_OK;

  if (flow != GST_FLOW_OK)
    return flow;
  add_frame_meta (*buffer, frame);
  GST_BUFFER_PTS (*buffer) = imager_src_time_frame (self, frame);
  GST_BUFFER_DURATION (*buffer) = frame->duration_ns;
  GST_BUFFER_OFFSET (*buffer) = frame->sequence;
  GST_BUFFER_OFFSET_END (*buffer) = frame->sequence + 1;
  if (frame->restarted || frame->lost > 0)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  if (frame->format.field_rows)
    GST_BUFFER_FLAG_SET (*buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF);
  return GST_FLOW_OK;
}
