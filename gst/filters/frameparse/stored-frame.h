/* How one frame lies in the byte stream, from the properties or from its PGM header. */
#pragma once

#include "parse-settings.h"
#include "pnm/pnm.h"

typedef struct {
  RawFormat format; /* once unpacked: low-aligned and little-endian */
  UnpackPacking packing;
  guint32 max_code;
  gsize header_bytes;
  gsize stride_bytes;
  gsize total_bytes;
  gsize least_bytes; /* without the last row's padding, which a file's last frame may lack */
} StoredFrame;

/* `header` is NULL for a stream without headers. */
gboolean stored_frame_init (
    StoredFrame *frame, const ParseSettings *settings, const PnmHeader *header, GError **error);

/* Fails on a sample above the depth. `dropped_bits` says whether high-aligned words held more. */
gboolean stored_frame_unpack (const StoredFrame *frame, const guint8 *data,
    const RawFormat *out_format, guint8 *out, gboolean *dropped_bits, GError **error);
