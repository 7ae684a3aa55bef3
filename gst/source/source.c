/* The source's life cycle and its streaming loop.
 *
 * gst-launch-1.0 kac9617src @preset=hdr optical-black=true chip-black-level=false \
 *   ! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop \
 *   ! autovideosink
 */
#include "source.h"

#include "common/frame-meta.h"
#include "common/gdp-meta.h"
#include "common/raw-stamp.h"

/* The frames that a receiver queues before it has to drop one. */
#define QUEUED_FRAMES 4

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstImagerSrc, gst_imager_src, GST_TYPE_PUSH_SRC,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, imager_src_preset_init))

static GstResourceError
get_resource_error (const GError *error)
{
  if (g_error_matches (error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
    return GST_RESOURCE_ERROR_NOT_FOUND;

  switch (error->domain == IMAGER_ERROR ? error->code : IMAGER_ERROR_FILE) {
    case IMAGER_ERROR_INVALID:
    case IMAGER_ERROR_REFUSED:
      return GST_RESOURCE_ERROR_SETTINGS;
    case IMAGER_ERROR_NOT_FOUND:
      return GST_RESOURCE_ERROR_NOT_FOUND;
    case IMAGER_ERROR_PERMISSION:
      return GST_RESOURCE_ERROR_NOT_AUTHORIZED;
    case IMAGER_ERROR_BUSY:
      return GST_RESOURCE_ERROR_BUSY;
    case IMAGER_ERROR_NO_ACK:
      return GST_RESOURCE_ERROR_OPEN_READ_WRITE;
    case IMAGER_ERROR_IO:
    case IMAGER_ERROR_RECONNECTING:
    case IMAGER_ERROR_TIMEOUT:
    case IMAGER_ERROR_FILE:
      return GST_RESOURCE_ERROR_READ;
    default:
      return GST_RESOURCE_ERROR_FAILED;
  }
}

void
imager_src_post (GstImagerSrc *self, GstMessageType type, const GError *error)
{
  GST_WARNING_OBJECT (self, "%s", error->message);
  gst_element_message_full (GST_ELEMENT (self), type, GST_RESOURCE_ERROR,
      get_resource_error (error), g_utf8_make_valid (error->message, -1), NULL, __FILE__,
      GST_FUNCTION, __LINE__);
}

static void
post_warnings (GstImagerSrc *self)
{
  for (char *text; (text = imager_device_take_warning (self->device)); g_free (text))
    imager_src_post (
        self, GST_MESSAGE_WARNING, &(GError){ IMAGER_ERROR, IMAGER_ERROR_INVALID, text });
}

static void
announce_emulator (GstImagerSrc *self)
{
  g_autofree char *text =
      g_strdup_printf ("This %s is emulated. Set bus and device to use a real one.",
          imager_chip_get_title (imager_device_get_chip (self->device)));

  /* gst-launch-1.0 prints only the debug text of an info message. */
  GST_ELEMENT_INFO (self, RESOURCE, SETTINGS, ("%s", text), ("%s", text));
}

static gboolean
imager_src_start (GstBaseSrc *base)
{
  GstImagerSrc *self = GST_IMAGER_SRC (base);
  g_autoptr (GError) error = NULL;

  gdp_meta_serve_pipeline (GST_ELEMENT (base));
  imager_device_interrupt (self->device, FALSE);
  if (!imager_device_open (self->device, &error)) {
    imager_src_post (self, GST_MESSAGE_ERROR, error);
    return FALSE;
  }
  if (imager_device_is_emulated (self->device))
    announce_emulator (self);
  post_warnings (self);
  imager_src_reset_times (self);
  g_atomic_int_set (&self->has_started, FALSE);
  g_atomic_int_set (&self->restart, TRUE);
  return TRUE;
}

static gboolean
imager_src_stop (GstBaseSrc *base)
{
  GstImagerSrc *self = GST_IMAGER_SRC (base);

  /* A calibration may be running in another thread. */
  imager_device_interrupt (self->device, TRUE);
  imager_device_close (self->device);
  GST_OBJECT_LOCK (self);
  self->latency = GST_CLOCK_TIME_NONE;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

/* GStreamer 1.26 also unlocks a live source to pause it. If the pause is over before the read has
 * given up, the task stops for good. So a pause interrupts nothing, as in 1.22. */
static _Thread_local GstBaseSrc *pausing;

static gboolean
imager_src_unlock (GstBaseSrc *base)
{
  if (base != pausing)
    imager_device_interrupt (GST_IMAGER_SRC (base)->device, TRUE);
  return TRUE;
}

static gboolean
imager_src_unlock_stop (GstBaseSrc *base)
{
  imager_device_interrupt (GST_IMAGER_SRC (base)->device, FALSE);
  return TRUE;
}

static gboolean
start_if_due (GstImagerSrc *self, GError **error)
{
  ImagerFormat format = self->request;

  if (!g_atomic_int_compare_and_exchange (&self->restart, TRUE, FALSE))
    return TRUE;
  if (!imager_device_start (self->device, &format, error)) {
    g_atomic_int_set (&self->restart, TRUE);
    return FALSE;
  }
  g_atomic_int_set (&self->has_started, TRUE);
  if (imager_src_same_format (&format, &self->format))
    return TRUE;
  g_set_error_literal (
      error, IMAGER_ERROR, IMAGER_ERROR_RESTART, "A property changed during negotiation.");
  return FALSE;
}

/* Whether the pipeline is paused, or has been since the stream was started. */
static gboolean
has_paused (GstImagerSrc *self)
{
  GST_OBJECT_LOCK (self);
  gboolean is_paused = GST_CLOCK_TIME_IS_VALID (self->paused_at);
  GST_OBJECT_UNLOCK (self);

  return is_paused || g_atomic_int_get (&self->restart);
}

/* GST_FLOW_OK if reading can go on. */
static GstFlowReturn
handle_failure (GstImagerSrc *self, const GError *error)
{
  switch (error->domain == IMAGER_ERROR ? error->code : IMAGER_ERROR_FILE) {
    case IMAGER_ERROR_INTERRUPTED:
      return GST_FLOW_FLUSHING;
    case IMAGER_ERROR_END:
      return GST_FLOW_EOS;
    case IMAGER_ERROR_RECONNECTING:
      imager_src_post (self, GST_MESSAGE_WARNING, error);
      return GST_FLOW_OK;
    case IMAGER_ERROR_REFUSED:
      imager_src_post (self, GST_MESSAGE_WARNING, error);
      if (!g_atomic_int_get (&self->restart))
        return GST_FLOW_OK;
      G_GNUC_FALLTHROUGH;
    case IMAGER_ERROR_RESTART:
      g_atomic_int_set (&self->restart, TRUE);
      if (gst_base_src_negotiate (GST_BASE_SRC (self)))
        return GST_FLOW_OK;
      return GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self)) ? GST_FLOW_FLUSHING
                                                           : GST_FLOW_NOT_NEGOTIATED;
    default:
      imager_src_post (self, GST_MESSAGE_ERROR, error);
      return GST_FLOW_ERROR;
  }
}

/* Another thread may set a property between the choice of the caps and that of the format. */
static gboolean
fits_caps (const ImagerFormat *format, const RawFormat *raw)
{
  return format->width == raw->width && format->height == raw->height &&
      (format->color == IMAGER_COLOR_RGB) == (raw->kind == RAW_KIND_PLANAR);
}

static GstFlowReturn
imager_src_create (GstPushSrc *push, GstBuffer **buffer)
{
  GstImagerSrc *self = GST_IMAGER_SRC (push);
  GstFlowReturn flow = GST_FLOW_OK;

  gst_object_sync_values (GST_OBJECT (self), self->times.next);
  while (flow == GST_FLOW_OK) {
    g_autoptr (GError) error = NULL;
    ImagerFrame *frame = NULL;
    gboolean started = start_if_due (self, &error);

    post_warnings (self); /* before a wait that may last until a trigger */
    if (started)
      frame = imager_device_read_frame (self->device, &error);
    post_warnings (self);
    if (frame && fits_caps (&frame->format, &self->raw))
      return imager_src_make_buffer (self, frame, buffer);
    if (frame) {
      GST_INFO_OBJECT (self, "dropped a frame that does not fit the caps");
      imager_frame_free (frame);
      g_set_error_literal (&error, IMAGER_ERROR, IMAGER_ERROR_RESTART, "The format has changed.");
    }
    if (started && g_error_matches (error, IMAGER_ERROR, IMAGER_ERROR_TIMEOUT) && has_paused (self))
      flow = gst_base_src_wait_playing (GST_BASE_SRC (self));
    else
      flow = handle_failure (self, error);
  }
  return flow;
}

static gboolean
imager_src_query (GstBaseSrc *base, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY || !gst_base_src_is_live (base))
    return GST_BASE_SRC_CLASS (gst_imager_src_parent_class)->query (base, query);

  GST_OBJECT_LOCK (base);
  GstClockTime latency = GST_IMAGER_SRC (base)->latency;
  GST_OBJECT_UNLOCK (base);

  /* A timestamp marks the start of a frame, which is whole a period or more later. Negotiation
   * posts a latency message once that time is known. */
  if (GST_CLOCK_TIME_IS_VALID (latency))
    gst_query_set_latency (query, TRUE, latency, latency * QUEUED_FRAMES);
  else
    gst_query_set_latency (query, TRUE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static GstStateChangeReturn
imager_src_change_state (GstElement *element, GstStateChange transition)
{
  GstImagerSrc *self = GST_IMAGER_SRC (element);
  gboolean live = gst_base_src_is_live (GST_BASE_SRC (self));
  GstClockTime paused_at = live && transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED
      ? gst_element_get_current_running_time (element)
      : GST_CLOCK_TIME_NONE;

  /* What a live chip sent during a pause is stale. */
  if (live && transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    g_atomic_int_set (&self->restart, TRUE);
  if (GST_STATE_TRANSITION_CURRENT (transition) != GST_STATE_TRANSITION_NEXT (transition)) {
    GST_OBJECT_LOCK (self);
    self->paused_at = paused_at;
    GST_OBJECT_UNLOCK (self);
  }

  pausing = transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED ? GST_BASE_SRC (self) : NULL;
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_imager_src_parent_class)->change_state (element, transition);
  pausing = NULL;
  return result;
}

static void
imager_src_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_imager_src_parent_class)->constructed (object);
  GST_IMAGER_SRC (object)->device = imager_device_new (GST_IMAGER_SRC_GET_CLASS (object)->chip);
}

static void
imager_src_dispatch_properties_changed (GObject *object, guint n_pspecs, GParamSpec **pspecs)
{
  GstImagerSrc *self = GST_IMAGER_SRC (object);

  raw_settings_dispatch (&self->settings, object, n_pspecs, pspecs, gst_imager_src_parent_class,
      self->device ? imager_src_write_changes : NULL);
}

static void
imager_src_finalize (GObject *object)
{
  raw_settings_clear (&GST_IMAGER_SRC (object)->settings);
  imager_device_free (GST_IMAGER_SRC (object)->device);
  G_OBJECT_CLASS (gst_imager_src_parent_class)->finalize (object);
}

static void
gst_imager_src_init (GstImagerSrc *self)
{
  raw_settings_init (&self->settings);
  self->latency = self->paused_at = GST_CLOCK_TIME_NONE;
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

static void
gst_imager_src_class_init (GstImagerSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  frame_meta_register ();
  raw_stamp_register ();

  object_class->constructed = imager_src_constructed;
  object_class->dispatch_properties_changed = imager_src_dispatch_properties_changed;
  object_class->finalize = imager_src_finalize;
  GST_ELEMENT_CLASS (klass)->change_state = imager_src_change_state;
  base_class->start = imager_src_start;
  base_class->stop = imager_src_stop;
  base_class->unlock = imager_src_unlock;
  base_class->unlock_stop = imager_src_unlock_stop;
  base_class->query = imager_src_query;
  base_class->get_caps = imager_src_get_caps;
  base_class->negotiate = imager_src_negotiate;
  base_class->decide_allocation = imager_src_decide_allocation;
  GST_PUSH_SRC_CLASS (klass)->create = imager_src_create;

  gst_type_mark_as_plugin_api (gst_imager_src_get_type (), 0);
}
