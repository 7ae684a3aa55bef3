/* The bilinear demosaic alone, from 8 bits to 8, which needs no strip. */
#include "../base/fixed.h"
#include "develop-kernels.h"

/* A pixel and its neighbours in a row. */
typedef struct {
  Words left, centre, right;
} Three;

/* For the even or the odd pixels of a vector of bytes. */
VECTOR_INLINE Three
three_at (const guint8 *bytes, gboolean odd)
{
  Words before, after;

  memcpy (&before, bytes - 1, sizeof before);
  memcpy (&after, bytes + 1, sizeof after);
  return odd ? (Three){ alternate_bytes (before, TRUE), alternate_bytes (after, FALSE),
    alternate_bytes (after, TRUE) }
             : (Three){ alternate_bytes (before, FALSE), alternate_bytes (before, TRUE),
                 alternate_bytes (after, FALSE) };
}

/* Reads one more sample on each side. cx is the first column that is not green. */
VECTOR_INLINE void
write_pixels (guint8 *out, const guint8 *const rows[3], gssize x, int cx, gboolean own_first)
{
  const Three up = three_at (rows[0] + x, cx), down = three_at (rows[2] + x, cx);
  const Three color = three_at (rows[1] + x, cx), green = three_at (rows[1] + x, !cx);
  Words own[2], greens[2], other[2];

  own[cx] = color.centre;
  greens[cx] = (color.left + color.right + up.centre + down.centre + 2) >> 2;
  other[cx] = (up.left + up.right + down.left + down.right + 2) >> 2;
  own[!cx] = words_mean (green.left, green.right);
  greens[!cx] = green.centre;
  other[!cx] = cx ? words_mean (up.left, down.left) : words_mean (up.right, down.right);

  const Words owns = bytes_in_turns (own[0], own[1]), others = bytes_in_turns (other[0], other[1]);
  store_3_channels (out, own_first ? owns : others, bytes_in_turns (greens[0], greens[1]),
      own_first ? others : owns);
}

/* At the ends of a row, through mirrored copies. */
static void
write_end (guint8 *out, const guint8 *const rows[3], int x, int width, int cx, gboolean own_first)
{
  const int count = MIN (width - x, VECTOR_BYTES);
  guint8 copies[3][VECTOR_BYTES + 2] = { 0 }, pixels[3 * VECTOR_BYTES];

  for (int row = 0; row < 3; row++) {
    copies[row][0] = rows[row][develop_reflect (x - 1, width)];
    memcpy (copies[row] + 1, rows[row] + x, count);
    copies[row][count + 1] = rows[row][develop_reflect (x + count, width)];
  }
  write_pixels (pixels, (const guint8 *[]){ copies[0], copies[1], copies[2] }, 1, cx, own_first);
  memcpy (out + 3 * (gssize) x, pixels, 3 * (gsize) count);
}

VECTOR_INLINE void
write_row (guint8 *out, const guint8 *const rows[3], int width, int cx, gboolean own_first)
{
  gssize x = VECTOR_BYTES;

  write_end (out, rows, 0, width, cx, own_first);
  for (; x + VECTOR_BYTES < width; x += VECTOR_BYTES)
    write_pixels (out + 3 * x, rows, x, cx, own_first);
  if (x < width)
    write_end (out, rows, (int) x, width, cx, own_first);
}

static void
develop_bilinear8 (const DevelopSource *source, const DevelopTarget *target, int y)
{
  const RawPlane *plane = &source->planes[0];
  const guint8 *const rows[] = { raw_plane_row (plane, develop_reflect (y - 1, source->height)),
    raw_plane_row (plane, y), raw_plane_row (plane, develop_reflect (y + 1, source->height)) };
  const gboolean own_first = ((y ^ source->red_y) & 1) == target->blue_first;
  guint8 *out = target->data + y * target->stride_bytes;

  if ((source->red_x ^ source->red_y ^ y) & 1)
    write_row (out, rows, source->width, 1, own_first);
  else
    write_row (out, rows, source->width, 0, own_first);
}

void
VECTOR_NAME (bilinear8_init) (RawDevelopKernels *kernels)
{
  kernels->bilinear8 = develop_bilinear8;
}
