#include "plane.h"

#include <string.h>

static void
swap_row (gpointer row, int width, int sample_bytes)
{
  guint8 *bytes = row;

  if (sample_bytes == 2) {
    for (int x = 0; x < width; x++) {
      guint16 sample;

      memcpy (&sample, bytes + 2 * x, 2);
      sample = (guint16) (sample << 8 | sample >> 8);
      memcpy (bytes + 2 * x, &sample, 2);
    }
  } else if (sample_bytes == 4) {
    for (int x = 0; x < width; x++) {
      guint32 sample;

      memcpy (&sample, bytes + 4 * x, 4);
      sample = GUINT32_SWAP_LE_BE (sample);
      memcpy (bytes + 4 * x, &sample, 4);
    }
  }
}

void
raw_plane_copy (const RawPlane *dest, const RawPlane *src, gboolean swap)
{
  for (int y = 0; y < src->height; y++) {
    if (dest->data != src->data)
      memcpy (
          raw_plane_row (dest, y), raw_plane_row (src, y), (gsize) src->width * src->sample_bytes);
    if (swap)
      swap_row (raw_plane_row (dest, y), src->width, src->sample_bytes);
  }
}

gconstpointer
raw_plane_read (const RawPlane *plane, int x, int y, int n, gpointer room)
{
  const RawPlane piece = raw_plane_window (plane, x, y, n, 1);

  if (raw_plane_is_native (plane))
    return piece.data;
  raw_plane_copy (&(RawPlane){ .data = room }, &piece, plane->swapped);
  return room;
}
