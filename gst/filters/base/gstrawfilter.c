#include "gstrawfilter.h"

#include <string.h>

#include "settings.h"
#include "staging.h"

typedef struct {
  RawSettings settings;
  gboolean started; /* under the object lock; while FALSE, settings apply at once */
  int bit_depth;
  gboolean post_messages;
  guint n_threads;
  RawWorkers *workers;

  GstCaps *in_caps, *out_caps;
  gboolean same_caps;
  gboolean configured;
  RawFormat in, out;
  GstVideoInfo out_info; /* for process_video */

  gboolean peer_takes_strides;
  gboolean copy_only; /* this frame is idle, but downstream cannot read its layout */
  GstBufferPool *pool;
  RawStaging staging;
} GstRawFilterPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstRawFilter, gst_raw_filter, GST_TYPE_BASE_TRANSFORM,
    G_ADD_PRIVATE (GstRawFilter) G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL));

#define PRIVATE(object) \
  ((GstRawFilterPrivate *) gst_raw_filter_get_instance_private ((GstRawFilter *) (object)))

static GstFlowReturn
fail (GstRawFilter *self, const GError *error)
{
  GQuark domain = error->domain;
  int code = error->code;

  if (domain == G_FILE_ERROR) {
    domain = GST_RESOURCE_ERROR;
    code = code == G_FILE_ERROR_NOENT ? GST_RESOURCE_ERROR_NOT_FOUND : GST_RESOURCE_ERROR_OPEN_READ;
  } else if (domain != GST_STREAM_ERROR && domain != GST_RESOURCE_ERROR) {
    domain = GST_RESOURCE_ERROR;
    code = GST_RESOURCE_ERROR_SETTINGS;
  }
  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, domain, code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
  return GST_FLOW_ERROR;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRawFilterPrivate *priv = PRIVATE (object);

  GST_OBJECT_LOCK (object);
  raw_settings_set (&priv->settings, id - 1, value);
  if (!priv->started)
    raw_settings_apply (&priv->settings);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRawFilterReadFunc read = GST_RAW_FILTER_GET_CLASS (object)->properties[id - 1].read;

  GST_OBJECT_LOCK (object);
  if (read)
    read (GST_RAW_FILTER (object), value);
  else
    g_value_copy (&PRIVATE (object)->settings.values[id - 1].latest, value);
  GST_OBJECT_UNLOCK (object);
}

static void
apply_settings (GstRawFilter *self)
{
  GST_OBJECT_LOCK (self);
  if (raw_settings_apply (&PRIVATE (self)->settings))
    PRIVATE (self)->configured = FALSE;
  GST_OBJECT_UNLOCK (self);
}

static void
reset (GstRawFilter *self)
{
  if (GST_RAW_FILTER_GET_CLASS (self)->reset)
    GST_RAW_FILTER_GET_CLASS (self)->reset (self);
}

static void
drop_pool (GstRawFilterPrivate *priv)
{
  if (priv->pool)
    gst_buffer_pool_set_active (priv->pool, FALSE);
  gst_clear_object (&priv->pool);
}

static gboolean
start (GstBaseTransform *trans)
{
  GST_OBJECT_LOCK (trans);
  PRIVATE (trans)->started = TRUE;
  raw_settings_set_all_fresh (&PRIVATE (trans)->settings, TRUE);
  GST_OBJECT_UNLOCK (trans);
  reset (GST_RAW_FILTER (trans));
  return TRUE;
}

static gboolean
stop (GstBaseTransform *trans)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);

  GST_OBJECT_LOCK (trans);
  priv->started = FALSE;
  raw_settings_apply (&priv->settings);
  GST_OBJECT_UNLOCK (trans);
  priv->configured = FALSE;
  gst_clear_caps (&priv->in_caps);
  gst_clear_caps (&priv->out_caps);
  drop_pool (priv);
  raw_staging_clear (&priv->staging);
  g_clear_pointer (&priv->workers, raw_workers_free);
  return TRUE;
}

static gboolean
sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    apply_settings (GST_RAW_FILTER (trans));
  else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    reset (GST_RAW_FILTER (trans));
  return GST_BASE_TRANSFORM_CLASS (gst_raw_filter_parent_class)->sink_event (trans, event);
}

static gboolean
set_caps (GstBaseTransform *trans, GstCaps *in_caps, GstCaps *out_caps)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);

  if (priv->in_caps && !gst_caps_is_equal (priv->in_caps, in_caps))
    reset (GST_RAW_FILTER (trans));
  gst_caps_replace (&priv->in_caps, in_caps);
  gst_caps_replace (&priv->out_caps, out_caps);
  priv->same_caps = gst_caps_is_equal (in_caps, out_caps);
  priv->configured = FALSE;
  drop_pool (priv);
  /* In passthrough there would be no allocation query to learn from. Each frame decides anew. */
  gst_base_transform_set_passthrough (trans, FALSE);
  return TRUE;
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
  /* Upstream's buffers may travel on, so it has to know how many downstream keeps. */
  if (PRIVATE (trans)->same_caps)
    gst_pad_peer_query (GST_BASE_TRANSFORM_SRC_PAD (trans), query);
  if (!gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstFlowReturn
submit_input_buffer (GstBaseTransform *trans, gboolean is_discont, GstBuffer *buffer)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  g_autoptr (GError) error = NULL;

  if (trans->segment.format == GST_FORMAT_TIME) {
    GstClockTime time =
        gst_segment_to_stream_time (&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (self), time);
  }
  apply_settings (self);
  if (klass->inspect && !klass->inspect (self, buffer, &error)) {
    gst_buffer_unref (buffer);
    return fail (self, error);
  }
  return GST_BASE_TRANSFORM_CLASS (gst_raw_filter_parent_class)
      ->submit_input_buffer (trans, is_discont, buffer);
}

static gboolean
parse_output (GstRawFilter *self, GError **error)
{
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (!GST_RAW_FILTER_GET_CLASS (self)->process_video)
    return raw_format_from_caps (&priv->out, priv->out_caps, error);
  if (gst_video_info_from_caps (&priv->out_info, priv->out_caps))
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "The output's caps describe no video frame that GStreamer can hold");
  return FALSE;
}

static gboolean
configure (GstRawFilter *self, GError **error)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (priv->configured)
    return TRUE;
  if (!gst_raw_filter_parse_input (self, priv->in_caps, &priv->in, error) ||
      !parse_output (self, error))
    return FALSE;
  if (!priv->workers || gst_raw_filter_was_set (self, &priv->n_threads)) {
    raw_workers_free (priv->workers);
    priv->workers = raw_workers_new (priv->n_threads);
  }
  if (klass->configure &&
      !klass->configure (self, &priv->in, klass->process_video ? NULL : &priv->out, error))
    return FALSE;
  raw_settings_set_all_fresh (&priv->settings, FALSE);
  priv->configured = TRUE;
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
    if (layout.size > G_MAXUINT) {
      GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("Output frames are limited to 4 GiB"), (NULL));
      return GST_FLOW_ERROR;
    }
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

  if (!configure (self, &error) || !raw_frame_find_layout (&priv->in, input, &layout, &error))
    return fail (self, error);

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
  raw_staging_import (&priv->staging, in, NULL);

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
  raw_staging_import (&priv->staging, &in, shares_storage (self) ? &out : NULL);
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

  return process_buffers (self, input, output, &error) ? GST_FLOW_OK : fail (self, error);
}

static void
constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_raw_filter_parent_class)->constructed (object);
  raw_settings_init (&PRIVATE (object)->settings, GST_RAW_FILTER (object));
}

static void
finalize (GObject *object)
{
  raw_settings_clear (&PRIVATE (object)->settings);
  G_OBJECT_CLASS (gst_raw_filter_parent_class)->finalize (object);
}

static void
gst_raw_filter_init (GstRawFilter *self)
{
}

static void
gst_raw_filter_class_init (GstRawFilterClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  G_OBJECT_CLASS (klass)->constructed = constructed;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->sink_event = sink_event;
  transform_class->set_caps = set_caps;
  transform_class->decide_allocation = decide_allocation;
  transform_class->propose_allocation = propose_allocation;
  transform_class->submit_input_buffer = submit_input_buffer;
  transform_class->prepare_output_buffer = prepare_output_buffer;
  transform_class->transform = transform;

  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, bit_depth),
      g_param_spec_int ("bit-depth", "Bit depth",
          "Bits of a sensor code, for low-aligned data whose caps do not say (0: from the caps)", 0,
          32, 0, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, post_messages),
      g_param_spec_boolean ("post-messages", "Post messages",
          "Post each frame's statistics as an element message", FALSE, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, n_threads),
      g_param_spec_uint ("n-threads", "Threads",
          "Number of threads that share each frame's rows (0: one for each core)", 0,
          RAW_MAX_THREADS, 1, RAW_PARAM_SETTING));

  frame_meta_register ();
  gst_type_mark_as_plugin_api (GST_TYPE_RAW_FILTER, 0);
}

static void
add_pad (GstRawFilterClass *klass, const char *name, GstPadDirection direction, GstCaps *given)
{
  g_autoptr (GstCaps) caps = given ? given : raw_format_template_caps (RAW_CAPS_ALL);

  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
}

void
gst_raw_filter_class_add_pads (GstRawFilterClass *klass, GstCaps *sink, GstCaps *src)
{
  add_pad (klass, "sink", GST_PAD_SINK, sink);
  add_pad (klass, "src", GST_PAD_SRC, src);
}

static void
add_property (GstRawFilterClass *klass, GstRawFilterProperty property)
{
  g_assert (klass->n_properties < RAW_FILTER_MAX_PROPERTIES);
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  klass->properties[klass->n_properties++] = property;
  g_object_class_install_property (G_OBJECT_CLASS (klass), klass->n_properties, property.pspec);
}

void
gst_raw_filter_class_add_setting (GstRawFilterClass *klass, gssize offset, GParamSpec *pspec)
{
  add_property (klass, (GstRawFilterProperty){ .pspec = pspec, .offset = offset });
}

void
gst_raw_filter_class_add_reading (
    GstRawFilterClass *klass, GstRawFilterReadFunc read, GParamSpec *pspec)
{
  add_property (klass, (GstRawFilterProperty){ .pspec = pspec, .read = read });
}

gboolean
gst_raw_filter_was_set (GstRawFilter *filter, gconstpointer member)
{
  return raw_settings_is_fresh (&PRIVATE (filter)->settings, member);
}

gboolean
gst_raw_filter_parse_input (
    GstRawFilter *filter, const GstCaps *caps, RawFormat *format, GError **error)
{
  return raw_format_from_caps (format, caps, error) &&
      raw_format_override_depth (format, PRIVATE (filter)->bit_depth, error);
}

RawWorkers *
gst_raw_filter_get_workers (GstRawFilter *filter)
{
  return PRIVATE (filter)->workers;
}

gboolean
gst_raw_filter_wants_messages (GstRawFilter *filter)
{
  return PRIVATE (filter)->post_messages;
}

void
gst_raw_filter_post (GstRawFilter *filter, GstBuffer *buffer, GstStructure *statistics)
{
  gst_structure_set (statistics, "timestamp", G_TYPE_UINT64, GST_BUFFER_PTS (buffer), NULL);
  gst_element_post_message (
      GST_ELEMENT (filter), gst_message_new_element (GST_OBJECT (filter), statistics));
}
