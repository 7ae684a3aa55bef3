/**
 * SECTION:element-dngenc
 *
 * Turns each mono or Bayer frame into a DNG file. Other programs find its levels, curve and colour
 * in the usual tags, and librawdec gives back the very samples, caps and meta that went in.
 *
 * |[
 * gst-launch-1.0 kac9617src @preset=hdr num-buffers=30 ! dngenc ! multifilesink location=%05d.dng
 * ]|
 */
#include "common/frame-meta.h"
#include "common/gdp-meta.h"
#include "common/raw-stamp.h"
#include "dngenc-tiff.h"
#include "dngenc-write.h"
#include "elements.h"
#include "orientation.h"

GST_DEBUG_CATEGORY_STATIC (dngenc_debug);
#define GST_CAT_DEFAULT dngenc_debug

G_DECLARE_FINAL_TYPE (GstDngEnc, gst_dng_enc, GST, DNG_ENC, GstElement)

struct _GstDngEnc {
  GstElement parent;

  GstPad *sink, *src;
  DngStream stream;
  gboolean has_doubted_stride;
};

G_DEFINE_TYPE (GstDngEnc, gst_dng_enc, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (dngenc, "dngenc", GST_RANK_NONE, gst_dng_enc_get_type ());

/* The pad takes these formats only so that this can say more than "not negotiated". */
static gboolean
check_format (const RawFormat *format, GError **error)
{
  if (format->sample_bytes > 2)
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "A DNG cannot hold wide linear frames; put dngenc before rawlinearize, which saves the "
        "sensor's codes with their curve and loses nothing, or let rawlinearize give 16 bits");
  else if (format->kind == RAW_KIND_PLANAR)
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "dngenc takes mono and Bayer frames, not planar colour; save these with gdppay, or as "
        "pictures with rawdevelop ! videoconvert ! pngenc");
  else
    return TRUE;
  return FALSE;
}

static GstBuffer *
encode (GstDngEnc *self, GstBuffer *input, GError **error)
{
  g_auto (RawFrame) frame = { 0 };
  g_autofree char *doubt = NULL;
  RawFormat format;
  RawLayout layout;

  if (!raw_format_from_caps (&format, self->stream.caps, error) || !check_format (&format, error) ||
      !raw_frame_find_layout (&format, input, 0, &layout, &doubt, error) ||
      !raw_frame_map_layout (&frame, &format, &layout, input, GST_MAP_READ, error))
    return NULL;
  if (doubt && !self->has_doubted_stride) {
    self->has_doubted_stride = TRUE;
    GST_ELEMENT_WARNING (
        self, STREAM, FORMAT, ("%s (on a rawframeparse before dngenc)", doubt), (NULL));
  }

  const gboolean had_balance = self->stream.balance.is_found;
  GstBuffer *file = dng_write (&self->stream, &frame, error);
  if (self->stream.balance.is_found && !had_balance)
    GST_INFO_OBJECT (self, "the meta has no white balance; guessed red %.3f and blue %.3f",
        self->stream.balance.red_gain, self->stream.balance.blue_gain);
  return file;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstDngEnc *self = GST_DNG_ENC (parent);
  g_autoptr (GError) error = NULL;
  GstBuffer *file = encode (self, buffer, &error);

  if (file)
    gst_buffer_copy_into (file, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  gst_buffer_unref (buffer);
  if (!file) {
    GST_ELEMENT_ERROR (self, STREAM, ENCODE, ("%s", error->message), (NULL));
    return GST_FLOW_ERROR;
  }
  GST_LOG_OBJECT (self, "a file of %zu bytes", gst_buffer_get_size (file));
  return gst_pad_push (self->src, file);
}

static gboolean
set_caps (GstDngEnc *self, GstCaps *caps)
{
  const GValue *rate = gst_structure_get_value (gst_caps_get_structure (caps, 0), "framerate");
  g_autoptr (GstCaps) output = gst_caps_new_empty_simple (RAW_MEDIA_DNG);

  gst_caps_replace (&self->stream.caps, caps);
  self->stream.balance = (DngBalance){ 0 };
  if (rate)
    gst_caps_set_value (output, "framerate", rate);
  return gst_pad_set_caps (self->src, output);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstDngEnc *self = GST_DNG_ENC (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    g_autoptr (GstEvent) taken = event;
    GstCaps *caps;

    gst_event_parse_caps (taken, &caps);
    return set_caps (self, caps);
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START) {
    self->stream.orientation = ORIENTATION_TOPLEFT;
    self->stream.balance = (DngBalance){ 0 };
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    g_autofree char *orientation = NULL;
    GstTagList *tags;

    gst_event_parse_tag (event, &tags);
    if (gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &orientation))
      self->stream.orientation = tiff_orientation_from_tag (orientation);
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static void
finalize (GObject *object)
{
  gst_clear_caps (&GST_DNG_ENC (object)->stream.caps);
  G_OBJECT_CLASS (gst_dng_enc_parent_class)->finalize (object);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    gdp_meta_serve_pipeline (element);
  return GST_ELEMENT_CLASS (gst_dng_enc_parent_class)->change_state (element, transition);
}

static void
gst_dng_enc_class_init (GstDngEncClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) frames = raw_format_template_caps (RAW_CAPS_FILTER);
  g_autoptr (GstCaps) files = gst_caps_new_empty_simple (RAW_MEDIA_DNG);

  GST_DEBUG_CATEGORY_INIT (dngenc_debug, "dngenc", 0, "DNG encoder");
  frame_meta_register ();
  raw_stamp_register ();
  G_OBJECT_CLASS (klass)->finalize = finalize;
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, frames));
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, files));
  element_class->change_state = change_state;
  gst_element_class_set_static_metadata (element_class, "DNG encoder", "Codec/Encoder/Image",
      "Saves each mono or Bayer frame as a DNG file, with its meta", "The gst-imager authors");
}

static void
gst_dng_enc_init (GstDngEnc *self)
{
  GstElement *element = GST_ELEMENT (self);

  self->stream.orientation = ORIENTATION_TOPLEFT;
  self->sink = gst_pad_new_from_template (gst_element_get_pad_template (element, "sink"), "sink");
  raw_pad_take_alias (self->sink);
  gst_pad_set_chain_function (self->sink, chain);
  gst_pad_set_event_function (self->sink, sink_event);
  gst_pad_set_query_function (self->sink, sink_query);
  GST_PAD_SET_ACCEPT_INTERSECT (self->sink);
  gst_element_add_pad (element, self->sink);
  self->src = gst_pad_new_from_template (gst_element_get_pad_template (element, "src"), "src");
  gst_pad_use_fixed_caps (self->src);
  gst_element_add_pad (element, self->src);
}
