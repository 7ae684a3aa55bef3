/* rawframeparse's properties, which the sink's caps may complete. */
#pragma once

#include "common/raw-format.h"
#include "kernels/unpack/unpack.h"

#define PARSE_ORDER_MONO (-1)
/* GstBaseParse counts a frame's bytes in an int. */
#define PARSE_MAX_FRAME_BYTES (1 << 30)

/* A size, depth or stride of 0 is not set. */
typedef struct {
  int width, height;
  int order; /* a RawOrder, or PARSE_ORDER_MONO */
  int bit_depth;
  int packing; /* an UnpackPacking */
  int stride_bytes;
  guint64 offset_bytes;
  int header_bytes, trailer_bytes; /* round every frame */
  int fps_n, fps_d;
  gboolean order_is_set, packing_is_set, rate_is_set; /* their defaults are values too */

  /* What only caps or a SER file can say; all zero without them. */
  int word_bytes;
  int top_bit; /* of a high-aligned sample within its word, counted from 1 */
  RawMargins black;
  gboolean rate_varies;
  const GstClockTime *times; /* of `n_frames` frames, and of their end */
  guint64 n_frames;
} ParseSettings;

/* Whether the properties describe frames without the help of caps or a header. */
static inline gboolean
parse_settings_are_complete (const ParseSettings *settings)
{
  return settings->width && settings->height && settings->bit_depth;
}

void parse_settings_install_properties (GObjectClass *klass);
void parse_settings_init (ParseSettings *properties);
/* Without `by_hand`, caps may still replace an order, a packing or a rate. */
void parse_settings_set (
    ParseSettings *properties, guint id, const GValue *value, gboolean by_hand);
void parse_settings_get (ParseSettings *properties, guint id, GValue *value);
