#include "seeks.h"

static GstBaseParseClass *
get_base_class (void)
{
  return g_type_class_peek (GST_TYPE_BASE_PARSE);
}

static gboolean
convert (GstBaseParse *parse, GstFormat from, gint64 value, GstFormat to, gint64 *result)
{
  return GST_BASE_PARSE_GET_CLASS (parse)->convert (parse, from, value, to, result);
}

/* An accurate seek reads on from the last frame in the base class's index, which lists few. */
static void
announce_frame_at (GstBaseParse *parse, gint64 time)
{
  gint64 offset, start;

  if (time > 0 && convert (parse, GST_FORMAT_TIME, time, GST_FORMAT_BYTES, &offset) &&
      convert (parse, GST_FORMAT_BYTES, offset, GST_FORMAT_TIME, &start))
    gst_base_parse_add_index_entry (parse, offset, start, TRUE, TRUE);
}

/* Turns a position into a time from the start. */
static gboolean
resolve (GstBaseParse *parse, GstFormat format, GstSeekType *type, gint64 *position)
{
  gint64 duration;

  if (*type == GST_SEEK_TYPE_NONE)
    return TRUE;
  if (*type == GST_SEEK_TYPE_END) {
    if (!gst_pad_query_duration (GST_BASE_PARSE_SRC_PAD (parse), GST_FORMAT_TIME, &duration) ||
        duration < 0 || !convert (parse, GST_FORMAT_TIME, duration, format, &duration))
      return FALSE;
    *position = MAX (duration + MIN (*position, 0), 0);
    *type = GST_SEEK_TYPE_SET;
  }
  return convert (parse, format, *position, GST_FORMAT_TIME, position);
}

/* The same seek by time, and accurate: any other guesses the byte at which to stop. NULL for one
 * that the base class would refuse only after a source of bytes had flushed for it. */
static GstEvent *
prepare (Seeks *self, GstBaseParse *parse, GstEvent *event)
{
  double rate;
  GstFormat format;
  GstSeekFlags flags;
  GstSeekType start_type, stop_type;
  gint64 start, stop;

  gst_event_parse_seek (event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (format == GST_FORMAT_BYTES)
    return gst_event_ref (event);
  /* Where pictures differ in size, the duration is only an estimate. */
  if (stop_type == GST_SEEK_TYPE_END && stop >= 0) {
    stop_type = GST_SEEK_TYPE_SET;
    stop = -1;
  }
  if (start_type == GST_SEEK_TYPE_NONE || !resolve (parse, format, &start_type, &start) ||
      !resolve (parse, format, &stop_type, &stop) ||
      (stop_type == GST_SEEK_TYPE_SET && stop >= 0 && stop < start))
    return NULL;

  announce_frame_at (parse, start);
  GST_OBJECT_LOCK (parse);
  self->seqnum = gst_event_get_seqnum (event);
  self->start = MAX (start, 0);
  self->stop = stop;
  self->keeps_stop = stop_type == GST_SEEK_TYPE_NONE;
  self->count++;
  GST_OBJECT_UNLOCK (parse);

  GstEvent *exact = gst_event_new_seek (
      rate, GST_FORMAT_TIME, flags | GST_SEEK_FLAG_ACCURATE, start_type, start, stop_type, stop);
  gst_event_set_seqnum (exact, gst_event_get_seqnum (event));
  return exact;
}

gboolean
seeks_handle_seek (Seeks *self, GstBaseParse *parse, GstEvent *event)
{
  g_autoptr (GstEvent) seek = event;
  const guint32 seqnum = gst_event_get_seqnum (seek);
  double rate;

  gst_event_parse_seek (seek, &rate, NULL, NULL, NULL, NULL, NULL, NULL);
  /* GstBaseParse plays backwards in forward-running chunks, which only a decoder would reverse. */
  if (rate <= 0)
    return FALSE;

  /* After a tee, each sink sends the same seek. */
  GST_OBJECT_LOCK (parse);
  gboolean is_done = seqnum == self->done_seqnum;
  gboolean upstream_seeks = self->upstream_seeks;
  GST_OBJECT_UNLOCK (parse);
  if (is_done)
    return TRUE;

  GstEvent *exact = upstream_seeks ? gst_event_ref (seek) : prepare (self, parse, seek);
  if (!exact || !get_base_class ()->src_event (parse, exact))
    return FALSE;
  GST_OBJECT_LOCK (parse);
  self->done_seqnum = seqnum;
  GST_OBJECT_UNLOCK (parse);
  return TRUE;
}

/* concat sends a segment for each further file, with that file's own offset as `time`. */
static gboolean
is_next_file (GstBaseParse *parse, const GstSegment *segment)
{
  g_autoptr (GstEvent) present =
      gst_pad_get_sticky_event (GST_BASE_PARSE_SINK_PAD (parse), GST_EVENT_SEGMENT, 0);

  return present && segment->format == GST_FORMAT_BYTES && segment->time != segment->start;
}

static gboolean
is_answered (const Seeks *seeks, const GstSegment *segment)
{
  return segment->start == seeks->start && (seeks->keeps_stop || segment->stop == seeks->stop);
}

/* In push mode the base class takes a segment of bytes to answer its oldest open seek to that
 * offset, which may be one that a later flush overtook. Each repeat closes one more. */
gboolean
seeks_handle_segment (Seeks *self, GstBaseParse *parse, GstEvent *event)
{
  g_autoptr (GstEvent) answer = event;
  const GstSegment *segment;
  gboolean handled;

  gst_event_parse_segment (answer, &segment);
  if (is_next_file (parse, segment))
    return TRUE;
  GST_OBJECT_LOCK (parse);
  self->upstream_seeks = segment->format == GST_FORMAT_TIME;
  const Seeks seeks = *self;
  GST_OBJECT_UNLOCK (parse);

  gboolean is_last =
      segment->format == GST_FORMAT_BYTES && gst_event_get_seqnum (answer) == seeks.seqnum;
  guint n_tries = is_last ? seeks.count : 1;
  do
    handled = get_base_class ()->sink_event (parse, gst_event_ref (answer));
  while (--n_tries > 0 && !is_answered (&seeks, &parse->segment));
  return handled;
}
