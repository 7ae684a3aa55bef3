#include "reference-file.h"

#include <math.h>

#include "../base/gstrawfilter.h"
#include "../base/reference-picture.h"
#include "regular-file.h"
#include "resample.h"

#define PNM_BITS 16
#define PFM_MAX_HEADER_BYTES 128

/* Files hold R, G and B for each pixel, and planes are G, B and R. */
static float *
find_sample (const ShadingReference *self, gsize index, gboolean bottom_up)
{
  const RawFormat *format = &self->format;
  const int channels = raw_format_n_planes (format);
  const gsize pixel = index / channels;
  const int y = pixel / format->width;

  return shading_reference_row (
             self, (index + 2) % channels, bottom_up ? format->height - 1 - y : y) +
      pixel % format->width;
}

static gboolean
is_pfm (const char *path)
{
  return g_str_has_suffix (path, ".pfm") || g_str_has_suffix (path, ".PFM");
}

/* What a file's picture is, given the frames that it is for. */
static RawFormat
format_of_picture (const RawFormat *frames, int width, int channels)
{
  RawFormat format = *frames;

  format.width = width;
  if (channels == 3 || format.kind == RAW_KIND_PLANAR) {
    format.kind = channels == 3 ? RAW_KIND_PLANAR : RAW_KIND_MONO;
    format.order = RAW_ORDER_RGGB;
  }
  return format;
}

static ShadingReference *
load_picture (const char *path, const RawFormat *format, ReferenceFacts *facts, GError **error)
{
  g_autoptr (PnmImage) image = reference_picture_load (path, format, facts, error);

  if (!image)
    return NULL;

  const int fraction_bits = g_bit_nth_lsf (image->maxval, -1);
  if (image->maxval >> fraction_bits != raw_format_max_code (format)) {
    gst_raw_filter_refuse (error,
        "%s has a maxval of %u, but the frames have %d-bit codes up to %u; take it at that depth, "
        "or set bit-depth",
        path, image->maxval, format->depth, raw_format_max_code (format));
    return NULL;
  }

  RawFormat own = format_of_picture (format, image->width, image->channels);
  if (own.kind == RAW_KIND_BAYER && facts->has_order)
    own.order = facts->order;

  ShadingReference *self = shading_reference_new (&own, image->height);
  self->black = facts->black;
  for (gsize i = 0; i < shading_count_samples (&self->format); i++)
    *find_sample (self, i, FALSE) = ldexpf (image->samples[i], -fraction_bits);
  return self;
}

typedef union {
  guint32 word;
  float value;
} FloatBits;

static ShadingReference *
decode_pfm (const char *path, const char *raster, int height, gboolean little_endian,
    const RawFormat *format, GError **error)
{
  g_autoptr (ShadingReference) self = shading_reference_new (format, height);

  for (gsize i = 0; i < shading_count_samples (&self->format); i++) {
    guint32 word;

    memcpy (&word, raster + 4 * i, sizeof word);

    const FloatBits bits = { little_endian ? GUINT32_FROM_LE (word) : GUINT32_FROM_BE (word) };
    if (!(bits.value >= 0 && bits.value <= (float) raw_format_max_code (format))) {
      gst_raw_filter_refuse (error,
          "%s holds a value that is no %d-bit code; save it in sensor codes", path, format->depth);
      return NULL;
    }
    *find_sample (self, i, TRUE) = bits.value;
  }
  return g_steal_pointer (&self);
}

static ShadingReference *
load_pfm (const char *path, const RawFormat *format, GError **error)
{
  g_auto (RegularFile) file = { 0 };

  if (!regular_file_open (&file, path, error))
    return NULL;

  const guint64 size = file.size_bytes;
  g_autofree char *head = regular_file_read (&file, path, MIN (size, PFM_MAX_HEADER_BYTES), error);
  if (!head)
    return NULL;

  const int channels = g_str_has_prefix (head, "PF") ? 3 : g_str_has_prefix (head, "Pf");
  char *end = head + (channels ? 2 : 0);
  const guint64 width = g_ascii_strtoull (end, &end, 10), height = g_ascii_strtoull (end, &end, 10);
  const double scale = g_ascii_strtod (end, &end);

  if (!channels || !g_ascii_isspace (*end) || scale == 0 || width == 0 || width > PNM_MAX_SIDE ||
      height == 0 || height > PNM_MAX_SIDE ||
      size - (end + 1 - head) != 4 * width * height * channels) {
    gst_raw_filter_refuse (error, "%s is not a whole PFM picture; save it again", path);
    return NULL;
  }
  if (width * height * channels > PNM_MAX_SAMPLES) {
    gst_raw_filter_refuse (error, "%s is over the limit of %u samples", path, PNM_MAX_SAMPLES);
    return NULL;
  }
  if (fabs (scale) != 1 && fabs (scale) != raw_format_max_code (format)) {
    gst_raw_filter_refuse (error,
        "%s has codes up to %.0f, but the frames have %d bits; take it at that depth, or set "
        "bit-depth",
        path, fabs (scale), format->depth);
    return NULL;
  }

  const RawFormat own = format_of_picture (format, width, channels);
  g_autofree char *data = regular_file_read (&file, path, size, error);
  return data ? decode_pfm (path, end + 1 - head + data, height, scale < 0, &own, error) : NULL;
}

/* Whether the picture can serve the frames as it is, or resampled if that is allowed. */
static gboolean
check_shape (const char *path, const RawFormat *own, const RawFormat *format, gboolean per_column,
    gboolean resample, GError **error)
{
  if (own->kind != format->kind && (!resample || format->kind == RAW_KIND_MONO))
    return gst_raw_filter_refuse (error, "%s is %s", path,
        own->kind == RAW_KIND_MONO
            ? "grey, but the frames have three planes; give an RGB TIFF or a PPM"
            : format->kind == RAW_KIND_MONO
            ? "a colour picture; give a grey one of raw samples"
            : "a colour picture; give a grey one of raw samples, or set resample=true");
  if (own->width != format->width && !resample)
    return gst_raw_filter_refuse (error,
        "%s is %d pixels wide, but the frames are %d; take it at that size, or set resample=true",
        path, own->width, format->width);
  if (own->height != format->height && !per_column && !resample)
    return gst_raw_filter_refuse (error,
        "%s is %dx%d, but the frames are %dx%d; take it at that size, set resample=true, or set "
        "mode=column for a line sensor",
        path, own->width, own->height, format->width, format->height);
  if (own->kind == RAW_KIND_BAYER && own->height < 2 && (per_column || format->height > 1))
    return gst_raw_filter_refuse (
        error, "%s has one row, but a Bayer pattern has two; give both", path);
  return TRUE;
}

ShadingReference *
shading_reference_load (
    const char *path, const RawFormat *format, ShadingMode mode, gboolean resample, GError **error)
{
  ReferenceFacts facts = { .black = -1 };
  g_autoptr (ShadingReference) picture =
      is_pfm (path) ? load_pfm (path, format, error) : load_picture (path, format, &facts, error);

  if (!picture)
    return NULL;

  const RawFormat own = picture->format;
  const int period = raw_format_color_step (&own);
  const gboolean per_column = mode == SHADING_MODE_COLUMN ||
      (mode == SHADING_MODE_AUTO && (format->kind == RAW_KIND_PLANAR || own.height == period));
  const gboolean fits = own.kind == format->kind && own.width == format->width &&
      (per_column || own.height == format->height);

  if (!check_shape (path, &own, format, per_column, resample, error) ||
      (fits && !reference_facts_check_order (&facts, path, format, error)))
    return NULL;
  if (!fits && MIN (own.width, own.height) < period) {
    gst_raw_filter_refuse (error, "%s is smaller than a Bayer pattern; give at least 2x2", path);
    return NULL;
  }

  g_autoptr (ShadingReference) table =
      per_column ? shading_reference_average_columns (picture) : g_steal_pointer (&picture);
  return fits ? g_steal_pointer (&table) : shading_reference_resample (table, format);
}

static gboolean
save_pfm (const ShadingReference *self, const char *path, GError **error)
{
  const RawFormat *format = &self->format;
  g_autoptr (GString) bytes = g_string_new (NULL);

  g_string_printf (bytes, "P%c\n%d %d\n-%u\n", format->kind == RAW_KIND_PLANAR ? 'F' : 'f',
      format->width, format->height, raw_format_max_code (format));
  for (gsize i = 0; i < shading_count_samples (format); i++) {
    const FloatBits bits = { .value = *find_sample (self, i, TRUE) };
    const guint32 word = GUINT32_TO_LE (bits.word);

    g_string_append_len (bytes, (const char *) &word, sizeof word);
  }
  return regular_file_replace (path, bytes->str, bytes->len, error);
}

gboolean
shading_reference_save (const ShadingReference *self, const char *path, GError **error)
{
  const RawFormat *format = &self->format;
  const int fraction_bits = PNM_BITS - format->depth;

  if (is_pfm (path))
    return save_pfm (self, path, error);
  if (fraction_bits < 0)
    return gst_raw_filter_refuse (
        error, "a PGM cannot hold %d-bit codes; give a name that ends in .pfm", format->depth);

  const gsize n = shading_count_samples (format);
  g_autofree guint16 *samples = g_new (guint16, n);
  for (gsize i = 0; i < n; i++)
    samples[i] = lroundf (ldexpf (*find_sample (self, i, FALSE), fraction_bits));
  return pnm_save (path,
      &(PnmImage){ format->width, format->height, raw_format_n_planes (format),
          raw_format_max_code (format) << fraction_bits, samples },
      error);
}
