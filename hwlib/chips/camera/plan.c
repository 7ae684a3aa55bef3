/* The scan window, the timing, and the combinations that the datasheets forbid. */
#include "chips/camera/camera.h"

#include <math.h>

#define DEFAULT_RATE_HZ 30.0
#define MIN_RATE_HZ 1.0
#define MAX_FULL_SCAN_RATE_HZ 30.0
#define RATE_SLACK 1.001

/* `count`, or one more, as the chip needs it. */
static int
round_scan_rows (const CameraVariant *variant, const CameraPlan *plan, int count)
{
  if (variant->mode_b)
    return plan->n_fields == 2 ? count | 1 : count;
  return count + count % 2;
}

static CameraSpan
get_shortest_scan (const CameraVariant *variant, const CameraPlan *plan)
{
  int count = round_scan_rows (variant, plan, plan->rows.count);

  return (CameraSpan){ MIN (plan->rows.first, ARRAY_ROWS - count), count };
}

static CameraSpan
get_longest_scan (const CameraVariant *variant, const CameraPlan *plan)
{
  return (CameraSpan){ 0, variant->mode_b && plan->n_fields == 2 ? ARRAY_ROWS - 1 : ARRAY_ROWS };
}

static gboolean
plan_given_scan (const ImagerSettings *settings, CameraPlan *plan, GError **error)
{
  const CameraVariant *variant = camera_variant (settings->chip);
  int first = imager_settings_get_int (settings, CTL_SCAN_START);
  int count = imager_settings_get_int (settings, CTL_SCAN_ROWS);
  int end = plan->rows.first + plan->rows.count;

  if (count == 0)
    count = round_scan_rows (variant, plan, MAX (end - first, 1));
  if (first < 0)
    first = MIN (plan->rows.first, ARRAY_ROWS - count);
  if (round_scan_rows (variant, plan, count) != count)
    return imager_refuse (error, "scan-rows: %s needs an %s number of them, not %d.",
        variant->mode_b ? "interlace" : "this chip", variant->mode_b ? "odd" : "even", count);
  if (first > plan->rows.first || first + count < end || first + count > ARRAY_ROWS)
    return imager_refuse (error,
        "scan-start, scan-rows: rows %d to %d have to lie in the array and hold the display "
        "window, "
        "rows %d to %d. Change them, or leave them automatic.",
        first, first + count - 1, plan->rows.first, end - 1);
  plan->scan = (CameraSpan){ first, count };
  return TRUE;
}

static void
constrain_range (
    const ImagerSettings *settings, ImagerControlId id, int automatic, guint *min, guint *max)
{
  int value = imager_settings_get_int (settings, id);

  if (value != automatic)
    *min = *max = value;
}

static gboolean
get_range (const ImagerSettings *settings, CameraTimingRange *range, GError **error)
{
  guint divider = imager_settings_get_int (settings, CTL_CLOCK_DIVIDER);

  *range = camera_timing_range (imager_settings_get (settings, CTL_MCLK),
      imager_field_max (camera_variant (settings->chip)->hclk_gen), 0);
  if (divider && (divider < range->min_divider || divider > range->max_divider))
    return imager_refuse (error,
        "clock-divider: %u takes Hclk out of 1 to 14 MHz, or is past the register. With mclk=%.0f, "
        "give %u to %u, or 0 for automatic.",
        divider, range->mclk_hz, range->min_divider, range->max_divider);
  constrain_range (settings, CTL_CLOCK_DIVIDER, 0, &range->min_divider, &range->max_divider);
  constrain_range (settings, CTL_ROW_DELAY, -1, &range->min_row_delay, &range->max_row_delay);
  constrain_range (settings, CTL_FRAME_DELAY, -1, &range->min_frame_delay, &range->max_frame_delay);
  return TRUE;
}

static double
get_max_rate_hz (CameraTimingRange range, const CameraPlan *plan, CameraSpan scan)
{
  range.rows = scan.count * plan->mode_factor;

  double rate_hz = camera_timing_max_rate_hz (&range) / plan->n_fields;
  gboolean full = scan.count >= ARRAY_ROWS - 1 && !plan->halve_rows;
  return full ? fmin (rate_hz, MAX_FULL_SCAN_RATE_HZ) : rate_hz;
}

/* Takes the whole array where time allows, since the chip's black level block reads the black rows.
 * FALSE if the nearest timing misses the rate. */
static gboolean
solve (CameraTimingRange range, CameraSpan shortest, CameraSpan longest, double rate_hz,
    CameraPlan *plan)
{
  plan->scan = rate_hz <= get_max_rate_hz (range, plan, longest) ? longest : shortest;
  range.rows = plan->scan.count * plan->mode_factor;
  return camera_timing_solve (&range, rate_hz * plan->n_fields, &plan->timing);
}

static gboolean
refuse_rate (const ImagerSettings *settings, CameraTimingRange range, const CameraPlan *plan,
    CameraSpan shortest, double rate_hz, GError **error)
{
  gboolean pinned = range.min_row_delay == range.max_row_delay ||
      range.min_frame_delay == range.max_frame_delay || range.min_divider == range.max_divider;

  range.rows = plan->scan.count * plan->mode_factor;
  return imager_refuse (error,
      "framerate: %g fps is out of reach. With %d rows to scan and mclk=%.0f, the %s gives %g to "
      "%.2f fps. %s",
      rate_hz, shortest.count, range.mclk_hz, settings->chip->title,
      fmax (MIN_RATE_HZ, camera_timing_min_rate_hz (&range) / plan->n_fields),
      floor (get_max_rate_hz (range, plan, shortest) * 100) / 100,
      pinned ? "Leave clock-divider, row-delay and frame-delay automatic."
             : "Ask for a rate in that range; a window of fewer rows runs faster.");
}

static gboolean
plan_timing (const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  const CameraVariant *variant = camera_variant (settings->chip);
  CameraSpan shortest = get_shortest_scan (variant, plan),
             longest = get_longest_scan (variant, plan);
  CameraTimingRange range;

  if (!get_range (settings, &range, error))
    return FALSE;
  if (imager_settings_get (settings, CTL_SCAN_START) >= 0 ||
      imager_settings_get (settings, CTL_SCAN_ROWS) > 0) {
    if (!plan_given_scan (settings, plan, error))
      return FALSE;
    shortest = longest = plan->scan;
  }

  plan->mode_factor = plan->halve_rows || plan->n_fields == 2 ? 0.5 : 1;

  CameraTimingRange legal = range;
  if (camera_timing_limit_pclk (&legal, plan->halve_columns))
    plan->legal_rate_hz = get_max_rate_hz (legal, plan, shortest);

  /* Only a rate that was asked for is worth a pclk outside the port's timing. */
  gboolean asked = format->rate_hz != 0;
  double rate_hz =
      asked ? format->rate_hz : fmin (DEFAULT_RATE_HZ, get_max_rate_hz (legal, plan, longest));
  gboolean solved = solve (legal, shortest, longest, rate_hz, plan) || !asked ||
      solve (range, shortest, longest, rate_hz, plan);

  if (!solved || rate_hz * RATE_SLACK < MIN_RATE_HZ ||
      rate_hz > get_max_rate_hz (range, plan, shortest) * RATE_SLACK)
    return refuse_rate (settings, range, plan, shortest, rate_hz, error);
  plan->pclk_ns = camera_timing_pclk_ns (range.mclk_hz, plan->timing.divider, plan->halve_columns);
  format->rate_hz = NS_PER_S / plan->timing.field_ns / plan->n_fields;
  return TRUE;
}

static gboolean
plan_triggers (
    const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  gboolean slave = imager_settings_get_int (settings, CTL_SLAVE_MODE);

  plan->trigger = imager_settings_get_int (settings, CTL_TRIGGER_MODE);
  plan->shutter = plan->trigger && imager_settings_get_int (settings, CTL_EXTERNAL_SHUTTER);
  format->triggered = plan->trigger != TRIGGER_OFF;

  if (plan->trigger == TRIGGER_SOFTWARE && !camera_variant (settings->chip)->has_snapmode1)
    return imager_refuse (error,
        "trigger-mode: the %s has no software trigger. Use pulse, and wire the snapshot pin in "
        "pins.",
        settings->chip->title);
  if (plan->trigger && (slave || plan->n_fields == 2))
    return imager_refuse (error,
        "trigger-mode: the datasheet defines no snapshot with %s. Switch one of the two off.",
        slave ? "slave-mode" : "interlace");
  if (plan->trigger != TRIGGER_LEVEL && imager_settings_get_int (settings, CTL_TRIGGER_HOLD))
    return imager_refuse (error, "trigger-hold: needs trigger-mode=level.");
  return TRUE;
}

static gboolean
check_metering (const ImagerSettings *settings, const ImagerFormat *format, GError **error)
{
  int x = imager_settings_get_int (settings, CTL_METERING_X);
  int y = imager_settings_get_int (settings, CTL_METERING_Y);

  if (imager_settings_get_int (settings, CTL_AUTO_EXPOSURE) &&
      (x >= format->width || y >= format->height))
    return imager_refuse (error,
        "metering-x, metering-y: (%d, %d) lies outside the %dx%d frame. Move the region into it.",
        x, y, format->width, format->height);
  return TRUE;
}

gboolean
camera_plan (const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  const CameraVariant *variant = camera_variant (settings->chip);

  *plan = (CameraPlan){ 0 };
  *format = (ImagerFormat){ format->width, format->height, format->bits, format->rate_hz };
  if (format->bits == 0)
    format->bits = ADC_BITS;
  if (format->bits != 8 && format->bits != 10 && format->bits != 12)
    return imager_refuse (
        error, "bits: the %s gives 8, 10 or 12, not %d.", settings->chip->title, format->bits);

  if (!variant->check (settings, error) || !camera_plan_window (settings, format, plan, error) ||
      !plan_timing (settings, format, plan, error) ||
      !plan_triggers (settings, format, plan, error) || !check_metering (settings, format, error))
    return FALSE;
  plan->max_itime = (guint) fmin (fmax (variant->max_itime (plan), 1), imager_field_max (ITIME));
  return TRUE;
}
