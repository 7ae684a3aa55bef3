/* Packs samples one bit at a time, as each standard's diagram has them. */
#pragma once

#include <gst/gst.h>

typedef enum {
  PACK_WORDS, /* little-endian, of 1 byte or 2 */
  PACK_MIPI,
  PACK_GENICAM,
  PACK_GIGE,
} Pack;

typedef struct {
  Pack pack;
  int bits, width, height;
  gsize stride; /* 0: no padding, not even to a byte */
  gsize size; /* 0: what the rows take */
  gsize offset;
} Packing;

/* Differs by place, and uses every bit. */
guint32 packer_sample (const Packing *packing, int x, int y);

/* Every bit that is no sample is set. */
GstBuffer *packer_pack (const Packing *packing);
