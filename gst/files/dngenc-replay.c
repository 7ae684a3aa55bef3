#include "dngenc-replay.h"

#include "common/raw-frame.h"
#include "common/raw-memory.h"
#include "dngenc-record.h"
#include "dngenc-tiff.h"
#include "orientation.h"

static gboolean
refuse_picture (GError **error)
{
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
      "it or the picture has changed since dngenc wrote them");
  return FALSE;
}

/* This also holds the frame's memory to the size of the file. */
static gboolean
is_stored_as (const MemoryTiff *file, const RawFormat *format)
{
  const gsize row_bytes = (gsize) format->width * format->sample_bytes;
  guint32 width = 0, height = 0;
  guint16 compression = 0;

  TIFFGetField (file->tiff, TIFFTAG_IMAGEWIDTH, &width);
  TIFFGetField (file->tiff, TIFFTAG_IMAGELENGTH, &height);
  TIFFGetFieldDefaulted (file->tiff, TIFFTAG_COMPRESSION, &compression);
  return width == (guint) format->width && height == (guint) format->height &&
      compression == COMPRESSION_NONE && TIFFScanlineSize64 (file->tiff) == row_bytes &&
      height <= file->size / row_bytes;
}

static gboolean
add_memory (DngRecord *record, GError **error)
{
  g_autoptr (GstAllocator) allocator = raw_memory_allocator_new ();
  RawLayout layout;

  raw_format_default_layout (&record->format, &layout);

  GstMemory *memory = gst_allocator_alloc (allocator, layout.size, NULL);
  if (!memory)
    return raw_memory_refuse (error, record->format.width, record->format.height);
  gst_buffer_append_memory (record->buffer, memory);
  return TRUE;
}

static void
shift_row_up (gpointer row, int width, int sample_bytes, int bits)
{
  if (sample_bytes == 1)
    for (int x = 0; x < width; x++)
      ((guint8 *) row)[x] <<= bits;
  else
    for (int x = 0; x < width; x++)
      ((guint16 *) row)[x] <<= bits;
}

static gboolean
read_samples (TIFF *tiff, DngRecord *record, guint64 *checksum, GError **error)
{
  const RawFormat *format = &record->format;
  g_auto (RawFrame) frame = { 0 };
  RawLayout layout;

  raw_format_default_layout (format, &layout);
  if (!add_memory (record, error) ||
      !raw_frame_map_layout (&frame, format, &layout, record->buffer, GST_MAP_WRITE, error))
    return FALSE;
  for (int y = 0; y < format->height; y++) {
    gpointer row = raw_plane_row (&frame.planes[0], y);

    if (TIFFReadScanline (tiff, row, y, 0) < 0)
      return refuse_picture (error);
    if (record->dropped_bits)
      shift_row_up (row, format->width, format->sample_bytes, record->dropped_bits);
    *checksum = dng_checksum_row (*checksum, row, format->width, format->sample_bytes);
  }
  if (format->sample_bytes == 2 && format->big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN))
    raw_plane_copy (&frame.planes[0], &frame.planes[0], TRUE);
  raw_frame_clear_padding (&frame);
  return TRUE;
}

static GBytes *
find_record (TIFF *tiff, char **xmp, GError **error)
{
  const char *packet = NULL, *software = NULL;
  guint32 size = 0;

  TIFFGetField (tiff, TIFFTAG_XMLPACKET, &size, &packet);
  TIFFGetField (tiff, TIFFTAG_SOFTWARE, &software);
  *xmp = g_strndup (packet ? packet : "", MIN (size, 2 * DNG_RECORD_MAX_BYTES));

  GBytes *record = dng_record_from_xmp (*xmp);
  if (!record && g_strcmp0 (software, DNG_SOFTWARE) == 0)
    g_set_error (
        error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, "it has been cut off or removed");
  return record;
}

gboolean
dng_replay_read (DngReplay *replay, const guint8 *data, gsize size, GError **error)
{
  g_auto (MemoryTiff) file = { 0 };
  g_auto (DngRecord) record = { 0 };
  guint16 orientation = ORIENTATION_TOPLEFT;
  guint64 checksum = 0;

  if (!memory_tiff_open_to_read (&file, data, size))
    return FALSE;

  g_autofree char *xmp = NULL;
  g_autoptr (GBytes) bytes = find_record (file.tiff, &xmp, error);
  if (!bytes || !dng_record_decode (&record, bytes, error))
    return FALSE;
  if (!is_stored_as (&file, &record.format))
    return refuse_picture (error);
  if (!read_samples (file.tiff, &record, &checksum, error))
    return FALSE;
  if (!dng_record_matches (xmp, bytes, checksum))
    return refuse_picture (error);

  TIFFGetField (file.tiff, TIFFTAG_ORIENTATION, &orientation);
  *replay = (DngReplay){ g_steal_pointer (&record.caps), g_steal_pointer (&record.buffer),
    tiff_orientation_to_tag (orientation) };
  return TRUE;
}
