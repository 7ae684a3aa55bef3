/* librawdec: DNG and other cameras' raw files to raw frames with their meta.
 *
 *   gst-launch-1.0 filesrc location=photo.dng ! librawdec ! rawblacklevel crop=true \
 *     ! rawbadpixel ! rawdevelop ! videoconvert ! pngenc ! filesink location=photo.png
 *
 * GstVideoDecoder is no base for this, since it cannot give Bayer caps. */
#include "common/gdp-meta.h"
#include "elements.h"
#include "file-splitter.h"
#include "frame-meta.h"
#include "librawdec-frame.h"
#include "raw-file/raw-file.h"

GST_DEBUG_CATEGORY_STATIC (librawdec_debug);
#define GST_CAT_DEFAULT librawdec_debug

G_DECLARE_FINAL_TYPE (GstLibRawDec, gst_librawdec, GST, LIBRAWDEC, GstElement)

struct _GstLibRawDec {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* The rest belongs to the streaming thread. */
  FileSplitter splitter;
  gboolean is_one_file; /* upstream knows its size, so its buffers are arbitrary pieces */
  int caps_rate_n, caps_rate_d;
  GstEvent *segment; /* waits for the caps */
  GQueue events; /* wait for the segment */
  GstTagList *tags; /* as last sent */
  gboolean is_timed; /* upstream's segment is in time */
  guint64 n_frames;
  gboolean has_failed;

  /* Frames without a timestamp are counted from the last change of rate. */
  int rate_n, rate_d;
  GstClockTime origin, next_pts;
  guint64 n_counted;
  GstClockTime recorded_pts, replayed_pts; /* of the last frame, if dngenc recorded its time */
  gboolean has_warned_of_record;
};

G_DEFINE_TYPE (GstLibRawDec, gst_librawdec, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE (librawdec, "librawdec", GST_RANK_PRIMARY, gst_librawdec_get_type ());

static void
restart (GstLibRawDec *self)
{
  file_splitter_reset (&self->splitter);
  gst_clear_tag_list (&self->tags);
  self->n_frames = self->n_counted = self->origin = self->next_pts = 0;
  self->has_failed = self->has_warned_of_record = FALSE;
}

static void
set_rate (GstLibRawDec *self, const DecodedFrame *frame)
{
  int n = self->caps_rate_n ? self->caps_rate_n : frame->rate_n;
  int d = self->caps_rate_n ? self->caps_rate_d : MAX (frame->rate_d, 1);

  if (n == self->rate_n && d == self->rate_d)
    return;
  self->rate_n = n;
  self->rate_d = d;
  self->origin = self->next_pts;
  self->n_counted = 0;
}

/* A take keeps its spacing, gaps included, but starts where the stream is. */
static void
follow_recorded_time (GstLibRawDec *self, GstClockTime recorded)
{
  const gboolean follows = self->n_frames > 0 && recorded > self->recorded_pts &&
      GST_CLOCK_TIME_IS_VALID (self->recorded_pts);

  if (GST_CLOCK_TIME_IS_VALID (recorded)) {
    if (follows)
      self->next_pts = self->replayed_pts + (recorded - self->recorded_pts);
    self->origin = self->replayed_pts = self->next_pts;
    self->n_counted = 0;
  }
  self->recorded_pts = recorded;
}

static void
set_timestamps (GstLibRawDec *self, GstBuffer *frame, GstBuffer *file)
{
  GstClockTime duration = self->is_timed ? GST_BUFFER_DURATION (file) : GST_CLOCK_TIME_NONE;

  /* A rate in the caps goes before the times in the files. */
  follow_recorded_time (self, self->caps_rate_n ? GST_CLOCK_TIME_NONE : GST_BUFFER_PTS (frame));
  if (!self->caps_rate_n && !GST_CLOCK_TIME_IS_VALID (duration))
    duration = GST_BUFFER_DURATION (frame);
  GST_BUFFER_PTS (frame) = GST_CLOCK_TIME_NONE;
  if (self->is_timed && GST_BUFFER_PTS_IS_VALID (file)) {
    self->origin = self->next_pts = GST_BUFFER_PTS (file);
    self->n_counted = 0;
  }
  if (self->rate_n || self->n_counted == 0)
    GST_BUFFER_PTS (frame) = self->next_pts;
  self->n_counted++;
  if (self->rate_n) {
    self->next_pts = self->origin +
        gst_util_uint64_scale (self->n_counted, self->rate_d * GST_SECOND, self->rate_n);
    if (!GST_CLOCK_TIME_IS_VALID (duration))
      duration = self->next_pts - GST_BUFFER_PTS (frame);
  }
  GST_BUFFER_DURATION (frame) = duration;
  GST_BUFFER_OFFSET (frame) = self->n_frames;
  if (self->n_frames == 0)
    GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);
}

static void
send_caps (GstLibRawDec *self, const GstCaps *format)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (format);
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (self->srcpad);

  gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, self->rate_n, self->rate_d, NULL);
  if (current && gst_caps_is_equal (caps, current))
    return;
  GST_INFO_OBJECT (self, "The frames are %" GST_PTR_FORMAT, caps);
  /* If downstream refuses them, pushing the frame fails. */
  gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
}

static void
send_waiting_events (GstLibRawDec *self)
{
  if (self->segment)
    gst_pad_push_event (self->srcpad, g_steal_pointer (&self->segment));
  while (!g_queue_is_empty (&self->events))
    gst_pad_push_event (self->srcpad, g_queue_pop_head (&self->events));
}

static void
send_tags (GstLibRawDec *self, GstTagList *tags)
{
  if (self->tags && gst_tag_list_is_equal (self->tags, tags))
    return;
  gst_tag_list_replace (&self->tags, tags);
  gst_pad_push_event (self->srcpad, gst_event_new_tag (gst_tag_list_ref (tags)));
}

static GstFlowReturn
fail (GstLibRawDec *self, const char *reason)
{
  self->has_failed = TRUE;
  file_splitter_reset (&self->splitter);
  if (self->n_frames)
    GST_ELEMENT_ERROR (self, STREAM, DECODE,
        ("Cannot read the raw file of frame %" G_GUINT64_FORMAT ". %s.", self->n_frames, reason),
        (NULL));
  else
    GST_ELEMENT_ERROR (self, STREAM, DECODE, ("Cannot read the raw file. %s.", reason), (NULL));
  return GST_FLOW_ERROR;
}

static GstFlowReturn
decode_file (GstLibRawDec *self, GstBuffer *file)
{
  g_auto (DecodedFrame) frame = { 0 };
  g_autoptr (GError) error = NULL;
  GstMapInfo map;

  if (!gst_buffer_map (file, &map, GST_MAP_READ))
    return fail (self, "Its buffer cannot be mapped");
  decoded_frame_read (&frame, map.data, map.size, &error);
  gst_buffer_unmap (file, &map);
  if (error)
    return fail (self, error->message);
  GST_DEBUG_OBJECT (self,
      "Read a file of %zu bytes; %d of its borders were not black and are filled",
      gst_buffer_get_size (file), frame.n_filled_borders);

  if (frame.record_error && !self->has_warned_of_record) {
    self->has_warned_of_record = TRUE;
    GST_ELEMENT_WARNING (self, STREAM, DECODE,
        ("The record that dngenc left in this file cannot be used: %s. The file is read as any "
         "other DNG, so the result may differ from the live one.",
            frame.record_error->message),
        (NULL));
  }

  set_rate (self, &frame);
  send_caps (self, frame.caps);
  send_waiting_events (self);
  send_tags (self, frame.tags);
  set_timestamps (self, frame.buffer, file);
  self->n_frames++;
  return gst_pad_push (self->srcpad, g_steal_pointer (&frame.buffer));
}

static GstFlowReturn
finish_file (GstLibRawDec *self)
{
  const FileSplitter *splitter = &self->splitter;

  /* Some programs append a little to a DNG. This much is more likely the rest of a recording. */
  if (splitter->trailer_bytes > splitter->file_bytes / 2)
    GST_ELEMENT_WARNING (self, STREAM, DECODE,
        ("The %" G_GUINT64_FORMAT " bytes after the last frame are no DNG, and were skipped. "
         "If this is a recording, it is damaged there.",
            splitter->trailer_bytes),
        (NULL));

  g_autoptr (GstBuffer) file = file_splitter_finish (&self->splitter);
  return file ? decode_file (self, file) : GST_FLOW_OK;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstLibRawDec *self = GST_LIBRAWDEC (parent);
  GstFlowReturn flow = GST_FLOW_OK;

  if (!self->is_one_file && file_splitter_is_new_file (&self->splitter, buffer))
    flow = finish_file (self);
  file_splitter_push (&self->splitter, buffer, !self->is_one_file);

  while (flow == GST_FLOW_OK) {
    g_autoptr (GstBuffer) file = file_splitter_pop (&self->splitter);
    if (!file)
      break;
    flow = decode_file (self, file);
  }
  if (gst_adapter_available (self->splitter.adapter) > RAW_FILE_MAX_BYTES)
    return fail (self, "It is larger than the limit of 1024 MiB");
  return flow;
}

static void
read_caps (GstLibRawDec *self, GstEvent *event)
{
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (!gst_structure_get_fraction (
          gst_caps_get_structure (caps, 0), "framerate", &self->caps_rate_n, &self->caps_rate_d) ||
      self->caps_rate_n < 0)
    self->caps_rate_n = 0;
}

static void
read_segment (GstLibRawDec *self, GstEvent *event)
{
  GstSegment segment;
  gint64 size = 0;

  gst_event_copy_segment (event, &segment);
  self->is_timed = segment.format == GST_FORMAT_TIME;
  self->is_one_file = !self->is_timed &&
      gst_pad_peer_query_duration (self->sinkpad, GST_FORMAT_BYTES, &size) && size > 0;
  if (self->is_timed) {
    self->origin = self->next_pts = segment.start;
    self->n_counted = 0;
  } else {
    gst_segment_init (&segment, GST_FORMAT_TIME);
  }
  gst_clear_event (&self->segment);
  self->segment = gst_event_new_segment (&segment);
  gst_event_set_seqnum (self->segment, gst_event_get_seqnum (event));
}

static void
finish_stream (GstLibRawDec *self)
{
  /* After a failure, the source ends the stream wherever it is. */
  if (self->has_failed)
    return;

  GstFlowReturn flow = finish_file (self);
  if (self->has_failed)
    return;
  if (self->n_frames == 0 && !gst_pad_has_current_caps (self->srcpad))
    fail (self, "It is empty");
  else if (flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (self, flow);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstLibRawDec *self = GST_LIBRAWDEC (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      read_caps (self, event);
      break;
    case GST_EVENT_SEGMENT:
      read_segment (self, event);
      break;
    case GST_EVENT_STREAM_START:
      finish_file (self);
      gst_clear_tag_list (&self->tags);
      return gst_pad_event_default (pad, parent, event);
    case GST_EVENT_FLUSH_STOP:
      restart (self);
      return gst_pad_event_default (pad, parent, event);
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      finish_stream (self);
      send_waiting_events (self);
      return gst_pad_event_default (pad, parent, event);
    default:
      if (!GST_EVENT_IS_SERIALIZED (event))
        return gst_pad_event_default (pad, parent, event);
      g_queue_push_tail (&self->events, gst_event_ref (event));
      if (gst_pad_has_current_caps (self->srcpad))
        send_waiting_events (self);
  }
  gst_event_unref (event);
  return TRUE;
}

/* A file has no index of its frames, so the only time that can be found in it is its start. */
static gboolean
seek (GstLibRawDec *self, GstEvent *event)
{
  GstFormat format;
  GstSeekFlags flags;
  GstSeekType start_type;
  gint64 start;
  double rate;

  gst_event_parse_seek (event, &rate, &format, &flags, &start_type, &start, NULL, NULL);
  if (format != GST_FORMAT_TIME)
    return FALSE;

  g_autoptr (GstEvent) segment = gst_pad_get_sticky_event (self->sinkpad, GST_EVENT_SEGMENT, 0);
  const GstSegment *upstream = NULL;
  if (segment)
    gst_event_parse_segment (segment, &upstream);
  if (upstream && upstream->format == GST_FORMAT_TIME)
    return gst_pad_push_event (self->sinkpad, gst_event_ref (event));
  if (rate != 1 || start_type != GST_SEEK_TYPE_SET || start != 0 || !(flags & GST_SEEK_FLAG_FLUSH))
    return FALSE;

  GstEvent *rewind = gst_event_new_seek (
      1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, -1);
  gst_event_set_seqnum (rewind, gst_event_get_seqnum (event));
  return gst_pad_push_event (self->sinkpad, rewind);
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK)
    return gst_pad_event_default (pad, parent, event);

  gboolean is_done = seek (GST_LIBRAWDEC (parent), event);
  gst_event_unref (event);
  return is_done;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstLibRawDec *self = GST_LIBRAWDEC (element);
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_librawdec_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    gdp_meta_serve_pipeline (element);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    restart (self);
    self->caps_rate_n = 0;
    gst_clear_event (&self->segment);
    g_queue_clear_full (&self->events, (GDestroyNotify) gst_event_unref);
  }
  return result;
}

static void
finalize (GObject *object)
{
  file_splitter_clear (&GST_LIBRAWDEC (object)->splitter);
  G_OBJECT_CLASS (gst_librawdec_parent_class)->finalize (object);
}

static void
gst_librawdec_init (GstLibRawDec *self)
{
  GstElement *element = GST_ELEMENT (self);

  file_splitter_init (&self->splitter);
  self->sinkpad =
      gst_pad_new_from_template (gst_element_get_pad_template (element, "sink"), "sink");
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_element_add_pad (element, self->sinkpad);

  self->srcpad = gst_pad_new_from_template (gst_element_get_pad_template (element, "src"), "src");
  gst_pad_set_event_function (self->srcpad, src_event);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (element, self->srcpad);
}

static void
gst_librawdec_class_init (GstLibRawDecClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) files = gst_caps_from_string (RAW_MEDIA_DNG "; " RAW_MEDIA_VENDOR_FILE);
  g_autoptr (GstCaps) frames =
      raw_format_template_caps (RAW_CAPS_MONO | RAW_CAPS_BAYER | RAW_CAPS_VENDOR);

  GST_DEBUG_CATEGORY_INIT (librawdec_debug, "librawdec", 0, "Raw file decoder");
  frame_meta_register ();
  G_OBJECT_CLASS (klass)->finalize = finalize;
  element_class->change_state = change_state;
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, files));
  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, frames));
  gst_element_class_set_static_metadata (element_class, "Raw file decoder", "Codec/Decoder/Image",
      "Reads DNG and other cameras' raw files as Bayer or mono frames with their levels and colour",
      "The gst-imager authors");
}
