/* Chooses where a frame's output goes, and hands the mapped frames to the subclass. */
#include <string.h>

#include "filter-private.h"

void
raw_filter_drop_pool (GstRawFilterPrivate *priv)
{
  if (priv->pool)
    gst_buffer_pool_set_active (priv->pool, FALSE);
  gst_clear_object (&priv->pool);
}

/* Most frames never need an output buffer, so no pool of downstream is held for them. */
static gboolean
decide_allocation (GstBaseTransform *trans, GstQuery *query)
{
  PRIVATE (trans)->peer_takes_strides =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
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

static GstFlowReturn
acquire_output (GstRawFilter *self, GstBuffer *input, GstBuffer **output)
{
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (!priv->pool) {
    const GstAllocationParams params = { .align = 63 };
    RawLayout layout = { .size = priv->out_info.size };

    if (!GST_RAW_FILTER_GET_CLASS (self)->process_video)
      raw_format_default_layout (&priv->out, &layout);
    priv->pool = gst_buffer_pool_new ();

    GstStructure *config = gst_buffer_pool_get_config (priv->pool);
    gst_buffer_pool_config_set_params (config, priv->out_caps, layout.size, 0, 0);
    gst_buffer_pool_config_set_allocator (config, NULL, &params);
    gst_buffer_pool_set_config (priv->pool, config);
    gst_buffer_pool_set_active (priv->pool, TRUE);
  }

  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (priv->pool, output, NULL);
  if (flow == GST_FLOW_OK)
    GST_BASE_TRANSFORM_GET_CLASS (self)->copy_metadata (GST_BASE_TRANSFORM (self), input, *output);
  return flow;
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform *trans, GstBuffer *input, GstBuffer **output)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);
  g_autoptr (GError) error = NULL;
  RawLayout layout;

  if (!raw_filter_configure (self, input, &layout, &error))
    return raw_filter_fail (self, error);

  gboolean idle = priv->same_caps && klass->is_idle && klass->is_idle (self, input);
  gboolean has_meta = gst_buffer_get_video_meta (input) != NULL;
  /* A GstVideoMeta names the format, so it cannot stay on a buffer whose caps change. */
  gboolean layout_can_stay = has_meta
      ? priv->same_caps && (priv->peer_takes_strides || has_default_layout (&priv->in, &layout))
      : idle || has_default_layout (&priv->in, &layout);

  priv->copy_only = idle && !layout_can_stay;
  gst_base_transform_set_passthrough (trans, idle && layout_can_stay);
  if (layout_can_stay &&
      (idle ||
          (shares_storage (self) && gst_buffer_is_writable (input) &&
              gst_buffer_is_all_memory_writable (input) &&
              raw_staging_is_aligned (&priv->in, input)))) {
    *output = input;
    return GST_FLOW_OK;
  }
  return acquire_output (self, input, output);
}

static void
import_input (GstRawFilter *self, RawFrame *in, const RawFrame *room)
{
  if (!room && GST_RAW_FILTER_GET_CLASS (self)->reads_stored)
    raw_staging_mark (in);
  else
    raw_staging_import (&PRIVATE (self)->staging, in, room);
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
  import_input (self, in, NULL);

  gboolean done = GST_RAW_FILTER_GET_CLASS (self)->process_video (self, in, &out, error);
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

  if (!raw_frame_map (
          &in, &priv->in, input, input == output ? GST_MAP_READWRITE : GST_MAP_READ, error))
    return FALSE;
  if (klass->process_video)
    return process_to_video (self, &in, output, error);
  if (!raw_frame_map (&out, &priv->out, output, GST_MAP_READWRITE, error))
    return FALSE;

  if (priv->copy_only) {
    for (int i = 0; i < in.n_planes; i++)
      raw_plane_copy (&out.planes[i], &in.planes[i], FALSE);
    return TRUE;
  }
  import_input (self, &in, shares_storage (self) ? &out : NULL);
  if (!klass->process (self, &in, &out, error))
    return FALSE;
  raw_staging_export (&out);
  return TRUE;
}

static GstFlowReturn
transform (GstBaseTransform *trans, GstBuffer *input, GstBuffer *output)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  g_autoptr (GError) error = NULL;

  return process_buffers (self, input, output, &error) ? GST_FLOW_OK
                                                       : raw_filter_fail (self, error);
}

void
raw_filter_install_buffer_handling (GstBaseTransformClass *transform_class)
{
  transform_class->decide_allocation = decide_allocation;
  transform_class->propose_allocation = propose_allocation;
  transform_class->prepare_output_buffer = prepare_output_buffer;
  transform_class->transform = transform;
}
