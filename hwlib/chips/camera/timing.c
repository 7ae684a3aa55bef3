/* Frame rate = Hclk / ((rows + FDELAY) x (780 + RDELAY)), where Hclk = mclk / divider. */
#include "chips/camera/camera.h"

#include <math.h>

#define MIN_HCLK_HZ 1e6
#define MAX_HCLK_HZ 14e6
#define TOLERANCE 1e-3
/* Within this, shorter rows matter more than a closer rate: they give finer exposure steps and
 * less rolling-shutter skew. */
#define CLOSE_ENOUGH 5e-4

static guint
min_divider (double mclk_hz)
{
  return (guint) ceil (mclk_hz / MAX_HCLK_HZ);
}

double
camera_timing_max_rate_hz (double mclk_hz, double rows)
{
  return mclk_hz / min_divider (mclk_hz) / (rows * ROW_OPERATION_HCLKS);
}

gboolean
camera_timing_solve (
    double mclk_hz, guint max_divider, double rows, double rate_hz, CameraTiming *timing)
{
  double best_miss = INFINITY;

  max_divider = MIN (max_divider, (guint) (mclk_hz / MIN_HCLK_HZ));
  for (guint divider = min_divider (mclk_hz); divider <= max_divider; divider++) {
    double hclk_hz = mclk_hz / divider;

    for (guint row_delay = 0; row_delay <= imager_field_max (RDELAY); row_delay++) {
      double row_s = (ROW_OPERATION_HCLKS + row_delay) / hclk_hz;
      double delay = fmin (fmax (round (1 / rate_hz / row_s - rows), 0), imager_field_max (FDELAY));
      double field_s = (rows + delay) * row_s;
      double miss = fabs (1 / (field_s * rate_hz) - 1);

      if (miss >= best_miss)
        continue;
      best_miss = miss;
      *timing = (CameraTiming){ divider, row_delay, (guint) delay, row_s * 1e9, field_s * 1e9 };
      if (miss <= CLOSE_ENOUGH)
        return TRUE;
    }
  }
  return best_miss <= TOLERANCE;
}
