/* What the parts of the raw file reader share. */
#pragma once

#include <libraw.h>

#include "raw-file.h"
#include "tiff-tags.h"

#define COMPRESSION_NONE 1
#define COMPRESSION_LOSSLESS_JPEG 7

#define RAW_FILE_CUT "The file is cut short or damaged"
#define RAW_FILE_ONLY_BAYER \
  "Only 2x2 Bayer and mono files can be read: open this one in a raw converter"

/* Sets the error, and gives FALSE. */
#define raw_file_refuse(error, ...) \
  (g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, __VA_ARGS__), FALSE)

gboolean raw_file_check_size (guint32 width, guint32 height, GError **error);

/* Refuses the DNGs that LibRaw would misread without a word, or refuse without a reason. */
gboolean dng_check (const TiffTags *tags, GError **error);

typedef struct {
  guint32 width, height, n_components;
} JpegHeader;

/* FALSE unless those bytes lie in the file, and begin with a header that LibRaw can use. */
gboolean dng_jpeg_read_header (
    const TiffTags *tags, guint64 offset, guint64 size, JpegHeader *header);
/* A copy of a checked file for LibRaw to open in its place, or NULL if none is needed. */
GBytes *dng_jpeg_add_spare_tiles (const TiffTags *dng);
/* Between opening and unpacking. It may add columns on the right, which are no part of the frame.
 */
void dng_jpeg_prepare (libraw_data_t *raw, const TiffTags *dng);

/* These need the file's geometry and samples. `dng` is NULL for other formats. */
void raw_file_read_levels (RawFile *file, const libraw_data_t *raw, const TiffTags *dng);
void raw_file_read_color (RawFile *file, const libraw_data_t *raw, const TiffTags *dng);
/* Not every border is masked: cameras also leave zeros, junk or picture there. Filters would
 * measure black in it, so such a border gets the black level. */
void raw_file_fill_false_borders (RawFile *file, const TiffTags *dng);
