#include "dngenc-write.h"

#include "common/raw-memory.h"
#include "dngenc-record.h"
#include "dngenc-tiff.h"

#define MAKE "gst-imager"
#define PHOTOMETRIC_LINEAR_RAW 34892
#define ILLUMINANT_D65 21
#define DIRECTORY_BYTES 4096 /* ample for all but the table and the record */
#define MIN_READABLE_SIDE 22 /* pixels, for dcraw and its heirs */
#define MIN_READABLE_BYTES 100000
#define MAX_FILE_BYTES (1u << 30) /* the most that librawdec reads */

typedef struct {
  const RawFrame *frame;
  RawPlane plane; /* as stored */
  gpointer room; /* for a row */
  int dropped_bits;
  guint64 checksum;
} Samples;

static gconstpointer
read_row (const Samples *samples, int y)
{
  return raw_plane_read (&samples->plane, 0, y, samples->plane.width, samples->room);
}

static guint
bits_in_row (gconstpointer row, int width, int sample_bytes)
{
  guint16 bits = 0;

  if (sample_bytes == 1)
    for (int x = 0; x < width; x++)
      bits |= ((const guint8 *) row)[x];
  else
    for (int x = 0; x < width; x++)
      bits |= ((const guint16 *) row)[x];
  return bits;
}

/* High-aligned samples are stored as codes, since dcraw reads only 4096 entries of a table. That
 * would lose what a scaler has put below the codes, so such a frame is stored as it is. */
static void
survey_samples (Samples *samples)
{
  const RawFormat *format = &samples->frame->format;
  guint bits = 0;

  for (int y = 0; y < format->height; y++) {
    gconstpointer row = read_row (samples, y);

    samples->checksum =
        dng_checksum_row (samples->checksum, row, format->width, format->sample_bytes);
    if (format->shift)
      bits |= bits_in_row (row, format->width, format->sample_bytes);
  }
  samples->dropped_bits = bits & ((1u << format->shift) - 1) ? 0 : format->shift;
}

static gboolean
write_samples (TIFF *tiff, const Samples *samples)
{
  const int width = samples->plane.width, size = samples->plane.sample_bytes;
  const int bits = samples->dropped_bits;
  gpointer room = samples->room;

  for (int y = 0; y < samples->plane.height; y++) {
    gconstpointer row = read_row (samples, y);

    if (bits && size == 1)
      for (int x = 0; x < width; x++)
        ((guint8 *) room)[x] = ((const guint8 *) row)[x] >> bits;
    else if (bits)
      for (int x = 0; x < width; x++)
        ((guint16 *) room)[x] = ((const guint16 *) row)[x] >> bits;
    /* Each call appends to the strip. The file has the machine's byte order. */
    if (TIFFWriteRawStrip (tiff, 0, bits ? room : (gpointer) row, (tmsize_t) width * size) < 0)
      return FALSE;
  }
  return TRUE;
}

/* Leaves the main directory ready to be filled. */
static gboolean
write_exif (TIFF *tiff, double exposure_us)
{
  guint64 offset = 0;

  if (exposure_us < 1e-3 || exposure_us > 1e12)
    return TRUE;
  TIFFFreeDirectory (tiff);
  if (TIFFCreateEXIFDirectory (tiff) != 0 || !TIFFSetField (tiff, EXIFTAG_EXIFVERSION, "0230") ||
      !TIFFSetField (tiff, EXIFTAG_EXPOSURETIME, exposure_us / 1e6) ||
      !TIFFWriteCustomDirectory (tiff, &offset))
    return FALSE;
  TIFFFreeDirectory (tiff);
  return TIFFCreateDirectory (tiff) == 0 && TIFFSetField (tiff, TIFFTAG_EXIFIFD, offset);
}

static gboolean
set_picture (TIFF *tiff, const RawFormat *format, int orientation)
{
  const gboolean is_mono = format->kind == RAW_KIND_MONO;

  return TIFFSetField (tiff, TIFFTAG_SUBFILETYPE, 0) &&
      TIFFSetField (tiff, TIFFTAG_IMAGEWIDTH, format->width) &&
      TIFFSetField (tiff, TIFFTAG_IMAGELENGTH, format->height) &&
      TIFFSetField (tiff, TIFFTAG_ROWSPERSTRIP, format->height) &&
      TIFFSetField (tiff, TIFFTAG_BITSPERSAMPLE, 8 * format->sample_bytes) &&
      TIFFSetField (tiff, TIFFTAG_SAMPLESPERPIXEL, 1) &&
      TIFFSetField (tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
      TIFFSetField (tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) &&
      TIFFSetField (
          tiff, TIFFTAG_PHOTOMETRIC, is_mono ? PHOTOMETRIC_LINEAR_RAW : PHOTOMETRIC_CFA) &&
      TIFFSetField (tiff, TIFFTAG_ORIENTATION, orientation) &&
      TIFFSetField (tiff, TIFFTAG_MAKE, MAKE) &&
      TIFFSetField (tiff, TIFFTAG_MODEL, is_mono ? "Mono" : "Bayer") &&
      TIFFSetField (tiff, TIFFTAG_UNIQUECAMERAMODEL, is_mono ? MAKE " Mono" : MAKE " Bayer") &&
      TIFFSetField (tiff, TIFFTAG_SOFTWARE, DNG_SOFTWARE) &&
      TIFFSetField (tiff, TIFFTAG_DNGVERSION, (guint8[]){ 1, 4, 0, 0 }) &&
      TIFFSetField (tiff, TIFFTAG_DNGBACKWARDVERSION, (guint8[]){ 1, 1, 0, 0 });
}

static gboolean
set_levels (TIFF *tiff, const RawFormat *format, const DngTags *tags)
{
  const int step = raw_format_color_step (format);

  return TIFFSetField (tiff, TIFFTAG_BLACKLEVELREPEATDIM, (guint16[]){ step, step }) &&
      TIFFSetField (tiff, TIFFTAG_BLACKLEVEL, step * step, tags->black) &&
      TIFFSetField (tiff, TIFFTAG_WHITELEVEL, 1, &tags->white) &&
      TIFFSetField (tiff, TIFFTAG_ACTIVEAREA, tags->active) &&
      (!tags->n_masked ||
          TIFFSetField (tiff, TIFFTAG_MASKEDAREAS, 4 * tags->n_masked, tags->masked)) &&
      (!tags->table ||
          TIFFSetField (tiff, TIFFTAG_LINEARIZATIONTABLE, tags->table->len, tags->table->data));
}

static gboolean
set_color (TIFF *tiff, const RawFormat *format, const DngTags *tags)
{
  guint8 pattern[4];

  for (int i = 0; i < 4; i++)
    pattern[i] = (raw_format_color_at (format, 0, i & 1, i >> 1) + 1) / 2;
  return TIFFSetField (tiff, TIFFTAG_CFAREPEATPATTERNDIM, (guint16[]){ 2, 2 }) &&
      TIFFSetField (tiff, TIFFTAG_CFAPATTERN, 4, pattern) &&
      TIFFSetField (tiff, TIFFTAG_COLORMATRIX1, 9, tags->xyz_to_camera) &&
      TIFFSetField (tiff, TIFFTAG_CALIBRATIONILLUMINANT1, ILLUMINANT_D65) &&
      TIFFSetField (tiff, TIFFTAG_ASSHOTNEUTRAL, 3, tags->neutral);
}

static GstBuffer *
write_file (
    const Samples *samples, const DngTags *tags, const char *xmp, int orientation, GError **error)
{
  const RawFormat *format = &samples->frame->format;
  const guint64 capacity = (guint64) format->width * format->height * format->sample_bytes +
      strlen (xmp) + (tags->table ? 2 * tags->table->len : 0) + DIRECTORY_BYTES;
  MemoryTiff file;

  if (capacity > MAX_FILE_BYTES) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "A frame of %dx%d pixels makes a DNG of over 1 GiB; use smaller frames", format->width,
        format->height);
    return NULL;
  }

  g_autofree guint8 *data = g_try_malloc (capacity);
  if (!data) {
    raw_memory_refuse (error, format->width, format->height);
    return NULL;
  }

  const gboolean is_written = memory_tiff_open_to_write (&file, data, capacity) &&
      write_exif (file.tiff, tags->exposure_us) && set_picture (file.tiff, format, orientation) &&
      set_levels (file.tiff, format, tags) &&
      (format->kind == RAW_KIND_MONO || set_color (file.tiff, format, tags)) &&
      TIFFSetField (file.tiff, TIFFTAG_XMLPACKET, (guint32) strlen (xmp), xmp) &&
      write_samples (file.tiff, samples) && TIFFWriteDirectory (file.tiff);
  memory_tiff_close (&file);
  if (is_written)
    return gst_buffer_new_wrapped (g_steal_pointer (&data), file.size);
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_ENCODE, "libtiff cannot write the DNG: %s",
      file.message);
  return NULL;
}

/* RawTherapee takes no short file for a raw one. */
static gsize
count_padding (const RawFormat *format)
{
  const guint64 bytes = (guint64) format->width * format->height * format->sample_bytes;

  if (MIN (format->width, format->height) < MIN_READABLE_SIDE || bytes >= MIN_READABLE_BYTES)
    return 0;
  return MIN_READABLE_BYTES - bytes;
}

GstBuffer *
dng_write (DngStream *stream, const RawFrame *frame, GError **error)
{
  const RawFormat *format = &frame->format;
  g_autofree gpointer room = g_malloc_n (format->width, format->sample_bytes);
  g_auto (DngTags) tags = { 0 };
  RawFrame stored = *frame;

  stored.planes[0].swapped =
      format->sample_bytes == 2 && format->big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN);

  Samples samples = { &stored, stored.planes[0], room };
  survey_samples (&samples);
  if (!dng_tags_describe (&tags, &stored, samples.dropped_bits, &stream->balance, error))
    return NULL;

  g_autoptr (GBytes) record = dng_record_encode (
      &(DngRecord){ stream->caps, *format, samples.dropped_bits, frame->buffer });
  if (g_bytes_get_size (record) > DNG_RECORD_MAX_BYTES) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_ENCODE,
        "The frame's meta takes over %u MiB; remove its long fields", DNG_RECORD_MAX_BYTES >> 20);
    return NULL;
  }

  g_autofree char *xmp = dng_record_to_xmp (record, samples.checksum, count_padding (format));
  return write_file (&samples, &tags, xmp, stream->orientation, error);
}
