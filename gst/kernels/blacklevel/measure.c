/* Outliers are left out twice: hot pixels from each row's mean, then odd rows from the frame's. */
#include "measure.h"

#include <math.h>

#define MAD_TO_SIGMA 1.4826
#define OUTLIER_SIGMAS 4.5
#define NOISE_SAMPLES 512
#define MEDIAN_SAMPLES 15

typedef struct {
  double mean;
  int count;
} RowMean;

struct RawBlackMeter {
  RawBlackArea area;
  int width, height;
  double *values; /* scratch */
  RowMean (*rows)[2];
  double *offsets;
  double squares; /* of the kept samples round their row's mean */
  gint64 freedom; /* the degrees of freedom in `squares` */
};

RawBlackMeter *
raw_black_meter_new (const RawBlackArea *area, int width, int height)
{
  RawBlackMeter *meter = g_new0 (RawBlackMeter, 1);

  *meter = (RawBlackMeter){ *area, width, height };
  meter->values = g_new (double, MAX (width, height));
  meter->rows = g_malloc0_n (height, sizeof *meter->rows);
  meter->offsets = g_new (double, height);
  return meter;
}

void
raw_black_meter_free (RawBlackMeter *meter)
{
  g_free (meter->values);
  g_free (meter->rows);
  g_free (meter->offsets);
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
      while (values[i] < pivot)
        i++;
      while (values[j] > pivot)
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

/* Collects a row's black samples of one colour. */
static int
gather (RawBlackMeter *meter, const RawPlane *plane, int y, int phase)
{
  const RawBlackArea *area = &meter->area;
  gboolean whole = y < area->top || y >= meter->height - area->bottom;
  int resume = whole ? meter->width : meter->width - area->right;
  int n = 0;

  for (int x = phase; x < (whole ? meter->width : area->left); x += area->step)
    meter->values[n++] = raw_plane_get (plane, x, y);
  for (int x = resume + (resume + phase) % area->step; x < meter->width; x += area->step)
    meter->values[n++] = raw_plane_get (plane, x, y);
  return n;
}

/* The pixel noise, from differences within rows, which row offsets do not enter. */
static double
estimate_sigma (RawBlackMeter *meter, const RawPlane *plane)
{
  const RawBlackArea *area = &meter->area;
  gboolean sides = area->left + area->right > 2 * area->step;
  int row_step = sides ? meter->height / 64 | 1 : 1;
  double differences[NOISE_SAMPLES];
  int count = 0;

  for (int y = 0; y < meter->height && count < NOISE_SAMPLES; y += row_step) {
    int n = gather (meter, plane, y, 0);
    int stride = MAX (1, n / (sides ? 8 : 128));

    for (int i = 1; i < n && count < NOISE_SAMPLES; i += stride)
      differences[count++] = fabs (meter->values[i] - meter->values[i - 1]);
  }
  return count ? median (differences, count) * MAD_TO_SIGMA / G_SQRT2 : 0;
}

static RowMean
measure_row (RawBlackMeter *meter, int n, double reach)
{
  double picks[MEDIAN_SAMPLES], sum = 0, squares = 0;
  int n_picks = MIN (n, MEDIAN_SAMPLES), count = 0;

  if (n <= 0)
    return (RowMean){ 0 };
  /* A rough centre is enough to tell outliers by. */
  for (int i = 0; i < n_picks; i++)
    picks[i] = meter->values[(2 * i + 1) * n / (2 * n_picks)];

  double center = median (picks, n_picks);
  for (int i = 0; i < n; i++) {
    double distance = meter->values[i] - center;

    if (fabs (distance) <= reach) {
      sum += distance;
      squares += distance * distance;
      count++;
    }
  }
  meter->squares += squares - sum * sum / count;
  meter->freedom += count - 1;
  return (RowMean){ center + sum / count, count };
}

/* NAN if the margins hold no pixel of this colour. */
static double
combine_rows (RawBlackMeter *meter, int first_row, int phase)
{
  double *means = meter->offsets, sum = 0;
  int n = 0, count = 0;

  for (int y = first_row; y < meter->height; y += meter->area.step) {
    if (meter->rows[y][phase].count > 0)
      means[n++] = meter->rows[y][phase].mean;
  }
  if (n == 0)
    return NAN;

  double center = median (means, n);
  for (int i = 0; i < n; i++)
    meter->values[i] = fabs (means[i] - center);

  /* Of two rows, neither can be called the odd one. */
  double reach = n < 3
      ? INFINITY
      : MAX (OUTLIER_SIGMAS * MAD_TO_SIGMA * median (meter->values, n), meter->area.code);
  for (int i = 0; i < n; i++) {
    if (fabs (means[i] - center) <= reach) {
      sum += means[i];
      count++;
    }
  }
  return sum / count;
}

void
raw_black_meter_measure (RawBlackMeter *meter, const RawPlane *plane, double levels[2][2])
{
  const int step = meter->area.step;
  /* One more sigma allows for the roughness of a row's centre. */
  double reach = MAX ((OUTLIER_SIGMAS + 1) * estimate_sigma (meter, plane), 3.0 * meter->area.code);
  double sum = 0;
  int count = 0;

  meter->squares = meter->freedom = 0;
  for (int y = 0; y < meter->height; y++) {
    for (int phase = 0; phase < step; phase++)
      meter->rows[y][phase] = measure_row (meter, gather (meter, plane, y, phase), reach);
  }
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
}

const double *
raw_black_meter_row_offsets (RawBlackMeter *meter, double levels[2][2])
{
  double pixel_variance = meter->freedom ? meter->squares / meter->freedom : 0;
  double seen = 0, noise = 0;

  for (int y = 0; y < meter->height; y++) {
    const RowMean *row = meter->rows[y];
    int count = MAX (row[0].count + row[1].count, 1);
    double offset = (row[0].count * (row[0].mean - levels[y & 1][0]) +
                        row[1].count * (row[1].mean - levels[y & 1][1])) /
        count;

    meter->offsets[y] = offset;
    seen += offset * offset;
    noise += pixel_variance / count;
  }

  /* Wiener's weight: the share of the offsets' variance that pixel noise does not explain.
   * Without it, that noise would become stripes. */
  double weight = seen > noise ? 1 - noise / seen : 0;
  double obvious = OUTLIER_SIGMAS * sqrt (noise / meter->height);
  for (int y = 0; y < meter->height; y++) {
    if (fabs (meter->offsets[y]) < obvious)
      meter->offsets[y] *= weight;
  }
  return meter->offsets;
}
