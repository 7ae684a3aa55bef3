#include "reference-picture.h"

#include <string.h>

#include "gstrawfilter.h"
#include "raw-file/raw-file.h"
#include "raw-file/tiff-tags.h"
#include "regular-file.h"
#include "tiff/tiff-picture.h"

#define WORD_BITS 16
/* Fewer samples than this could all be multiples of a step by chance or by design. */
#define MIN_SAMPLES_TO_JUDGE 64

static gsize
count_samples (const PnmImage *image)
{
  return (gsize) image->width * image->height * image->channels;
}

/* The code nearest to a sample of a picture whose full scale is `top`. */
static guint
scale_down (guint sample, guint top, guint max_code)
{
  return ((guint64) sample * max_code + top / 2) / top;
}

/* Whether the samples are codes that were spread over 0 to `top`: shifted up, or multiplied. */
static gboolean
is_stretched (const guint8 *occurs, guint top, int shift, guint max_code)
{
  gboolean shifted = TRUE, multiplied = TRUE;

  for (guint sample = 0; sample <= G_MAXUINT16; sample++) {
    if (occurs[sample]) {
      shifted &= sample <= top && sample % (1u << shift) == 0;
      multiplied &= sample <= top &&
          ABS (sample - (double) scale_down (sample, top, max_code) * top / max_code) < 1;
    }
  }
  return shifted || multiplied;
}

/* Whether three neighbouring codes occur, as they do in noise. */
static gboolean
has_noise (const guint8 *occurs, int shift)
{
  int last = -2, run = 0;

  for (int sample = 0; sample <= G_MAXUINT16 && run < 3; sample++) {
    if (occurs[sample]) {
      run = sample >> shift == last + 1 ? run + 1 : 1;
      last = sample >> shift;
    }
  }
  return run == 3;
}

/* Programs store a code in the low or in the high bits, and a TIFF does not say which. A dark frame
 * fits the codes' range either way, but its noise then moves in steps. `bits` is the file's depth,
 * and `is_stated` whether that is more than the size of its words. Gives the shift, or -1. */
static int
convert_to_codes (PnmImage *image, int bits, gboolean is_stated, const RawFormat *format)
{
  const guint max_code = raw_format_max_code (format), top = (1u << bits) - 1;
  const int shift = MAX (bits - format->depth, 0);
  const gsize n = count_samples (image);
  g_autofree guint8 *occurs = g_new0 (guint8, G_MAXUINT16 + 1);
  guint highest = 0;

  for (gsize i = 0; i < n; i++) {
    occurs[image->samples[i]] = TRUE;
    highest = MAX (highest, image->samples[i]);
  }
  image->maxval = max_code;
  if (shift > 0 && is_stretched (occurs, top, shift, max_code) &&
      (is_stated || highest > max_code ||
          (n >= MIN_SAMPLES_TO_JUDGE && has_noise (occurs, shift)))) {
    for (gsize i = 0; i < n; i++)
      image->samples[i] >>= shift;
    return shift;
  }
  return highest <= max_code ? 0 : -1;
}

/* The depth of a DNG's codes, which its words may exceed. */
static int
depth_of_white (const RawFile *raw)
{
  return MIN ((int) g_bit_storage ((gulong) raw->white_level), raw->depth);
}

/* A linearisation table is applied, as librawdec does, if that gives the frames' depth. If not, the
 * frames have the codes before the table, for which the file's levels do not hold. */
static gboolean
decode_dng (RawFile *raw, const TiffTags *tags, int depth, GError **error)
{
  if (!raw_file_decode (raw, tags->source, tags->size, 0, error))
    return FALSE;
  if (raw->depth == depth || depth_of_white (raw) == depth || depth > WORD_BITS ||
      tiff_tags_get_shared (tags, TAG_LINEARIZATION_TABLE).count == 0)
    return TRUE;
  raw_file_clear (raw);
  if (!raw_file_decode (raw, tags->source, tags->size, RAW_FILE_STORED_CODES, error))
    return FALSE;
  memset (raw->black_levels, 0, sizeof raw->black_levels);
  raw->white_level = (1 << depth) - 1;
  return TRUE;
}

static PnmImage *
copy_picture (const RawFile *raw, const RawMargins *cut)
{
  const int width = raw->width - cut->left - cut->right;
  const int height = raw->height - cut->top - cut->bottom;
  PnmImage *image = g_new0 (PnmImage, 1);

  *image = (PnmImage){ width, height, 1, G_MAXUINT16, g_new0 (guint16, (gsize) width * height) };
  for (gsize y = 0; y < image->height; y++)
    memcpy (image->samples + y * width, raw->samples + (y + cut->top) * raw->stride + cut->left,
        width * sizeof (guint16));
  return image;
}

static PnmImage *
load_dng (const char *path, const TiffTags *tags, const RawFormat *format, ReferenceFacts *facts,
    GError **error)
{
  g_auto (RawFile) raw = { 0 };
  RawMargins cut = { 0 };

  if (!decode_dng (&raw, tags, format->depth, error)) {
    g_prefix_error (error, "%s: ", path);
    return NULL;
  }
  if (raw.width != format->width || raw.height != format->height)
    cut = (RawMargins){ raw.left, raw.right, raw.top, raw.bottom };

  g_autoptr (PnmImage) image = copy_picture (&raw, &cut);
  const int bits = raw.depth == MIN (format->depth, WORD_BITS) ? raw.depth : depth_of_white (&raw);
  const int shift = convert_to_codes (image, bits, TRUE, format);
  if (shift < 0 || bits < MIN (format->depth, WORD_BITS)) {
    gst_raw_filter_refuse (error,
        "%s has %d-bit codes, but the frames have %d bits; take it at that depth, or set bit-depth",
        path, bits, format->depth);
    return NULL;
  }

  const double *levels = raw.black_levels;
  const double black = (levels[0] + levels[1] + levels[2] + levels[3]) / 4;
  /* A level of 0 is also what a file has whose writer did not know it. */
  *facts = (ReferenceFacts){ raw.is_bayer, raw.order ^ (cut.left & 1) ^ (cut.top & 1) << 1,
    black > 0 ? black / (1 << shift) : -1 };
  return g_steal_pointer (&image);
}

static PnmImage *
load_tiff (const char *path, const RawFormat *format, GError **error)
{
  g_autoptr (PnmImage) image = tiff_picture_load (path, error);

  if (!image)
    return NULL;

  const int bits = g_bit_storage (image->maxval);
  if (bits < MIN (format->depth, WORD_BITS))
    gst_raw_filter_refuse (error,
        "%s has 8-bit samples, but the frames have %d bits; save it with 16", path, format->depth);
  else if (convert_to_codes (image, bits, FALSE, format) < 0)
    gst_raw_filter_refuse (error,
        "%s holds values that are no %d-bit codes, in the low bits or the high; save it in sensor "
        "codes, or set bit-depth",
        path, format->depth);
  else
    return g_steal_pointer (&image);
  return NULL;
}

static PnmImage *
load_tiff_or_dng (RegularFile *file, const char *path, const RawFormat *format,
    ReferenceFacts *facts, GError **error)
{
  TiffTags tags;

  if (file->size_bytes > RAW_FILE_MAX_BYTES) {
    gst_raw_filter_refuse (error, "%s is over the limit of %u MiB", path, RAW_FILE_MAX_BYTES >> 20);
    return NULL;
  }

  g_autofree guint8 *bytes = (guint8 *) regular_file_read (file, path, file->size_bytes, error);
  if (!bytes)
    return NULL;
  if (tiff_tags_scan (&tags, bytes, file->size_bytes) && tags.is_dng)
    return load_dng (path, &tags, format, facts, error);
  g_clear_pointer (&bytes, g_free);
  return load_tiff (path, format, error);
}

PnmImage *
reference_picture_load (
    const char *path, const RawFormat *format, ReferenceFacts *facts, GError **error)
{
  g_auto (RegularFile) file = { 0 };

  *facts = (ReferenceFacts){ .black = -1 };
  if (!regular_file_open (&file, path, error))
    return NULL;

  const gsize size = MIN (file.size_bytes, 4);
  g_autofree guint8 *head = (guint8 *) regular_file_read (&file, path, size, error);
  if (!head)
    return NULL;
  if (tiff_has_signature (head, size))
    return load_tiff_or_dng (&file, path, format, facts, error);
  if (size == 0 || head[0] == 'P')
    return pnm_load (path, error);
  gst_raw_filter_refuse (
      error, "%s is not a binary PGM, PPM, TIFF or DNG file; convert it to one", path);
  return NULL;
}

gboolean
reference_facts_check_order (
    const ReferenceFacts *facts, const char *path, const RawFormat *format, GError **error)
{
  static const char *const names[] = { "RGGB", "GRBG", "GBRG", "BGGR" };

  return !facts->has_order || format->kind != RAW_KIND_BAYER || facts->order == format->order ||
      gst_raw_filter_refuse (error,
          "%s has the Bayer order %s, but the frames have %s; take it with the same flips and "
          "window",
          path, names[facts->order], names[format->order]);
}
