/* Rows as files and receivers store them, to low-aligned little-endian samples. */
#pragma once

#include <glib.h>

typedef enum {
  UNPACK_NONE,
  UNPACK_BIG_ENDIAN,
  UNPACK_HIGH_ALIGNED,
  UNPACK_MIPI,
} UnpackPacking;

typedef struct {
  guint32 highest; /* the largest sample, where the packing leaves room for one above the depth */
  guint32 dropped_bits; /* high-aligned: every bit that was set below a sample */
} UnpackFindings;

/* The size of an unpacked sample: 1, 2 or 4. */
guint unpack_sample_bytes (guint bit_depth);

/* The size of a stored row, or 0 where the packing has no such depth. */
gsize unpack_row_bytes (UnpackPacking packing, guint bit_depth, guint width);

/* Adds to the findings. Samples are written shifted left by out_shift. */
void unpack_row (const guint8 *in, guint8 *out, guint width, UnpackPacking packing, guint bit_depth,
    guint out_shift, UnpackFindings *findings);
