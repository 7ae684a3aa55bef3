#include "raw-frame.h"

#include <gst/video/video.h>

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

static void
layout_from_size (const RawFormat *format, gsize size, RawLayout *layout)
{
  gsize row_bytes = (gsize) format->width * format->sample_bytes;
  int n_planes = raw_format_n_planes (format);

  raw_format_default_layout (format, layout);
  /* Unpadded rows; or 16-bit Bayer with the rows of GRAY16, which are padded less. */
  const gsize strides[] = { row_bytes, GST_ROUND_UP_4 (row_bytes) };
  for (guint i = 0; i < G_N_ELEMENTS (strides); i++) {
    if (size != strides[i] * format->height * n_planes)
      continue;
    for (int plane = 0; plane < n_planes; plane++) {
      layout->stride[plane] = strides[i];
      layout->offset[plane] = strides[i] * format->height * plane;
    }
    layout->size = size;
  }
}

gboolean
raw_frame_find_layout (
    const RawFormat *format, GstBuffer *buffer, RawLayout *layout, GError **error)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  gsize size = gst_buffer_get_size (buffer);

  if (!meta)
    layout_from_size (format, size, layout);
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
raw_frame_map (
    RawFrame *frame, const RawFormat *format, GstBuffer *buffer, GstMapFlags flags, GError **error)
{
  RawLayout layout;

  *frame = (RawFrame){ .format = *format, .n_planes = raw_format_n_planes (format) };
  if (!raw_frame_find_layout (format, buffer, &layout, error))
    return FALSE;
  if (!gst_buffer_map (buffer, &frame->map, flags)) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED,
        "The buffer's memory cannot be mapped");
    return FALSE;
  }
  frame->buffer = buffer;
  for (int plane = 0; plane < frame->n_planes; plane++) {
    frame->planes[plane] = (RawPlane){ frame->map.data + layout.offset[plane], layout.stride[plane],
      format->width, format->height, format->sample_bytes };
  }
  return TRUE;
}

void
raw_frame_unmap (RawFrame *frame)
{
  if (frame->buffer)
    gst_buffer_unmap (frame->buffer, &frame->map);
  frame->buffer = NULL;
}
