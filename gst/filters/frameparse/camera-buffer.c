#include "camera-buffer.h"

gboolean
camera_buffer_is_one_frame (GstBuffer *buffer, gboolean has_times, const ParseSettings *properties,
    const ParseSettings *sent, const StoredFrame *frame)
{
  const gsize size = gst_buffer_get_size (buffer);
  const gboolean has_video_meta = gst_buffer_get_video_meta (buffer) != NULL;

  if (properties->offset_bytes)
    return FALSE;
  /* Such properties cut any stream, so it takes a camera's marks and spare bytes to do otherwise.
   */
  if (parse_settings_are_complete (properties))
    return properties->width == sent->width && properties->height == sent->height &&
        size > frame->total_bytes &&
        (has_video_meta ||
            (has_times && GST_BUFFER_PTS_IS_VALID (buffer) && size % frame->total_bytes));
  /* filesrc and fdsrc number their bytes; appsrc, which also sends a segment of bytes, does not. */
  return has_times || has_video_meta ||
      (!GST_BUFFER_OFFSET_IS_VALID (buffer) && size >= frame->least_bytes &&
          (size == frame->total_bytes || size % frame->total_bytes));
}

static gboolean
copy_meta (GstBuffer *buffer, GstMeta **meta, gpointer out)
{
  const GstMetaInfo *info = (*meta)->info;
  GstMetaTransformCopy whole = { FALSE, 0, -1 };

  /* The parent of a buffer is the camera's memory, which has to go back to it. */
  if (info->transform_func && info->api != GST_PARENT_BUFFER_META_API_TYPE &&
      !gst_meta_api_type_has_tag (info->api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR)))
    info->transform_func (out, *meta, buffer, g_quark_from_static_string ("gst-copy"), &whole);
  return TRUE;
}

void
camera_buffer_copy_metas (GstBuffer *buffer, GstBuffer *out)
{
  gst_buffer_foreach_meta (buffer, copy_meta, out);
}
