#include "raw-frame.h"

#include "raw-stride.h"

const GstVideoMeta *
raw_frame_get_video_meta (GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  return meta && meta->n_planes > 0 && (meta->format != GST_VIDEO_FORMAT_ENCODED || meta->stride[0])
      ? meta
      : NULL;
}

static gboolean
layout_from_meta (
    const RawFormat *format, const GstVideoMeta *meta, RawLayout *layout, GError **error)
{
  gsize row_bytes = (gsize) format->width * format->sample_bytes;

  *layout = (RawLayout){ 0 };
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    gsize end;

    if (plane >= (int) meta->n_planes || meta->stride[plane] < (gssize) row_bytes ||
        !g_size_checked_add (&end, meta->offset[plane],
            (gsize) meta->stride[plane] * (format->height - 1) + row_bytes)) {
      g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
          "The buffer's GstVideoMeta has no stride and offset for plane %d that hold rows of "
          "%" G_GSIZE_FORMAT " bytes; check the width and format in the caps",
          plane, row_bytes);
      return FALSE;
    }
    layout->offset[plane] = meta->offset[plane];
    layout->stride[plane] = meta->stride[plane];
    layout->size = MAX (layout->size, end);
  }
  return TRUE;
}

static RawRows
describe_rows (const RawFormat *format)
{
  RawLayout usual;

  raw_format_default_layout (format, &usual);
  return (RawRows){ (gsize) format->width * format->sample_bytes, usual.stride[0],
    format->sample_bytes, format->height * raw_format_n_planes (format) };
}

/* The last row needs no padding. */
static void
layout_from_stride (const RawFormat *format, gsize offset, gsize stride, RawLayout *layout)
{
  const RawRows rows = describe_rows (format);

  *layout = (RawLayout){ .size = offset + stride * (rows.n_rows - 1) + rows.row_bytes };
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    layout->stride[plane] = stride;
    layout->offset[plane] = offset + stride * format->height * plane;
  }
}

static gboolean
layout_by_hand (
    const RawFormat *format, GstBuffer *buffer, gsize stride, RawLayout *layout, GError **error)
{
  const GstVideoMeta *meta = raw_frame_get_video_meta (buffer);
  const RawRows rows = describe_rows (format);
  gsize size = gst_buffer_get_size (buffer), offset = meta ? MIN (meta->offset[0], size) : 0;

  if (stride < rows.row_bytes)
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        "stride: %zu bytes cannot hold a row of %d pixels, which takes %zu; give it in bytes",
        stride, format->width, rows.row_bytes);
  else if ((guint64) stride * (rows.n_rows - 1) + rows.row_bytes > size - offset)
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        "stride: %d rows of %zu bytes do not fit into a buffer of %zu; lower it, and set it only "
        "on the first filter, which removes the padding",
        rows.n_rows, stride, size);
  else {
    layout_from_stride (format, offset, stride, layout);
    return TRUE;
  }
  return FALSE;
}

static void
layout_from_size (const RawFormat *format, gsize size, RawLayout *layout, char **doubt)
{
  const RawRows rows = describe_rows (format);
  const RawStrideGuess guess = raw_stride_infer (&rows, size);

  if (guess.fits)
    layout_from_stride (format, 0, guess.stride, layout);
  else
    raw_format_default_layout (format, layout);
  if (doubt && size >= layout->size)
    *doubt = raw_stride_describe_doubt (&guess, &rows, size);
}

gboolean
raw_frame_find_layout (const RawFormat *format, GstBuffer *buffer, gsize stride, RawLayout *layout,
    char **doubt, GError **error)
{
  const GstVideoMeta *meta = raw_frame_get_video_meta (buffer);
  gsize size = gst_buffer_get_size (buffer);

  if (stride)
    return layout_by_hand (format, buffer, stride, layout, error);
  if (!meta)
    layout_from_size (format, size, layout, doubt);
  else if (!layout_from_meta (format, meta, layout, error))
    return FALSE;
  if (size >= layout->size)
    return TRUE;

  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "The buffer is too short: %" G_GSIZE_FORMAT " bytes, where width %d, height %d and format %s "
      "need %" G_GSIZE_FORMAT "; correct the caps, or cut a byte stream into frames with "
      "rawframeparse",
      size, format->width, format->height, raw_format_name (format), layout->size);
  return FALSE;
}

gboolean
raw_frame_map_layout (RawFrame *frame, const RawFormat *format, const RawLayout *layout,
    GstBuffer *buffer, GstMapFlags flags, GError **error)
{
  *frame = (RawFrame){ .format = *format, .n_planes = raw_format_n_planes (format) };
  if (!gst_buffer_map (buffer, &frame->map, flags)) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED,
        "The buffer's memory cannot be mapped");
    return FALSE;
  }
  frame->buffer = buffer;
  for (int plane = 0; plane < frame->n_planes; plane++) {
    frame->planes[plane] = (RawPlane){ frame->map.data + layout->offset[plane],
      layout->stride[plane], format->width, format->height, format->sample_bytes };
  }
  return TRUE;
}

gboolean
raw_frame_map (
    RawFrame *frame, const RawFormat *format, GstBuffer *buffer, GstMapFlags flags, GError **error)
{
  RawLayout layout;

  *frame = (RawFrame){ 0 };
  return raw_frame_find_layout (format, buffer, 0, &layout, NULL, error) &&
      raw_frame_map_layout (frame, format, &layout, buffer, flags, error);
}

void
raw_frame_clear_padding (const RawFrame *frame)
{
  for (const RawPlane *plane = frame->planes; plane < frame->planes + frame->n_planes; plane++) {
    gsize row_bytes = (gsize) plane->width * plane->sample_bytes;

    for (int y = 0; y < plane->height && row_bytes < plane->stride; y++) {
      guint8 *padding = (guint8 *) raw_plane_row (plane, y) + row_bytes;

      memset (padding, 0,
          MIN (plane->stride - row_bytes, (gsize) (frame->map.data + frame->map.size - padding)));
    }
  }
}

void
raw_frame_unmap (RawFrame *frame)
{
  if (frame->buffer)
    gst_buffer_unmap (frame->buffer, &frame->map);
  frame->buffer = NULL;
}
