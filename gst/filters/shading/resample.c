#include "resample.h"

#define TAPS 5

/* The samples of one colour along one axis of the table. */
typedef struct {
  int size; /* of the table */
  int first, step;
} Axis;

typedef struct {
  int at[TAPS];
  float weights[TAPS];
} Taps;

/* Goes `distance` beyond the sample `edge`, with the slope and bend of the least-squares parabola
 * through the last five. Fall-off is steepest there, so a value that was merely held would leave a
 * dark rim; and a parabola through three would triple the table's noise. */
static Taps
outer_taps (double distance, int edge, int inwards)
{
  static const double slope[TAPS] = { 54, -13, -40, -27, 26 }, bend[TAPS] = { 10, -5, -10, -5, 10 };
  Taps taps;

  for (int k = 0; k < TAPS; k++) {
    taps.at[k] = edge + k * inwards;
    taps.weights[k] = (k == 0) + distance * (slope[k] + distance * bend[k]) / 70;
  }
  return taps;
}

/* A Catmull-Rom spline through `n` samples, at position `u`. Its outer intervals are parabolas. */
static Taps
spline_taps (double u, int n)
{
  if (n == 1)
    return (Taps){ { 0 }, { 1 } };
  if (n == 2)
    return (Taps){ { 0, 1 }, { 1 - u, u } };
  if (n >= TAPS && (u < 0 || u > n - 1))
    return u < 0 ? outer_taps (-u, 0, 1) : outer_taps (u - (n - 1), n - 1, -1);
  if (u < 1 || u >= n - 2) {
    const int i = u < 1 ? 1 : n - 2;
    const double t = u - i;

    return (Taps){ { i - 1, i, i + 1 }, { t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2 } };
  }

  const int i = (int) u;
  const double t = u - i, s = 1 - t;
  return (Taps){ { i - 1, i, i + 1, i + 2 },
    { -t * s * s / 2, s * (1 + t - 1.5 * t * t), t * (1 + s - 1.5 * s * s), -s * t * t / 2 } };
}

/* For pixel `i` of `length`. One in the margins gets the value at the picture's edge. */
static Taps
taps_at (const Axis *axis, int i, int length)
{
  const double place = (CLAMP (i, 0, length - 1) + 0.5) * axis->size / length - 0.5;
  Taps taps = spline_taps (
      (place - axis->first) / axis->step, (axis->size - axis->first + axis->step - 1) / axis->step);

  for (int k = 0; k < TAPS; k++)
    taps.at[k] = axis->first + taps.at[k] * axis->step;
  return taps;
}

/* Fills the pixels of `plane` that have the colour of (x0, y0). */
static void
resample_color (const ShadingReference *table, ShadingReference *out, int plane, int x0, int y0)
{
  static const int plane_of_color[] = { 2, 0, 0, 1 };
  const RawFormat *from = &table->format, *to = &out->format;
  const RawMargins *margins = &to->black;
  const int color = raw_format_color_at (to, plane, x0, y0), step = raw_format_color_step (to);
  const int source = from->kind == RAW_KIND_PLANAR ? plane_of_color[color] : 0;
  const int site = from->kind == RAW_KIND_BAYER ? color ^ (int) from->order : 0;
  const Axis across = { from->width, site & 1, raw_format_color_step (from) };
  const Axis down = { from->height, site >> 1, across.step };
  g_autofree Taps *columns = g_new0 (Taps, to->width);
  g_autofree float *line = g_new0 (float, from->width);

  for (int x = x0; x < to->width; x += step)
    columns[x] = taps_at (&across, x - margins->left, to->width - margins->left - margins->right);
  for (int y = y0; y < to->height; y += step) {
    const Taps rows = table->per_column
        ? taps_at (&down, 0, 1)
        : taps_at (&down, y - margins->top, to->height - margins->top - margins->bottom);
    float *row = shading_reference_row (out, plane, y);

    for (int x = across.first; x < from->width; x += across.step) {
      line[x] = 0;
      for (int k = 0; k < TAPS; k++)
        line[x] += rows.weights[k] * shading_reference_row (table, source, rows.at[k])[x];
    }
    for (int x = x0; x < to->width; x += step) {
      for (int k = 0; k < TAPS; k++)
        row[x] += columns[x].weights[k] * line[columns[x].at[k]];
      row[x] = MAX (row[x], 0);
    }
  }
}

ShadingReference *
shading_reference_resample (const ShadingReference *table, const RawFormat *format)
{
  const int step = raw_format_color_step (format);
  ShadingReference *self =
      shading_reference_new (format, table->per_column ? step : format->height);

  self->per_column = table->per_column;
  self->black = table->black;
  self->interpolated = TRUE;
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int i = 0; i < step * step; i++)
      resample_color (table, self, plane, i % step, i / step);
  }
  return self;
}
