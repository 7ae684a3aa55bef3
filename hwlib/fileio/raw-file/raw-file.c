#include <math.h>
#include <string.h>

#include "raw-file-private.h"

#define FILTERS_X_TRANS 9
/* Lower values of LibRaw's `filters` name a mosaic; the others spell out 8 rows of 2 colours. */
#define FILTERS_FIRST_PATTERN 1000

gboolean
raw_file_check_size (guint32 width, guint32 height, GError **error)
{
  if (MIN (width, height) >= RAW_FILE_MIN_SIZE && MAX (width, height) <= RAW_FILE_MAX_SIZE &&
      (guint64) width * height <= RAW_FILE_MAX_PIXELS)
    return TRUE;
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
      "The picture is %ux%u. The limits are %d to %d pixels each way, and %u in all", width, height,
      RAW_FILE_MIN_SIZE, RAW_FILE_MAX_SIZE, RAW_FILE_MAX_PIXELS);
  return FALSE;
}

static gboolean
check_result (int code, GError **error)
{
  switch (code) {
    case LIBRAW_SUCCESS:
      return TRUE;
    case LIBRAW_FILE_UNSUPPORTED:
      return raw_file_refuse (
          error, "The file is damaged, or is no raw file that LibRaw %s knows", libraw_version ());
    case LIBRAW_IO_ERROR:
    case LIBRAW_DATA_ERROR:
      return raw_file_refuse (error, RAW_FILE_CUT ", or is no raw file");
    default:
      return raw_file_refuse (error, "LibRaw cannot read the file: %s", libraw_strerror (code));
  }
}

static gboolean
read_mosaic (RawFile *file, libraw_data_t *raw, GError **error)
{
  static const char *const orders[] = { "RGGB", "GRBG", "GBRG", "BGGR" };
  const unsigned filters = raw->idata.filters;
  char colors[5] = "";

  if (!filters && raw->idata.colors == 1)
    return TRUE;
  if (!filters || raw->idata.is_foveon)
    return raw_file_refuse (error,
        "The file is linear, with every colour at each pixel (sRAW, Foveon). " RAW_FILE_ONLY_BAYER);
  if (filters == FILTERS_X_TRANS)
    return raw_file_refuse (error, "The file has a 6x6 X-Trans mosaic. " RAW_FILE_ONLY_BAYER);
  if (filters < FILTERS_FIRST_PATTERN || filters != (filters & 0xff) * 0x01010101u)
    return raw_file_refuse (error, "The file's mosaic is larger than 2x2. " RAW_FILE_ONLY_BAYER);

  for (int i = 0; i < 4; i++)
    colors[i] = raw->idata.cdesc[libraw_COLOR (raw, i >> 1, i & 1) & 3];
  for (int order = 0; order < 4; order++)
    if (strcmp (colors, orders[order]) == 0) {
      file->is_bayer = TRUE;
      file->order = order ^ (raw->sizes.left_margin & 1) ^ ((raw->sizes.top_margin & 1) << 1);
      return TRUE;
    }
  return raw_file_refuse (error, "The file's mosaic is %s. " RAW_FILE_ONLY_BAYER, colors);
}

static gboolean
read_geometry (
    RawFile *file, const libraw_image_sizes_t *sizes, const TiffTags *dng, GError **error)
{
  gint64 top = sizes->top_margin, left = sizes->left_margin;
  gint64 bottom = MIN (top + sizes->height, file->height);
  gint64 right = MIN (left + sizes->width, file->width);

  /* LibRaw rounds odd borders up, and trims some cameras' pictures by a table of its own. */
  if (dng) {
    TiffValues area = tiff_tags_get (dng, TAG_ACTIVE_AREA);

    top = tiff_values_get_uint (&area, 0);
    left = tiff_values_get_uint (&area, 1);
    bottom = MIN (area.count == 4 ? tiff_values_get_uint (&area, 2) : G_MAXUINT32, file->height);
    right = MIN (area.count == 4 ? tiff_values_get_uint (&area, 3) : G_MAXUINT32, file->width);
  }
  if (top >= bottom || left >= right)
    return raw_file_refuse (error, "The file is damaged: its active area is empty");
  file->top = top;
  file->left = left;
  file->bottom = file->height - bottom;
  file->right = file->width - right;
  return TRUE;
}

static void
note_data_error (void *is_damaged, const char *name, const int offset)
{
  *(gboolean *) is_damaged = TRUE;
}

static gboolean
unpack (RawFile *file, libraw_data_t *raw, const gboolean *is_damaged, GError **error)
{
  if (!check_result (libraw_unpack (raw), error))
    return FALSE;
  if (*is_damaged)
    return raw_file_refuse (error, RAW_FILE_CUT ": its samples cannot be decoded");
  if (raw->rawdata.ioparams.fuji_width)
    return raw_file_refuse (
        error, "The file has a diagonal Super CCD mosaic. " RAW_FILE_ONLY_BAYER);
  if (!raw->rawdata.raw_image)
    return raw_file_refuse (error, "The file has several samples a pixel. " RAW_FILE_ONLY_BAYER);
  file->samples = raw->rawdata.raw_image;
  file->stride = raw->sizes.raw_pitch / sizeof *file->samples;
  return TRUE;
}

/* What the format can hold comes first, so that the frames of a take all have one depth. */
static int
find_depth (const RawFile *file, const TiffTags *dng, RawFileFlags flags)
{
  TiffValues table = dng ? tiff_tags_get_shared (dng, TAG_LINEARIZATION_TABLE) : (TiffValues){ 0 };
  guint16 bits = G_MAXUINT8;

  if (!dng)
    bits |= (guint16) file->white_level;
  else if (!table.count || (flags & RAW_FILE_STORED_CODES))
    bits |= (1u << tiff_tags_get_uint (dng, TAG_BITS_PER_SAMPLE, 16)) - 1;
  else
    for (guint32 i = 0; i < MIN (table.count, 1u << 16); i++)
      bits |= tiff_values_get_uint (&table, i);

  for (int y = 0; y < file->height; y++) {
    const guint16 *row = file->samples + y * file->stride;
    for (int x = 0; x < file->width; x++)
      bits |= row[x];
  }
  return g_bit_storage (bits);
}

static void
read_shot (RawFile *file, const libraw_data_t *raw, const TiffTags *dng)
{
  static const int orientation_by_flip[] = { 1, 2, 4, 3, 5, 8, 6, 7 };

  if (isfinite (raw->other.shutter) && raw->other.shutter > 0)
    file->exposure_us = round (raw->other.shutter * 1e9) / 1e3;
  file->orientation = orientation_by_flip[raw->sizes.flip & 7];
  g_strlcpy (file->make, raw->idata.make, sizeof file->make);
  g_strlcpy (file->model, raw->idata.model, sizeof file->model);
  if (dng) {
    TiffValues rate = tiff_tags_get_shared (dng, TAG_FRAME_RATE);
    tiff_values_get_fraction (&rate, &file->rate_n, &file->rate_d);
  }
}

static gboolean
decode (RawFile *file, const guint8 *bytes, gsize size, const TiffTags *dng, RawFileFlags flags,
    GError **error)
{
  libraw_data_t *raw = file->decoder;
  gboolean is_damaged = FALSE;

  /* LibRaw reports bad data only here, and carries on. The offset's type differs by version. */
  libraw_set_dataerror_handler (
      raw, (data_callback) (void (*) (void)) note_data_error, &is_damaged);
  if (!check_result (libraw_open_buffer (raw, (void *) bytes, size), error) ||
      !raw_file_check_size (raw->sizes.raw_width, raw->sizes.raw_height, error) ||
      !read_mosaic (file, raw, error))
    return FALSE;
  file->width = raw->sizes.raw_width;
  file->height = raw->sizes.raw_height;
  if (dng)
    dng_jpeg_prepare (raw, dng);
  if (dng && (flags & RAW_FILE_STORED_CODES))
    for (guint code = 0; code < G_N_ELEMENTS (raw->color.curve); code++)
      raw->color.curve[code] = code;
  if (!unpack (file, raw, &is_damaged, error) || !read_geometry (file, &raw->sizes, dng, error))
    return FALSE;

  raw_file_read_levels (file, raw, dng);
  if (file->is_bayer)
    raw_file_read_color (file, raw, dng);
  read_shot (file, raw, dng);
  if (!(flags & RAW_FILE_STORED_CODES))
    raw_file_fill_false_borders (file, dng);
  file->depth = find_depth (file, dng, flags);
  if (!(flags & RAW_FILE_STORED_CODES))
    file->white_level = MIN (file->white_level, (1 << file->depth) - 1);
  return TRUE;
}

gboolean
raw_file_decode (RawFile *file, const guint8 *bytes, gsize size, RawFileFlags flags, GError **error)
{
  TiffTags tags;

  *file = (RawFile){ 0 };
  if (size > RAW_FILE_MAX_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "The file is larger than the limit of %u MiB", RAW_FILE_MAX_BYTES >> 20);
    return FALSE;
  }

  gboolean is_tiff = tiff_tags_scan (&tags, bytes, size);
  if (is_tiff && !tags.first.entries && !tags.is_past_limits)
    return raw_file_refuse (error, RAW_FILE_CUT ": its tags lie past its end");
  if (tags.is_dng && !dng_check (&tags, error))
    return FALSE;

  g_autoptr (GBytes) copy = tags.is_dng ? dng_jpeg_add_spare_tiles (&tags) : NULL;
  if (copy)
    bytes = g_bytes_get_data (copy, &size);
  file->decoder = libraw_init (0);
  if (!file->decoder)
    return check_result (LIBRAW_UNSUFFICIENT_MEMORY, error);
  if (decode (file, bytes, size, tags.is_dng ? &tags : NULL, flags, error))
    return TRUE;
  raw_file_clear (file);
  return FALSE;
}

void
raw_file_clear (RawFile *file)
{
  if (file->decoder)
    libraw_close (file->decoder);
  *file = (RawFile){ 0 };
}
