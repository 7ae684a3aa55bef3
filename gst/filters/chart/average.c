#include "average.h"

#include <math.h>

#include "common/raw-memory.h"
#include "filters/base/meta-update.h"
#include "filters/base/tuning-setting.h"

/* The longer side of the picture that the finder gets. */
#define FINDER_PIXELS 640
/* Sensors bend just below saturation. */
#define LINEAR_SHARE 0.98

typedef struct {
  double black[4], range_codes;
} Levels;

/* TRUE if it is clipped. */
static gboolean
read_cell (const RawFrame *frame, const Levels *levels, int step, int x, int y, float rgb[3])
{
  gboolean is_clipped = FALSE;

  for (int i = 0; i < (step == 2 ? 4 : 3); i++) {
    const int plane = step == 2 ? 0 : i;
    const int column = step == 2 ? 2 * x + i % 2 : x, row = step == 2 ? 2 * y + i / 2 : y;
    const int site = raw_format_color_at (&frame->format, plane, column, row);
    const int color = (site + 1) / 2;
    const guint32 code = raw_plane_get (&frame->planes[plane], column, row) >> frame->format.shift;
    const double value = (code - levels->black[site]) / levels->range_codes;

    rgb[color] += color == 1 ? value / step : value;
    is_clipped |= value >= LINEAR_SHARE;
  }
  return is_clipped;
}

static gboolean
allocate (ChartAverage *average, const RawFormat *format, GError **error)
{
  average->step = raw_format_color_step (format);
  average->width = format->width / average->step;
  average->height = format->height / average->step;

  const gsize count = (gsize) average->width * average->height;
  average->rgb = g_try_malloc0_n (count, 4 * sizeof (float));
  if (!average->rgb)
    return raw_memory_refuse (error, format->width, format->height);
  average->clipped = average->rgb + 3 * count;
  return TRUE;
}

/* FALSE if nothing states them. */
static gboolean
read_black (const RawFrame *frame, const TuningFile *tuning, double black[4])
{
  gboolean is_subtracted = FALSE;

  frame_meta_get_boolean (frame->buffer, FRAME_META_BLACK_SUBTRACTED, &is_subtracted);
  return tuning_setting_get_black (tuning, is_subtracted, &frame->format, black) ||
      frame_meta_get_black_levels (frame->buffer, black) || is_subtracted;
}

gboolean
chart_average_add (
    ChartAverage *average, const RawFrame *frame, const TuningFile *tuning, GError **error)
{
  const double white = white_meta_get (frame->buffer, &frame->format).clip;
  Levels levels = { 0 };

  /* A tuning file cannot hold the level of deeper frames. */
  average->lacks_black = !read_black (frame, tuning, levels.black) && frame->format.depth <= 16;
  average->white_16bit = ldexp (white, 16 - frame->format.depth);
  levels.range_codes = white - levels.black[1];
  if (!(levels.range_codes > 0))
    return gst_raw_filter_refuse (error,
        "The frame's black level of %.0f is not below its white level of %.0f; check bit-depth",
        levels.black[1], white);
  if (!average->rgb && !allocate (average, &frame->format, error))
    return FALSE;

  const float share = 1.0f / ++average->n_frames;
  float *mean = average->rgb, *clipped = average->clipped;
  for (int y = 0; y < average->height; y++) {
    for (int x = 0; x < average->width; x++, mean += 3, clipped++) {
      float rgb[3] = { 0 };

      *clipped += share * (read_cell (frame, &levels, average->step, x, y, rgb) - *clipped);
      for (int color = 0; color < 3; color++)
        mean[color] += share * (rgb[color] - mean[color]);
    }
  }
  return TRUE;
}

void
chart_average_clear (ChartAverage *average)
{
  g_free (average->rgb);
  *average = (ChartAverage){ 0 };
}

/* Without its highest value, which may be a hot pixel. */
static float
mean_of_block (const ChartAverage *average, int left, int top, int size, int color)
{
  float total = 0, highest = -G_MAXFLOAT;

  for (int y = top; y < top + size; y++) {
    for (int x = left; x < left + size; x++) {
      const float value = average->rgb[3 * ((gsize) y * average->width + x) + color];
      total += value;
      highest = MAX (highest, value);
    }
  }
  return size > 1 ? (total - highest) / (size * size - 1) : total;
}

gboolean
chart_average_find (const ChartAverage *average, ChartPlace *place)
{
  /* Rounding up would halve a picture that is just over the size. */
  const int size =
      MAX ((MAX (average->width, average->height) + FINDER_PIXELS * 3 / 4) / FINDER_PIXELS, 1);
  const int width = average->width / size, height = average->height / size;
  g_autofree float *rgb = g_new (float, 3 * (gsize) width * height);

  for (int i = 0; i < 3 * width * height; i++)
    rgb[i] = mean_of_block (average, i / 3 % width * size, i / 3 / width * size, size, i % 3);
  if (!rgb || !chart_find (&(ChartImage){ width, height, rgb }, place))
    return FALSE;
  for (int i = 0; i < 2 * CHART_PATCHES; i++)
    place->centres[i / 2][i % 2] = chart_scale_position (place->centres[i / 2][i % 2], size);
  place->pitch *= size;
  return TRUE;
}
