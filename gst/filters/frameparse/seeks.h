/* Makes GstBaseParse's seeks exact, in pull and in push mode. */
#pragma once

#include <gst/base/gstbaseparse.h>

/* Under the parser's object lock. All zero when there has been no seek. */
typedef struct {
  guint32 done_seqnum; /* of the last seek that succeeded */
  guint32 seqnum; /* of the last seek by time, which asked for `start` and `stop` */
  GstClockTime start, stop;
  gboolean keeps_stop;
  guint count;
  gboolean upstream_seeks; /* it gives times, so it gets each seek as it is */
} Seeks;

/* Both take over the event, and pass it to the base class. */
gboolean seeks_handle_seek (Seeks *self, GstBaseParse *parse, GstEvent *event);
gboolean seeks_handle_segment (Seeks *self, GstBaseParse *parse, GstEvent *event);
