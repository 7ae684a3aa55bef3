#include "reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Three standard deviations of normal noise, in median absolute deviations. */
#define INLIER_MADS 4.45
/* Noise of under a code has no median deviation, yet its neighbouring codes carry the fraction. */
#define MIN_INLIER_CODES 2.0

ShadingReference *
shading_reference_new (const RawFormat *format, int height)
{
  ShadingReference *self = g_atomic_rc_box_new0 (ShadingReference);

  self->format = *format;
  self->format.height = height;
  self->black = -1;
  self->codes = g_new0 (float, shading_count_samples (&self->format));
  return self;
}

ShadingReference *
shading_reference_ref (ShadingReference *self)
{
  return self ? g_atomic_rc_box_acquire (self) : NULL;
}

static void
free_codes (gpointer self)
{
  g_free (((ShadingReference *) self)->codes);
}

void
shading_reference_unref (ShadingReference *self)
{
  g_atomic_rc_box_release_full (self, free_codes);
}

static int
compare_floats (const void *a, const void *b)
{
  return (*(const float *) a > *(const float *) b) - (*(const float *) a < *(const float *) b);
}

static double
robust_mean (float *values, int n)
{
  qsort (values, n, sizeof *values, compare_floats);

  /* The half of the values nearest to the median gives their median deviation. */
  const double median = values[n / 2];
  int low = n / 2, high = n / 2;
  while (high - low < n / 2) {
    if (high == n - 1 || (low > 0 && median - values[low - 1] < values[high + 1] - median))
      low--;
    else
      high++;
  }

  const double deviation = MAX (median - values[low], values[high] - median);
  const double reach = MAX (INLIER_MADS * deviation, MIN_INLIER_CODES);
  double sum = 0, count = 0;
  for (int i = 0; i < n; i++) {
    if (fabs (values[i] - median) <= reach) {
      sum += values[i];
      count++;
    }
  }
  return sum / count;
}

ShadingReference *
shading_reference_average_columns (const ShadingReference *lines)
{
  const RawFormat *format = &lines->format;
  const int period = raw_format_color_step (format);
  ShadingReference *self = shading_reference_new (format, period);
  g_autofree float *column = g_new0 (float, format->height);

  self->per_column = TRUE;
  self->black = lines->black;
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    for (int row = 0; row < period; row++) {
      for (int x = 0; x < format->width; x++) {
        int n = 0;

        for (int y = row; y < format->height; y += period)
          column[n++] = shading_reference_row (lines, plane, y)[x];
        shading_reference_row (self, plane, row)[x] = robust_mean (column, n);
      }
    }
  }
  return self;
}

double
shading_reference_mean (const ShadingReference *self)
{
  const gsize n = shading_count_samples (&self->format);
  double sum = 0;

  for (gsize i = 0; i < n; i++)
    sum += self->codes[i];
  return sum / n;
}

gboolean
shading_reference_fits (const ShadingReference *self, const RawFormat *format)
{
  const RawFormat *own = &self->format;

  if (self->interpolated && memcmp (&own->black, &format->black, sizeof own->black) != 0)
    return FALSE;
  return own->kind == format->kind && own->order == format->order && own->depth == format->depth &&
      own->width == format->width && (self->per_column || own->height == format->height);
}
