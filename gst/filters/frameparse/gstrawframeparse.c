/**
 * SECTION:element-rawframeparse
 *
 * Cuts a stream of bytes into raw frames, unpacks them and gives them timestamps. A PGM or SER
 * header supplies the size and depth itself. Behind a camera, the caps supply size, order, depth,
 * packing and frame rate, and each buffer is one frame.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.raw ! rawframeparse width=1920 height=1080 order=bggr \
 *   bit-depth=10 packing=mipi ! rawdevelop ! autovideosink
 * ]|
 */
#include "../elements.h"
#include "common/gdp-meta.h"
#include "common/preset.h"
#include "gstrawframeparse.h"
#include "sink-caps.h"

GST_DEBUG_CATEGORY (raw_frame_parse_debug);

/* A default in a preset leaves the choice to the caps. */
static void
unset_property (GObject *object, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  parse_settings_set (&GST_RAW_FRAME_PARSE (object)->properties, pspec->param_id,
      g_param_spec_get_default_value (pspec), FALSE);
  GST_OBJECT_UNLOCK (object);
  g_object_notify_by_pspec (object, pspec);
}

static void
preset_init (GstPresetInterface *iface)
{
  static const RawPresetHooks hooks = { .unset = unset_property };

  raw_preset_init_with_hooks (iface, &hooks);
}

G_DEFINE_TYPE_WITH_CODE (GstRawFrameParse, gst_raw_frame_parse, GST_TYPE_BASE_PARSE,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, preset_init));
GST_ELEMENT_REGISTER_DEFINE (
    rawframeparse, "rawframeparse", GST_RANK_NONE, GST_TYPE_RAW_FRAME_PARSE);

ParseSettings
parse_get_properties (GstRawFrameParse *self)
{
  GST_OBJECT_LOCK (self);
  ParseSettings properties = self->properties;
  GST_OBJECT_UNLOCK (self);
  if (properties.packing == UNPACK_PISP_COMP1 && !properties.bit_depth)
    properties.bit_depth = 16;
  return properties;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parent);

  self->arrival = gst_buffer_ref (buffer);
  GstFlowReturn flow = self->base_chain (pad, parent, buffer);
  gst_clear_buffer (&self->arrival);
  return flow;
}

static gboolean
set_sink_caps (GstBaseParse *parse, GstCaps *caps)
{
  GST_RAW_FRAME_PARSE (parse)->caps_are_new = TRUE;
  gst_base_parse_set_min_frame_size (parse, 1);
  return TRUE;
}

static GstCaps *
get_sink_caps (GstBaseParse *parse, GstCaps *filter)
{
  const ParseSettings properties = parse_get_properties (GST_RAW_FRAME_PARSE (parse));

  return sink_caps_query (
      &properties, GST_BASE_PARSE_SINK_PAD (parse), GST_BASE_PARSE_SRC_PAD (parse), filter);
}

/* Downstream's pool is for unpacked frames, so upstream is not told of it. */
static gboolean
sink_query (GstBaseParse *parse, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_BASE_PARSE_CLASS (gst_raw_frame_parse_parent_class)->sink_query (parse, query);

  const ParseSettings properties = parse_get_properties (GST_RAW_FRAME_PARSE (parse));
  if (!parse_settings_are_complete (&properties) && !properties.offset_bytes)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
sink_event (GstBaseParse *parse, GstEvent *event)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);
  const GstSegment *segment;

  /* A stream of known size has been checked at its last frame. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && self->ser && !self->segment_is_over &&
      parse_stream_bytes (self) <= 0)
    parse_check_ser_end (self, self->frame_end);
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEGMENT)
    return GST_BASE_PARSE_CLASS (gst_raw_frame_parse_parent_class)->sink_event (parse, event);
  gst_event_parse_segment (event, &segment);
  self->upstream_has_times = segment->format == GST_FORMAT_TIME;

  gboolean handled = seeks_handle_segment (&self->seeks, parse, event);
  self->segment_is_over = FALSE;
  self->next_pts = parse->segment.start;
  return handled;
}

static gboolean
src_event (GstBaseParse *parse, GstEvent *event)
{
  return GST_EVENT_TYPE (event) == GST_EVENT_SEEK
      ? seeks_handle_seek (&GST_RAW_FRAME_PARSE (parse)->seeks, parse, event)
      : GST_BASE_PARSE_CLASS (gst_raw_frame_parse_parent_class)->src_event (parse, event);
}

static gboolean
start (GstBaseParse *parse)
{
  gdp_meta_serve_pipeline (GST_ELEMENT (parse));
  return TRUE;
}

static gboolean
stop (GstBaseParse *parse)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->index, frame_index_free);
  g_clear_pointer (&self->ser, ser_free);
  self->settings.times = NULL;
  self->seeks = (Seeks){ 0 };
  GST_OBJECT_UNLOCK (self);
  frame_output_clear (&self->output);
  self->frame_end = 0;
  self->upstream_has_times = self->segment_is_over = self->buffer_is_frame = FALSE;
  self->warned_of_dropped_bits = self->warned_of_size = FALSE;
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  parse_settings_set (&GST_RAW_FRAME_PARSE (object)->properties, id, value, TRUE);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  parse_settings_get (&GST_RAW_FRAME_PARSE (object)->properties, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_raw_frame_parse_init (GstRawFrameParse *self)
{
  GstPad *sink = GST_BASE_PARSE_SINK_PAD (self);

  parse_settings_init (&self->properties);
  self->base_chain = GST_PAD_CHAINFUNC (sink);
  gst_pad_set_chain_function (sink, chain);
  GST_PAD_SET_ACCEPT_TEMPLATE (sink);
  raw_pad_take_alias (GST_BASE_PARSE_SRC_PAD (self));
}

static void
gst_raw_frame_parse_class_init (GstRawFrameParseClass *klass)
{
  static GstStaticPadTemplate sink_template =
      GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseParseClass *parse_class = GST_BASE_PARSE_CLASS (klass);
  g_autoptr (GstCaps) src_caps = raw_format_template_caps (RAW_CAPS_ALL & ~RAW_CAPS_PLANAR);

  raw_stamp_register ();
  GST_DEBUG_CATEGORY_INIT (raw_frame_parse_debug, "rawframeparse", 0, "Parsing of raw frames");
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  parse_settings_install_properties (G_OBJECT_CLASS (klass));
  parse_class->start = start;
  parse_class->stop = stop;
  parse_class->set_sink_caps = set_sink_caps;
  parse_class->get_sink_caps = get_sink_caps;
  parse_class->sink_query = sink_query;
  parse_class->sink_event = sink_event;
  parse_class->src_event = src_event;
  parse_class->handle_frame = parse_handle_frame;
  parse_class->pre_push_frame = parse_pre_push_frame;
  parse_class->convert = parse_convert;

  GST_MINI_OBJECT_FLAG_SET (src_caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, src_caps));
  gst_element_class_set_static_metadata (element_class, "Raw frame parser", "Codec/Parser/Video",
      "Makes sensor frames of raw files, PGM pictures, SER video and packed camera formats",
      "The gst-imager authors");
}
