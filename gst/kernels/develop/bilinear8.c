#include "bilinear8.h"

#include "bilinear8-vector.h"

gboolean
bilinear8_suffices (
    const DevelopRecipe *recipe, const DevelopSource *source, const DevelopTarget *target)
{
  const DevelopLevels *levels = &recipe->levels;

  for (int site = 0; site < DEVELOP_SITES; site++)
    if (levels->black_codes[site] != 0 ||
        levels->scale[develop_color_of_site (site)] != 1.0f / G_MAXUINT8)
      return FALSE;
  return source->kind == DEVELOP_SOURCE_BAYER && source->planes[0].sample_bytes == 1 &&
      source->bit_depth == 8 && source->width > 1 && source->height > 1 &&
      target->layout == DEVELOP_LAYOUT_RGB8 && recipe->demosaic.method == DEMOSAIC_FAST &&
      levels->ceiling == 1 && !recipe->tone_grid && !recipe->has_matrix && recipe->gain == 1 &&
      recipe->toe == 0 && !recipe->srgb;
}

static inline guint8
green_mask (Bilinear8Rows rows, guint8 column)
{
  return -((column ^ rows.color_column) & 1);
}

static inline void
write_pixel (Bilinear8Rows rows, int left, int x, int right, guint8 at_green, gboolean own_first)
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
write_inner_in_order (Bilinear8Rows rows, int width, gboolean own_first)
{
  /* A counter of bytes, so that the mask is made in vectors of bytes. */
  guint8 column = 1;
  EACH_LANE (left, width - 2)
  {
    write_pixel (rows, left, left + 1, left + 2, green_mask (rows, column++), own_first);
  }
}

static void
write_inner (Bilinear8Rows rows, int width, RawPath path)
{
#if RAW_HAVE_X86
  if (path >= RAW_PATH_AVX2 && width >= BILINEAR8_LEAST_WIDTH) {
    bilinear8_inner_avx2 (rows, width);
    return;
  }
#elif RAW_HAVE_NEON
  if (path >= RAW_PATH_NEON && width >= BILINEAR8_LEAST_WIDTH) {
    bilinear8_inner_neon (rows, width);
    return;
  }
#endif
  if (rows.own_first)
    write_inner_in_order (rows, width, TRUE);
  else
    write_inner_in_order (rows, width, FALSE);
}

void
bilinear8_row (const DevelopSource *source, const DevelopTarget *target, int y, RawPath path)
{
  const RawPlane *plane = &source->planes[0];
  int last = source->width - 1;
  Bilinear8Rows rows = { raw_plane_row (plane, develop_reflect (y - 1, source->height)),
    raw_plane_row (plane, y), raw_plane_row (plane, develop_reflect (y + 1, source->height)),
    target->data + y * target->stride_bytes, (source->red_x ^ source->red_y ^ y) & 1,
    ((y ^ source->red_y) & 1) == target->blue_first };

  write_pixel (rows, 1, 0, 1, green_mask (rows, 0), rows.own_first);
  write_inner (rows, source->width, path);
  write_pixel (rows, last - 1, last, last - 1, green_mask (rows, last), rows.own_first);
}
