#include "survey.h"

G_STATIC_ASSERT (SURVEY_POINTS <= G_MAXUINT16);

static void
read_cell (const DevelopSource *source, int x, int y, float rgb[DEVELOP_COLORS])
{
  int right = source->width > 1, down = source->height > 1;
  int planes = source->kind == DEVELOP_SOURCE_PLANAR ? DEVELOP_COLORS : 1;
  float cell[2][2];

  for (int plane = 0; plane < planes; plane++) {
    for (int row = 0; row < 2; row++)
      for (int column = 0; column < 2; column++)
        cell[row][column] = (float) (raw_plane_get_stored (&source->planes[plane],
                                         x + (column & right), y + (row & down)) >>
            source->shift);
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
    for (int column = 0; column < self->columns; column++)
      read_cell (source, xs[column], y, self->rgb[self->count++]);
  }
}

void
survey_apply_levels (Survey *self, const DevelopLevels *levels)
{
  for (int i = 0; i < self->count; i++)
    for (int color = 0; color < DEVELOP_COLORS; color++)
      self->rgb[i][color] = light_from_code (
          self->rgb[i][color], levels->black_codes, levels->scale[color], levels->ceiling);
}

void
histogram_fill (Histogram *self, const Survey *survey)
{
  memset (self->counts, 0, sizeof self->counts);
  self->total = survey->count;
  for (int i = 0; i < survey->count; i++) {
    gint32 bits = float_to_bits (at_least (survey->values[i], HISTOGRAM_LOWEST));
    int bin = (bits - float_to_bits (HISTOGRAM_LOWEST)) >> HISTOGRAM_SHIFT;
    self->counts[MIN (bin, HISTOGRAM_BINS - 1)]++;
  }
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
