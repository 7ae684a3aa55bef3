/**
 * SECTION:element-rawframeparse
 *
 * Cuts a stream of bytes into raw frames, unpacks them and gives them timestamps. A PGM header
 * supplies the size and depth itself. Behind a camera, the caps supply size, order, depth, packing
 * and frame rate, and each buffer is one frame.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.raw ! rawframeparse width=1920 height=1080 order=bggr \
 *   bit-depth=10 packing=mipi ! rawdevelop ! videoconvert ! autovideosink
 * ]|
 */
#include <gst/base/gstbaseparse.h>

#include "../elements.h"
#include "camera-buffer.h"
#include "common/preset.h"
#include "frame-index.h"
#include "frame-output.h"
#include "seeks.h"
#include "sink-caps.h"
#include "stored-frame.h"

#define GST_TYPE_RAW_FRAME_PARSE (gst_raw_frame_parse_get_type ())
G_DECLARE_FINAL_TYPE (GstRawFrameParse, gst_raw_frame_parse, GST, RAW_FRAME_PARSE, GstBaseParse)

struct _GstRawFrameParse {
  GstBaseParse parent;

  /* Under the object lock. The streaming thread, which alone writes the last two, reads them
   * without it. */
  ParseSettings properties;
  ParseSettings settings; /* the properties at the stream's first frame, completed by its caps */
  FrameIndex *index; /* NULL until then, and while each buffer is a frame */

  GstPadChainFunction base_chain;
  GstBuffer *arrival; /* the buffer in hand, with the times and flags that the base class drops */
  gboolean caps_are_new;
  gboolean buffer_is_frame;
  ParseSettings sent; /* what the caps say, if so */

  gboolean has_headers;
  gboolean upstream_has_times;
  gboolean segment_is_over; /* its stop has been reached, or downstream wants no more */
  gboolean has_skipped;
  GstClockTime last_pts, next_pts;
  gboolean warned_of_dropped_bits, warned_of_size;
  FrameOutput output;
  Seeks seeks;
};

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

/* Rounded up, so that a frame's time converts back to that frame. */
static GstClockTime
time_of_frame (const ParseSettings *settings, guint64 number)
{
  return gst_util_uint64_scale_ceil (number, GST_SECOND * settings->fps_d, settings->fps_n);
}

static gboolean
convert_locked (GstRawFrameParse *self, GstFormat from, guint64 value, GstFormat to, gint64 *result)
{
  const ParseSettings *settings = &self->settings;
  guint64 number = value;

  if (from == GST_FORMAT_BYTES)
    number = frame_index_count_before (self->index, value);
  else if (from == GST_FORMAT_TIME) /* One more, for callers who round a frame's time down. */
    number = gst_util_uint64_scale (value + 1, settings->fps_n, GST_SECOND * settings->fps_d);
  else if (from != GST_FORMAT_DEFAULT)
    return FALSE;

  if (to == GST_FORMAT_BYTES)
    *result = frame_index_offset_of (self->index, number);
  else if (to == GST_FORMAT_TIME)
    *result = time_of_frame (settings, number);
  else if (to == GST_FORMAT_DEFAULT)
    *result = number;
  else
    return FALSE;
  return TRUE;
}

static gboolean
convert (GstBaseParse *parse, GstFormat from, gint64 value, GstFormat to, gint64 *result)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  if (from == to || value <= 0) {
    *result = value;
    return TRUE;
  }
  GST_OBJECT_LOCK (self);
  gboolean converted = self->index && convert_locked (self, from, value, to, result);
  GST_OBJECT_UNLOCK (self);
  return converted;
}

/* -1 if it is not known. */
static gint64
stream_bytes (GstRawFrameParse *self)
{
  gint64 bytes;
  return gst_pad_peer_query_duration (GST_BASE_PARSE_SINK_PAD (self), GST_FORMAT_BYTES, &bytes)
      ? bytes
      : -1;
}

static guint64
index_frame (GstRawFrameParse *self, guint64 offset, const StoredFrame *stored)
{
  GstBaseParse *parse = GST_BASE_PARSE (self);
  gboolean is_first = !self->index;

  GST_OBJECT_LOCK (self);
  if (is_first)
    self->index = frame_index_new (offset, stored->total_bytes, !self->has_headers);
  guint64 number = frame_index_visit (self->index, offset, stored->total_bytes);
  GST_OBJECT_UNLOCK (self);

  if (is_first)
    gst_base_parse_set_frame_rate (parse, self->settings.fps_n, self->settings.fps_d, 0, 0);
  /* Each PGM picture may have another size, which changes the estimate. */
  gint64 bytes = is_first || self->has_headers ? stream_bytes (self) : -1;
  if (bytes > 0 && !self->upstream_has_times) {
    gsize last_padding = stored->total_bytes - stored->least_bytes;
    guint64 count = MAX (frame_index_count_before (self->index, bytes + last_padding), number + 1);
    gst_base_parse_set_duration (parse, GST_FORMAT_TIME, time_of_frame (&self->settings, count), 0);
  }
  return number;
}

static void
stamp (GstRawFrameParse *self, GstBuffer *out, GstBuffer *in, guint64 number)
{
  GstClockTime pts = time_of_frame (&self->settings, number);

  GST_BUFFER_DURATION (out) = time_of_frame (&self->settings, number + 1) - pts;
  if (self->upstream_has_times && GST_BUFFER_PTS_IS_VALID (in))
    pts = GST_BUFFER_PTS (in);
  GST_BUFFER_PTS (out) = GST_BUFFER_DTS (out) = pts;
  if (GST_BUFFER_IS_DISCONT (in) || self->has_skipped)
    GST_BUFFER_FLAG_SET (out, GST_BUFFER_FLAG_DISCONT);
  self->has_skipped = FALSE;
  self->last_pts = pts;
}

static void
stamp_as_camera (GstRawFrameParse *self, GstBuffer *out)
{
  gst_buffer_copy_into (
      out, self->arrival, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  if (!GST_BUFFER_PTS_IS_VALID (out))
    GST_BUFFER_PTS (out) = GST_BUFFER_DTS (out) = self->next_pts;
  if (!GST_BUFFER_DURATION_IS_VALID (out) && !self->settings.rate_varies)
    GST_BUFFER_DURATION (out) = time_of_frame (&self->settings, 1);
  self->next_pts = GST_BUFFER_PTS (out) + time_of_frame (&self->settings, 1);
}

/* Behind a source of times the base class takes ours off, also if that source gave none. */
static GstFlowReturn
pre_push_frame (GstBaseParse *parse, GstBaseParseFrame *frame)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  if (self->buffer_is_frame && self->arrival)
    stamp_as_camera (self, frame->buffer);
  else if (!GST_BUFFER_PTS_IS_VALID (frame->buffer))
    GST_BUFFER_PTS (frame->buffer) = GST_BUFFER_DTS (frame->buffer) = self->last_pts;
  frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
  return GST_FLOW_OK;
}

/* The base class would let through the frames that a seek has to read on its way. */
static gboolean
is_in_segment (GstRawFrameParse *self, guint64 number)
{
  return self->upstream_has_times ||
      gst_segment_clip (&GST_BASE_PARSE (self)->segment, GST_FORMAT_TIME,
          time_of_frame (&self->settings, number), time_of_frame (&self->settings, number + 1),
          NULL, NULL);
}

static GstFlowReturn
unpack_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, const StoredFrame *stored,
    const guint8 *data, GError **error)
{
  const gboolean rate_varies = self->buffer_is_frame && self->settings.rate_varies;

  if (!frame_output_prepare (&self->output, GST_BASE_PARSE_SRC_PAD (self), &stored->format,
          rate_varies ? 0 : self->settings.fps_n, self->settings.fps_d, error))
    return GST_FLOW_NOT_NEGOTIATED;

  g_autoptr (GstBuffer) out = NULL;
  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (self->output.pool, &out, NULL);
  if (flow != GST_FLOW_OK)
    return flow;

  RawFrame mapped;
  gboolean dropped_bits = FALSE;
  gboolean unpacked = raw_frame_map (&mapped, &self->output.format, out, GST_MAP_WRITE, error) &&
      stored_frame_unpack (stored, data, &mapped, &dropped_bits, error);
  raw_frame_unmap (&mapped);
  if (!unpacked)
    return GST_FLOW_ERROR;

  /* No error, since some receivers repeat the top bits there. */
  if (dropped_bits && !self->warned_of_dropped_bits) {
    self->warned_of_dropped_bits = TRUE;
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("packing: bits below the top %d are set, and are dropped; if the samples are low-aligned, "
         "set packing=none",
            stored->format.depth),
        (NULL));
  }
  frame->out_buffer = g_steal_pointer (&out);
  return GST_FLOW_OK;
}

static GstFlowReturn
make_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, const StoredFrame *stored,
    const guint8 *data, GError **error)
{
  const guint64 number = index_frame (self, frame->offset, stored);

  if (!is_in_segment (self, number)) {
    if (time_of_frame (&self->settings, number) >= GST_BASE_PARSE (self)->segment.stop)
      return GST_FLOW_EOS;
    frame->flags |= GST_BASE_PARSE_FRAME_FLAG_DROP;
    frame->out_buffer = gst_buffer_new ();
    self->has_skipped = TRUE;
    return GST_FLOW_OK;
  }

  GstFlowReturn flow = unpack_frame (self, frame, stored, data, error);
  if (flow != GST_FLOW_OK)
    return flow;
  stamp (self, frame->out_buffer, frame->buffer, number);
  if (self->arrival && gst_buffer_get_size (self->arrival) == stored->total_bytes &&
      gst_buffer_get_size (frame->buffer) == stored->total_bytes)
    camera_buffer_copy_metas (self->arrival, frame->out_buffer);
  return GST_FLOW_OK;
}

static GstFlowReturn
make_frame_of_buffer (
    GstRawFrameParse *self, GstBaseParseFrame *frame, const guint8 *data, GError **error)
{
  StoredFrame stored;
  g_autofree char *doubt = NULL;

  if (!stored_frame_init (&stored, &self->settings, NULL, error) ||
      !stored_frame_fit_buffer (
          &stored, &self->settings, &self->sent, self->arrival, &doubt, error))
    return GST_FLOW_ERROR;
  if (doubt && !self->warned_of_size) {
    self->warned_of_size = TRUE;
    GST_ELEMENT_WARNING (self, STREAM, FORMAT, ("%s", doubt), (NULL));
  }

  GstFlowReturn flow = unpack_frame (self, frame, &stored, data, error);
  if (flow == GST_FLOW_OK)
    camera_buffer_copy_metas (self->arrival, frame->out_buffer);
  return flow;
}

/* What handle_frame has at hand, and what it makes of it. */
typedef struct {
  const guint8 *data;
  gsize size;
  guint64 offset;
  gboolean is_last; /* the stream ends with these bytes */
  gsize skip_bytes;
  gsize wanted_bytes;
} Bytes;

static gsize
bytes_before_frame (GstRawFrameParse *self, const Bytes *bytes)
{
  if (bytes->offset < self->settings.offset_bytes)
    return MIN (self->settings.offset_bytes - bytes->offset, bytes->size);
  if (!self->index)
    return 0;

  /* A seek by bytes may land inside a frame. */
  guint64 number = frame_index_count_before (self->index, bytes->offset);
  guint64 next = frame_index_offset_of (self->index, number + 1);
  if (frame_index_offset_of (self->index, number) < bytes->offset && bytes->offset < next)
    return MIN (next - bytes->offset, bytes->size);

  gsize spaces = 0;
  while (self->has_headers && spaces < bytes->size && g_ascii_isspace (bytes->data[spaces]))
    spaces++;
  return spaces;
}

/* FALSE without an error: more bytes are wanted. */
static gboolean
describe_frame (GstRawFrameParse *self, Bytes *bytes, StoredFrame *stored, GError **error)
{
  gboolean size_is_set = self->settings.width && self->settings.height;
  PnmHeader header;

  if (!self->index || self->has_headers) {
    g_autoptr (GError) header_error = NULL;
    PnmParseResult result = pnm_parse_header (bytes->data, bytes->size, &header, &header_error);

    if (result == PNM_PARSE_NEED_MORE && bytes->data[0] == 'P' && !bytes->is_last) {
      bytes->wanted_bytes = bytes->size + 1;
      return FALSE;
    }
    /* Samples may start like a header by chance. */
    if (!self->index)
      self->has_headers = result == PNM_PARSE_OK ||
          (!size_is_set &&
              (pnm_has_signature (bytes->data, bytes->size) ||
                  pnm_is_text (bytes->data, bytes->size)));
    if (self->has_headers && result != PNM_PARSE_OK) {
      g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
          "No PGM picture at byte %" G_GUINT64_FORMAT ": %s", bytes->offset,
          header_error ? header_error->message : "the stream is cut short in its header");
      return FALSE;
    }
  }
  return stored_frame_init (stored, &self->settings, self->has_headers ? &header : NULL, error);
}

static gboolean
is_whole (GstRawFrameParse *self, Bytes *bytes, const StoredFrame *stored, GError **error)
{
  if (bytes->size >= (bytes->is_last ? stored->least_bytes : stored->total_bytes))
    return TRUE;
  bytes->wanted_bytes = stored->total_bytes;
  if (bytes->is_last)
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
        "The stream is cut short: the %dx%d frame at byte %" G_GUINT64_FORMAT
        " has %zu of its %zu bytes%s",
        stored->format.width, stored->format.height, bytes->offset, bytes->size,
        stored->total_bytes,
        self->has_headers ? "" : "; check width, height, bit-depth, packing, stride and offset");
  return FALSE;
}

static ParseSettings
get_properties (GstRawFrameParse *self)
{
  GST_OBJECT_LOCK (self);
  ParseSettings properties = self->properties;
  GST_OBJECT_UNLOCK (self);
  return properties;
}

/* A PGM header goes before any caps. */
static gboolean
may_be_pgm (GstRawFrameParse *self, const Bytes *bytes)
{
  PnmHeader header;

  if (self->index || self->buffer_is_frame)
    return self->index && self->has_headers;
  PnmParseResult result = pnm_parse_header (bytes->data, bytes->size, &header, NULL);
  return result == PNM_PARSE_OK ||
      (result == PNM_PARSE_NEED_MORE && bytes->size < 64 && bytes->data[0] == 'P');
}

static gboolean
take_settings (GstRawFrameParse *self, const Bytes *bytes, GError **error)
{
  GstPad *sink = GST_BASE_PARSE_SINK_PAD (self);
  /* A caps filter sends no event to an element that pulls. */
  g_autoptr (GstCaps) caps = GST_PAD_MODE (sink) == GST_PAD_MODE_PULL
      ? gst_pad_peer_query_caps (sink, NULL)
      : gst_pad_get_current_caps (sink);
  const ParseSettings properties = get_properties (self);
  ParseSettings settings = properties;
  const gboolean is_one_buffer =
      self->arrival && gst_buffer_get_size (self->arrival) == bytes->size;
  const gboolean has_raw_caps = !may_be_pgm (self, bytes) &&
      sink_caps_read (caps, is_one_buffer ? bytes->size : 0, &self->sent);
  StoredFrame stored;

  if (has_raw_caps)
    sink_caps_complete (&settings, &self->sent);
  self->caps_are_new = FALSE;
  self->buffer_is_frame = has_raw_caps && is_one_buffer && !self->index &&
      stored_frame_init (&stored, &settings, NULL, NULL) &&
      (self->buffer_is_frame ||
          camera_buffer_is_one_frame (
              self->arrival, self->upstream_has_times, &properties, &self->sent, &stored));
  GST_OBJECT_LOCK (self);
  self->settings = settings;
  GST_OBJECT_UNLOCK (self);

  gint64 total = self->settings.offset_bytes ? stream_bytes (self) : -1;
  if (total <= 0 || self->settings.offset_bytes < (guint64) total)
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "offset: %" G_GUINT64_FORMAT " leaves nothing of a stream of %" G_GINT64_FORMAT " bytes",
      self->settings.offset_bytes, total);
  return FALSE;
}

/* Leaves the frame's size in `bytes`, if it makes one. */
static GstFlowReturn
read_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, Bytes *bytes, GError **error)
{
  const gboolean has_settings = !self->caps_are_new && (self->index || self->buffer_is_frame);
  StoredFrame stored = { 0 };

  if (bytes->size == 0 || (!has_settings && !take_settings (self, bytes, error)))
    return GST_FLOW_OK;
  if (self->buffer_is_frame) {
    /* Without an arrival, these are the bytes of a buffer that has been refused. */
    if (!self->arrival || gst_buffer_get_size (self->arrival) > bytes->size)
      bytes->skip_bytes = bytes->size;
    else
      bytes->skip_bytes = bytes->size - gst_buffer_get_size (self->arrival);
    bytes->wanted_bytes = 1;
    return bytes->skip_bytes ? GST_FLOW_OK : make_frame_of_buffer (self, frame, bytes->data, error);
  }
  bytes->skip_bytes = bytes_before_frame (self, bytes);
  if (bytes->skip_bytes || !describe_frame (self, bytes, &stored, error) ||
      !is_whole (self, bytes, &stored, error))
    return GST_FLOW_OK;
  /* The next PGM picture may be smaller, and must not wait for bytes beyond its end. */
  bytes->wanted_bytes = self->has_headers ? 1 : stored.total_bytes;
  bytes->size = MIN (bytes->size, stored.total_bytes);
  return make_frame (self, frame, &stored, bytes->data, error);
}

static GstFlowReturn
handle_frame (GstBaseParse *parse, GstBaseParseFrame *frame, gint *skip_bytes)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);
  g_autoptr (GError) error = NULL;
  GstMapInfo map;

  /* A source that pushes then stops wherever it is, which is no frame cut short. */
  if (self->segment_is_over && GST_PAD_MODE (GST_BASE_PARSE_SINK_PAD (parse)) == GST_PAD_MODE_PUSH)
    return GST_FLOW_EOS;
  if (!gst_buffer_map (frame->buffer, &map, GST_MAP_READ))
    return GST_FLOW_ERROR;
  Bytes bytes = { map.data, map.size, frame->offset, GST_BASE_PARSE_DRAINING (parse) };
  GstFlowReturn flow = read_frame (self, frame, &bytes, &error);
  *skip_bytes = bytes.skip_bytes;
  gst_buffer_unmap (frame->buffer, &map);
  self->segment_is_over = flow == GST_FLOW_EOS;

  if (error) {
    gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, error->domain, error->code,
        g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
    return flow == GST_FLOW_OK ? GST_FLOW_ERROR : flow;
  }
  if (bytes.wanted_bytes)
    gst_base_parse_set_min_frame_size (parse, bytes.wanted_bytes);
  if (!frame->out_buffer)
    return flow;
  flow = gst_base_parse_finish_frame (parse, frame, bytes.size);
  self->segment_is_over = flow == GST_FLOW_EOS;
  return flow;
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
  const ParseSettings properties = get_properties (GST_RAW_FRAME_PARSE (parse));

  return sink_caps_query (
      &properties, GST_BASE_PARSE_SINK_PAD (parse), GST_BASE_PARSE_SRC_PAD (parse), filter);
}

/* Downstream's pool is for unpacked frames, so upstream is not told of it. */
static gboolean
sink_query (GstBaseParse *parse, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_BASE_PARSE_CLASS (gst_raw_frame_parse_parent_class)->sink_query (parse, query);

  const ParseSettings properties = get_properties (GST_RAW_FRAME_PARSE (parse));
  if (!parse_settings_are_complete (&properties) && !properties.offset_bytes)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
sink_event (GstBaseParse *parse, GstEvent *event)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);
  const GstSegment *segment;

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
stop (GstBaseParse *parse)
{
  GstRawFrameParse *self = GST_RAW_FRAME_PARSE (parse);

  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->index, frame_index_free);
  self->seeks = (Seeks){ 0 };
  GST_OBJECT_UNLOCK (self);
  frame_output_clear (&self->output);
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

  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  parse_settings_install_properties (G_OBJECT_CLASS (klass));
  parse_class->stop = stop;
  parse_class->set_sink_caps = set_sink_caps;
  parse_class->get_sink_caps = get_sink_caps;
  parse_class->sink_query = sink_query;
  parse_class->sink_event = sink_event;
  parse_class->src_event = src_event;
  parse_class->handle_frame = handle_frame;
  parse_class->pre_push_frame = pre_push_frame;
  parse_class->convert = convert;

  GST_MINI_OBJECT_FLAG_SET (src_caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, src_caps));
  gst_element_class_set_static_metadata (element_class, "Raw frame parser", "Codec/Parser/Video",
      "Makes sensor frames of raw files, PGM pictures and packed camera formats",
      "The gst-imager authors");
}
