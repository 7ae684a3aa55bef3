/* Steers LibRaw round the lossless JPEG tiles that it would scramble. */
#include <string.h>

#include "raw-file-private.h"

#define FILTERS_RGGB 0x94949494
#define TIFF_TYPE_LONG 4

gboolean
dng_jpeg_read_header (const TiffTags *tags, guint64 offset, guint64 size, JpegHeader *header)
{
  gboolean has_codes = FALSE;

  *header = (JpegHeader){ 0 };
  if (size < 2 || offset + size > tags->size)
    return FALSE;

  const guint8 *bytes = (const guint8 *) tags->source + offset;
  if (bytes[0] != 0xff || bytes[1] != 0xd8)
    return FALSE;
  for (gsize at = 2; at + 10 <= size && bytes[at] == 0xff;) {
    const guint8 *marker = bytes + at;

    if (marker[1] == 0xda)
      return has_codes && header->n_components;
    has_codes |= marker[1] == 0xc4;
    if ((marker[1] == 0xc3 || marker[1] == 0xc1) && marker[4] && marker[4] <= 16 && marker[9] <= 4)
      *header = (JpegHeader){ marker[7] << 8 | marker[8], marker[5] << 8 | marker[6], marker[9] };
    at += 2 + (marker[2] << 8 | marker[3]);
  }
  return FALSE;
}

/* 0 unless the picture is in JPEG tiles. */
static guint32
get_tile_width (const TiffTags *dng)
{
  return tiff_tags_get_uint (dng, TAG_COMPRESSION, 0) == COMPRESSION_LOSSLESS_JPEG &&
          tiff_tags_get (dng, TAG_TILE_OFFSETS).count
      ? tiff_tags_get_uint (dng, TAG_TILE_WIDTH, 0)
      : 0;
}

/* Where a picture is as many tiles wide as they have components, LibRaw takes twice the samples
 * from each row. */
static gboolean
needs_spare_column (const TiffTags *dng)
{
  TiffValues offsets = tiff_tags_get (dng, TAG_TILE_OFFSETS);
  JpegHeader header;

  return get_tile_width (dng) &&
      dng_jpeg_read_header (dng, tiff_values_get_uint (&offsets, 0),
          tiff_tags_get_uint (dng, TAG_TILE_BYTE_COUNTS, 0), &header) &&
      header.n_components > 1 &&
      header.n_components * header.n_components * header.width ==
      tiff_tags_get_uint (dng, TAG_WIDTH, 0);
}

static void
write_uint (guint8 *bytes, guint size, guint32 value, gboolean big_endian)
{
  for (guint i = 0; i < size; i++)
    bytes[big_endian ? size - 1 - i : i] = value >> 8 * i;
}

GBytes *
dng_jpeg_add_spare_tiles (const TiffTags *dng)
{
  const guint32 width = tiff_tags_get_uint (dng, TAG_WIDTH, 0);
  const guint32 tile_width = get_tile_width (dng);
  const gboolean big = dng->big_endian;

  if (!tile_width || width < tile_width || width % tile_width || !needs_spare_column (dng))
    return NULL;

  TiffValues offsets = tiff_tags_get (dng, TAG_TILE_OFFSETS);
  const guint32 n_across = width / tile_width;
  const guint32 count = offsets.count / n_across * (n_across + 1);
  guint8 *copy = g_malloc (dng->size + 4 * count);

  /* A new table at the end, in which each row of tiles ends with its first one again. */
  memcpy (copy, dng->source, dng->size);
  for (guint32 i = 0; i < count; i++) {
    guint32 tile = i / (n_across + 1) * n_across + i % (n_across + 1) % n_across;
    write_uint (copy + dng->size + 4 * i, 4, tiff_values_get_uint (&offsets, tile), big);
  }

  guint8 *entry = copy + (offsets.entry - (const guint8 *) dng->source);
  write_uint (entry + 2, 2, TIFF_TYPE_LONG, big);
  write_uint (entry + 4, 4, count, big);
  write_uint (entry + 8, 4, dng->size, big);
  return g_bytes_new_take (copy, dng->size + 4 * count);
}

void
dng_jpeg_prepare (libraw_data_t *raw, const TiffTags *dng)
{
  guint32 tile_width = get_tile_width (dng);

  if (!tile_width)
    return;
  /* LibRaw wraps a tile's rows at the picture's width, if that is less. */
  raw->sizes.raw_width = MAX (raw->sizes.raw_width + (guint) needs_spare_column (dng), tile_width);
  /* It takes all components of a JPEG only from a mosaic. */
  if (!raw->idata.filters)
    raw->idata.filters = FILTERS_RGGB;
}
