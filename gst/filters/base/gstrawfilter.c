#include "gstrawfilter.h"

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
apply_settings (GstRawFilter *self)
{
  GST_OBJECT_LOCK (self);
  if (raw_settings_apply (&PRIVATE (self)->settings))
    PRIVATE (self)->configured = FALSE;
  GST_OBJECT_UNLOCK (self);
}

/* GObject holds notifications back until a g_object_set () has set all its properties, so this is
 * where a change is whole. */
static void
dispatch_properties_changed (GObject *object, guint n_pspecs, GParamSpec **pspecs)
{
  GST_OBJECT_LOCK (object);
  for (guint i = 0; i < n_pspecs; i++)
    raw_settings_commit (&PRIVATE (object)->settings, pspecs[i]);
  GST_OBJECT_UNLOCK (object);
  G_OBJECT_CLASS (gst_raw_filter_parent_class)
      ->dispatch_properties_changed (object, n_pspecs, pspecs);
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
  raw_settings_commit_all (&priv->settings);
  raw_settings_apply (&priv->settings);
  GST_OBJECT_UNLOCK (trans);
  priv->configured = FALSE;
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
    apply_settings (GST_RAW_FILTER (trans));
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
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  g_autoptr (GError) error = NULL;

  if (trans->segment.format == GST_FORMAT_TIME) {
    GstClockTime time =
        gst_segment_to_stream_time (&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (self), time);
  }
  apply_settings (self);
  if (!check_has_caps (trans, &error) ||
      (klass->inspect && !klass->inspect (self, buffer, &error))) {
    gst_buffer_unref (buffer);
    return raw_filter_fail (self, error);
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

gboolean
raw_filter_configure (GstRawFilter *self, GstBuffer *input, GError **error)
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
  if (!priv->workers || gst_raw_filter_was_set (self, &priv->n_threads)) {
    raw_workers_free (priv->workers);
    priv->workers = raw_workers_new (priv->n_threads);
    RAW_FILTER_LOG (INFO, self, "kernel path %s, threads: %d", raw_path_name (raw_path_best ()),
        raw_workers_count (priv->workers));
  }
  if (klass->configure &&
      !klass->configure (self, &priv->in, klass->process_video ? NULL : &priv->out, error))
    return FALSE;
  raw_settings_set_all_fresh (&priv->settings, FALSE);
  priv->configured = TRUE;
  return TRUE;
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
  gst_type_mark_as_plugin_api (GST_TYPE_RAW_FILTER, 0);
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
