/* A private meta that says in which format a frame left one of our elements. Stock elements copy
 * caps fields and metas that they do not know, so only this shows that those have gone stale. */
#pragma once

#include "raw-format.h"

#define RAW_STAMP_META_NAME "ImagerFormatStamp"

typedef struct {
  int width, height; /* of the frame that `black` was true for */
  RawMargins black;
  int word_bits; /* what videoconvert takes for full scale; 0 for a format that it does not know */
  int bpp, shift;
} RawStamp;

/* Call it from class_init. */
void raw_stamp_register (void);

RawStamp raw_stamp_of (const RawFormat *format);
/* NULL if the buffer has no stamp. */
const GstStructure *raw_stamp_get_fields (GstBuffer *buffer);
/* FALSE if a field is missing or out of range. */
gboolean raw_stamp_parse (const GstStructure *s, RawStamp *stamp);
gboolean raw_stamp_read (GstBuffer *buffer, RawStamp *stamp);
/* Needs a writable buffer. */
void raw_stamp_write (GstBuffer *buffer, RawStamp stamp);

/* `then` is a buffer's stamp, and `now` that of its caps. */
gboolean raw_stamp_has_stale_margins (const RawStamp *then, const RawStamp *now);
/* Converts the meta's levels and curve to the new codes, where the depth has changed. */
gboolean raw_stamp_follow_depth (GstBuffer **buffer, RawStamp then, RawStamp now, GError **error);
