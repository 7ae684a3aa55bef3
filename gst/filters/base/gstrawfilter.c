#include "gstrawfilter.h"

#include "common/gdp-meta.h"
#include "common/preset.h"
#include "filter-private.h"
#include "kernels/base/path.h"

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstRawFilter, gst_raw_filter, GST_TYPE_BASE_TRANSFORM,
    G_ADD_PRIVATE (GstRawFilter) G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, raw_preset_init));

GstRawFilterPrivate *
raw_filter_private (gpointer filter)
{
  return gst_raw_filter_get_instance_private (filter);
}

GstFlowReturn
raw_filter_fail (GstRawFilter *self, const GError *error)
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
dispatch_properties_changed (GObject *object, guint n_pspecs, GParamSpec **pspecs)
{
  raw_settings_dispatch (
      &PRIVATE (object)->settings, object, n_pspecs, pspecs, gst_raw_filter_parent_class, NULL);
}

static void
reset (GstRawFilter *self)
{
  if (GST_RAW_FILTER_GET_CLASS (self)->reset)
    GST_RAW_FILTER_GET_CLASS (self)->reset (self);
}

static gboolean
start (GstBaseTransform *trans)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);

  gdp_meta_serve_pipeline (GST_ELEMENT (trans));
  g_rec_mutex_lock (&priv->settings.lock);
  priv->started = TRUE;
  priv->fresh[STAGE_INSPECT] = priv->fresh[STAGE_CONFIGURE] = G_MAXUINT32;
  g_rec_mutex_unlock (&priv->settings.lock);
  reset (GST_RAW_FILTER (trans));
  return TRUE;
}

static gboolean
stop (GstBaseTransform *trans)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);

  g_rec_mutex_lock (&priv->settings.lock);
  priv->started = priv->has_passed_frame = priv->configured = FALSE;
  raw_filter_accept_changes (GST_RAW_FILTER (trans));
  raw_settings_close (&priv->settings);
  raw_filter_apply_changes (GST_RAW_FILTER (trans));
  g_rec_mutex_unlock (&priv->settings.lock);
  gst_clear_caps (&priv->in_caps);
  gst_clear_caps (&priv->out_caps);
  gst_clear_object (&priv->peer_allocator);
  raw_staging_clear (&priv->staging);
  g_clear_pointer (&priv->workers, raw_workers_free);
  return TRUE;
}

static gboolean
sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    raw_filter_apply_changes (GST_RAW_FILTER (trans));
  else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    reset (GST_RAW_FILTER (trans));
  return GST_BASE_TRANSFORM_CLASS (gst_raw_filter_parent_class)->sink_event (trans, event);
}

static gboolean
set_caps (GstBaseTransform *trans, GstCaps *in_caps, GstCaps *out_caps)
{
  GstRawFilterPrivate *priv = PRIVATE (trans);
  g_autoptr (GstCaps) plain = raw_filter_plain_caps (in_caps);

  RAW_FILTER_LOG (
      INFO, trans, "negotiated %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in_caps, out_caps);
  if (priv->in_caps && !gst_caps_is_equal (priv->in_caps, plain))
    reset (GST_RAW_FILTER (trans));
  if (!priv->in_caps || !gst_caps_is_equal (priv->in_caps, plain)) {
    RawFormat format;

    priv->caps_stamp =
        raw_format_from_caps (&format, plain, NULL) ? raw_stamp_of (&format) : (RawStamp){ 0 };
    priv->has_stale_margins = priv->has_doubted_depth = FALSE;
    priv->n_depth_frames = 0;
  }
  gst_caps_replace (&priv->in_caps, plain);
  gst_caps_replace (&priv->out_caps, out_caps);
  priv->in_layout = (RawLayout){ 0 };
  priv->same_caps = gst_caps_is_equal (plain, out_caps);
  priv->configured = priv->has_doubted_stride = FALSE;
  return TRUE;
}

static gboolean
check_has_caps (GstBaseTransform *trans, GError **error)
{
  GstPad *pad = GST_BASE_TRANSFORM_SINK_PAD (trans);

  if (gst_pad_has_current_caps (pad) || GST_PAD_IS_FLUSHING (pad))
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "The input is a stream of bytes with no caps; put rawframeparse before this element to cut "
      "it into frames");
  return FALSE;
}

static GstFlowReturn
submit_input_buffer (GstBaseTransform *trans, gboolean is_discont, GstBuffer *buffer)
{
  GstRawFilter *self = GST_RAW_FILTER (trans);
  g_autoptr (GError) error = NULL;

  if (trans->segment.format == GST_FORMAT_TIME) {
    GstClockTime time =
        gst_segment_to_stream_time (&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (self), time);
  }
  raw_filter_apply_changes (self);

  GstFlowReturn flow =
      check_has_caps (trans, &error) && raw_filter_refresh_input (self, &buffer, &error)
      ? raw_filter_prepare (self, buffer)
      : raw_filter_fail (self, error);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }
  return GST_BASE_TRANSFORM_CLASS (gst_raw_filter_parent_class)
      ->submit_input_buffer (trans, is_discont, buffer);
}

static gboolean
refuse_size (const RawFormat *format, const char *side, GError **error)
{
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "width, height: %dx%d pixels are over the limit of 4 GiB for an %s frame; use a smaller "
      "frame or a narrower format",
      format->width, format->height, side);
  return FALSE;
}

/* A GstBufferPool counts a buffer's bytes in a guint. */
static gboolean
check_size (const RawFormat *format, const char *side, GError **error)
{
  RawLayout layout;

  raw_format_default_layout (format, &layout);
  return (guint64) layout.stride[0] * format->height * raw_format_n_planes (format) <= G_MAXUINT ||
      refuse_size (format, side, error);
}

static gboolean
parse_output (GstRawFilter *self, GError **error)
{
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (!GST_RAW_FILTER_GET_CLASS (self)->process_video)
    return raw_format_from_caps (&priv->out, priv->out_caps, error) &&
        check_size (&priv->out, "output", error);
  /* The caps are fixed and fit the template, which leaves only their size to fail. */
  return gst_video_info_from_caps (&priv->out_info, priv->out_caps) ||
      refuse_size (&priv->in, "output", error);
}

static gboolean
find_layout (GstRawFilter *self, GstBuffer *input, GError **error)
{
  GstRawFilterPrivate *priv = PRIVATE (self);
  const gsize earlier_stride = priv->in_layout.stride[0];
  g_autofree char *doubt = NULL;

  if (!raw_frame_find_layout (&priv->in, input, priv->stride_bytes, &priv->in_layout,
          priv->has_doubted_stride ? NULL : &doubt, error))
    return FALSE;
  if ((gsize) priv->in_layout.stride[0] != earlier_stride)
    RAW_FILTER_LOG (INFO, self, "layout: %d-bit codes shifted by %d in %d bytes, stride %d from %s",
        priv->in.depth, priv->in.shift, priv->in.sample_bytes, (int) priv->in_layout.stride[0],
        priv->stride_bytes                     ? "the property"
            : raw_frame_get_video_meta (input) ? "the video meta"
                                               : "the buffer's size");
  if (doubt) {
    priv->has_doubted_stride = TRUE;
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, ("%s", doubt), (NULL));
  }
  return TRUE;
}

static void
finish_stage (GstRawFilterPrivate *priv)
{
  priv->tried[priv->stage] |= priv->on_trial;
  priv->fresh[priv->stage] = 0;
}

static gboolean
configure (GstRawFilter *self, GstBuffer *input, GError **error)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (priv->configured)
    return find_layout (self, input, error);
  /* Nothing is allocated for caps that the buffer does not bear out. */
  if (!gst_raw_filter_parse_input (self, priv->in_caps, &priv->in, error) ||
      !check_size (&priv->in, "input", error) || !parse_output (self, error) ||
      !find_layout (self, input, error))
    return FALSE;
  priv->stage = STAGE_CONFIGURE;
  if (!priv->workers || priv->n_workers != priv->n_threads) {
    priv->n_workers = priv->n_threads;
    raw_workers_free (priv->workers);
    priv->workers = raw_workers_new (priv->n_threads);
    RAW_FILTER_LOG (INFO, self, "kernel path %s, threads: %d", raw_path_name (raw_path_best ()),
        raw_workers_count (priv->workers));
  }
  if (klass->configure &&
      !klass->configure (self, &priv->in, klass->process_video ? NULL : &priv->out, error))
    return FALSE;
  finish_stage (priv);
  priv->configured = TRUE;
  return TRUE;
}

/* FALSE with no error if there are no output caps, and no change on trial is to blame. */
static gboolean
try_prepare (GstRawFilter *self, GstBuffer *input, GError **error)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);

  priv->stage = STAGE_INSPECT;
  if (klass->inspect && !klass->inspect (self, input, error))
    return FALSE;
  finish_stage (priv);
  if (gst_base_transform_reconfigure (trans))
    return priv->in_caps && configure (self, input, error);
  if (priv->on_trial && !GST_PAD_IS_FLUSHING (trans->srcpad))
    gst_raw_filter_refuse (error, "The change leaves no output format that downstream takes");
  return FALSE;
}

GstFlowReturn
raw_filter_prepare (GstRawFilter *self, GstBuffer *input)
{
  g_autoptr (GError) error = NULL;

  while (!try_prepare (self, input, &error)) {
    if (!error)
      return GST_PAD_IS_FLUSHING (GST_BASE_TRANSFORM_SRC_PAD (self)) ? GST_FLOW_FLUSHING
                                                                     : GST_FLOW_NOT_NEGOTIATED;
    if (!raw_filter_reject_change (self, &error))
      return raw_filter_fail (self, error);
  }
  return GST_FLOW_OK;
}

static void
constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_raw_filter_parent_class)->constructed (object);
  raw_filter_write_members (GST_RAW_FILTER (object));
}

static void
finalize (GObject *object)
{
  raw_settings_clear (&PRIVATE (object)->settings);
  g_queue_clear_full (&PRIVATE (object)->applied, (GDestroyNotify) raw_change_free);
  G_OBJECT_CLASS (gst_raw_filter_parent_class)->finalize (object);
}

static void
gst_raw_filter_init (GstRawFilter *self)
{
  raw_settings_init (&PRIVATE (self)->settings);
  g_queue_push_tail (&PRIVATE (self)->applied, raw_change_new ());
  raw_pad_take_alias (GST_BASE_TRANSFORM_SINK_PAD (self));
  raw_pad_take_alias (GST_BASE_TRANSFORM_SRC_PAD (self));
}

static void
gst_raw_filter_class_init (GstRawFilterClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  G_OBJECT_CLASS (klass)->constructed = constructed;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  G_OBJECT_CLASS (klass)->dispatch_properties_changed = dispatch_properties_changed;
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->sink_event = sink_event;
  transform_class->set_caps = set_caps;
  transform_class->submit_input_buffer = submit_input_buffer;
  raw_filter_install_negotiation (transform_class);
  raw_filter_install_buffer_handling (transform_class);
  raw_filter_install_meta_handling (transform_class);

  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, bit_depth),
      g_param_spec_int ("bit-depth", "Bit depth",
          "Bits of a sensor code, for low-aligned data whose caps do not say (0: from the caps)", 0,
          32, 0, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, stride_bytes),
      g_param_spec_int ("stride", "Stride",
          "Bytes from one row of the input to the next (0: from the video meta or the buffer's "
          "size)",
          0, G_MAXINT, 0, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, post_messages),
      g_param_spec_boolean ("post-messages", "Post messages",
          "Post each frame's statistics as an element message", FALSE, RAW_PARAM_SETTING));
  gst_raw_filter_class_add_setting (klass, G_PRIVATE_OFFSET (GstRawFilter, n_threads),
      g_param_spec_uint ("n-threads", "Threads",
          "Number of threads that share each frame's rows (0: one for each core)", 0,
          RAW_MAX_THREADS, 1, RAW_PARAM_SETTING));

  frame_meta_register ();
  raw_stamp_register ();
  gst_type_mark_as_plugin_api (GST_TYPE_RAW_FILTER, 0);
}

gboolean
gst_raw_filter_parse_input (
    GstRawFilter *filter, const GstCaps *caps, RawFormat *format, GError **error)
{
  if (!raw_format_from_caps (format, caps, error))
    return FALSE;
  if (PRIVATE (filter)->has_stale_margins)
    format->black = (RawMargins){ 0 };
  return raw_format_override_depth (format, PRIVATE (filter)->bit_depth, error);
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
