#include "survey.h"

G_STATIC_ASSERT (SURVEY_POINTS <= G_MAXUINT16);

/* Rounding alone leaves nearly this much. */
#define LEAST_NOISE_CODES 0.5f

static float
read_code (const DevelopSource *source, int plane, int x, int y)
{
  return (float) (raw_plane_get_stored (&source->planes[plane], x, y) >> source->shift);
}

/* Four samples of one colour, signed as a chequerboard. Slopes, and edges along a row or column,
 * cancel; noise keeps its standard deviation. */
static float
read_roughness (const DevelopSource *source, int x, int y)
{
  int step = source->kind == DEVELOP_SOURCE_BAYER ? 2 : 1;
  int plane = source->kind == DEVELOP_SOURCE_PLANAR ? DEVELOP_GREEN : 0;

  if (step == 2 && develop_source_color_at (source, x, y) != DEVELOP_GREEN)
    x = develop_reflect (x + 1, source->width);
  int right = develop_reflect (x + step, source->width);
  int below = develop_reflect (y + step, source->height);
  return 0.5f *
      fabsf (read_code (source, plane, x, y) - read_code (source, plane, right, y) -
          read_code (source, plane, x, below) + read_code (source, plane, right, below));
}

static void
read_cell (const DevelopSource *source, int x, int y, float rgb[DEVELOP_COLORS])
{
  int right = source->width > 1, down = source->height > 1;
  int planes = source->kind == DEVELOP_SOURCE_PLANAR ? DEVELOP_COLORS : 1;
  float cell[2][2];

  for (int plane = 0; plane < planes; plane++) {
    for (int row = 0; row < 2; row++)
      for (int column = 0; column < 2; column++)
        cell[row][column] = read_code (source, plane, x + (column & right), y + (row & down));
    rgb[plane] = 0.25f * (cell[0][0] + cell[0][1] + cell[1][0] + cell[1][1]);
  }
  if (source->kind == DEVELOP_SOURCE_MONO) {
    rgb[DEVELOP_GREEN] = rgb[DEVELOP_BLUE] = rgb[DEVELOP_RED];
  } else if (source->kind == DEVELOP_SOURCE_BAYER) {
    int red_x = source->red_x, red_y = source->red_y;
    rgb[DEVELOP_RED] = cell[red_y][red_x];
    rgb[DEVELOP_GREEN] = 0.5f * (cell[red_y][!red_x] + cell[!red_y][red_x]);
    rgb[DEVELOP_BLUE] = cell[!red_y][!red_x];
  }
}

/* The even position in the middle of one of so many equal parts. */
static int
cell_position (int part, int parts, int size)
{
  return 2 * (int) ((2 * part + 1) * (gint64) (size / 2) / (2 * parts));
}

void
survey_take (Survey *self, const DevelopSource *source)
{
  self->columns = CLAMP (source->width / 2, 1, SURVEY_COLUMNS);
  self->rows = CLAMP (source->height / 2, 1, SURVEY_ROWS);
  self->count = 0;

  int xs[SURVEY_COLUMNS] = { 0 };
  for (int column = 0; column < self->columns; column++)
    xs[column] = cell_position (column, self->columns, source->width);
  for (int row = 0; row < self->rows; row++) {
    int y = cell_position (row, self->rows, source->height);
    for (int column = 0; column < self->columns; column++) {
      self->roughness[self->count] = read_roughness (source, xs[column], y);
      read_cell (source, xs[column], y, self->rgb[self->count++]);
    }
  }
}

void
survey_align_black (Survey *self, const float black_codes[DEVELOP_SITES], float common_codes)
{
  for (int color = 0; color < DEVELOP_COLORS; color++) {
    float offset = common_codes - develop_black_of_color (black_codes, color);
    for (int i = 0; i < self->count && offset != 0; i++)
      self->rgb[i][color] += offset;
  }
}

void
survey_apply_levels (Survey *self, float black_codes, const DevelopLevels *levels)
{
  for (int i = 0; i < self->count; i++)
    for (int color = 0; color < DEVELOP_COLORS; color++)
      self->rgb[i][color] =
          light_from_code (self->rgb[i][color], black_codes, levels->scale[color], levels->ceiling);
}

static void
histogram_add (Histogram *self, float value)
{
  gint32 bits = float_to_bits (at_least (value, HISTOGRAM_LOWEST));
  int bin = (bits - float_to_bits (HISTOGRAM_LOWEST)) >> HISTOGRAM_SHIFT;

  self->counts[MIN (bin, HISTOGRAM_BINS - 1)]++;
  self->total++;
}

float
survey_noise_codes (const Survey *self, float lowest, float highest)
{
  Histogram histogram = { 0 };

  for (int i = 0; i < self->count; i++)
    if (self->values[i] >= lowest && self->values[i] <= highest)
      histogram_add (&histogram, self->roughness[i]);
  /* Of normal noise, 68 % lies within one standard deviation. */
  return MAX (histogram_quantile (&histogram, 0.68f), LEAST_NOISE_CODES);
}

float
survey_fine_quantile (Survey *self, float share)
{
  Histogram histogram;
  float base = 0;

  /* Bins are finest near 0, so each pass moves the quantile closer to it. */
  for (int pass = 0; pass < 2; pass++) {
    histogram_fill (&histogram, self);
    float step = 0.98f * histogram_quantile (&histogram, share);
    for (int i = 0; i < self->count; i++)
      self->values[i] = at_least (self->values[i] - step, 0);
    base += step;
  }
  histogram_fill (&histogram, self);
  return base + histogram_quantile (&histogram, share);
}

void
histogram_fill (Histogram *self, const Survey *survey)
{
  memset (self, 0, sizeof *self);
  for (int i = 0; i < survey->count; i++)
    histogram_add (self, survey->values[i]);
}

float
histogram_quantile (const Histogram *self, float share)
{
  float remaining = share * (float) self->total;
  guint bin = 0;

  for (; bin + 1 < HISTOGRAM_BINS && remaining > self->counts[bin]; bin++)
    remaining -= self->counts[bin];
  float position = (float) bin + remaining / MAX (self->counts[bin], 1);
  return float_from_bits (
      float_to_bits (HISTOGRAM_LOWEST) + (gint32) (position * (1 << HISTOGRAM_SHIFT)));
}
