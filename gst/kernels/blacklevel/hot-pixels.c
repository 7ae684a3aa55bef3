#include "hot-pixels.h"

#include <math.h>
#include <stdlib.h>

/* Of the range above the usual dark value. A pixel that is less warm saturates only next to white,
 * and lowers the white level instead. */
#define HOT_SHARE (1.0f / 64)
#define MEDIAN_SAMPLES 1021
/* So many pixels with the very same highest value show where the sensor saturates. */
#define MIN_PILE 4
/* In pixels of one colour. */
#define MAX_DISTANCE 2

typedef struct {
  guint16 x, y;
  float dark;
} Pixel;

struct RawHotPixels {
  RawHotArea area;
  int period; /* the dark picture's height */
  float limits[2][2];
  float pile; /* INFINITY if there is none */
  GArray *pixels;

  /* The present frame's saturated pixels, as a list and as a bit for each pixel. */
  GArray *lost;
  guint8 *lost_bits;
};

static int
compare_floats (const void *a, const void *b)
{
  return (*(const float *) a > *(const float *) b) - (*(const float *) a < *(const float *) b);
}

static const float *
dark_row (const RawDarkPlane *dark, int y)
{
  return dark->samples + (gsize) (y % dark->height) * dark->width;
}

/* Of the colour whose first pixel is at `left`, `top`. */
static float
estimate_median (const RawDarkPlane *dark, const RawHotArea *area, int left, int top)
{
  const int columns = (area->right - left + area->step - 1) / area->step;
  const int rows = (area->bottom - top + area->step - 1) / area->step;
  const gint64 count = (gint64) columns * rows;
  const int n = MIN (count, MEDIAN_SAMPLES);
  float values[MEDIAN_SAMPLES];

  if (n <= 0)
    return 0;
  for (int i = 0; i < n; i++) {
    const gint64 at = i * count / n;

    values[i] = dark_row (dark, top + at / columns * area->step)[left + at % columns * area->step];
  }
  qsort (values, n, sizeof *values, compare_floats);
  return values[(n - 1) / 2];
}

static void
list_pixels (RawHotPixels *self, const RawDarkPlane *dark)
{
  const RawHotArea *area = &self->area;
  const int mask = area->step - 1;
  float thresholds[2][2];

  for (int y = area->top; y < area->top + area->step; y++) {
    for (int x = area->left; x < area->left + area->step; x++) {
      const float median = estimate_median (dark, area, x, y);

      self->limits[y & mask][x & mask] = median;
      thresholds[y & mask][x & mask] = median + HOT_SHARE * MAX (area->full_scale - median, 0);
    }
  }
  for (int y = area->top; y < MIN (area->bottom, area->top + MAX (dark->height, area->step)); y++) {
    const float *row = dark_row (dark, y);
    float *limits = self->limits[y & mask];

    for (int x = area->left; x < area->right; x++) {
      if (row[x] <= thresholds[y & mask][x & mask])
        limits[x & mask] = MAX (limits[x & mask], row[x]);
      else if (y < area->top + dark->height)
        g_array_append_vals (self->pixels, &(Pixel){ x, y, row[x] }, 1);
    }
  }
}

/* Many sensors saturate below the highest code, and do not say so. */
static float
find_pile (const RawHotPixels *self)
{
  float highest = self->area.full_scale / 2.0f;
  int count = 0;

  for (guint i = 0; i < self->pixels->len; i++) {
    const float dark = g_array_index (self->pixels, Pixel, i).dark;

    count = dark > highest ? 1 : count + (dark == highest);
    highest = MAX (highest, dark);
  }
  return count >= MIN_PILE ? highest : INFINITY;
}

RawHotPixels *
raw_hot_pixels_new (const RawDarkPlane *dark, const RawHotArea *area)
{
  RawHotPixels *self = g_new0 (RawHotPixels, 1);

  self->area = *area;
  self->period = dark->height;
  self->pixels = g_array_new (FALSE, FALSE, sizeof (Pixel));
  self->lost = g_array_new (FALSE, FALSE, sizeof (Pixel));
  list_pixels (self, dark);
  self->pile = find_pile (self);
  return self;
}

void
raw_hot_pixels_free (RawHotPixels *self)
{
  g_array_unref (self->pixels);
  g_array_unref (self->lost);
  g_free (self->lost_bits);
  g_free (self);
}

float
raw_hot_pixels_limit (const RawHotPixels *self, int x, int y)
{
  return self->limits[y & (self->area.step - 1)][x & (self->area.step - 1)];
}

static inline gsize
bit_of (const RawHotPixels *self, int x, int y)
{
  return (gsize) y * self->area.right + x;
}

void
raw_hot_pixels_inspect (RawHotPixels *self, const RawPlane *in, guint32 white, float dark_base)
{
  const float half_code = (1u << self->area.shift) / 2.0f;
  const float dark_white = white - half_code - dark_base, pile = self->pile + dark_base;

  if (self->pixels->len > 0 && !self->lost_bits)
    self->lost_bits = g_malloc0 (bit_of (self, 0, self->area.bottom) / 8 + 1);
  for (guint i = 0; i < self->pixels->len; i++) {
    const Pixel *pixel = &g_array_index (self->pixels, Pixel, i);

    for (int y = pixel->y; y < self->area.bottom; y += self->period) {
      const guint32 sample = raw_plane_get_stored (in, pixel->x, y);
      const gsize bit = bit_of (self, pixel->x, y);

      if (sample >= white || pixel->dark >= dark_white || fabsf (sample - pile) <= half_code) {
        g_array_append_vals (self->lost, &(Pixel){ pixel->x, y }, 1);
        self->lost_bits[bit / 8] |= 1 << bit % 8;
      }
    }
  }
}

typedef struct {
  const RawHotPixels *self;
  const RawPlane *out;
  int left, top;
} Job;

/* -1 where there is no sample to go by. */
static inline gint64
code_at (const Job *job, int x, int y)
{
  const RawHotArea *area = &job->self->area;

  if (x < area->left || x >= area->right || y < area->top || y >= area->bottom)
    return -1;

  const gsize bit = bit_of (job->self, x, y);
  if (job->self->lost_bits[bit / 8] >> bit % 8 & 1)
    return -1;
  return raw_plane_get (job->out, x - job->left, y - job->top) >> area->shift;
}

/* The mean of the two opposite neighbours that agree best, which follows an edge; without such a
 * pair, of any neighbours; without those, -1. */
static gint64
interpolate (const Job *job, int x, int y, int distance)
{
  static const int directions[4][2] = { { 1, 0 }, { 0, 1 }, { 1, 1 }, { 1, -1 } };
  gint64 least_gap = G_MAXINT64, best = -1, sum = 0;
  int count = 0;

  for (int i = 0; i < 4; i++) {
    const int dx = directions[i][0] * distance, dy = directions[i][1] * distance;
    const gint64 a = code_at (job, x - dx, y - dy), b = code_at (job, x + dx, y + dy);
    const gint64 gap = (a | b) < 0 ? G_MAXINT64 : llabs (a - b);

    best = gap < least_gap ? (a + b + 1) / 2 : best;
    least_gap = MIN (least_gap, gap);
    sum += MAX (a, 0) + MAX (b, 0);
    count += (a >= 0) + (b >= 0);
  }
  return best >= 0 || count == 0 ? best : (sum + count / 2) / count;
}

void
raw_hot_pixels_repair (RawHotPixels *self, const RawPlane *out, int left, int top, guint32 white)
{
  const Job job = { self, out, left, top };
  const Pixel *lost = (const Pixel *) self->lost->data;

  for (guint i = 0; i < self->lost->len; i++) {
    const int x = lost[i].x, y = lost[i].y;
    gint64 code = -1;

    for (int distance = 1; distance <= MAX_DISTANCE && code < 0; distance++)
      code = interpolate (&job, x, y, distance * self->area.step);

    /* What is left of a saturated sample is the least light that it can have had. */
    const guint32 sample = code < 0 ? white : (guint32) code << self->area.shift;
    if (sample > raw_plane_get (out, x - left, y - top))
      raw_plane_set (out, x - left, y - top, sample);
  }
  for (guint i = 0; i < self->lost->len; i++)
    self->lost_bits[bit_of (self, lost[i].x, lost[i].y) / 8] = 0;
  g_array_set_size (self->lost, 0);
}
