/* What a raw file says of its levels and colour. */
#include <math.h>

#include "raw-file-private.h"

#define MAX_PATTERN_SIZE 64
#define BORDER_PROBES 255

typedef struct {
  int top, left, bottom, right;
} Area;

/* An index into <R, Gr, Gb, B>. */
static int
get_color (const RawFile *file, int x, int y)
{
  return file->order ^ (x & 1) ^ ((y & 1) << 1);
}

/* The mean of every second value. */
static double
get_mean_delta (const TiffValues *deltas, guint32 first)
{
  double sum = 0;
  guint32 n = 0;

  for (guint32 i = first; i < deltas->count; i += 2, n++)
    sum += tiff_values_get (deltas, i);
  return n ? sum / n : 0;
}

/* LibRaw drops the fractions, and misplaces the pattern after a border of odd size. */
static void
read_dng_black (RawFile *file, const TiffTags *dng)
{
  TiffValues repeat = tiff_tags_get_shared (dng, TAG_BLACK_REPEAT);
  TiffValues levels = tiff_tags_get_shared (dng, TAG_BLACK_LEVEL);
  TiffValues across = tiff_tags_get (dng, TAG_BLACK_DELTA_H);
  TiffValues down = tiff_tags_get (dng, TAG_BLACK_DELTA_V);
  guint32 rows = CLAMP (tiff_values_get_uint (&repeat, 0), 1, MAX_PATTERN_SIZE);
  guint32 columns = CLAMP (tiff_values_get_uint (&repeat, 1), 1, MAX_PATTERN_SIZE);

  if (levels.count < rows * columns)
    rows = columns = 1;
  for (int phase = 0; phase < 4; phase++) {
    const int x0 = phase & 1, y0 = phase >> 1;
    double sum = 0;

    for (guint32 y = y0; y < 2 * rows; y += 2)
      for (guint32 x = x0; x < 2 * columns; x += 2)
        sum += tiff_values_get (&levels, y % rows * columns + x % columns);
    file->black_levels[get_color (file, file->left + x0, file->top + y0)] =
        sum / (rows * columns) + get_mean_delta (&across, x0) + get_mean_delta (&down, y0);
  }
}

/* LibRaw's level is a sum: one for all, one for each colour, and a pattern. */
static void
read_libraw_black (RawFile *file, const libraw_data_t *raw)
{
  const unsigned *cblack = raw->color.cblack;
  gboolean has_pattern =
      cblack[4] && cblack[5] && (guint64) cblack[4] * cblack[5] <= LIBRAW_CBLACK_SIZE - 6;
  guint32 rows = has_pattern ? cblack[4] : 1, columns = has_pattern ? cblack[5] : 1;

  for (int phase = 0; phase < 4; phase++) {
    const int x0 = phase & 1, y0 = phase >> 1;
    int color = file->is_bayer ? libraw_COLOR ((libraw_data_t *) raw, y0, x0) : 0;
    double sum = 0;

    for (guint32 y = y0; has_pattern && y < 2 * rows; y += 2)
      for (guint32 x = x0; x < 2 * columns; x += 2)
        sum += cblack[6 + y % rows * columns + x % columns];
    file->black_levels[get_color (file, raw->sizes.left_margin + x0, raw->sizes.top_margin + y0)] =
        (double) raw->color.black + cblack[color] + sum / (rows * columns);
  }
}

void
raw_file_read_levels (RawFile *file, const libraw_data_t *raw, const TiffTags *dng)
{
  double *black = file->black_levels;

  if (dng && tiff_tags_get_shared (dng, TAG_BLACK_LEVEL).count)
    read_dng_black (file, dng);
  else
    read_libraw_black (file, raw);
  if (!file->is_bayer)
    black[0] = black[1] = black[2] = black[3] = (black[0] + black[1] + black[2] + black[3]) / 4;
  for (int i = 0; i < 4; i++)
    black[i] = CLAMP (black[i], 0, G_MAXUINT16);

  file->white_level = dng ? tiff_tags_get_uint (dng, TAG_WHITE_LEVEL, 0) : 0;
  if (!file->white_level)
    file->white_level = raw->color.maximum;
  file->white_level = MIN (file->white_level, G_MAXUINT16);
}

/* A DNG may give its white as a chromaticity, which LibRaw leaves out of the balance. */
static void
read_white_xy (const TiffTags *dng, double gains[3])
{
  TiffValues white = tiff_tags_get_shared (dng, TAG_AS_SHOT_WHITE_XY);
  TiffValues balance = tiff_tags_get_shared (dng, TAG_ANALOG_BALANCE);
  TiffValues matrix = tiff_tags_get_shared (dng, TAG_COLOR_MATRIX_2);
  double x = tiff_values_get (&white, 0), y = tiff_values_get (&white, 1);

  if (matrix.count != 9)
    matrix = tiff_tags_get_shared (dng, TAG_COLOR_MATRIX_1);
  if (white.count != 2 || matrix.count != 9)
    return;
  for (int i = 0; i < 3; i++) {
    double neutral = tiff_values_get (&matrix, 3 * i) * x +
        tiff_values_get (&matrix, 3 * i + 1) * y +
        tiff_values_get (&matrix, 3 * i + 2) * (1 - x - y);
    gains[i] = 1 / (neutral * (balance.count == 3 ? tiff_values_get (&balance, i) : 1));
  }
}

void
raw_file_read_color (RawFile *file, const libraw_data_t *raw, const TiffTags *dng)
{
  double gains[3] = { raw->color.cam_mul[0], raw->color.cam_mul[1], raw->color.cam_mul[2] };
  gboolean is_identity = TRUE, is_finite = TRUE;

  if (dng)
    read_white_xy (dng, gains);

  double red = gains[0] / gains[1], blue = gains[2] / gains[1];
  if (isfinite (red) && isfinite (blue) && red > 0 && blue > 0) {
    file->red_gain = red;
    file->blue_gain = blue;
  }

  for (int i = 0; i < 9; i++) {
    file->color_matrix[i] = raw->color.rgb_cam[i / 3][i % 3];
    is_identity &= file->color_matrix[i] == (i % 4 == 0);
    is_finite &= isfinite (file->color_matrix[i]) != 0;
  }
  /* The identity is what LibRaw has for a camera that it knows nothing of. */
  file->has_color_matrix = is_finite && !is_identity;
}

static gboolean
is_named_as_masked (const TiffTags *dng, const Area *border)
{
  TiffValues areas = tiff_tags_get (dng, TAG_MASKED_AREAS);

  for (guint32 i = 0; i + 4 <= areas.count; i += 4)
    if (tiff_values_get (&areas, i) < border->bottom &&
        tiff_values_get (&areas, i + 1) < border->right &&
        tiff_values_get (&areas, i + 2) > border->top &&
        tiff_values_get (&areas, i + 3) > border->left)
      return TRUE;
  return FALSE;
}

/* Whether nearly all of the border lies near the black level, and is no padding of zeros. */
static gboolean
is_black (const RawFile *file, const Area *border)
{
  const int width = border->right - border->left, height = border->bottom - border->top;
  int n_black = 0;

  for (int i = 0; i < BORDER_PROBES; i++) {
    /* Steps of the golden ratio are in step with no pattern. */
    int x = border->left + (int) ((guint64) (i * 0x9e3779b9u) * width >> 32);
    int y = border->top + i * height / BORDER_PROBES;
    double black = file->black_levels[get_color (file, x, y)];
    guint16 sample = file->samples[y * file->stride + x];

    n_black += fabs (sample - black) <= file->white_level / 128 && (sample > 0 || black < 1);
  }
  return n_black > BORDER_PROBES * 15 / 16;
}

static void
fill_with_black (RawFile *file, const Area *area)
{
  for (int y = area->top; y < area->bottom; y++)
    for (int x = area->left; x < area->right; x++)
      file->samples[y * file->stride + x] = lround (file->black_levels[get_color (file, x, y)]);
}

void
raw_file_fill_false_borders (RawFile *file, const TiffTags *dng)
{
  const int right = file->width - file->right, bottom = file->height - file->bottom;
  const Area borders[] = {
    { file->top, 0, bottom, file->left },
    { file->top, right, bottom, file->width },
    { 0, file->left, file->top, right },
    { bottom, file->left, file->height, right },
  };

  for (guint i = 0; i < G_N_ELEMENTS (borders); i++) {
    Area border = borders[i];

    if (border.left == border.right || border.top == border.bottom || is_black (file, &border) ||
        (dng && is_named_as_masked (dng, &border)))
      continue;
    /* With its corners. */
    if (i < 2)
      border = (Area){ 0, border.left, file->height, border.right };
    else
      border = (Area){ border.top, 0, border.bottom, file->width };
    fill_with_black (file, &border);
    file->n_filled_borders++;
  }
}
