/* SER video: a header, frames of one size, and then perhaps a timestamp for each frame. */
#pragma once

#include "parse-settings.h"

#define SER_HEADER_BYTES 178

typedef struct {
  int width, height, order, bit_depth;
  int top_bit; /* as in ParseSettings */
  gboolean big_endian;
  guint32 count; /* 0: the recording was never closed, so frames go on to the stream's end */
  guint64 start, end; /* of the frames in the stream, in bytes */
  GstClockTime *times; /* NULL, or one for each frame and one for the end */
  int fps_n, fps_d; /* the mean, if there are times */
} Ser;

/* Whether the bytes start with the signature or, if they are fewer, with a part of it. */
gboolean ser_has_signature (const guint8 *data, gsize size);

/* `offset` is the header's place in the stream. */
Ser *ser_new (const guint8 header[SER_HEADER_BYTES], guint64 offset, GError **error);
void ser_free (Ser *self);

/* Pulls the timestamps. Returns why those that the file has are of no use, or else NULL. */
const char *ser_read_times (Ser *self, GstPad *sink);

/* Corrects the depth or the alignment where a frame's samples contradict the header. */
void ser_check_alignment (Ser *self, const guint8 *frame);

/* Fills in what the properties leave unset. Fails if they contradict the header. */
gboolean ser_complete (const Ser *self, ParseSettings *settings, GError **error);
