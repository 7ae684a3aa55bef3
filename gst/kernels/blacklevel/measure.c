/* Outliers are left out twice: hot pixels from each row's mean, then odd rows from the frame's. */
#include "measure.h"

#include <math.h>

#define MAD_TO_SIGMA 1.4826
#define OUTLIER_SIGMAS 4.5
#define NOISE_SAMPLES 512
#define MEDIAN_SAMPLES 15
/* The rows that a frame's level is taken from. More would add nothing but time and memory. */
#define MAX_ROWS 1024
/* By how many of its standard errors the rows' spread must exceed what pixel noise explains. */
#define SIGNIFICANCE 4

typedef struct {
  double mean;
  double squares; /* of the kept samples round the mean */
  int count;
} RowMean;

typedef struct {
  int y;
  RowMean phases[2];
} Row;

/* A row's black samples of one colour. */
typedef struct {
  const RawPlane *plane;
  int y, step;
  int left_x, n_left, right_x, n;
} Samples;

struct RawBlackMeter {
  RawBlackArea area;
  int width, height;
  int n_rows;
  Row rows[MAX_ROWS];
  double means[MAX_ROWS], distances[MAX_ROWS]; /* scratch */

  /* Of the plane last measured. */
  double reach; /* a sample further from its row's centre is an outlier */
  double levels[2][2];
  double pixel_variance, row_weight;
};

/* In pairs, for both rows of a mosaic, and spread evenly. */
static void
choose_rows (RawBlackMeter *meter)
{
  const RawBlackArea *area = &meter->area;
  const int n_black = area->left || area->right ? meter->height : area->top + area->bottom;
  const int pair_step = 2 * ((n_black + MAX_ROWS - 1) / MAX_ROWS);

  for (int pair = 0; pair < n_black; pair += pair_step) {
    for (int i = pair; i < MIN (pair + 2, n_black); i++)
      meter->rows[meter->n_rows++].y = i < area->top ? i : i + meter->height - n_black;
  }
}

RawBlackMeter *
raw_black_meter_new (const RawBlackArea *area, int width, int height)
{
  RawBlackMeter *meter = g_new0 (RawBlackMeter, 1);

  meter->area = *area;
  meter->width = width;
  meter->height = height;
  choose_rows (meter);
  return meter;
}

void
raw_black_meter_free (RawBlackMeter *meter)
{
  g_free (meter);
}

/* The lower median, by Hoare's selection. Reorders the values. */
static double
median (double *values, int n)
{
  const int middle = (n - 1) / 2;

  for (int low = 0, high = n - 1; low < high;) {
    double pivot = values[middle];
    int i = low, j = high;

    while (i <= j) {
      while (i < high && values[i] < pivot)
        i++;
      while (j > low && values[j] > pivot)
        j--;
      if (i <= j) {
        double swapped = values[i];

        values[i++] = values[j];
        values[j--] = swapped;
      }
    }
    low = j < middle ? i : low;
    high = middle < i ? j : high;
  }
  return values[middle];
}

static Samples
find_samples (const RawBlackMeter *meter, const RawPlane *plane, int y, int phase)
{
  const RawBlackArea *area = &meter->area;
  const gboolean whole = y < area->top || y >= meter->height - area->bottom;
  const int step = area->step, resume = whole ? meter->width : meter->width - area->right;
  const int n_left = ((whole ? meter->width : area->left) - phase + step - 1) / step;
  const int right_x = resume + (resume + phase) % step;

  return (Samples){ plane, y, step, phase, n_left, right_x,
    n_left + (meter->width - right_x + step - 1) / step };
}

static inline double
sample_at (const Samples *samples, int i)
{
  const int x = i < samples->n_left ? samples->left_x + i * samples->step
                                    : samples->right_x + (i - samples->n_left) * samples->step;

  return raw_plane_get_stored (samples->plane, x, samples->y);
}

/* The pixel noise, from differences within rows, which row offsets do not enter. */
static double
estimate_sigma (const RawBlackMeter *meter, const RawPlane *plane)
{
  const RawBlackArea *area = &meter->area;
  gboolean sides = area->left + area->right > 2 * area->step;
  int row_step = sides ? meter->n_rows / 64 | 1 : 1;
  double differences[NOISE_SAMPLES];
  int count = 0;

  for (int row = 0; row < meter->n_rows && count < NOISE_SAMPLES; row += row_step) {
    const Samples samples = find_samples (meter, plane, meter->rows[row].y, 0);
    int stride = MAX (1, samples.n / (sides ? 8 : 128));

    for (int i = 1; i < samples.n && count < NOISE_SAMPLES; i += stride)
      differences[count++] = fabs (sample_at (&samples, i) - sample_at (&samples, i - 1));
  }
  return count ? median (differences, count) * MAD_TO_SIGMA / G_SQRT2 : 0;
}

/* A rough centre is enough to tell outliers by. */
static double
rough_median (const Samples *samples)
{
  const int n_picks = MIN (samples->n, MEDIAN_SAMPLES);
  double picks[MEDIAN_SAMPLES] = { 0 };

  for (int i = 0; i < n_picks; i++)
    picks[i] = sample_at (samples, (2 * i + 1) * samples->n / (2 * n_picks));
  return median (picks, n_picks);
}

static RowMean
mean_near (const Samples *samples, double center, double reach)
{
  double sum = 0, squares = 0;
  int count = 0;

  for (int i = 0; i < samples->n; i++) {
    double distance = sample_at (samples, i) - center;

    if (fabs (distance) <= reach) {
      sum += distance;
      squares += distance * distance;
      count++;
    }
  }
  return count ? (RowMean){ center + sum / count, squares - sum * sum / count, count }
               : (RowMean){ 0 };
}

static Row
measure_row (const RawBlackMeter *meter, const RawPlane *plane, int y)
{
  Row row = { y };

  for (int phase = 0; phase < meter->area.step; phase++) {
    const Samples samples = find_samples (meter, plane, y, phase);

    if (samples.n <= 0)
      continue;
    /* Most rows have no outlier, and need no median. */
    row.phases[phase] = mean_near (&samples, sample_at (&samples, 0), meter->reach);
    if (row.phases[phase].count < samples.n)
      row.phases[phase] = mean_near (&samples, rough_median (&samples), meter->reach);
  }
  return row;
}

/* NAN if the margins hold no pixel of this colour. */
static double
combine_rows (RawBlackMeter *meter, int row_phase, int phase)
{
  double *means = meter->means, sum = 0;
  int n = 0, count = 0;

  for (const Row *row = meter->rows; row < meter->rows + meter->n_rows; row++) {
    if ((row->y & (meter->area.step - 1)) == row_phase && row->phases[phase].count > 0)
      means[n++] = row->phases[phase].mean;
  }
  if (n == 0)
    return NAN;

  double center = median (means, n);
  for (int i = 0; i < n; i++)
    meter->distances[i] = fabs (means[i] - center);

  /* Of two rows, neither can be called the odd one. */
  double reach = n < 3
      ? INFINITY
      : MAX (OUTLIER_SIGMAS * MAD_TO_SIGMA * median (meter->distances, n), meter->area.code);
  for (int i = 0; i < n; i++) {
    if (fabs (means[i] - center) <= reach) {
      sum += means[i];
      count++;
    }
  }
  return sum / count;
}

/* Also gives the variance that pixel noise alone would cause in it. */
static double
offset_of (const RawBlackMeter *meter, const Row *row, double *noise)
{
  const RowMean *phases = row->phases;
  const double *levels = meter->levels[row->y & 1];
  const int count = MAX (phases[0].count + phases[1].count, 1);

  *noise = meter->pixel_variance / count;
  return (phases[0].count * (phases[0].mean - levels[0]) +
             phases[1].count * (phases[1].mean - levels[1])) /
      count;
}

static double
pool_variance (const RawBlackMeter *meter)
{
  double squares = 0, freedom = 0;

  for (int i = 0; i < meter->n_rows; i++) {
    for (int phase = 0; phase < meter->area.step; phase++) {
      squares += meter->rows[i].phases[phase].squares;
      freedom += MAX (meter->rows[i].phases[phase].count - 1, 0);
    }
  }
  return freedom > 0 ? squares / freedom : 0;
}

/* Wiener's weight: the share of the offsets' variance that pixel noise does not explain. Without
 * it, that noise would become stripes. It is 0 unless the rows at large, not just a few odd ones,
 * spread more than chance allows: even a small weight can tip a row's rounding. */
static double
weigh_rows (const RawBlackMeter *meter)
{
  double seen = 0, capped = 0, explained = 0;

  for (int i = 0; i < meter->n_rows; i++) {
    double noise, offset = offset_of (meter, &meter->rows[i], &noise);

    seen += offset * offset;
    capped += MIN (offset * offset, OUTLIER_SIGMAS * OUTLIER_SIGMAS * noise);
    explained += noise;
  }
  if (capped <= explained * (1 + SIGNIFICANCE * sqrt (2.0 / meter->n_rows)))
    return 0;
  return 1 - explained / seen;
}

void
raw_black_meter_measure (RawBlackMeter *meter, const RawPlane *plane, double levels[2][2])
{
  const int step = meter->area.step;
  double sum = 0;
  int count = 0;

  /* One more sigma allows for the roughness of a row's centre. */
  meter->reach = MAX ((OUTLIER_SIGMAS + 1) * estimate_sigma (meter, plane), 3.0 * meter->area.code);
  for (int i = 0; i < meter->n_rows; i++)
    meter->rows[i] = measure_row (meter, plane, meter->rows[i].y);
  for (int i = 0; i < 4; i++) {
    double level = step == 1 && i > 0 ? levels[0][0] : combine_rows (meter, i / 2, i % 2);

    levels[i / 2][i % 2] = level;
    sum += isnan (level) ? 0 : level;
    count += !isnan (level);
  }
  for (int i = 0; i < 4; i++) {
    if (isnan (levels[i / 2][i % 2]))
      levels[i / 2][i % 2] = sum / count;
  }
  memcpy (meter->levels, levels, sizeof meter->levels);
  meter->pixel_variance = pool_variance (meter);
  meter->row_weight = weigh_rows (meter);
}

double
raw_black_meter_row_offset (const RawBlackMeter *meter, const RawPlane *plane, int y)
{
  const Row row = measure_row (meter, plane, y);
  double noise, offset = offset_of (meter, &row, &noise);

  return fabs (offset) >= (OUTLIER_SIGMAS + 1) * sqrt (noise) ? offset : offset * meter->row_weight;
}
