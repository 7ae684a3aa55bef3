/* What the files of rawframeparse share. */
#pragma once

#include <gst/base/gstbaseparse.h>

#include "frame-index.h"
#include "frame-output.h"
#include "seeks.h"
#include "ser.h"
#include "stored-frame.h"

GST_DEBUG_CATEGORY_EXTERN (raw_frame_parse_debug);
#define GST_CAT_DEFAULT raw_frame_parse_debug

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

  Ser *ser; /* NULL unless the stream is SER video */
  guint64 frame_end; /* the byte after the last frame that was read */
  gboolean has_headers;
  gboolean upstream_has_times;
  gboolean segment_is_over; /* its stop has been reached, or downstream wants no more */
  gboolean has_skipped;
  GstClockTime last_pts, next_pts;
  gboolean warned_of_dropped_bits, warned_of_size;
  FrameOutput output;
  Seeks seeks;
};

/* gstrawframeparse.c */
ParseSettings parse_get_properties (GstRawFrameParse *self);

/* frame-times.c */
GstClockTime parse_time_of_frame (const ParseSettings *settings, guint64 number);
gboolean parse_convert (
    GstBaseParse *parse, GstFormat from, gint64 value, GstFormat to, gint64 *result);
gint64 parse_stream_bytes (GstRawFrameParse *self);
guint64 parse_index_frame (GstRawFrameParse *self, guint64 offset, const StoredFrame *stored);
void parse_stamp (GstRawFrameParse *self, GstBuffer *out, GstBuffer *in, guint64 number);
GstFlowReturn parse_pre_push_frame (GstBaseParse *parse, GstBaseParseFrame *frame);
gboolean parse_is_in_segment (GstRawFrameParse *self, guint64 number);

/* ser-reader.c */
/* Sets `ser` if these bytes start SER video. FALSE without an error: more bytes are wanted. */
gboolean parse_detect_ser (
    GstRawFrameParse *self, const guint8 *data, gsize size, guint64 offset, GError **error);
/* Posts an error if SER video that ends at this byte lacks frames. */
gboolean parse_check_ser_end (GstRawFrameParse *self, guint64 end);

/* frame-reader.c */
GstFlowReturn parse_handle_frame (GstBaseParse *parse, GstBaseParseFrame *frame, gint *skip_bytes);
