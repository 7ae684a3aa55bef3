#include "librawdec-frame.h"

#include <string.h>

#include "dngenc-replay.h"
#include "frame-meta.h"
#include "orientation.h"
#include "raw-file/raw-file.h"
#include "raw-memory.h"

static RawFormat
get_format (const RawFile *file)
{
  return (RawFormat){
    .kind = file->is_bayer ? RAW_KIND_BAYER : RAW_KIND_MONO,
    .order = (RawOrder) file->order,
    .width = file->width,
    .height = file->height,
    .sample_bytes = file->depth > 8 ? 2 : 1,
    .bpp = file->depth,
    .depth = file->depth,
    .black = { file->left, file->right, file->top, file->bottom },
  };
}

static void
copy_row (guint8 *row, gsize stride, const guint16 *samples, const RawFormat *format)
{
  const int width = format->width;
  const gsize size = (gsize) width * format->sample_bytes;

  if (format->sample_bytes == 1)
    for (int x = 0; x < width; x++)
      row[x] = samples[x];
  else if (format->big_endian == (G_BYTE_ORDER == G_BIG_ENDIAN))
    memcpy (row, samples, size);
  else
    for (int x = 0; x < width; x++)
      ((guint16 *) row)[x] = GUINT16_SWAP_LE_BE (samples[x]);
  memset (row + size, 0, stride - size);
}

static GstBuffer *
copy_samples (const RawFile *file, const RawFormat *format, GError **error)
{
  g_autoptr (GstAllocator) allocator = raw_memory_allocator_new ();
  RawLayout layout;
  GstMapInfo map;

  raw_format_default_layout (format, &layout);

  GstBuffer *buffer = gst_buffer_new_allocate (allocator, layout.size, NULL);
  if (!buffer || !gst_buffer_map (buffer, &map, GST_MAP_WRITE)) {
    gst_clear_buffer (&buffer);
    raw_memory_refuse (error, format->width, format->height);
    return NULL;
  }
  for (int y = 0; y < format->height; y++)
    copy_row (map.data + y * layout.stride[0], layout.stride[0], file->samples + y * file->stride,
        format);
  gst_buffer_unmap (buffer, &map);
  return buffer;
}

static void
add_meta (GstBuffer *buffer, const RawFile *file)
{
  frame_meta_set_black_levels (buffer, file->black_levels);
  if (file->white_level > 0)
    frame_meta_set_double (buffer, FRAME_META_WHITE_LEVEL, file->white_level);
  if (file->exposure_us > 0)
    frame_meta_set_double (buffer, FRAME_META_EXPOSURE, file->exposure_us);
  if (file->red_gain > 0)
    frame_meta_set_white_balance (buffer, file->red_gain, file->blue_gain);
  if (file->has_color_matrix)
    frame_meta_set_color_matrix (buffer, file->color_matrix);
}

static void
add_text_tag (GstTagList *tags, const char *tag, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);

  if (*valid)
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, tag, valid, NULL);
}

static GstTagList *
make_tags (const RawFile *file)
{
  GstTagList *tags = gst_tag_list_new_empty ();

  add_text_tag (tags, GST_TAG_IMAGE_ORIENTATION, tiff_orientation_to_tag (file->orientation));
  add_text_tag (tags, GST_TAG_DEVICE_MANUFACTURER, file->make);
  add_text_tag (tags, GST_TAG_DEVICE_MODEL, file->model);
  return tags;
}

static gboolean
replay_own_file (DecodedFrame *frame, const guint8 *bytes, gsize size)
{
#ifdef WITH_DNGENC
  DngReplay replay;

  if (dng_replay_read (&replay, bytes, size, &frame->record_error)) {
    frame->buffer = replay.buffer;
    frame->caps = replay.caps;
    frame->tags = gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, replay.orientation, NULL);
    gst_structure_get_fraction (
        gst_caps_get_structure (frame->caps, 0), "framerate", &frame->rate_n, &frame->rate_d);
    return TRUE;
  }
#endif
  return FALSE;
}

gboolean
decoded_frame_read (DecodedFrame *frame, const guint8 *bytes, gsize size, GError **error)
{
  g_auto (RawFile) file = { 0 };

  *frame = (DecodedFrame){ 0 };
  if (replay_own_file (frame, bytes, size))
    return TRUE;
  if (!raw_file_decode (&file, bytes, size, 0, error))
    return FALSE;

  const RawFormat format = get_format (&file);
  frame->caps = raw_format_to_caps (&format);
  frame->buffer = copy_samples (&file, &format, error);
  if (!frame->buffer)
    return FALSE;
  add_meta (frame->buffer, &file);
  frame->tags = make_tags (&file);
  frame->rate_n = file.rate_n;
  frame->rate_d = file.rate_d;
  frame->n_filled_borders = file.n_filled_borders;
  return TRUE;
}

void
decoded_frame_clear (DecodedFrame *frame)
{
  gst_clear_buffer (&frame->buffer);
  gst_clear_caps (&frame->caps);
  g_clear_error (&frame->record_error);
  gst_clear_tag_list (&frame->tags);
}
