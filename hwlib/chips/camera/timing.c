/* Frame rate = Hclk / ((rows + FDELAY) x (780 + RDELAY)), where Hclk = mclk / divider. */
#include "chips/camera/camera.h"

#include <math.h>

#define MIN_HCLK_HZ 1e6
#define MAX_HCLK_HZ 14e6
#define TOLERANCE 1e-3
/* Within this, shorter rows matter more than a closer rate: they give finer exposure steps and
 * less rolling-shutter skew. */
#define CLOSE_ENOUGH 5e-4

CameraTimingRange
camera_timing_range (double mclk_hz, guint max_divider, double rows)
{
  return (CameraTimingRange){ mclk_hz, rows, (guint) ceil (mclk_hz / MAX_HCLK_HZ),
    MIN (max_divider, (guint) (mclk_hz / MIN_HCLK_HZ)), 0, imager_field_max (RDELAY), 0,
    imager_field_max (FDELAY) };
}

double
camera_timing_pclk_ns (double mclk_hz, guint divider, gboolean halve_columns)
{
  return 1e9 * divider * (halve_columns ? 2 : 1) / mclk_hz;
}

gboolean
camera_timing_limit_pclk (CameraTimingRange *range, gboolean halve_columns)
{
  guint min = range->min_divider, max = range->max_divider;

  while (min <= max && camera_timing_pclk_ns (range->mclk_hz, min, halve_columns) < MIN_PCLK_NS)
    min++;
  while (min <= max && camera_timing_pclk_ns (range->mclk_hz, max, halve_columns) > MAX_PCLK_NS)
    max--;
  if (min > max)
    return FALSE;
  range->min_divider = min;
  range->max_divider = max;
  return TRUE;
}

double
camera_timing_min_rate_hz (const CameraTimingRange *range)
{
  return range->mclk_hz / range->max_divider /
      ((range->rows + range->max_frame_delay) * (ROW_OPERATION_HCLKS + range->max_row_delay));
}

double
camera_timing_max_rate_hz (const CameraTimingRange *range)
{
  return range->mclk_hz / range->min_divider /
      ((range->rows + range->min_frame_delay) * (ROW_OPERATION_HCLKS + range->min_row_delay));
}

gboolean
camera_timing_solve (const CameraTimingRange *range, double rate_hz, CameraTiming *timing)
{
  double best_miss = INFINITY;

  for (guint divider = range->min_divider; divider <= range->max_divider; divider++) {
    for (guint row_delay = range->min_row_delay; row_delay <= range->max_row_delay; row_delay++) {
      double row_s = (ROW_OPERATION_HCLKS + row_delay) * divider / range->mclk_hz;
      double delay = round (1 / rate_hz / row_s - range->rows);
      guint frame_delay = (guint) CLAMP (delay, range->min_frame_delay, range->max_frame_delay);
      double field_s = (range->rows + frame_delay) * row_s;
      double miss = fabs (1 / (field_s * rate_hz) - 1);

      if (miss >= best_miss)
        continue;
      best_miss = miss;
      *timing = (CameraTiming){ divider, row_delay, frame_delay, row_s * 1e9, field_s * 1e9 };
      if (miss <= CLOSE_ENOUGH)
        return TRUE;
    }
  }
  return best_miss <= TOLERANCE;
}
