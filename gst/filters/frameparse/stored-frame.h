/* How one frame lies in the bytes, from the settings, its PGM header or its buffer. */
#pragma once

#include "common/raw-frame.h"
#include "parse-settings.h"
#include "pnm/pnm.h"

typedef struct {
  RawFormat format; /* once unpacked: low-aligned and little-endian */
  UnpackFormat stored;
  guint32 max_code;
  gboolean is_pgm, is_ser;
  gsize header_bytes; /* before the first row */
  gsize trailer_bytes; /* after the last row's padding */
  gsize stride_bytes; /* 0: rows run on, and may start inside a byte */
  gsize total_bytes;
  gsize least_bytes; /* without the last row's padding, which a file's last frame may lack */
} StoredFrame;

/* `header` is NULL for a stream without headers. */
gboolean stored_frame_init (
    StoredFrame *frame, const ParseSettings *settings, const PnmHeader *header, GError **error);

/* Finds the rows in a buffer that holds one frame. `sent` is the frame as the caps alone describe
 * it. Where the size leaves a doubt, `doubt` gets the text of a warning. Fails if the buffer is too
 * short. */
gboolean stored_frame_fit_buffer (StoredFrame *frame, const ParseSettings *settings,
    const ParseSettings *sent, GstBuffer *buffer, char **doubt, GError **error);

/* Fails on a sample above the depth. `dropped_bits` says whether high-aligned words held more. */
gboolean stored_frame_unpack (const StoredFrame *frame, const guint8 *data, const RawFrame *out,
    gboolean *dropped_bits, GError **error);
