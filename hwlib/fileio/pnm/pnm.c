#include "pnm.h"

#include <string.h>

#include "regular-file.h"

typedef struct {
  const guint8 *next;
  const guint8 *end;
} Cursor;

static gboolean
is_separator (guint8 byte)
{
  return g_ascii_isspace (byte) || byte == '\v' || byte == '#';
}

/* Stops on the line's end, which is itself a separator. */
static void
skip_comment (Cursor *cursor)
{
  if (cursor->next == cursor->end || *cursor->next != '#')
    return;
  while (cursor->next < cursor->end && *cursor->next != '\n' && *cursor->next != '\r')
    cursor->next++;
}

/* Leaves the cursor on the one white-space byte that ends the number. */
static PnmParseResult
read_number (Cursor *cursor, const char *name, guint limit, guint *number, GError **error)
{
  for (skip_comment (cursor); cursor->next < cursor->end && is_separator (*cursor->next);
       skip_comment (cursor))
    cursor->next++;

  guint value = 0;
  for (; cursor->next < cursor->end && g_ascii_isdigit (*cursor->next); cursor->next++) {
    value = value * 10 + (*cursor->next - '0');
    if (value > limit) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
          "the header's %s is over the limit of %u", name, limit);
      return PNM_PARSE_BAD;
    }
  }
  skip_comment (cursor);
  if (cursor->next == cursor->end)
    return PNM_PARSE_NEED_MORE;
  if (value == 0 || !is_separator (*cursor->next)) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "the header's %s is not a whole number from 1 to %u", name, limit);
    return PNM_PARSE_BAD;
  }
  *number = value;
  return PNM_PARSE_OK;
}

gboolean
pnm_has_signature (const guint8 *data, gsize size)
{
  return size >= 3 && data[0] == 'P' && (data[1] == '5' || data[1] == '6') &&
      is_separator (data[2]);
}

gboolean
pnm_is_text (const guint8 *data, gsize size)
{
  return size >= 3 && data[0] == 'P' && (data[1] == '2' || data[1] == '3') &&
      is_separator (data[2]);
}

PnmParseResult
pnm_parse_header (const guint8 *data, gsize size, PnmHeader *header, GError **error)
{
  if (size < 3)
    return PNM_PARSE_NEED_MORE;
  if (!pnm_has_signature (data, size)) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "not a binary PGM or PPM picture, which starts with P5 or P6%s",
        pnm_is_text (data, size) ? "; this one is text, so convert it, as with pamtopnm" : "");
    return PNM_PARSE_BAD;
  }

  Cursor cursor = { data + 2, data + MIN (size, PNM_MAX_HEADER_BYTES) };
  PnmHeader parsed = { .channels = data[1] == '5' ? 1 : 3 };
  PnmParseResult result = read_number (&cursor, "width", PNM_MAX_SIDE, &parsed.width, error);
  if (result == PNM_PARSE_OK)
    result = read_number (&cursor, "height", PNM_MAX_SIDE, &parsed.height, error);
  if (result == PNM_PARSE_OK)
    result = read_number (&cursor, "maxval", G_MAXUINT16, &parsed.maxval, error);
  /* One byte ends a header, and a sample may be 10. But a header that begins with CRLF ends so. */
  if (result == PNM_PARSE_OK && data[2] == '\r' && data[3] == '\n' && *cursor.next == '\r') {
    if (cursor.next + 1 == cursor.end)
      result = PNM_PARSE_NEED_MORE;
    else if (cursor.next[1] == '\n')
      cursor.next++;
  }
  if (result == PNM_PARSE_NEED_MORE && size >= PNM_MAX_HEADER_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "the header is over the limit of %u bytes", PNM_MAX_HEADER_BYTES);
    return PNM_PARSE_BAD;
  }
  if (result != PNM_PARSE_OK)
    return result;

  guint64 samples = (guint64) parsed.width * parsed.height * parsed.channels;
  if (samples > PNM_MAX_SAMPLES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "a picture of %ux%u is over the limit of %u samples", parsed.width, parsed.height,
        PNM_MAX_SAMPLES);
    return PNM_PARSE_BAD;
  }
  parsed.bit_depth = g_bit_storage (parsed.maxval);
  parsed.sample_bytes = parsed.maxval > G_MAXUINT8 ? 2 : 1;
  parsed.header_bytes = cursor.next + 1 - data;
  parsed.raster_bytes = samples * parsed.sample_bytes;
  *header = parsed;
  return PNM_PARSE_OK;
}

static PnmImage *
decode_raster (const PnmHeader *header, const guint8 *raster, GError **error)
{
  gsize count = header->raster_bytes / header->sample_bytes;
  g_autoptr (PnmImage) image = g_new (PnmImage, 1);
  *image = (PnmImage){ header->width, header->height, header->channels, header->maxval,
    g_new (guint16, count) };

  for (gsize i = 0; i < count; i++) {
    guint sample = header->sample_bytes == 1 ? raster[i] : raster[2 * i] << 8 | raster[2 * i + 1];
    if (sample > header->maxval) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
          "row %u holds %u, above the header's maxval of %u; samples must be big-endian",
          (guint) (i / header->channels / header->width), sample, header->maxval);
      return NULL;
    }
    image->samples[i] = sample;
  }
  return g_steal_pointer (&image);
}

/* Holds the header against the file's size, so that a header alone cannot claim memory. */
static gboolean
check_header (const char *head, guint64 file_bytes, PnmHeader *header, GError **error)
{
  PnmParseResult result = pnm_parse_header (
      (const guint8 *) head, MIN (file_bytes, PNM_MAX_HEADER_BYTES), header, error);

  if (result == PNM_PARSE_NEED_MORE)
    g_set_error_literal (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "the file ends before a PGM or PPM header does");
  if (result != PNM_PARSE_OK)
    return FALSE;
  if (file_bytes - header->header_bytes >= header->raster_bytes)
    return TRUE;
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "the file is cut short: it holds %zu of the %zu bytes of a %ux%u picture",
      (gsize) file_bytes - header->header_bytes, header->raster_bytes, header->width,
      header->height);
  return FALSE;
}

PnmImage *
pnm_load (const char *path, GError **error)
{
  g_auto (RegularFile) file = { 0 };
  PnmImage *image = NULL;
  PnmHeader header;

  if (!regular_file_open (&file, path, error))
    return NULL;

  g_autofree char *head =
      regular_file_read (&file, path, MIN (file.size_bytes, PNM_MAX_HEADER_BYTES), error);
  if (!head)
    return NULL;
  if (check_header (head, file.size_bytes, &header, error)) {
    g_autofree char *bytes =
        regular_file_read (&file, path, header.header_bytes + header.raster_bytes, error);

    if (!bytes)
      return NULL;
    image = decode_raster (&header, (const guint8 *) bytes + header.header_bytes, error);
  }
  if (!image)
    g_prefix_error (error, "%s: ", path);
  return image;
}

gboolean
pnm_save (const char *path, const PnmImage *image, GError **error)
{
  g_return_val_if_fail (image->channels == 1 || image->channels == 3, FALSE);
  g_return_val_if_fail (image->maxval >= 1 && image->maxval <= G_MAXUINT16, FALSE);

  g_autoptr (GString) bytes = g_string_new (NULL);
  g_string_printf (bytes, "P%c\n%u %u\n%u\n", image->channels == 1 ? '5' : '6', image->width,
      image->height, image->maxval);

  gsize count = (gsize) image->width * image->height * image->channels;
  for (gsize i = 0; i < count; i++) {
    guint sample = image->samples[i];
    if (sample > image->maxval) {
      g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
          "%s: a sample of %u is above the maxval of %u", path, sample, image->maxval);
      return FALSE;
    }
    if (image->maxval > G_MAXUINT8)
      g_string_append_c (bytes, (char) (sample >> 8));
    g_string_append_c (bytes, (char) sample);
  }
  return regular_file_replace (path, bytes->str, bytes->len, error);
}

void
pnm_image_free (PnmImage *image)
{
  if (image)
    g_free (image->samples);
  g_free (image);
}
