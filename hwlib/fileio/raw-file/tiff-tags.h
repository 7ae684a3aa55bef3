/* The tags of a TIFF-based raw file, for what LibRaw does not tell: whether a file is a DNG, where
 * it ends, and the values that LibRaw rounds or skips. No pixels are read here. */
#pragma once

#include <glib.h>

#define TIFF_TAGS_MAX_DIRECTORIES 64
#define TIFF_TAGS_MAX_ENTRIES 1024 /* in a directory */
#define TIFF_TAGS_MAX_BLOCKS (1u << 20) /* strips or tiles in a file */

typedef enum {
  TAG_SUBFILE_TYPE = 254,
  TAG_WIDTH = 256,
  TAG_HEIGHT = 257,
  TAG_BITS_PER_SAMPLE = 258,
  TAG_COMPRESSION = 259,
  TAG_PHOTOMETRIC = 262,
  TAG_STRIP_OFFSETS = 273,
  TAG_SAMPLES_PER_PIXEL = 277,
  TAG_ROWS_PER_STRIP = 278,
  TAG_STRIP_BYTE_COUNTS = 279,
  TAG_TILE_WIDTH = 322,
  TAG_TILE_LENGTH = 323,
  TAG_TILE_OFFSETS = 324,
  TAG_TILE_BYTE_COUNTS = 325,
  TAG_SUB_DIRECTORIES = 330,
  TAG_SAMPLE_FORMAT = 339,
  TAG_CFA_REPEAT = 33421,
  TAG_EXIF_DIRECTORY = 34665,
  TAG_GPS_DIRECTORY = 34853,
  TAG_DNG_VERSION = 50706,
  TAG_CFA_LAYOUT = 50711,
  TAG_LINEARIZATION_TABLE = 50712,
  TAG_BLACK_REPEAT = 50713,
  TAG_BLACK_LEVEL = 50714,
  TAG_BLACK_DELTA_H = 50715,
  TAG_BLACK_DELTA_V = 50716,
  TAG_WHITE_LEVEL = 50717,
  TAG_COLOR_MATRIX_1 = 50721,
  TAG_COLOR_MATRIX_2 = 50722,
  TAG_ANALOG_BALANCE = 50727,
  TAG_AS_SHOT_WHITE_XY = 50729,
  TAG_ACTIVE_AREA = 50829,
  TAG_MASKED_AREAS = 50830,
  TAG_FRAME_RATE = 51044,
} TiffTag;

/* Gives `size` bytes that stay valid while the tags are in use, or NULL past the end. */
typedef const guint8 *(*TiffPeekFunc) (gconstpointer source, guint64 offset, guint size);

typedef struct {
  const guint8 *entries;
  guint n_entries;
} TiffDirectory;

typedef struct {
  TiffPeekFunc peek; /* NULL if `source` is the file's bytes */
  gconstpointer source;
  gsize size;
  gboolean big_endian;
  guint n_directories, n_blocks;

  TiffDirectory first;
  TiffDirectory raw; /* the main mosaic or linear raw picture; empty in an ordinary TIFF */
  gboolean is_dng;
  gboolean is_past_limits;
  /* The end of the directories and their values. If that lies past the bytes given, a scan of more
   * bytes may find more. */
  guint64 tags_end;
  guint64 end; /* the same with all strips and tiles */
} TiffTags;

typedef struct {
  const guint8 *bytes;
  guint type;
  guint32 count; /* 0 if the tag is absent */
  gboolean big_endian;
  const guint8 *entry; /* in its directory */
} TiffValues;

/* FALSE unless the bytes begin as a TIFF file does. They may be only its start. */
gboolean tiff_tags_scan (TiffTags *tags, const guint8 *bytes, gsize size);
gboolean tiff_tags_scan_source (TiffTags *tags, TiffPeekFunc peek, gconstpointer source);

/* From the raw picture's directory. */
TiffValues tiff_tags_get (const TiffTags *tags, guint tag);
/* The same, or else from the first directory, which has what holds for the whole file. */
TiffValues tiff_tags_get_shared (const TiffTags *tags, guint tag);
/* The first value of a tag of the raw picture. */
guint32 tiff_tags_get_uint (const TiffTags *tags, guint tag, guint32 fallback);

/* Both give 0 past the last value, and for one that is no such number. */
double tiff_values_get (const TiffValues *values, guint32 index);
guint32 tiff_values_get_uint (const TiffValues *values, guint32 index);
/* FALSE unless the first value is a fraction above 0. */
gboolean tiff_values_get_fraction (const TiffValues *values, int *numerator, int *denominator);
