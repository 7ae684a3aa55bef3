/* Finds each frame in the bytes at hand, and unpacks it. */
#include <string.h>

#include "camera-buffer.h"
#include "common/frame-meta.h"
#include "common/raw-memory.h"
#include "gstrawframeparse.h"
#include "sink-caps.h"

static GstFlowReturn
unpack_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, const StoredFrame *stored,
    const guint8 *data, GError **error)
{
  const gboolean rate_varies = self->buffer_is_frame && self->settings.rate_varies;

  if (memcmp (&stored->format, &self->output.offered, sizeof stored->format) != 0 ||
      !self->output.pool)
    GST_INFO_OBJECT (self, "layout: %dx%d, %d bits, %zu bytes a frame, %s", stored->format.width,
        stored->format.height, stored->format.depth, stored->total_bytes,
        self->buffer_is_frame   ? "one in each buffer"
            : self->has_headers ? "by a PGM header"
                                : "cut from a stream of bytes");
  GST_LOG_OBJECT (self, "frame at byte %" G_GUINT64_FORMAT, frame->offset);
  if (!frame_output_prepare (&self->output, GST_BASE_PARSE_SRC_PAD (self), &stored->format,
          rate_varies ? 0 : self->settings.fps_n, self->settings.fps_d, error))
    return GST_FLOW_NOT_NEGOTIATED;

  g_autoptr (GstBuffer) out = NULL;
  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (self->output.pool, &out, NULL);
  if (flow == GST_FLOW_ERROR)
    raw_memory_refuse (error, stored->format.width, stored->format.height);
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
  if (stored->max_code < raw_format_max_code (&stored->format))
    frame_meta_set_double (out, FRAME_META_WHITE_LEVEL, stored->max_code);
  frame->out_buffer = g_steal_pointer (&out);
  return GST_FLOW_OK;
}

static GstFlowReturn
make_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, const StoredFrame *stored,
    const guint8 *data, GError **error)
{
  const guint64 number = parse_index_frame (self, frame->offset, stored);

  if (!parse_is_in_segment (self, number)) {
    if (parse_time_of_frame (&self->settings, number) >= GST_BASE_PARSE (self)->segment.stop)
      return GST_FLOW_EOS;
    frame->flags |= GST_BASE_PARSE_FRAME_FLAG_DROP;
    frame->out_buffer = gst_buffer_new ();
    self->has_skipped = TRUE;
    return GST_FLOW_OK;
  }

  GstFlowReturn flow = unpack_frame (self, frame, stored, data, error);
  if (flow != GST_FLOW_OK)
    return flow;
  parse_stamp (self, frame->out_buffer, frame->buffer, number);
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
  if (self->ser && self->ser->count && bytes->offset >= self->ser->end)
    return bytes->size;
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

  if (self->ser) {
    self->has_headers = FALSE;
  } else if (!self->index || self->has_headers) {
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
  /* GstBaseParse aborts if it cannot gather the bytes, which takes up to two copies of them. */
  if (!bytes->is_last && !self->output.pool && !raw_memory_is_available (2 * stored->total_bytes))
    return raw_memory_refuse (error, stored->format.width, stored->format.height);
  bytes->wanted_bytes = stored->total_bytes;
  if (bytes->is_last)
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
        "The stream is cut short: the %dx%d frame at byte %" G_GUINT64_FORMAT
        " has %zu of its %zu bytes%s",
        stored->format.width, stored->format.height, bytes->offset, bytes->size,
        stored->total_bytes,
        self->has_headers || self->ser
            ? ""
            : "; check width, height, bit-depth, packing, stride and offset");
  return FALSE;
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
  const ParseSettings properties = parse_get_properties (self);
  ParseSettings settings = properties;
  const gboolean is_one_buffer =
      self->arrival && gst_buffer_get_size (self->arrival) == bytes->size;
  const gboolean has_raw_caps = !self->ser && !may_be_pgm (self, bytes) &&
      sink_caps_read (caps, is_one_buffer ? bytes->size : 0, &self->sent);
  StoredFrame stored;

  GST_DEBUG_OBJECT (
      self, "%s the input's caps %" GST_PTR_FORMAT, has_raw_caps ? "using" : "ignoring", caps);
  if (has_raw_caps)
    sink_caps_complete (&settings, &self->sent);
  if (self->ser && !ser_complete (self->ser, &settings, error))
    return FALSE;
  self->caps_are_new = FALSE;
  self->buffer_is_frame = has_raw_caps && is_one_buffer && !self->index &&
      stored_frame_init (&stored, &settings, NULL, NULL) &&
      (self->buffer_is_frame ||
          camera_buffer_is_one_frame (
              self->arrival, self->upstream_has_times, &properties, &self->sent, &stored));
  GST_OBJECT_LOCK (self);
  self->settings = settings;
  GST_OBJECT_UNLOCK (self);

  gint64 total = self->settings.offset_bytes ? parse_stream_bytes (self) : -1;
  if (total <= 0 || self->settings.offset_bytes < (guint64) total)
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "offset: %" G_GUINT64_FORMAT " leaves nothing of a stream of %" G_GINT64_FORMAT " bytes",
      self->settings.offset_bytes, total);
  return FALSE;
}

/* The first frame of SER video shows how its samples are aligned. */
static gboolean
settle_ser_frame (GstRawFrameParse *self, const Bytes *bytes, StoredFrame *stored, GError **error)
{
  if (!self->index && !self->settings.packing_is_set) {
    ser_check_alignment (self->ser, bytes->data);
    if (!take_settings (self, bytes, error) ||
        !stored_frame_init (stored, &self->settings, NULL, error))
      return FALSE;
  }
  stored->is_ser = TRUE;
  return TRUE;
}

/* Leaves the frame's size in `bytes`, if it makes one. */
static GstFlowReturn
read_frame (GstRawFrameParse *self, GstBaseParseFrame *frame, Bytes *bytes, GError **error)
{
  const gboolean has_settings = !self->caps_are_new && (self->index || self->buffer_is_frame);
  StoredFrame stored = { 0 };

  if (bytes->size && !parse_detect_ser (self, bytes->data, bytes->size, bytes->offset, error)) {
    bytes->wanted_bytes = bytes->size + 1;
    return GST_FLOW_OK;
  }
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
      !is_whole (self, bytes, &stored, error) ||
      (self->ser && !settle_ser_frame (self, bytes, &stored, error)))
    return GST_FLOW_OK;
  /* The next PGM picture may be smaller, and must not wait for bytes beyond its end. */
  bytes->wanted_bytes = self->has_headers ? 1 : stored.total_bytes;
  bytes->size = MIN (bytes->size, stored.total_bytes);
  return make_frame (self, frame, &stored, bytes->data, error);
}

GstFlowReturn
parse_handle_frame (GstBaseParse *parse, GstBaseParseFrame *frame, gint *skip_bytes)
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
  if (!(frame->flags & GST_BASE_PARSE_FRAME_FLAG_DROP))
    raw_stamp_write (frame->out_buffer, self->output.stamp);
  self->frame_end = bytes.offset + bytes.size;
  flow = gst_base_parse_finish_frame (parse, frame, bytes.size);
  if (flow == GST_FLOW_OK && self->ser && parse_stream_bytes (self) == (gint64) self->frame_end &&
      !parse_check_ser_end (self, self->frame_end))
    return GST_FLOW_ERROR;
  self->segment_is_over = flow == GST_FLOW_EOS;
  return flow;
}
