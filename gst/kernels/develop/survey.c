#include "survey.h"

#include "base/kernels.h"

/* Rounding alone leaves nearly this much. */
#define LEAST_NOISE_CODES 0.5f

static const SurveyKernels *
kernels_of (const Survey *self)
{
  return &raw_kernels (self->path)->survey;
}

/* The even position in the middle of one of so many equal parts. */
static int
cell_position (int part, int parts, int size)
{
  return 2 * (int) ((2 * part + 1) * (gint64) (size / 2) / (2 * parts));
}

/* Where a row of points lies. */
typedef struct {
  int columns;
  int cell_x[SURVEY_COLUMNS], right_x[SURVEY_COLUMNS];
  int second_column, first_green; /* from cell_x */
  int y, second_y, below_y;
  gsize next_bytes; /* on to the next row of points */
} Places;

/* A frame seldom fits the cache, and rows this far apart are no pattern that the CPU follows. */
__attribute__ ((always_inline)) static inline void
gather_as (
    SurveyTaps *taps, const RawPlane *stored, const Places *at, int sample_bytes, gboolean swapped)
{
  const int columns = at->columns, second = at->second_column, green = at->first_green;
  const gsize next_bytes = at->next_bytes;
  const RawPlane top = { raw_plane_row (stored, at->y), .sample_bytes = sample_bytes, swapped };
  RawPlane bottom = top, below = top;

  bottom.data = raw_plane_row (stored, at->second_y);
  below.data = raw_plane_row (stored, at->below_y);
  for (int i = 0; i < columns; i++) {
    const int x = at->cell_x[i], right_x = at->right_x[i];
    const gsize ahead = next_bytes + (gsize) x * sample_bytes;

    __builtin_prefetch (top.data + ahead, 0, 2);
    __builtin_prefetch (bottom.data + ahead, 0, 2);
    __builtin_prefetch (below.data + ahead, 0, 2);
    taps->samples[0][i] = raw_plane_get_stored (&top, x, 0);
    taps->samples[1][i] = raw_plane_get_stored (&top, x + second, 0);
    taps->samples[2][i] = raw_plane_get_stored (&bottom, x, 0);
    taps->samples[3][i] = raw_plane_get_stored (&bottom, x + second, 0);
    taps->samples[SURVEY_TAP_RIGHT][i] = raw_plane_get_stored (&top, right_x, 0);
    taps->samples[SURVEY_TAP_BELOW][i] = raw_plane_get_stored (&below, x + green, 0);
    taps->samples[SURVEY_TAP_ACROSS][i] = raw_plane_get_stored (&below, right_x, 0);
  }
}

static void
gather (SurveyTaps *taps, const RawPlane *stored, const Places *places)
{
  if (stored->sample_bytes == 1)
    gather_as (taps, stored, places, 1, FALSE);
  else if (stored->sample_bytes == 2 && !stored->swapped)
    gather_as (taps, stored, places, 2, FALSE);
  else if (stored->sample_bytes == 2)
    gather_as (taps, stored, places, 2, TRUE);
  else if (!stored->swapped)
    gather_as (taps, stored, places, 4, FALSE);
  else
    gather_as (taps, stored, places, 4, TRUE);
}

static void
take_plane (Survey *self, const DevelopSource *source, int plane)
{
  const RawPlane *stored = &source->planes[plane];
  const int step = source->kind == DEVELOP_SOURCE_BAYER ? 2 : 1, height = source->height;
  Places places = { self->columns, .second_column = source->width > 1 };
  SurveyTaps taps;

  if (step == 2 && develop_source_color_at (source, 0, 0) != DEVELOP_GREEN)
    places.first_green = places.second_column;
  for (int i = 0; i < self->columns; i++) {
    places.cell_x[i] = cell_position (i, self->columns, source->width);
    places.right_x[i] =
        develop_reflect (places.cell_x[i] + places.first_green + step, source->width);
  }
  for (int row = 0; row < self->rows; row++) {
    const int next_y = cell_position (row + 1, self->rows, height);

    places.y = cell_position (row, self->rows, height);
    places.second_y = places.y + (height > 1);
    places.below_y = develop_reflect (places.y + step, height);
    places.next_bytes = next_y + 2 < height ? (next_y - places.y) * stored->stride : 0;
    gather (&taps, stored, &places);
    kernels_of (self)->read_taps (self, row, &taps, source, plane);
  }
}

void
survey_take (Survey *self, const DevelopSource *source, RawPath path)
{
  self->path = path;
  self->columns = CLAMP (source->width / 2, 1, SURVEY_COLUMNS);
  self->rows = CLAMP (source->height / 2, 1, SURVEY_ROWS);
  self->count = self->columns * self->rows;
  for (int color = 0; color < DEVELOP_COLORS; color++) {
    if (color == 0 || source->kind == DEVELOP_SOURCE_PLANAR)
      take_plane (self, source, color);
    else if (source->kind == DEVELOP_SOURCE_MONO)
      memcpy (self->rgb[color], self->rgb[0], self->count * sizeof (float));
  }
}

void
survey_align_black (Survey *self, const float black_codes[DEVELOP_SITES], float common_codes)
{
  for (int color = 0; color < DEVELOP_COLORS; color++) {
    float offset = common_codes - develop_black_of_color (black_codes, color);
    for (int i = 0; i < self->count && offset != 0; i++)
      self->rgb[color][i] += offset;
  }
}

void
survey_find_light (Survey *self, float black_codes, const DevelopLevels *levels)
{
  kernels_of (self)->find_light (self, black_codes, levels);
}

int
survey_count_above (const Survey *self, const float *plane, float limit)
{
  return kernels_of (self)->count_above (plane, self->count, limit);
}

float
survey_noise_codes (const Survey *self, const float *plane, float lowest, float highest)
{
  Histogram histogram;

  kernels_of (self)->fill_histogram (
      &histogram, self->roughness, self->count, plane, lowest, highest);
  /* Of normal noise, 68 % lies within one standard deviation. */
  return MAX (histogram_quantile (&histogram, 0.68f), LEAST_NOISE_CODES);
}

float
survey_fine_quantile (const Survey *self, float *plane, float share)
{
  Histogram histogram;
  float base = 0;

  /* Bins are finest near 0, so each pass moves the quantile closer to it. */
  for (int pass = 0; pass < 2; pass++) {
    histogram_fill (&histogram, self, plane);
    float step = 0.98f * histogram_quantile (&histogram, share);
    for (int i = 0; i < self->count; i++)
      plane[i] = at_least (plane[i] - step, 0);
    base += step;
  }
  histogram_fill (&histogram, self, plane);
  return base + histogram_quantile (&histogram, share);
}

void
histogram_fill (Histogram *self, const Survey *survey, const float *plane)
{
  kernels_of (survey)->fill_histogram (self, plane, survey->count, NULL, 0, 0);
}

float
histogram_quantile (const Histogram *self, float share)
{
  const float wanted = share * (float) self->total;
  int below = 0, stop = 0;

  for (; stop + 1 < HISTOGRAM_STOPS && wanted > (float) (below + self->stop_counts[stop]); stop++)
    below += self->stop_counts[stop];
  int bin = stop * HISTOGRAM_STOP_BINS;
  for (; bin + 1 < HISTOGRAM_BINS && wanted > (float) (below + self->counts[bin]); bin++)
    below += self->counts[bin];
  float position = (float) bin + (wanted - (float) below) / MAX (self->counts[bin], 1);
  return float_from_bits (
      float_to_bits (HISTOGRAM_LOWEST) + (gint32) (position * (1 << HISTOGRAM_SHIFT)));
}
