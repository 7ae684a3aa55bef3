/* Probes on gdppay's sink pad and gdpdepay's source pad turn the meta into an event and back. At
 * those pads nothing can come between a frame and its event, as a leaky queue or videorate would
 * further away, and a pipeline without GDP pays nothing.
 *
 * Every frame has its own event. A sticky one, sent on change, would go into gdppay's streamheader,
 * and tcpserversink gives a client that lags the newest streamheader ahead of older frames. */
#include "gdp-meta.h"

#include <math.h>
#include <string.h>

#include "frame-meta.h"
#include "raw-stamp.h"

/* GDP keeps 16 bits of an event's type. GStreamer's custom types need 17, and a sticky one would
 * arrive as a type that has to precede the caps. */
#define EVENT_TYPE(flags) \
  ((GstEventType) GST_EVENT_MAKE_TYPE ( \
      250, GST_EVENT_TYPE_DOWNSTREAM | GST_EVENT_TYPE_SERIALIZED | (flags)))
#define FRAME_EVENT "ImagerFrame"
#define NOTICE_EVENT "ImagerFramesHaveMeta" /* sticky, so a client that joins late gets it too */

#define MAX_DROPPED 8 /* frames in a row */
#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_+/:."

typedef struct {
  gboolean has_notice; /* every frame of this stream has an event */
  GstEvent *pending; /* for the next frame that is received */
  int n_dropped;
  gboolean has_warned;
} Link;

static gboolean
is_number (const GValue *value)
{
  switch (G_VALUE_TYPE (value)) {
    case G_TYPE_INT:
    case G_TYPE_UINT:
    case G_TYPE_INT64:
    case G_TYPE_UINT64:
      return TRUE;
    case G_TYPE_FLOAT:
      return isfinite (g_value_get_float (value));
    case G_TYPE_DOUBLE:
      return isfinite (g_value_get_double (value));
    default:
      return FALSE;
  }
}

static gboolean
is_text (const GValue *value)
{
  return G_VALUE_HOLDS_STRING (value) && g_value_get_string (value) &&
      g_utf8_validate (g_value_get_string (value), -1, NULL);
}

/* As doubles, since an array's text names one type for all its members. */
static void
copy_numbers (GstStructure *to, const char *name, const GValue *array)
{
  g_auto (GValue) copy = G_VALUE_INIT;
  g_auto (GValue) number = G_VALUE_INIT;
  const guint n = gst_value_array_get_size (array);

  gst_value_array_init (&copy, n);
  g_value_init (&number, G_TYPE_DOUBLE);
  for (guint i = 0; i < n; i++) {
    const GValue *member = gst_value_array_get_value (array, i);

    if (!is_number (member) || !g_value_transform (member, &number))
      return;
    gst_value_array_append_value (&copy, &number);
  }
  if (n > 0)
    gst_structure_set_value (to, name, &copy);
}

/* Anything else might not be read back from its text, which is a fatal error in gdpdepay. */
static void
copy_plain_fields (GstStructure *to, const GstStructure *from)
{
  for (int i = 0; i < gst_structure_n_fields (from); i++) {
    const char *name = gst_structure_nth_field_name (from, i);
    const GValue *value = gst_structure_get_value (from, name);

    if (!*name || name[strspn (name, NAME_CHARACTERS)])
      continue;
    if (GST_VALUE_HOLDS_ARRAY (value))
      copy_numbers (to, name, value);
    else if (is_number (value) || is_text (value) || G_VALUE_HOLDS_BOOLEAN (value))
      gst_structure_set_value (to, name, value);
  }
}

static void
pack (GstStructure *content, const char *field, const GstStructure *meta)
{
  if (!meta)
    return;

  g_autoptr (GstStructure) plain = gst_structure_new_empty (gst_structure_get_name (meta));
  copy_plain_fields (plain, meta);
  gst_structure_set (content, field, GST_TYPE_STRUCTURE, plain, NULL);
}

static const GstStructure *
unpack (const GstStructure *content, const char *field)
{
  const GValue *value = gst_structure_get_value (content, field);

  return value && GST_VALUE_HOLDS_STRUCTURE (value) ? gst_value_get_structure (value) : NULL;
}

/* Encoders copy the meta too, but among their frames tcpserversink takes an event for a key
 * frame. */
static gboolean
carries_plain_frames (GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  const GstStructure *s = caps ? gst_caps_get_structure (caps, 0) : NULL;

  return s &&
      (gst_structure_has_name (s, "video/x-raw") || gst_structure_has_name (s, "video/x-bayer"));
}

static void
follow_stream (Link *link, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    link->has_notice = FALSE;
  else if (gst_event_has_name (event, NOTICE_EVENT))
    link->has_notice = TRUE;
}

static GstPadProbeReturn
send_meta (GstPad *pad, GstPadProbeInfo *info, void *user_data)
{
  Link *link = user_data;

  if (GST_IS_EVENT (info->data)) {
    follow_stream (link, info->data);
    return GST_PAD_PROBE_OK;
  }

  GstBuffer *buffer = info->data;
  const GstStructure *meta = frame_meta_get (buffer), *stamp = raw_stamp_get_fields (buffer);
  if (!link->has_notice) {
    if ((!meta && !stamp) || !carries_plain_frames (pad))
      return GST_PAD_PROBE_OK;
    gst_pad_send_event (pad,
        gst_event_new_custom (
            EVENT_TYPE (GST_EVENT_TYPE_STICKY), gst_structure_new_empty (NOTICE_EVENT)));
  }

  GstStructure *content =
      gst_structure_new (FRAME_EVENT, "offset", G_TYPE_UINT64, GST_BUFFER_OFFSET (buffer), NULL);
  pack (content, "meta", meta);
  pack (content, "stamp", stamp);
  /* If this fails, so does the frame, which reports it. */
  gst_pad_send_event (pad, gst_event_new_custom (EVENT_TYPE (0), content));
  return GST_PAD_PROBE_OK;
}

/* What the buffer has already goes first. */
static void
restore (GstBuffer *buffer, const GstStructure *content)
{
  const GstStructure *meta = unpack (content, "meta"), *fields = unpack (content, "stamp");
  RawStamp stamp;

  if (meta && !frame_meta_get (buffer))
    copy_plain_fields (frame_meta_ensure (buffer), meta);
  if (fields && !raw_stamp_get_fields (buffer) && raw_stamp_parse (fields, &stamp))
    raw_stamp_write (buffer, stamp);
}

/* A client may join between an event and its frame, and a server may skip packets. Such a frame
 * would be developed wrongly. If all are like that, though, a wrong picture tells more than none.
 */
static GstPadProbeReturn
handle_lone_frame (GstPad *pad, Link *link)
{
  if (link->n_dropped < MAX_DROPPED) {
    link->n_dropped++;
    GST_INFO_OBJECT (pad, "dropping a frame that came without its meta");
    return GST_PAD_PROBE_DROP;
  }
  if (!link->has_warned)
    GST_ELEMENT_WARNING (GST_PAD_PARENT (pad), STREAM, DECODE,
        ("Frames arrive without their meta, so levels and curve may be wrong; let nothing drop "
         "packets or renumber frames between gdppay and gdpdepay"),
        (NULL));
  link->has_warned = TRUE;
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
receive_meta (GstPad *pad, GstPadProbeInfo *info, void *user_data)
{
  Link *link = user_data;

  if (GST_IS_EVENT (info->data)) {
    follow_stream (link, info->data);
    if (!gst_event_has_name (info->data, FRAME_EVENT))
      return GST_PAD_PROBE_OK;
    gst_event_replace (&link->pending, info->data);
    return GST_PAD_PROBE_DROP;
  }

  g_autoptr (GstEvent) event = g_steal_pointer (&link->pending);
  const GstStructure *content = event ? gst_event_get_structure (event) : NULL;
  guint64 offset;

  /* Not the timestamp, which gdpdepay's ts-offset changes. */
  if (!content || !gst_structure_get_uint64 (content, "offset", &offset) ||
      offset != GST_BUFFER_OFFSET (info->data))
    return link->has_notice ? handle_lone_frame (pad, link) : GST_PAD_PROBE_OK;
  link->n_dropped = 0;
  info->data = gst_buffer_make_writable (info->data);
  restore (info->data, content);
  return GST_PAD_PROBE_OK;
}

static void
link_free (void *link)
{
  gst_clear_event (&((Link *) link)->pending);
  g_free (link);
}

/* TRUE once for an object, whichever plugin's copy of this code asks. */
static gboolean
claim (void *object)
{
  return g_object_replace_data (object, "imager-gdp-meta", NULL, object, NULL, NULL);
}

static void
serve_element (GstElement *element)
{
  GstElementFactory *factory = gst_element_get_factory (element);
  const char *name = factory ? GST_OBJECT_NAME (factory) : "";
  const gboolean sends = g_str_equal (name, "gdppay");

  if ((!sends && !g_str_equal (name, "gdpdepay")) || !claim (element))
    return;

  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, sends ? "sink" : "src");
  GST_INFO_OBJECT (element, "%s the frame meta as events", sends ? "sending" : "receiving");
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      sends ? send_meta : receive_meta, g_new0 (Link, 1), link_free);
}

static void
serve_item (const GValue *item, void *unused)
{
  serve_element (g_value_get_object (item));
}

static void
serve_added (GstBin *pipeline, GstBin *parent, GstElement *element, void *unused)
{
  serve_element (element);
}

void
gdp_meta_serve_pipeline (GstElement *element)
{
  g_autoptr (GstObject) top = gst_object_ref (GST_OBJECT (element));

  for (GstObject *parent; (parent = gst_object_get_parent (top)); top = parent)
    gst_object_unref (top);
  if (!GST_IS_BIN (top))
    return;
  frame_meta_register ();
  raw_stamp_register ();
  if (claim (top))
    g_signal_connect (top, "deep-element-added", G_CALLBACK (serve_added), NULL);

  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (top));
  while (gst_iterator_foreach (elements, serve_item, NULL) == GST_ITERATOR_RESYNC)
    gst_iterator_resync (elements);
}
