#include "raw-file-private.h"

#define SAMPLE_FORMAT_FLOAT 3

/* The strips or tiles of the raw picture. */
typedef struct {
  gboolean is_tiled;
  guint32 width, height; /* of one */
  guint64 count;
  TiffValues offsets, sizes;
} Blocks;

static gboolean
check_mosaic (const TiffTags *tags, GError **error)
{
  TiffValues repeat = tiff_tags_get (tags, TAG_CFA_REPEAT);
  guint32 rows = tiff_values_get_uint (&repeat, 0), columns = tiff_values_get_uint (&repeat, 1);

  if (tiff_tags_get_uint (tags, TAG_SAMPLES_PER_PIXEL, 1) > 2)
    return raw_file_refuse (
        error, "This is a linear DNG, which is demosaiced already. " RAW_FILE_ONLY_BAYER);
  if (rows == 6 && columns == 6)
    return raw_file_refuse (error, "The file has a 6x6 X-Trans mosaic. " RAW_FILE_ONLY_BAYER);
  if (repeat.count && (rows != 2 || columns != 2))
    return raw_file_refuse (
        error, "The file has a %ux%u mosaic. " RAW_FILE_ONLY_BAYER, columns, rows);
  if (tiff_tags_get_uint (tags, TAG_CFA_LAYOUT, 1) != 1)
    return raw_file_refuse (error, "The file has a staggered mosaic. " RAW_FILE_ONLY_BAYER);
  return TRUE;
}

static gboolean
check_coding (const TiffTags *tags, GError **error)
{
  guint32 bits = tiff_tags_get_uint (tags, TAG_BITS_PER_SAMPLE, 0);
  guint32 compression = tiff_tags_get_uint (tags, TAG_COMPRESSION, COMPRESSION_NONE);

  if (tiff_tags_get_uint (tags, TAG_SAMPLE_FORMAT, 1) == SAMPLE_FORMAT_FLOAT)
    return raw_file_refuse (
        error, "This is a floating-point DNG. Only integers of 8 to 16 bits can be read");
  if (bits < 8 || bits > 16)
    return raw_file_refuse (error, "The DNG has %u bits a sample. Only 8 to 16 can be read", bits);
  if (compression == COMPRESSION_NONE || compression == COMPRESSION_LOSSLESS_JPEG)
    return TRUE;

  const char *name = compression == 8 ? "Deflate"
      : compression == 34892          ? "lossy JPEG"
      : compression == 52546          ? "JPEG XL"
                                      : "unknown";
  return raw_file_refuse (error,
      "The DNG has compression %u (%s). Save it uncompressed or with lossless JPEG", compression,
      name);
}

static gboolean
find_blocks (const TiffTags *tags, guint32 width, guint32 height, Blocks *blocks)
{
  gboolean tiled = tiff_tags_get (tags, TAG_TILE_OFFSETS).count > 0;
  guint32 strip_rows = tiff_tags_get_uint (tags, TAG_ROWS_PER_STRIP, 0);

  *blocks = (Blocks){
    .is_tiled = tiled,
    .width = tiled ? tiff_tags_get_uint (tags, TAG_TILE_WIDTH, 0) : width,
    .height = tiled ? tiff_tags_get_uint (tags, TAG_TILE_LENGTH, 0) : MIN (strip_rows, height),
    .offsets = tiff_tags_get (tags, tiled ? TAG_TILE_OFFSETS : TAG_STRIP_OFFSETS),
    .sizes = tiff_tags_get (tags, tiled ? TAG_TILE_BYTE_COUNTS : TAG_STRIP_BYTE_COUNTS),
  };
  if (!tiled && blocks->offsets.count == 1)
    blocks->height = height;
  if (!blocks->width || !blocks->height || MAX (blocks->width, blocks->height) > G_MAXUINT16)
    return FALSE;
  blocks->count = (guint64) ((width - 1) / blocks->width + 1) * ((height - 1) / blocks->height + 1);
  return blocks->count <= blocks->offsets.count;
}

/* LibRaw stops at a JPEG header that it cannot use, and leaves the rest of the picture unset. */
static gboolean
check_jpeg_blocks (const TiffTags *tags, const Blocks *blocks, guint32 height, GError **error)
{
  guint64 n_across = blocks->count / ((height - 1) / blocks->height + 1);

  if (!blocks->is_tiled && blocks->count > 1)
    return raw_file_refuse (error,
        "LibRaw cannot read lossless JPEG in several strips. Save the DNG with tiles or one strip");
  for (guint32 i = 0; i < blocks->count; i++) {
    guint64 offset = tiff_values_get_uint (&blocks->offsets, i);
    guint64 size = tiff_values_get_uint (&blocks->sizes, i);
    guint64 rows = MIN (blocks->height, height - i / n_across * blocks->height);
    JpegHeader jpeg;

    if (!dng_jpeg_read_header (tags, offset, size, &jpeg) ||
        (guint64) jpeg.width * jpeg.height * jpeg.n_components < rows * blocks->width)
      return raw_file_refuse (error, RAW_FILE_CUT ": tile or strip %u is no whole JPEG", i);
    if (!blocks->is_tiled && jpeg.n_components > 1 &&
        jpeg.n_components * jpeg.n_components * jpeg.width == blocks->width)
      return raw_file_refuse (error,
          "LibRaw cannot read a JPEG strip that splits the picture's rows. Save the DNG with "
          "tiles");
  }
  return TRUE;
}

static gboolean
check_plain_blocks (const TiffTags *tags, const Blocks *blocks, guint32 height, GError **error)
{
  guint64 row_bits = (guint64) blocks->width * tiff_tags_get_uint (tags, TAG_BITS_PER_SAMPLE, 0) *
      tiff_tags_get_uint (tags, TAG_SAMPLES_PER_PIXEL, 1);
  guint64 end = 0;

  if (blocks->is_tiled && libraw_versionNumber () < LIBRAW_MAKE_VERSION (0, 21, 0) &&
      (blocks->count > 1 || blocks->width != tiff_tags_get_uint (tags, TAG_WIDTH, 0)))
    return raw_file_refuse (error,
        "Uncompressed tiles need LibRaw 0.21. Save the DNG with strips or with lossless JPEG");
  for (guint32 i = 0; i < blocks->count; i++) {
    guint64 offset = tiff_values_get_uint (&blocks->offsets, i);
    guint32 rows =
        blocks->is_tiled ? blocks->height : MIN (blocks->height, height - i * blocks->height);

    /* LibRaw reads on from the first strip, wherever the others are. */
    if (!blocks->is_tiled && i > 0 && offset != end)
      return raw_file_refuse (error,
          "LibRaw cannot read strips that lie apart or out of order. Save the DNG with one strip");
    end = offset + (row_bits + 7) / 8 * rows;
    if (end > tags->size)
      return raw_file_refuse (error,
          RAW_FILE_CUT ": it has %zu bytes, and its picture needs at least %" G_GUINT64_FORMAT,
          tags->size, end);
  }
  return TRUE;
}

gboolean
dng_check (const TiffTags *tags, GError **error)
{
  guint32 width = tiff_tags_get_uint (tags, TAG_WIDTH, 0);
  guint32 height = tiff_tags_get_uint (tags, TAG_HEIGHT, 0);
  Blocks blocks;

  if (tags->is_past_limits)
    return raw_file_refuse (error,
        "The DNG is damaged, or has more than %d directories, %d tags in one, or %u tiles",
        TIFF_TAGS_MAX_DIRECTORIES, TIFF_TAGS_MAX_ENTRIES, TIFF_TAGS_MAX_BLOCKS);
  if (tags->tags_end > tags->size)
    return raw_file_refuse (error, RAW_FILE_CUT ": its tags lie past its end");
  if (!tags->raw.entries)
    return raw_file_refuse (error, "The DNG is damaged, or holds no raw picture");
  if (!check_mosaic (tags, error) || !check_coding (tags, error) ||
      !raw_file_check_size (width, height, error))
    return FALSE;
  if (!find_blocks (tags, width, height, &blocks))
    return raw_file_refuse (error, RAW_FILE_CUT ": its strips or tiles do not cover the picture");
  if (tiff_tags_get_uint (tags, TAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE)
    return check_plain_blocks (tags, &blocks, height, error);
  return check_jpeg_blocks (tags, &blocks, height, error);
}
