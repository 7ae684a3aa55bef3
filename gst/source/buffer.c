/* From a libimager frame to a buffer with its meta. */
#include "source.h"

#include <gst/video/video.h>
#include <math.h>

#include "common/frame-meta.h"
#include "common/raw-memory.h"
#include "common/raw-pool.h"
#include "common/raw-stamp.h"

gboolean
imager_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  GstImagerSrc *self = GST_IMAGER_SRC (base);
  g_autoptr (GstAllocator) allocator = raw_pool_get_special_allocator (query);
  RawLayout layout;

  self->video_meta = gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  self->needs_peer_memory = allocator != NULL;
  GST_DEBUG_OBJECT (self, "downstream reads video meta: %d, needs its own memory: %d",
      self->video_meta, self->needs_peer_memory);
  raw_format_default_layout (&self->raw, &layout);
  return raw_pool_decide (query, layout.size);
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
  g_autoptr (GError) error = NULL;
  g_auto (RawFrame) out = { 0 };

  if (flow == GST_FLOW_ERROR) {
    raw_memory_refuse (&error, raw->width, raw->height);
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT, ("%s", error->message), (NULL));
  }
  if (flow != GST_FLOW_OK)
    return flow;
  if (!raw_frame_map (&out, raw, *buffer, GST_MAP_WRITE, &error)) {
    gst_clear_buffer (buffer);
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE, ("%s", error->message), (NULL));
    return GST_FLOW_ERROR;
  }
  for (int i = 0; i < raw_format_n_planes (raw); i++) {
    const RawPlane *plane = &out.planes[raw->kind == RAW_KIND_PLANAR ? gbr_planes[i] : 0];

    target.planes[i] = plane->data;
    target.strides[i] = plane->stride;
  }
  raw_frame_clear_padding (&out);
  imager_frame_copy (frame, &target);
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
  if (frame->scarce || self->needs_peer_memory || imager_device_is_emulated (self->device) ||
      raw->kind == RAW_KIND_PLANAR || pixels->sample_bytes != raw->sample_bytes ||
      pixels->shift != raw->shift ||
      raw->big_endian != (raw->sample_bytes > 1 && G_BYTE_ORDER == G_BIG_ENDIAN) ||
      (padded && (!self->video_meta || stride < layout.stride[0])))
    return NULL;

  /* With dummy pixels the rows start late, so the last one's padding may not exist. */
  gsize size = stride * (raw->height - 1) + (gsize) raw->width * raw->sample_bytes;
  if (size < layout.size)
    return NULL;

  /* It may be uncached, so nobody should work in place there. */
  GstBuffer *buffer = gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY, pixels->planes[0],
      size, 0, size, frame, (GDestroyNotify) imager_frame_free);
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
add_color_meta (GstBuffer *buffer, const ImagerFrame *frame)
{
  FrameMetaWhite whites[IMAGER_MAX_WHITES];

  G_STATIC_ASSERT (IMAGER_MAX_WHITES <= FRAME_META_MAX_WHITES);
  for (guint i = 0; i < frame->n_whites; i++) {
    const ImagerWhite *white = &frame->whites[i];

    whites[i] = (FrameMetaWhite){ white->temperature_k, white->red, white->blue };
  }
  if (frame->n_whites > 0)
    frame_meta_set_white_curve (buffer, whites, frame->n_whites);
  if (frame->has_color_matrix)
    frame_meta_set_color_matrix (buffer, frame->color_matrix);
}

static void
add_frame_meta (GstBuffer *buffer, const ImagerFrame *frame)
{
  frame_meta_set_uint64 (buffer, FRAME_META_SEQUENCE, frame->sequence);
  frame_meta_set_boolean (buffer, FRAME_META_SETTLING, frame->settling);
  set_if_known (buffer, FRAME_META_EXPOSURE, frame->exposure_us);
  set_if_known (buffer, FRAME_META_GAIN, frame->gain);
  set_if_known (buffer, FRAME_META_BLACK_LEVEL, frame->black_level);
  add_color_meta (buffer, frame);
  if (frame->n_breakpoints == 0)
    return;

  g_autoptr (GString) curve = g_string_new (NULL);
  for (guint i = 0; i < frame->n_breakpoints; i++) {
    append_number (curve, frame->breakpoints[i].code, ":");
    append_number (curve, frame->breakpoints[i].linear, i + 1 < frame->n_breakpoints ? "," : "");
  }
  frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, curve->str);
  /* The curve ends where the sensor saturates. */
  frame_meta_set_double (
      buffer, FRAME_META_WHITE_LEVEL, frame->breakpoints[frame->n_breakpoints - 1].code);
  frame_meta_set_string (
      buffer, FRAME_META_CURVE_ORIGIN, frame->curve_measured ? "measured" : "nominal");
}

static void
add_device_time (GstBuffer *buffer, const ImagerFrame *frame)
{
  static GstStaticCaps monotonic = GST_STATIC_CAPS ("timestamp/x-system-monotonic");
  g_autoptr (GstCaps) reference = gst_static_caps_get (&monotonic);

  gst_buffer_add_reference_timestamp_meta (
      buffer, reference, MAX (frame->time_ns, 0), frame->duration_ns);
}

GstFlowReturn
imager_src_make_buffer (GstImagerSrc *self, ImagerFrame *frame, GstBuffer **buffer)
{
  *buffer = wrap (self, frame);

  g_autoptr (ImagerFrame) copied = *buffer ? NULL : frame;
  GstFlowReturn flow = copied ? copy_to_pool (self, copied, buffer) : GST_FLOW_OK;

  if (flow != GST_FLOW_OK)
    return flow;
  imager_src_follow_period (self, frame);
  add_frame_meta (*buffer, frame);
  raw_stamp_write (*buffer, raw_stamp_of (&self->raw));
  add_device_time (*buffer, frame);
  GST_BUFFER_PTS (*buffer) = imager_src_time_frame (self, frame);
  GST_BUFFER_DURATION (*buffer) = frame->duration_ns;
  GST_BUFFER_OFFSET (*buffer) = frame->sequence;
  GST_BUFFER_OFFSET_END (*buffer) = frame->sequence + 1;
  if (frame->restarted || frame->lost > 0)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  if (frame->format.field_rows)
    GST_BUFFER_FLAG_SET (*buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF);
  GST_LOG_OBJECT (self, "frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT ", %s", frame->sequence,
      GST_TIME_ARGS (GST_BUFFER_PTS (*buffer)), copied ? "copied" : "zero-copy");
  return GST_FLOW_OK;
}
