/* The display window, sub-sampling and interlace: which array pixels make a frame. */
#include "chips/camera/camera.h"

/* In the order of the controls. */
enum {
  SUBSAMPLE_NONE,
  SUBSAMPLE_2_1,
  SUBSAMPLE_4_2
};
enum {
  FIELD_ROWS_AUTO,
  FIELD_ROWS_SINGLE,
  FIELD_ROWS_PAIRS
};

/* One direction of the array, under some settings. */
typedef struct {
  const char *size_name, *offset_name;
  int array_size;
  int offset;
  CameraSpan room; /* from the window's origin to the far edge of what frames may cover */
  int step; /* array pixels for each frame pixel */
  int multiple; /* that the frame's size has to be */
} Axis;

static gboolean
takes_pairs (const ImagerSettings *settings)
{
  int subsample = MAX (imager_settings_get_int (settings, CTL_SUBSAMPLE_X),
      imager_settings_get_int (settings, CTL_SUBSAMPLE_Y));
  int field_rows = imager_settings_get_int (settings, CTL_FIELD_ROWS);

  if (subsample != SUBSAMPLE_NONE)
    return subsample == SUBSAMPLE_4_2;
  if (field_rows != FIELD_ROWS_AUTO)
    return field_rows == FIELD_ROWS_PAIRS;
  return camera_variant (settings->chip)->bayer;
}

static Axis
get_axis (const ImagerSettings *settings, gboolean down)
{
  Axis axis = down ? (Axis){ "height", "offset-y", ARRAY_ROWS }
                   : (Axis){ "width", "offset-x", ARRAY_COLUMNS };
  int border = imager_settings_get_int (settings, CTL_OPTICAL_BLACK) ? 0 : BLACK_BORDER;
  int end = axis.array_size - border, group = takes_pairs (settings) ? 2 : 1;

  axis.offset = imager_settings_get_int (settings, down ? CTL_OFFSET_Y : CTL_OFFSET_X);
  axis.step = imager_settings_get_int (settings, down ? CTL_SUBSAMPLE_Y : CTL_SUBSAMPLE_X) ? 2 : 1;
  axis.multiple = axis.step == 2 ? group : 1;
  if (down && imager_settings_get_int (settings, CTL_INTERLACE)) {
    axis.multiple = 2 * group; /* so that the two fields are of one size */
    if (camera_variant (settings->chip)->mode_b)
      end = MIN (end, ARRAY_ROWS - 1); /* to fit a scan window of odd height */
  }
  axis.room = (CameraSpan){ border + axis.offset, end - border - axis.offset };
  return axis;
}

static int
default_size (const Axis *axis)
{
  return MAX (axis->room.count / axis->step / axis->multiple, 1) * axis->multiple;
}

static ImagerColor
get_color (const ImagerSettings *settings, const Axis *across, const Axis *down)
{
  int shift = (across->room.first & 1) | (down->room.first & 1) << 1;
  /* 2:1 skips whole colours, so what is left is no mosaic. */
  gboolean mosaic = (across->step == 1 && down->step == 1) || takes_pairs (settings);

  if (!camera_variant (settings->chip)->bayer || !mosaic)
    return IMAGER_COLOR_MONO;
  return IMAGER_COLOR_RGGB + ((IMAGER_COLOR_GRBG - IMAGER_COLOR_RGGB) ^ shift);
}

void
camera_get_limits (const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits)
{
  const guint mosaics = 0xfU << IMAGER_COLOR_RGGB;

  /* Any size that fits the array is offered, so that a window that overhangs gets its reason. */
  *limits = (ImagerLimits){
    .min_width = 1,
    .max_width = ARRAY_COLUMNS,
    .default_width = ARRAY_COLUMNS - 2 * BLACK_BORDER,
    .min_height = 1,
    .max_height = ARRAY_ROWS,
    .default_height = ARRAY_ROWS - 2 * BLACK_BORDER,
    .depths = 1U << 8 | 1U << 10 | 1U << 12,
    .colors = 1U << IMAGER_COLOR_MONO | (camera_variant (chip)->bayer ? mosaics : 0),
  };
  if (!settings)
    return;

  Axis across = get_axis (settings, FALSE), down = get_axis (settings, TRUE);
  limits->default_width = default_size (&across);
  limits->default_height = default_size (&down);
  limits->colors = 1U << get_color (settings, &across, &down);
}

static gboolean
plan_axis (const Axis *axis, int *size, CameraSpan *span, GError **error)
{
  if (*size == 0)
    *size = default_size (axis);
  if (*size < 1 || *size > axis->room.count / axis->step)
    return imager_refuse (error,
        "%s: a window of %s %d%s at %s=%d does not fit the %d pixels that there are. "
        "Make it smaller, or move it%s.",
        axis->offset_name, axis->size_name, *size, axis->step == 2 ? ", sub-sampled," : "",
        axis->offset_name, axis->offset, axis->room.count + axis->offset,
        axis->room.first == axis->offset ? "" : ", or set optical-black=true");
  if (*size % axis->multiple != 0)
    return imager_refuse (error,
        "%s: %d splits the groups that sub-sampling or interlace read. Use a multiple of %d.",
        axis->size_name, *size, axis->multiple);
  *span = (CameraSpan){ axis->room.first, *size * axis->step };
  return TRUE;
}

static void
count_black (const Axis *axis, int size, gboolean pairs, int *before, int *after)
{
  int group = pairs ? 2 : 1;

  for (int i = 0; i < size; i++) {
    int position = axis->room.first + i / group * group * axis->step + i % group;

    *before += position < BLACK_BORDER;
    *after += position >= axis->array_size - BLACK_BORDER;
  }
}

static gboolean
check_subsampling (const ImagerSettings *settings, GError **error)
{
  int x = imager_settings_get_int (settings, CTL_SUBSAMPLE_X);
  int y = imager_settings_get_int (settings, CTL_SUBSAMPLE_Y);

  if (x && y && x != y)
    return imager_refuse (error,
        "subsample-y: differs from subsample-x, but one register bit picks 2:1 or 4:2 for both. "
        "Make them alike, or one of them none.");
  if (!imager_settings_get_int (settings, CTL_INTERLACE))
    return TRUE;

  /* The KAC-9617 forbids both directions (section 4). The LM parts give no timing for rows. */
  if (y || (x && camera_variant (settings->chip)->mode_b))
    return imager_refuse (error,
        "interlace: cannot be used with %s sub-sampling. Switch one of the two off.",
        y ? "vertical" : "horizontal");

  int field_rows = imager_settings_get_int (settings, CTL_FIELD_ROWS);
  if (x && field_rows && (field_rows == FIELD_ROWS_PAIRS) != (x == SUBSAMPLE_4_2))
    return imager_refuse (error,
        "field-rows: one register bit picks single rows with 2:1, or pairs with 4:2. Set "
        "field-rows=auto, or change subsample-x.");
  return TRUE;
}

static gboolean
plan_interlace (const ImagerSettings *settings, const Axis *down, CameraPlan *plan, GError **error)
{
  if (plan->rows.first % down->multiple != 0)
    return imager_refuse (error,
        "offset-y: %d would swap or split the two fields. With interlace, use a multiple of %d.",
        down->offset, down->multiple);
  if (camera_variant (settings->chip)->mode_b)
    return TRUE;

  /* Section 2.0 of the LM parts. They send the whole array, and the driver cuts the border off. */
  plan->crop = imager_settings_get_int (settings, CTL_OPTICAL_BLACK) ? 0 : BLACK_BORDER;
  if (plan->columns.count + 2 * plan->crop != ARRAY_COLUMNS ||
      plan->rows.count + 2 * plan->crop != ARRAY_ROWS)
    return imager_refuse (error,
        "interlace: the %s reads out a window only in progressive scan. Leave the size and the "
        "offsets at their defaults, or set interlace=false.",
        settings->chip->title);
  plan->columns = (CameraSpan){ 0, ARRAY_COLUMNS };
  plan->rows = (CameraSpan){ 0, ARRAY_ROWS };
  return TRUE;
}

gboolean
camera_plan_window (
    const ImagerSettings *settings, ImagerFormat *format, CameraPlan *plan, GError **error)
{
  int min_end_column = camera_variant (settings->chip)->min_end_column;
  Axis across = get_axis (settings, FALSE), down = get_axis (settings, TRUE);

  if (!check_subsampling (settings, error) ||
      !plan_axis (&across, &format->width, &plan->columns, error) ||
      !plan_axis (&down, &format->height, &plan->rows, error))
    return FALSE;

  int end_column = plan->columns.first + plan->columns.count - 1;
  if (end_column < min_end_column)
    return imager_refuse (error,
        "offset-x: the window ends at array column %d, and the %s needs %d or later. "
        "Raise offset-x by %d, or widen the window.",
        end_column, settings->chip->title, min_end_column, min_end_column - end_column);

  plan->halve_columns = across.step == 2;
  plan->halve_rows = down.step == 2;
  plan->pairs = takes_pairs (settings);
  plan->n_fields = imager_settings_get_int (settings, CTL_INTERLACE) ? 2 : 1;
  format->color = get_color (settings, &across, &down);
  count_black (&across, format->width, plan->pairs, &format->black.left, &format->black.right);
  count_black (&down, format->height, plan->pairs, &format->black.top, &format->black.bottom);
  if (plan->n_fields == 1)
    return TRUE;
  format->field_rows = plan->pairs ? 2 : 1;
  return plan_interlace (settings, &down, plan, error);
}
