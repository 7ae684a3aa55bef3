#include "staging.h"

static gboolean
needs_swap (const RawFormat *format)
{
  return format->sample_bytes > 1 && format->big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN);
}

static gboolean
planes_are_aligned (const RawFrame *frame)
{
  for (int i = 0; i < frame->n_planes; i++) {
    if (!raw_plane_is_aligned (&frame->planes[i]))
      return FALSE;
  }
  return TRUE;
}

void
raw_staging_clear (RawStaging *staging)
{
  g_clear_pointer (&staging->data, g_free);
  staging->size = 0;
}

gboolean
raw_staging_is_aligned (const RawFormat *format, const RawLayout *layout, GstBuffer *buffer)
{
  g_auto (RawFrame) frame = { 0 };

  return raw_frame_map_layout (&frame, format, layout, buffer, GST_MAP_READ, NULL) &&
      planes_are_aligned (&frame);
}

gboolean
raw_staging_import (RawStaging *staging, RawFrame *frame, const RawFrame *room)
{
  gboolean swap = needs_swap (&frame->format);
  RawLayout layout;

  if (!swap && planes_are_aligned (frame))
    return TRUE;

  raw_format_default_layout (&frame->format, &layout);
  if (!room && staging->size != layout.size) {
    g_free (staging->data);
    staging->data = g_try_malloc (layout.size);
    staging->size = staging->data ? layout.size : 0;
    if (!staging->data)
      return FALSE;
  }
  for (int i = 0; i < frame->n_planes; i++) {
    RawPlane copy = frame->planes[i];

    copy.data = room ? room->planes[i].data : staging->data + layout.offset[i];
    copy.stride = room ? room->planes[i].stride : layout.stride[i];
    raw_plane_copy (&copy, &frame->planes[i], swap);
    frame->planes[i] = copy;
  }
  return TRUE;
}

void
raw_staging_mark (RawFrame *frame)
{
  for (int i = 0; i < frame->n_planes; i++)
    frame->planes[i].swapped = needs_swap (&frame->format);
}

void
raw_staging_export (const RawFrame *frame)
{
  for (int i = 0; needs_swap (&frame->format) && i < frame->n_planes; i++)
    raw_plane_copy (&frame->planes[i], &frame->planes[i], TRUE);
}
