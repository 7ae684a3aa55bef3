/* The private record in a file of dngenc: the caps, metas and times of the frame that went in. */
#pragma once

#include "common/raw-format.h"

#define DNG_SOFTWARE "gst-imager dngenc"
#define DNG_RECORD_MAX_BYTES (8u << 20)

typedef struct {
  GstCaps *caps;
  RawFormat format; /* of `caps` */
  int dropped_bits; /* a stored sample is the frame's, shifted right by this */
  GstBuffer *buffer; /* only its metas and times count */
} DngRecord;

void dng_record_clear (DngRecord *record);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DngRecord, dng_record_clear)

/* Keeps the fields that are booleans, numbers, fractions, strings, or arrays of those. */
GBytes *dng_record_encode (const DngRecord *record);
/* Takes any bytes. `record` starts zeroed, and has to be cleared after a failure too. */
gboolean dng_record_decode (DngRecord *record, GBytes *bytes, GError **error);

/* Adds a row of native samples to a checksum that starts at 0. */
guint64 dng_checksum_row (guint64 checksum, gconstpointer row, int width, int sample_bytes);

/* An XMP packet with the record, and a digest that ties it to the frame's samples. It has
 * `padding` spaces before its trailer. */
char *dng_record_to_xmp (GBytes *record, guint64 checksum, gsize padding);
/* NULL if the packet has no record. */
GBytes *dng_record_from_xmp (const char *xmp);
gboolean dng_record_matches (const char *xmp, GBytes *record, guint64 checksum);
