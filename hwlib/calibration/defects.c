/* Bad pixels: hot ones stand out of a dark picture; dead and stuck ones do not follow the light. */
#include "calibration/run.h"

#include <math.h>

#define N_FRAMES 4
#define BLOCK_SIDE 24

/* The views, in codes above black. */
#define MAX_DARK_CODES 24
#define MIN_LIT_CODES 400
#define AIM_LIT_CODES 1600
#define MAX_LIT_CODES 2200
#define MIN_EVENNESS 0.4
#define MAX_EXPOSURE_STEPS 12

/* Against the median of the nearest pixels of the same colour. */
#define MIN_HOT_CODES 48
#define HOT_DEVIATIONS 10 /* times the mean deviation, which is 0.8 sigma */
#define MAX_RESPONSE_ERROR 0.3
#define MIN_RESPONSE_CODES 100
#define MAX_DEFECT_SHARE 0.05

/* What decides which pixel of the array lies where in a frame. */
static const ImagerControlId geometry_controls[] = { CTL_OFFSET_X, CTL_OFFSET_Y, CTL_OPTICAL_BLACK,
  CTL_SUBSAMPLE_X, CTL_SUBSAMPLE_Y };

/* The dimmest and the brightest block of the active array, above black. */
typedef struct {
  double low_codes, high_codes, exposure_us;
} BlockLevels;

static double
get_block_mean (const Picture *picture, int left, int top)
{
  double sum = 0;

  for (int y = top; y < top + BLOCK_SIDE; y++) {
    for (int x = left; x < left + BLOCK_SIDE; x++)
      sum += picture_at (picture, x, y);
  }
  return sum / (BLOCK_SIDE * BLOCK_SIDE);
}

static gboolean
measure_blocks (CalibrationRun *run, BlockLevels *levels, GError **error)
{
  g_autoptr (Picture) picture = run_take (run, 0, 0, 1, error);

  if (!picture)
    return FALSE;

  const ImagerFormat *format = &picture->format;
  int right = format->width - format->black.right, bottom = format->height - format->black.bottom;
  double black = picture_get_black (picture);

  *levels = (BlockLevels){ INFINITY, -INFINITY, picture->exposure_us };
  for (int y = format->black.top; y + BLOCK_SIDE <= bottom; y += BLOCK_SIDE) {
    for (int x = format->black.left; x + BLOCK_SIDE <= right; x += BLOCK_SIDE) {
      double codes = get_block_mean (picture, x, y) - black;

      levels->low_codes = fmin (levels->low_codes, codes);
      levels->high_codes = fmax (levels->high_codes, codes);
    }
  }
  return TRUE;
}

static gboolean
prepare_dark (CalibrationRun *run, GError **error)
{
  BlockLevels levels;

  if (!run_show (
          run, IMAGER_VIEW_DARK, "Cap the lens, so that no light reaches the sensor.", error) ||
      !measure_blocks (run, &levels, error))
    return FALSE;
  /* Hot pixels lift single blocks; a leak lifts some far more, or all of them. */
  if (levels.low_codes <= MAX_DARK_CODES && levels.high_codes <= MIN_LIT_CODES / 2.0)
    return TRUE;
  return run_fail (run, error,
      "the dark view is up to %.0f codes above black. Cap the lens when `imagerctl calibrate` asks "
      "for it.",
      levels.high_codes);
}

static gboolean
prepare_lit (CalibrationRun *run, GError **error)
{
  BlockLevels levels;

  if (!run_set_neutral (run, error) ||
      !run_show (run, IMAGER_VIEW_WHITE,
          "Show the sensor an evenly lit white surface, out of focus.", error) ||
      !measure_blocks (run, &levels, error))
    return FALSE;
  for (int i = 0; i < MAX_EXPOSURE_STEPS && levels.high_codes > MAX_LIT_CODES; i++) {
    double exposure_us = levels.exposure_us * AIM_LIT_CODES / levels.high_codes;

    if (!device_set (run->device, CTL_EXPOSURE, exposure_us, error) ||
        !measure_blocks (run, &levels, error))
      return FALSE;
  }
  if (levels.high_codes < MIN_LIT_CODES || levels.high_codes > MAX_LIT_CODES)
    return run_fail (run, error,
        "the lit view is %.0f codes above black, and no exposure brings it within %d to %d. Use %s "
        "light.",
        levels.high_codes, MIN_LIT_CODES, MAX_LIT_CODES,
        levels.high_codes < MIN_LIT_CODES ? "more" : "less");
  if (levels.low_codes < MIN_EVENNESS * levels.high_codes)
    return run_fail (run, error,
        "the lit view is uneven, from %.0f to %.0f codes. Fill it with a white surface, or put a "
        "diffuser on the lens.",
        levels.low_codes, levels.high_codes);
  return TRUE;
}

/* Views are checked on the whole array, which has black pixels. The map needs the user's window. */
static Picture *
take_window (CalibrationRun *run, GError **error)
{
  if (!run_restore (run, geometry_controls, G_N_ELEMENTS (geometry_controls), error))
    return NULL;
  return run_take (run, run->request.width, run->request.height, N_FRAMES, error);
}

static gboolean
is_active (const ImagerFormat *format, int x, int y)
{
  return x >= format->black.left && x < format->width - format->black.right &&
      y >= format->black.top && y < format->height - format->black.bottom;
}

/* Of the active pixels of the same colour round this one; its own value if there are none. */
static float
get_local_median (const Picture *picture, int x, int y)
{
  int step = picture->format.color == IMAGER_COLOR_MONO ? 1 : 2, count = 0;
  float sorted[8];

  for (int row = y - step; row <= y + step; row += step) {
    for (int column = x - step; column <= x + step; column += step) {
      if ((row == y && column == x) || !is_active (&picture->format, column, row))
        continue;

      float value = picture_at (picture, column, row);
      int place = count++;
      for (; place > 0 && sorted[place - 1] > value; place--)
        sorted[place] = sorted[place - 1];
      sorted[place] = value;
    }
  }
  return count ? sorted[count / 2] : picture_at (picture, x, y);
}

static double
get_hot_threshold (const Picture *dark)
{
  int n_pixels = dark->format.width * dark->format.height;
  double sum = 0;

  /* Capped, so that the defects themselves hardly count. */
  for (int y = 0; y < dark->format.height; y++) {
    for (int x = 0; x < dark->format.width; x++)
      sum += fminf (fabsf (picture_at (dark, x, y) - get_local_median (dark, x, y)), MIN_HOT_CODES);
  }
  return fmax (HOT_DEVIATIONS * sum / n_pixels, MIN_HOT_CODES);
}

static GArray *
find_defects (const Picture *dark, const Picture *response)
{
  GArray *defects = g_array_new (FALSE, FALSE, sizeof (DefectPosition));
  double hot_codes = get_hot_threshold (dark);

  for (int y = 0; y < dark->format.height; y++) {
    for (int x = 0; x < dark->format.width; x++) {
      if (!is_active (&dark->format, x, y))
        continue;

      double usual = get_local_median (response, x, y);
      if (picture_at (dark, x, y) - get_local_median (dark, x, y) > hot_codes ||
          (usual >= MIN_RESPONSE_CODES &&
              fabs (picture_at (response, x, y) - usual) > MAX_RESPONSE_ERROR * usual))
        g_array_append_vals (defects, &(DefectPosition){ x, y }, 1);
    }
  }
  return defects;
}

static char *
describe_geometry (CalibrationRun *run, const ImagerFormat *format)
{
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%dx%d", format->width, format->height);
  for (guint i = 0; i < G_N_ELEMENTS (geometry_controls); i++) {
    g_autofree char *value = device_get_text (run->user, geometry_controls[i]);

    if (value)
      g_string_append_printf (text, " %s=%s", imager_control_name (geometry_controls[i]), value);
  }
  return g_string_free (text, FALSE);
}

gboolean
calibrate_defects (CalibrationRun *run, GError **error)
{
  g_autoptr (Picture) dark = prepare_dark (run, error) ? take_window (run, error) : NULL;

  if (!dark)
    return FALSE;
  run_report (run, 0.4);

  g_autoptr (Picture) response = prepare_lit (run, error) ? take_window (run, error) : NULL;
  if (!response)
    return FALSE;
  run_report (run, 0.8);

  int n_pixels = dark->format.width * dark->format.height;
  for (int i = 0; i < n_pixels; i++)
    response->codes[i] -= dark->codes[i];

  g_autoptr (GArray) defects = find_defects (dark, response);
  if (defects->len > 1 + MAX_DEFECT_SHARE * n_pixels)
    return run_fail (run, error,
        "%u of %d pixels look bad, which is too many to believe. Put the lit surface out of focus, "
        "and check the data lines.",
        defects->len, n_pixels);

  g_autofree char *geometry = describe_geometry (run, &dark->format);
  calibration_set_defects (run->found, defects, geometry);
  return TRUE;
}
