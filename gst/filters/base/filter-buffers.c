/* Chooses where a frame's output goes, and hands the mapped frames to the subclass. */
#include <string.h>

#include "common/raw-memory.h"
#include "common/raw-pool.h"
#include "filter-private.h"

/* 0 for caps that the first frame will report as wrong. */
static gsize
get_output_size (GstRawFilter *self)
{
  GstCaps *caps = PRIVATE (self)->out_caps;
  GstVideoInfo info;
  RawFormat format;
  RawLayout layout;

  if (GST_RAW_FILTER_GET_CLASS (self)->process_video)
    return gst_video_info_from_caps (&info, caps) ? info.size : 0;
  if (!raw_format_from_caps (&format, caps, NULL))
    return 0;
  raw_format_default_layout (&format, &layout);
  return layout.size <= G_MAXUINT ? layout.size : 0;
}

static GstBufferPool *
get_first_pool (GstQuery *query)
{
  GstBufferPool *pool = NULL;

  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, NULL, NULL);
  return pool;
}

/* The pool is started by the first frame that needs an output buffer. */
static gboolean
decide_allocation (GstBaseTransform *trans, GstQuery *query)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);
  g_autoptr (GstBufferPool) offered = get_first_pool (query);

  priv->peer_takes_strides = gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  gst_clear_object (&priv->peer_allocator);
  priv->peer_allocator = raw_pool_get_special_allocator (query);
  if (!raw_pool_decide (query, get_output_size (GST_RAW_FILTER (trans))))
    return FALSE;

  g_autoptr (GstBufferPool) chosen = get_first_pool (query);
  priv->peer_pool_type = offered && chosen == offered ? G_OBJECT_TYPE (offered) : 0;
  return TRUE;
}

static gboolean
propose_allocation (GstBaseTransform *trans, GstQuery *decide_query, GstQuery *query)
{
  guint index;

  /* Upstream's buffers may travel on, so it has to know how many downstream keeps. */
  if (PRIVATE (trans)->same_caps)
    gst_pad_peer_query (GST_BASE_TRANSFORM_SRC_PAD (trans), query);
  /* The filters read no crop meta, so a cropper has to cut the pixels out. */
  while (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, &index))
    gst_query_remove_nth_allocation_meta (query, index);
  if (!gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
shares_storage (GstRawFilter *self)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);

  return klass->in_place && !klass->process_video &&
      raw_format_same_storage (&PRIVATE (self)->in, &PRIVATE (self)->out);
}

static gboolean
has_default_layout (const RawFormat *format, const RawLayout *layout)
{
  RawLayout usual;

  raw_format_default_layout (format, &usual);
  return memcmp (usual.offset, layout->offset, sizeof usual.offset) == 0 &&
      memcmp (usual.stride, layout->stride, sizeof usual.stride) == 0;
}

/* Whether the next element would find the rows where they are, with no guess and no property. */
static gboolean
layout_can_stay (GstRawFilterPrivate *priv, GstBuffer *input, gboolean idle)
{
  const GstVideoMeta *meta = raw_frame_get_video_meta (input);
  const RawLayout *layout = &priv->in_layout;
  gsize stride = layout->stride[0], row_bytes = (gsize) priv->in.width * priv->in.sample_bytes;
  gboolean is_default = has_default_layout (&priv->in, layout);

  /* A GstVideoMeta names the format, so it cannot stay on a buffer whose caps change. */
  if (meta)
    return priv->same_caps && (gsize) meta->stride[0] == stride &&
        (priv->peer_takes_strides || is_default);
  return (is_default || (idle && stride <= GST_ROUND_UP_4 (row_bytes))) &&
      gst_buffer_get_size (input) == stride * priv->in.height * raw_format_n_planes (&priv->in);
}

/* A camera's own buffer may be uncached, which makes work in place many times slower, and other
 * processes may be reading it. So only memory that we would have allocated is written to. */
static gboolean
memory_can_stay (GstRawFilterPrivate *priv, GstBuffer *input, gboolean idle)
{
  if (!idle && priv->peer_pool_type &&
      (!input->pool || G_OBJECT_TYPE (input->pool) != priv->peer_pool_type))
    return FALSE;
  for (guint i = 0; i < gst_buffer_n_memory (input); i++) {
    GstMemory *memory = gst_buffer_peek_memory (input, i);
    gboolean is_system = gst_memory_is_type (memory, GST_ALLOCATOR_SYSMEM);
    gboolean suits = priv->peer_allocator ? memory->allocator == priv->peer_allocator : is_system;

    if (!suits && (!idle || is_system))
      return FALSE;
  }
  return idle ||
      (gst_buffer_is_writable (input) && gst_buffer_is_all_memory_writable (input) &&
          raw_staging_is_aligned (&priv->in, &priv->in_layout, input));
}

static void
finish_frame (GstRawFilter *self)
{
  raw_filter_accept_changes (self);
  PRIVATE (self)->has_passed_frame = TRUE;
}

static GstFlowReturn
allocate_output (GstBaseTransform *trans, GstBuffer *input, GstBuffer **output)
{
  GstBaseTransformClass *base = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  g_autoptr (GstBufferPool) pool = gst_base_transform_get_buffer_pool (trans);
  g_autoptr (GError) error = NULL;
  /* A pool that starts may allocate, and GstBaseTransform would not name the cause. */
  GstFlowReturn flow =
      !pool || gst_buffer_pool_is_active (pool) || gst_buffer_pool_set_active (pool, TRUE)
      ? base->prepare_output_buffer (trans, input, output)
      : GST_FLOW_ERROR;

  if (flow != GST_FLOW_ERROR)
    return flow;
  raw_memory_refuse (&error, PRIVATE (trans)->in.width, PRIVATE (trans)->in.height);
  return raw_filter_fail (GST_RAW_FILTER (trans), error);
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform *trans, GstBuffer *input, GstBuffer **output)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);
  gboolean idle = priv->same_caps && klass->is_idle && klass->is_idle (self, input);
  gboolean stays = (idle || shares_storage (self)) && layout_can_stay (priv, input, idle) &&
      memory_can_stay (priv, input, idle);

  RAW_FILTER_LOG (LOG, self, "frame at %" GST_TIME_FORMAT ": %s, %s",
      GST_TIME_ARGS (GST_BUFFER_PTS (input)), idle ? "unchanged" : "processed",
      stays ? "in place" : "into a new buffer");
  priv->copy_only = idle && !stays;
  gst_base_transform_set_passthrough (trans, idle && stays);
  if (idle)
    finish_frame (self);
  if (!stays)
    return allocate_output (trans, input, output);
  if (idle && !priv->is_stamped && gst_buffer_is_writable (input))
    raw_filter_stamp_output (self, input);
  *output = input;
  return GST_FLOW_OK;
}

static gboolean
import_input (GstRawFilter *self, RawFrame *in, const RawFrame *room, GError **error)
{
  if (!room && GST_RAW_FILTER_GET_CLASS (self)->reads_stored)
    raw_staging_mark (in);
  else if (!raw_staging_import (&PRIVATE (self)->staging, in, room))
    return raw_memory_refuse (error, in->format.width, in->format.height);
  return TRUE;
}

/* In the formats that the filters write, plane n has the size of component n. */
static void
clear_video_padding (const GstVideoFrame *frame)
{
  const GstVideoInfo *info = &frame->info;

  for (guint n = 0; n < GST_VIDEO_INFO_N_PLANES (info); n++) {
    const RawPlane bytes = { frame->data[n], info->stride[n],
      GST_VIDEO_FRAME_COMP_WIDTH (frame, n) * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, n),
      GST_VIDEO_FRAME_COMP_HEIGHT (frame, n), 1 };
    const gsize used = info->offset[n] + bytes.stride * bytes.height;
    const gsize end = n + 1 < GST_VIDEO_INFO_N_PLANES (info) ? info->offset[n + 1] : info->size;

    raw_frame_clear_padding (
        &(RawFrame){ .n_planes = 1, .planes = { bytes }, .map = frame->map[frame->meta ? n : 0] });
    /* The default layout of 4:2:0 rounds the number of rows up. */
    if (!frame->meta)
      memset (raw_plane_row (&bytes, bytes.height), 0, end - used);
  }
}

static gboolean
process_to_video (GstRawFilter *self, RawFrame *in, GstBuffer *output, GError **error)
{
  GstRawFilterPrivate *priv = PRIVATE (self);
  GstVideoFrame out;

  if (!gst_video_frame_map (
          &out, &priv->out_info, output, GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    g_set_error (
        error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED, "The output buffer cannot be mapped");
    return FALSE;
  }
  clear_video_padding (&out);

  gboolean done = import_input (self, in, NULL, error) &&
      GST_RAW_FILTER_GET_CLASS (self)->process_video (self, in, &out, error);
  gst_video_frame_unmap (&out);
  return done;
}

static gboolean
process_buffers (GstRawFilter *self, GstBuffer *input, GstBuffer *output, GError **error)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);
  g_auto (RawFrame) in = { 0 };
  g_auto (RawFrame) out = { 0 };

  if (!raw_frame_map_layout (&in, &priv->in, &priv->in_layout, input,
          input == output ? GST_MAP_READWRITE : GST_MAP_READ, error))
    return FALSE;
  raw_filter_check_depth (self, &in);
  if (klass->process_video)
    return process_to_video (self, &in, output, error);
  if (!raw_frame_map (&out, &priv->out, output, GST_MAP_READWRITE, error))
    return FALSE;

  if (input != output)
    raw_frame_clear_padding (&out);
  if (priv->copy_only) {
    for (int i = 0; i < in.n_planes; i++)
      raw_plane_copy (&out.planes[i], &in.planes[i], FALSE);
    return TRUE;
  }
  if (!import_input (self, &in, shares_storage (self) ? &out : NULL, error))
    return FALSE;

  gboolean done = klass->process (self, &in, &out, error);
  /* After a failure too: a frame that was swapped in place may be tried again. */
  raw_staging_export (&out);
  return done;
}

static GstFlowReturn
transform (GstBaseTransform *trans, GstBuffer *input, GstBuffer *output)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  g_autoptr (GError) error = NULL;

  if (!process_buffers (self, input, output, &error)) {
    if (!raw_filter_reject_change (self, &error))
      return raw_filter_fail (self, error);
    PRIVATE (self)->retry = gst_buffer_ref (input);
    return GST_BASE_TRANSFORM_FLOW_DROPPED;
  }
  raw_filter_finish_metas (self, input, output);
  finish_frame (self);
  return GST_FLOW_OK;
}

/* A frame that a change made fail starts again at negotiation, since that change may have set the
 * output's caps. */
static GstFlowReturn
generate_output (GstBaseTransform *trans, GstBuffer **output)
{
  GstBaseTransformClass *base = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  GstRawFilterPrivate *priv = PRIVATE (trans);
  GstFlowReturn flow = base->generate_output (trans, output);

  while (priv->retry) {
    g_autoptr (GstBuffer) input = g_steal_pointer (&priv->retry);

    gst_clear_buffer (output);
    flow = raw_filter_prepare (GST_RAW_FILTER (trans), input);
    if (flow == GST_FLOW_OK) {
      trans->queued_buf = g_steal_pointer (&input);
      flow = base->generate_output (trans, output);
    }
  }
  return flow;
}

void
raw_filter_install_buffer_handling (GstBaseTransformClass *transform_class)
{
  transform_class->decide_allocation = decide_allocation;
  transform_class->propose_allocation = propose_allocation;
  transform_class->prepare_output_buffer = prepare_output_buffer;
  transform_class->generate_output = generate_output;
  transform_class->transform = transform;
}
