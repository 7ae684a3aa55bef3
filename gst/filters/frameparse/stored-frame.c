#include "stored-frame.h"

#include "kernels/base/plane.h"

/* GstBaseParse counts a frame's bytes in an int. */
#define MAX_FRAME_BYTES (1u << 30)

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

gboolean
stored_frame_init (
    StoredFrame *frame, const ParseSettings *settings, const PnmHeader *header, GError **error)
{
  ParseSettings s = *settings;

  if (header && !adopt_header (&s, header, error))
    return FALSE;
  if (!s.width || !s.height || !s.bit_depth)
    return REFUSE ("%s: not set, and the stream has no binary PGM header to give it; set width, "
                   "height and bit-depth",
        !s.width        ? "width"
            : !s.height ? "height"
                        : "bit-depth");

  gsize row_bytes = unpack_row_bytes (s.packing, s.bit_depth, s.width);
  if (!row_bytes)
    return REFUSE ("bit-depth: packing=mipi has 8, 10, 12 or 14 bits, not %d", s.bit_depth);
  gsize stride_bytes = s.stride_bytes ? (gsize) s.stride_bytes : row_bytes;
  if (stride_bytes < row_bytes)
    return REFUSE ("stride: %zu bytes cannot hold a row of %d pixels, which takes %zu; give it in "
                   "bytes, or check packing",
        stride_bytes, s.width, row_bytes);
  if ((guint64) stride_bytes * s.height > MAX_FRAME_BYTES)
    return REFUSE ("height, stride: %d rows of %zu bytes are over the limit of 1 GiB a frame",
        s.height, stride_bytes);

  gboolean mono = s.order == PARSE_ORDER_MONO;
  *frame = (StoredFrame){
    .format = { .kind = mono ? RAW_KIND_MONO : RAW_KIND_BAYER,
        .order = mono ? RAW_ORDER_RGGB : s.order,
        .width = s.width,
        .height = s.height,
        .sample_bytes = unpack_sample_bytes (s.bit_depth),
        .bpp = s.bit_depth,
        .depth = s.bit_depth },
    .packing = s.packing,
    .header_bytes = header ? header->header_bytes : 0,
    .stride_bytes = stride_bytes,
  };
  frame->max_code =
      MIN (raw_format_max_code (&frame->format), header ? header->maxval : G_MAXUINT32);
  frame->total_bytes = frame->header_bytes + stride_bytes * s.height;
  frame->least_bytes = frame->total_bytes - (stride_bytes - row_bytes);
  return TRUE;
}

static gboolean
refuse_sample (const StoredFrame *frame, int y, guint32 sample, GError **error)
{
  if (!frame->header_bytes)
    return REFUSE ("bit-depth: row %d holds %u, which does not fit into %d bits; check bit-depth, "
                   "packing, stride and offset",
        y, sample, frame->format.depth);
  return REFUSE (
      "Row %d of the PGM picture holds %u, but its maxval and bit-depth allow %u; if the "
      "samples are little-endian, skip the header with offset and set the size",
      y, sample, frame->max_code);
}

gboolean
stored_frame_unpack (const StoredFrame *frame, const guint8 *data, const RawFormat *out_format,
    guint8 *out, gboolean *dropped_bits, GError **error)
{
  const RawFormat *format = &frame->format;
  RawLayout layout;
  raw_format_default_layout (out_format, &layout);
  RawPlane plane = { out, layout.stride[0], format->width, format->height, format->sample_bytes };
  gsize row_bytes = (gsize) format->width * format->sample_bytes;
  UnpackFindings findings = { 0 };

  for (int y = 0; y < format->height; y++) {
    guint8 *row = raw_plane_row (&plane, y);
    unpack_row (data + frame->header_bytes + y * frame->stride_bytes, row, format->width,
        frame->packing, format->depth, out_format->shift, &findings);
    memset (row + row_bytes, 0, plane.stride - row_bytes);
    if (findings.highest > frame->max_code)
      return refuse_sample (frame, y, findings.highest, error);
  }
  if (out_format->big_endian)
    raw_plane_copy (&plane, &plane, TRUE);
  *dropped_bits = findings.dropped_bits != 0;
  return TRUE;
}
