#include "bilinear8.h"

gboolean
bilinear8_suffices (
    const DevelopRecipe *recipe, const DevelopSource *source, const DevelopTarget *target)
{
  const DevelopLevels *levels = &recipe->levels;

  for (int color = 0; color < DEVELOP_COLORS; color++)
    if (levels->scale[color] != 1.0f / G_MAXUINT8)
      return FALSE;
  return source->kind == DEVELOP_SOURCE_BAYER && source->planes[0].sample_bytes == 1 &&
      source->bit_depth == 8 && source->width > 1 && source->height > 1 &&
      target->layout == DEVELOP_LAYOUT_RGB8 && recipe->demosaic.method == DEMOSAIC_FAST &&
      levels->black_codes == 0 && levels->ceiling == 1 && !recipe->tone_grid &&
      !recipe->has_matrix && recipe->gain == 1 && recipe->toe == 0 && !recipe->srgb;
}

typedef struct {
  const guint8 *up, *here, *down;
  guint8 *out;
  guint8 color_column; /* 0 or 1: the first that is not green */
} Rows;

static inline guint8
green_mask (Rows rows, guint8 column)
{
  return -((column ^ rows.color_column) & 1);
}

static inline void
write_pixel (Rows rows, int left, int x, int right, guint8 at_green, gboolean own_first)
{
  guint8 centre = rows.here[x];
  guint16 across = rows.here[left] + rows.here[right], along = rows.up[x] + rows.down[x];
  guint16 corners = rows.up[left] + rows.up[right] + rows.down[left] + rows.down[right];
  guint8 at_color = ~at_green;
  guint8 own = (at_color & centre) | (at_green & (guint8) ((across + 1) >> 1));
  guint8 other =
      (at_color & (guint8) ((corners + 2) >> 2)) | (at_green & (guint8) ((along + 1) >> 1));

  rows.out[3 * x] = own_first ? own : other;
  rows.out[3 * x + 1] = (at_color & (guint8) ((across + along + 2) >> 2)) | (at_green & centre);
  rows.out[3 * x + 2] = own_first ? other : own;
}

static inline void
write_row (Rows rows, int width, gboolean own_first)
{
  write_pixel (rows, 1, 0, 1, green_mask (rows, 0), own_first);
  /* A counter of bytes, so that the mask is made in vectors of bytes. */
  guint8 column = 1;
  EACH_LANE (left, width - 2)
  {
    write_pixel (rows, left, left + 1, left + 2, green_mask (rows, column++), own_first);
  }
  write_pixel (rows, width - 2, width - 1, width - 2, green_mask (rows, width - 1), own_first);
}

static void
demosaic_row (const DevelopSource *source, const DevelopTarget *target, int y)
{
  const RawPlane *plane = &source->planes[0];
  Rows rows = { raw_plane_row (plane, develop_reflect (y - 1, source->height)),
    raw_plane_row (plane, y), raw_plane_row (plane, develop_reflect (y + 1, source->height)),
    target->data + y * target->stride_bytes, (source->red_x ^ source->red_y ^ y) & 1 };

  if (((y ^ source->red_y) & 1) == target->blue_first)
    write_row (rows, source->width, TRUE);
  else
    write_row (rows, source->width, FALSE);
}

WIDE_VECTORS static void
demosaic_row_wide (const DevelopSource *source, const DevelopTarget *target, int y)
{
  demosaic_row (source, target, y);
}

void
bilinear8_row (
    const DevelopSource *source, const DevelopTarget *target, int y, gboolean wide_vectors)
{
  (wide_vectors ? demosaic_row_wide : demosaic_row) (source, target, y);
}
