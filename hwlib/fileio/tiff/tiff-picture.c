#include "tiff-picture.h"

#include <string.h>

#include "regular-file.h"

gboolean
tiff_has_signature (const guint8 *data, gsize size)
{
  static const char signatures[][5] = { "II*\0", "MM\0*", "II+\0", "MM\0+" };

  for (guint i = 0; i < G_N_ELEMENTS (signatures) && size >= 4; i++) {
    if (memcmp (data, signatures[i], 4) == 0)
      return TRUE;
  }
  return FALSE;
}

#if HAVE_LIBTIFF
#include <tiffio.h>

#define MESSAGE_BYTES 200

typedef struct {
  TIFF *tiff;
  char message[MESSAGE_BYTES]; /* libtiff's first complaint */
  guint32 width, height;
  guint32 block_width, block_height; /* of a strip or tile */
  guint16 bits, stored_channels, channels;
  gboolean planar;
} Reader;

static int G_GNUC_PRINTF (4, 0)
    keep_message (TIFF *tiff, void *data, const char *module, const char *format, va_list args)
{
  Reader *self = data;

  if (!*self->message)
    g_vsnprintf (self->message, sizeof self->message, format, args);
  return TRUE;
}

static int
drop_message (TIFF *tiff, void *data, const char *module, const char *format, va_list args)
{
  return TRUE;
}

static gboolean
fail_damaged (const Reader *self, GError **error)
{
  g_autofree char *reason = g_utf8_make_valid (*self->message ? self->message : "data missing", -1);

  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "the TIFF file is cut short or damaged (%s); copy or save it again", reason);
  return FALSE;
}

static gboolean
check_kind (Reader *self, GError **error)
{
  guint16 photometric = PHOTOMETRIC_MINISBLACK, sample_format = 0, compression = 0;
  const char *problem = NULL;

  TIFFGetField (self->tiff, TIFFTAG_PHOTOMETRIC, &photometric);
  TIFFGetFieldDefaulted (self->tiff, TIFFTAG_SAMPLEFORMAT, &sample_format);
  TIFFGetFieldDefaulted (self->tiff, TIFFTAG_COMPRESSION, &compression);
  TIFFGetFieldDefaulted (self->tiff, TIFFTAG_BITSPERSAMPLE, &self->bits);
  TIFFGetFieldDefaulted (self->tiff, TIFFTAG_SAMPLESPERPIXEL, &self->stored_channels);
  self->channels = photometric == PHOTOMETRIC_RGB ? 3 : 1;

  if (sample_format != SAMPLEFORMAT_UINT && sample_format != SAMPLEFORMAT_VOID)
    problem = "floating-point or signed samples";
  else if (self->bits != 8 && self->bits != 16)
    problem = "samples of neither 8 nor 16 bits";
  else if (photometric != PHOTOMETRIC_MINISBLACK && photometric != PHOTOMETRIC_RGB &&
      photometric != PHOTOMETRIC_CFA)
    problem = "inverted grey, a palette or another colour space than RGB";
  else if (self->stored_channels < self->channels || self->stored_channels > self->channels + 1)
    problem = "a number of channels that is neither grey nor RGB";
  else if (!TIFFIsCODECConfigured (compression))
    problem = "a compression that libtiff cannot decode";
  if (problem)
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "the TIFF file has %s; save it as grey or RGB with 16-bit unsigned samples", problem);
  return !problem;
}

static gboolean
is_within_limits (guint32 width, guint32 height, guint channels)
{
  return width <= TIFF_PICTURE_MAX_SIDE + 1 && height <= TIFF_PICTURE_MAX_SIDE + 1 &&
      (guint64) width * height * channels <= TIFF_PICTURE_MAX_SAMPLES;
}

static gboolean
read_layout (Reader *self, GError **error)
{
  guint16 planar = PLANARCONFIG_CONTIG;

  TIFFGetField (self->tiff, TIFFTAG_IMAGEWIDTH, &self->width);
  TIFFGetField (self->tiff, TIFFTAG_IMAGELENGTH, &self->height);
  TIFFGetFieldDefaulted (self->tiff, TIFFTAG_PLANARCONFIG, &planar);
  self->planar = planar == PLANARCONFIG_SEPARATE;
  if (TIFFIsTiled (self->tiff)) {
    TIFFGetField (self->tiff, TIFFTAG_TILEWIDTH, &self->block_width);
    TIFFGetField (self->tiff, TIFFTAG_TILELENGTH, &self->block_height);
  } else {
    TIFFGetFieldDefaulted (self->tiff, TIFFTAG_ROWSPERSTRIP, &self->block_height);
    self->block_width = self->width;
    self->block_height = MIN (self->block_height, self->height);
  }
  if (!self->width || !self->height || !self->block_width || !self->block_height)
    return fail_damaged (self, error);
  if (MAX (self->width, self->height) <= TIFF_PICTURE_MAX_SIDE &&
      is_within_limits (self->width, self->height, self->stored_channels) &&
      is_within_limits (self->block_width, self->block_height, self->stored_channels))
    return TRUE;
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
      "a TIFF picture of %ux%u is over the limit of %u pixels each way and %u samples",
      MAX (self->width, self->block_width), MAX (self->height, self->block_height),
      TIFF_PICTURE_MAX_SIDE, TIFF_PICTURE_MAX_SAMPLES);
  return FALSE;
}

/* Decodes the strip or tile that starts at (left, top) into `block`, and copies it to `image`. */
static gboolean
read_block (const Reader *self, void *block, guint left, guint top, guint plane, PnmImage *image)
{
  const guint step = self->planar ? 1 : self->stored_channels;
  const guint channels = self->planar ? 1 : self->channels;
  const guint rows = MIN (self->block_height, self->height - top);
  const guint columns = MIN (self->block_width, self->width - left);
  const tmsize_t bytes = (tmsize_t) rows * self->block_width * step * (self->bits / 8);
  TIFF *tiff = self->tiff;
  const guint32 index = TIFFIsTiled (tiff) ? TIFFComputeTile (tiff, left, top, 0, plane)
                                           : TIFFComputeStrip (tiff, top, plane);

  if (TIFFGetStrileOffset (tiff, index) == 0 ||
      (TIFFIsTiled (tiff) ? TIFFReadEncodedTile (tiff, index, block, TIFFTileSize (tiff))
                          : TIFFReadEncodedStrip (tiff, index, block, bytes)) < bytes)
    return FALSE;
  for (gsize y = 0; y < rows; y++) {
    guint16 *out = image->samples + ((top + y) * self->width + left) * self->channels + plane;

    for (gsize x = 0; x < columns; x++) {
      const gsize at = (y * self->block_width + x) * step;

      for (guint c = 0; c < channels; c++)
        out[x * self->channels + c] =
            self->bits == 8 ? ((guint8 *) block)[at + c] : ((guint16 *) block)[at + c];
    }
  }
  return TRUE;
}

static PnmImage *
read_picture (Reader *self, GError **error)
{
  if (!check_kind (self, error) || !read_layout (self, error))
    return NULL;

  g_autofree guint16 *block =
      g_try_new0 (guint16, (gsize) self->block_width * self->block_height * self->stored_channels);
  g_autoptr (PnmImage) image = g_new (PnmImage, 1);
  *image = (PnmImage){ self->width, self->height, self->channels, (1u << self->bits) - 1,
    g_try_new0 (guint16, (gsize) self->width * self->height * self->channels) };
  if (!block || !image->samples) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "there is no memory for a TIFF picture of %ux%u", self->width, self->height);
    return NULL;
  }

  *self->message = '\0';
  for (guint plane = 0; plane < (self->planar ? self->channels : 1u); plane++) {
    for (guint top = 0; top < self->height; top += self->block_height) {
      for (guint left = 0; left < self->width; left += self->block_width) {
        if (!read_block (self, block, left, top, plane, image) || *self->message) {
          fail_damaged (self, error);
          return NULL;
        }
      }
    }
  }
  return g_steal_pointer (&image);
}

PnmImage *
tiff_picture_load (const char *path, GError **error)
{
  g_auto (RegularFile) file = { 0 };
  PnmImage *image = NULL;
  Reader self = { 0 };

  if (!regular_file_open (&file, path, error))
    return NULL;

  TIFFOpenOptions *options = TIFFOpenOptionsAlloc ();
  TIFFOpenOptionsSetErrorHandlerExtR (options, keep_message, &self);
  TIFFOpenOptionsSetWarningHandlerExtR (options, drop_message, NULL);
  TIFFOpenOptionsSetMaxSingleMemAlloc (options, (tmsize_t) 4 * TIFF_PICTURE_MAX_SAMPLES);
  /* Not mapped: a file that shrinks meanwhile would raise SIGBUS. */
  self.tiff = TIFFFdOpenExt (fileno (file.stream), "TIFF", "rm", options);
  TIFFOpenOptionsFree (options);

  if (!self.tiff)
    fail_damaged (&self, error);
  else
    image = read_picture (&self, error);
  /* Unlike TIFFClose (), this leaves the descriptor to `file`. */
  g_clear_pointer (&self.tiff, TIFFCleanup);
  g_prefix_error (error, "%s: ", path);
  return image;
}
#else
PnmImage *
tiff_picture_load (const char *path, GError **error)
{
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "%s is a TIFF file, but this build has no libtiff; build with it, or give a PGM", path);
  return NULL;
}
#endif
