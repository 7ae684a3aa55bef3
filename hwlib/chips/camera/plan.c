/* From controls and a requested format to windows and timing. Nothing here touches the chip. */
#include "chips/camera/camera.h"

#include <math.h>

#define DEFAULT_RATE_HZ 30.0
#define MIN_RATE_HZ 1.0
#define MAX_FULL_SCAN_RATE_HZ 30.0

/* One direction of the array. */
typedef struct {
  const char *size_name, *offset_name;
  int array_size;
} Axis;

static const Axis across = { "width", "offset-x", ARRAY_COLUMNS };
static const Axis down = { "height", "offset-y", ARRAY_ROWS };

/* From the window's origin to the far edge of the area that frames may cover. */
static CameraSpan
get_room (const Axis *axis, const ImagerSettings *settings)
{
  int border = imager_settings_get_int (settings, "optical-black") ? 0 : BLACK_BORDER;
  int first = border + imager_settings_get_int (settings, axis->offset_name);

  return (CameraSpan){ first, axis->array_size - border - first };
}

static ImagerColor
get_color (const ImagerChip *chip, int column, int row)
{
  if (!camera_variant (chip)->bayer)
    return IMAGER_COLOR_MONO;
  return IMAGER_COLOR_RGGB +
      ((IMAGER_COLOR_GRBG - IMAGER_COLOR_RGGB) ^ (column & 1) ^ (row & 1) << 1);
}

void
camera_get_limits (const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits)
{
  /* Any size that fits the array is offered, so that a window that overhangs gets its reason. */
  *limits = (ImagerLimits){
    .min_width = 1,
    .max_width = ARRAY_COLUMNS,
    .default_width = ARRAY_COLUMNS - 2 * BLACK_BORDER,
    .min_height = 1,
    .max_height = ARRAY_ROWS,
    .default_height = ARRAY_ROWS - 2 * BLACK_BORDER,
    .depths = 1U << 8 | 1U << 10 | 1U << 12,
  };
  if (!settings) {
    for (int origin = 0; origin < 4; origin++)
      limits->colors |= 1U << get_color (chip, origin & 1, origin >> 1);
    return;
  }

  CameraSpan columns = get_room (&across, settings), rows = get_room (&down, settings);
  limits->default_width = MAX (columns.count, 1);
  limits->default_height = MAX (rows.count, 1);
  limits->colors = 1U << get_color (chip, columns.first, rows.first);
}

static gboolean
plan_axis (
    const Axis *axis, const ImagerSettings *settings, int *size, CameraSpan *span, GError **error)
{
  CameraSpan room = get_room (axis, settings);
  int offset = imager_settings_get_int (settings, axis->offset_name);

  if (*size == 0)
    *size = MAX (room.count, 1);
  if (*size < 1 || *size > room.count)
    return imager_refuse (error,
        "%s: a window of %s %d at %s=%d does not fit the %d pixels that there are. "
        "Make it smaller, or move it%s.",
        axis->offset_name, axis->size_name, *size, axis->offset_name, offset, room.count + offset,
        room.first == offset ? "" : ", or set optical-black=true");
  *span = (CameraSpan){ room.first, *size };
  return TRUE;
}

static void
count_black (const Axis *axis, CameraSpan span, int *before, int *after)
{
  *before = CLAMP (BLACK_BORDER - span.first, 0, span.count);
  *after = CLAMP (span.first + span.count - (axis->array_size - BLACK_BORDER), 0, span.count);
}

static gboolean
plan_window (const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  int min_end_column = camera_variant (settings->chip)->min_end_column;

  if (!plan_axis (&across, settings, &format->width, &plan->columns, error) ||
      !plan_axis (&down, settings, &format->height, &plan->rows, error))
    return FALSE;

  int end_column = plan->columns.first + plan->columns.count - 1;
  if (end_column < min_end_column)
    return imager_refuse (error,
        "offset-x: the window ends at array column %d, and the %s needs %d or later. "
        "Raise offset-x or the width by %d.",
        end_column, settings->chip->title, min_end_column, min_end_column - end_column);

  format->color = get_color (settings->chip, plan->columns.first, plan->rows.first);
  count_black (&across, plan->columns, &format->black.left, &format->black.right);
  count_black (&down, plan->rows, &format->black.top, &format->black.bottom);
  return TRUE;
}

/* The shortest scan window that holds the rows. It has an even count, and stays in the array. */
static CameraSpan
enclose (CameraSpan rows)
{
  int count = rows.count + rows.count % 2;

  return (CameraSpan){ MIN (rows.first, ARRAY_ROWS - count), count };
}

static double
get_max_rate_hz (const ImagerSettings *settings, CameraSpan scan)
{
  double rate_hz = camera_timing_max_rate_hz (imager_settings_get (settings, "mclk"), scan.count);

  return scan.count == ARRAY_ROWS ? fmin (rate_hz, MAX_FULL_SCAN_RATE_HZ) : rate_hz;
}

static gboolean
plan_timing (const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  const CameraSpan whole = { 0, ARRAY_ROWS }, shortest = enclose (plan->rows);
  double mclk_hz = imager_settings_get (settings, "mclk");
  double max_rate_hz = get_max_rate_hz (settings, shortest);
  double rate_hz = format->rate_hz != 0 ? format->rate_hz : fmin (DEFAULT_RATE_HZ, max_rate_hz);

  /* The whole array where time allows, since the chip's black level block reads the black rows. */
  plan->scan = rate_hz <= get_max_rate_hz (settings, whole) ? whole : shortest;
  if (!(rate_hz >= MIN_RATE_HZ * 0.999 && rate_hz <= max_rate_hz * 1.001) ||
      !camera_timing_solve (mclk_hz, imager_field_max (camera_variant (settings->chip)->hclk_gen),
          plan->scan.count, rate_hz, &plan->timing))
    return imager_refuse (error,
        "framerate: %g fps is out of reach. With %d rows to scan and mclk=%.0f, the %s gives %g to "
        "%.2f fps. Ask for a rate in that range; a window of fewer rows runs faster.",
        rate_hz, shortest.count, mclk_hz, settings->chip->title, MIN_RATE_HZ,
        floor (max_rate_hz * 100) / 100);

  format->rate_hz = NS_PER_S / plan->timing.field_ns;
  plan->max_itime = MIN (plan->scan.count + plan->timing.frame_delay, imager_field_max (ITIME));
  return TRUE;
}

gboolean
camera_plan (const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  *format = (ImagerFormat){ format->width, format->height, format->bits, format->rate_hz };
  if (format->bits == 0)
    format->bits = ADC_BITS;
  if (format->bits != 8 && format->bits != 10 && format->bits != 12)
    return imager_refuse (
        error, "bits: the %s gives 8, 10 or 12, not %d.", settings->chip->title, format->bits);

  return camera_variant (settings->chip)->check (settings, error) &&
      plan_window (settings, format, plan, error) && plan_timing (settings, format, plan, error);
}
