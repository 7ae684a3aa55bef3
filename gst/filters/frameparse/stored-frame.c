#include "stored-frame.h"

#include "common/raw-stride.h"
#include "kernels/unpack/unpack.h"

#define PAGE_BYTES 4096

#define REFUSE(...) \
  (g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, __VA_ARGS__), FALSE)

static gboolean
adopt_header (ParseSettings *settings, const PnmHeader *header, GError **error)
{
  if (header->channels != 1)
    return REFUSE ("The stream is a colour PPM picture, not raw samples; decode it with pnmdec");
  if (header->width > RAW_MAX_SIZE || header->height > RAW_MAX_SIZE)
    return REFUSE ("The PGM picture is %ux%u, over the limit of %d pixels each way", header->width,
        header->height, RAW_MAX_SIZE);
  if ((settings->width && settings->width != (int) header->width) ||
      (settings->height && settings->height != (int) header->height))
    return REFUSE ("width, height: the PGM header says %ux%u, not %dx%d; leave them unset",
        header->width, header->height, settings->width, settings->height);
  if (settings->packing != UNPACK_NONE && settings->packing != UNPACK_BIG_ENDIAN)
    return REFUSE ("packing: a PGM picture is always big-endian; leave it unset");
  if (settings->stride_bytes &&
      settings->stride_bytes != (int) (header->width * header->sample_bytes))
    return REFUSE ("stride: a PGM picture's rows have no padding; leave it unset");
  if (settings->header_bytes || settings->trailer_bytes)
    return REFUSE (
        "frame-header, frame-trailer: a PGM picture has its own header; leave them unset");
  if (settings->bit_depth && unpack_sample_bytes (settings->bit_depth) != header->sample_bytes)
    return REFUSE ("bit-depth: %d does not suit a PGM picture with a maxval of %u; leave it unset",
        settings->bit_depth, header->maxval);

  settings->width = header->width;
  settings->height = header->height;
  settings->packing = UNPACK_BIG_ENDIAN;
  if (!settings->bit_depth)
    settings->bit_depth = header->bit_depth;
  return TRUE;
}

static UnpackFormat
stored_format (const ParseSettings *s)
{
  UnpackFormat format = { s->packing, s->bit_depth, unpack_sample_bytes (s->bit_depth) };

  if (unpack_is_packed (s->packing))
    return format;
  format.sample_bytes = MAX (format.sample_bytes, (guint) s->word_bytes);
  int top_bit = s->packing == UNPACK_HIGH_ALIGNED ? 8 * (int) format.sample_bytes : s->top_bit;
  format.in_shift = MAX (top_bit - s->bit_depth, 0);
  return format;
}

/* A stride of 0 is no padding. */
static gboolean
place_rows (StoredFrame *frame, gsize header_bytes, gsize stride_bytes, GError **error)
{
  const int width = frame->format.width, height = frame->format.height;
  const gsize row_bytes = unpack_stored_bytes (&frame->stored, width);

  if (!stride_bytes && !unpack_rows_run_on (frame->stored.packing))
    stride_bytes = row_bytes;
  if (stride_bytes && stride_bytes < row_bytes)
    return REFUSE ("stride: %zu bytes cannot hold a row of %d pixels, which takes %zu; give it in "
                   "bytes, or check packing",
        stride_bytes, width, row_bytes);

  guint64 bytes = stride_bytes ? (guint64) stride_bytes * height
                               : unpack_stored_bytes (&frame->stored, (guint64) width * height);
  if (bytes > PARSE_MAX_FRAME_BYTES)
    return REFUSE ("height, stride: %d rows of %zu bytes are over the limit of 1 GiB a frame",
        height, MAX (stride_bytes, row_bytes));
  if (header_bytes > PARSE_MAX_FRAME_BYTES ||
      header_bytes + bytes + frame->trailer_bytes > PARSE_MAX_FRAME_BYTES)
    return REFUSE ("frame-header, frame-trailer: with %zu bytes before it and %zu after it, a "
                   "frame is over the limit of 1 GiB",
        header_bytes, frame->trailer_bytes);
  frame->header_bytes = header_bytes;
  frame->stride_bytes = stride_bytes;
  frame->total_bytes = header_bytes + bytes + frame->trailer_bytes;
  frame->least_bytes =
      frame->total_bytes - (stride_bytes && !frame->trailer_bytes ? stride_bytes - row_bytes : 0);
  return TRUE;
}

gboolean
stored_frame_init (
    StoredFrame *frame, const ParseSettings *settings, const PnmHeader *header, GError **error)
{
  ParseSettings s = *settings;

  if (header && !adopt_header (&s, header, error))
    return FALSE;
  if (!parse_settings_are_complete (&s))
    return REFUSE ("%s: not set, and the stream has neither a binary PGM header nor grey or Bayer "
                   "caps to give it; set width, height and bit-depth",
        !s.width        ? "width"
            : !s.height ? "height"
                        : "bit-depth");

  const UnpackFormat stored = stored_format (&s);
  if (!unpack_stored_bytes (&stored, 1))
    return REFUSE ("bit-depth: packing=%s bits, not %d",
        s.packing == UNPACK_MIPI             ? "mipi has 8, 10, 12 or 14"
            : s.packing == UNPACK_PISP_COMP1 ? "pisp-comp1 has 16"
            : s.packing == UNPACK_GIGE       ? "gige has 8, 10 or 12"
                                             : "genicam has 8, 10, 12 or 14",
        s.bit_depth);

  gboolean mono = s.order == PARSE_ORDER_MONO;
  *frame = (StoredFrame){
    .format = { .kind = mono ? RAW_KIND_MONO : RAW_KIND_BAYER,
        .order = mono ? RAW_ORDER_RGGB : s.order,
        .width = s.width,
        .height = s.height,
        .sample_bytes = stored.sample_bytes,
        .bpp = s.bit_depth,
        .depth = s.bit_depth,
        .black = s.black },
    .stored = stored,
    .is_pgm = header != NULL,
    .trailer_bytes = s.trailer_bytes,
  };
  frame->max_code =
      MIN (raw_format_max_code (&frame->format), header ? header->maxval : G_MAXUINT32);
  return place_rows (
      frame, header ? header->header_bytes : (gsize) s.header_bytes, s.stride_bytes, error);
}

static RawRows
describe_rows (const UnpackFormat *stored, gboolean is_bayer, int width, int height)
{
  const RawFormat words = { .kind = is_bayer ? RAW_KIND_BAYER : RAW_KIND_MONO,
    .width = width,
    .sample_bytes = stored->sample_bytes };
  const gsize row_bytes = unpack_stored_bytes (stored, width);
  RawLayout usual;

  if (unpack_is_packed (stored->packing))
    return (RawRows){ row_bytes, row_bytes, 1, height };
  raw_format_default_layout (&words, &usual);
  return (RawRows){ row_bytes, usual.stride[0], stored->sample_bytes, height };
}

/* The stride that a buffer's size shows, or 0 for rows without padding. */
static gsize
infer_stride (const StoredFrame *frame, const ParseSettings *sent, gsize size, char **doubt)
{
  const RawFormat *format = &frame->format;
  const UnpackFormat sent_format = stored_format (sent);
  const gboolean is_bayer = sent->order != PARSE_ORDER_MONO;
  const RawRows sent_rows = describe_rows (&sent_format, is_bayer, sent->width, sent->height);
  RawRows rows = describe_rows (&frame->stored, is_bayer, format->width, format->height);
  const gsize row_bytes = rows.row_bytes;

  /* Properties may ask for a part of what was sent, or say that its bytes mean something else. */
  const gboolean is_part = (sent->width > format->width || sent->height > format->height) &&
      sent_rows.row_bytes >= row_bytes && size / sent->height >= sent_rows.row_bytes;
  if (is_part)
    rows = sent_rows;

  const gsize around_bytes = frame->header_bytes + frame->trailer_bytes;
  const gsize rows_bytes = frame->total_bytes - around_bytes;
  const gboolean ends_inside_byte = !is_part && rows_bytes < row_bytes * format->height;
  if (size / rows.n_rows < rows.row_bytes ||
      (ends_inside_byte && size != row_bytes * format->height &&
          size == GST_ROUND_UP_N (rows_bytes, PAGE_BYTES)))
    return 0;

  const RawStrideGuess guess = raw_stride_infer (&rows, size);
  *doubt = raw_stride_describe_doubt (&guess, &rows, size);
  return guess.fits || !ends_inside_byte ? guess.stride : 0;
}

gboolean
stored_frame_fit_buffer (StoredFrame *frame, const ParseSettings *settings,
    const ParseSettings *sent, GstBuffer *buffer, char **doubt, GError **error)
{
  const GstVideoMeta *meta = raw_frame_get_video_meta (buffer);
  const gsize size = gst_buffer_get_size (buffer);
  gsize stride = settings->stride_bytes;

  if (!stride && meta &&
      meta->stride[0] < (gssize) unpack_stored_bytes (&frame->stored, frame->format.width))
    return REFUSE ("The buffer's GstVideoMeta gives rows of %d bytes, too few for %d pixels; check "
                   "width, bit-depth and packing, or set stride",
        meta->stride[0], frame->format.width);
  const gsize rows_size = size - MIN (size, frame->header_bytes + frame->trailer_bytes);
  if (!stride)
    stride = meta ? (gsize) meta->stride[0] : infer_stride (frame, sent, rows_size, doubt);
  if (!place_rows (frame, (meta ? meta->offset[0] : 0) + frame->header_bytes, stride, error))
    return FALSE;
  if (size < frame->least_bytes)
    return REFUSE ("The buffer is too short: %zu bytes, where a %dx%d frame of %d bits needs %zu; "
                   "check the caps, and width, height, bit-depth, packing and stride",
        size, frame->format.width, frame->format.height, frame->format.depth, frame->least_bytes);
  return TRUE;
}

static gboolean
refuse_sample (const StoredFrame *frame, int y, guint32 sample, GError **error)
{
  if (frame->is_ser)
    return REFUSE ("bit-depth: row %d of a SER frame holds %u, which does not fit into %d bits; "
                   "set bit-depth=%d, or check packing",
        y, sample, frame->format.depth, 8 * frame->format.sample_bytes);
  if (!frame->is_pgm)
    return REFUSE ("bit-depth: row %d holds %u, which does not fit into %d bits; check bit-depth, "
                   "packing, stride and offset",
        y, sample, frame->format.depth);
  return REFUSE (
      "Row %d of the PGM picture holds %u, but its maxval and bit-depth allow %u; if the "
      "samples are little-endian, skip the header with offset and set the size",
      y, sample, frame->max_code);
}

gboolean
stored_frame_unpack (const StoredFrame *frame, const guint8 *data, const RawFrame *out,
    gboolean *dropped_bits, GError **error)
{
  const RawPlane *plane = &out->planes[0];
  UnpackFindings findings = { 0 };
  UnpackFunc *unpack_row = unpack_kernels (raw_path_best ()).row;

  for (int y = 0; y < plane->height; y++) {
    unpack_row (&frame->stored, data + frame->header_bytes + y * frame->stride_bytes,
        frame->stride_bytes ? 0 : (gsize) y * plane->width, raw_plane_row (plane, y), plane->width,
        out->format.shift, &findings);
    if (findings.highest > frame->max_code)
      return refuse_sample (frame, y, findings.highest, error);
  }
  if (out->format.big_endian)
    raw_plane_copy (plane, plane, TRUE);
  raw_frame_clear_padding (out);
  *dropped_bits = findings.dropped_bits != 0;
  return TRUE;
}
