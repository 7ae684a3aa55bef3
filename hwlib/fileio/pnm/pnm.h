/* Binary PGM (P5) and PPM (P6) pictures. */
#pragma once

#include "file-error.h"

#define PNM_MAX_SIDE (1u << 20)
#define PNM_MAX_SAMPLES (1u << 29)
#define PNM_MAX_HEADER_BYTES (1u << 16)

typedef enum {
  PNM_PARSE_OK,
  PNM_PARSE_NEED_MORE,
  PNM_PARSE_BAD,
} PnmParseResult;

typedef struct {
  guint width;
  guint height;
  guint channels; /* 1 for PGM, 3 for PPM */
  guint maxval;
  guint bit_depth; /* the fewest bits that hold maxval */
  guint sample_bytes; /* 1, or 2 (big-endian) where maxval is over 255 */
  gsize header_bytes;
  gsize raster_bytes;
} PnmHeader;

typedef struct {
  guint width;
  guint height;
  guint channels; /* 1, or 3 for interleaved red, green and blue */
  guint maxval;
  guint16 *samples; /* native byte order, unpadded rows */
} PnmImage;

/* Whether the bytes start as a binary PGM or PPM does. Needs three bytes to say yes. */
gboolean pnm_has_signature (const guint8 *data, gsize size);
/* Whether it starts like the text forms, P2 and P3, which are refused. */
gboolean pnm_is_text (const guint8 *data, gsize size);

/* Sets error for PNM_PARSE_BAD only, and fills header for PNM_PARSE_OK only. */
PnmParseResult pnm_parse_header (const guint8 *data, gsize size, PnmHeader *header, GError **error);

/* Reads the file's first picture. Errors name the file. A sample above maxval is an error. */
PnmImage *pnm_load (const char *path, GError **error);

/* Replaces the file atomically. The image may be the caller's own struct. */
gboolean pnm_save (const char *path, const PnmImage *image, GError **error);

void pnm_image_free (PnmImage *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PnmImage, pnm_image_free)
