#include "calibration/run.h"

#include <math.h>

#define ADC_BITS 12
#define BLACK_COLUMNS_USED 5
#define MAX_UNUSABLE_FRAMES 16

/* clang-format off */
/* Each procedure starts from the whole array, linear and unprocessed, at unity gain. What describes
 * the board, such as sync polarities, stays. NAN stands for the control's default. */
static const struct {
  ImagerControlId id;
  double value;
} neutral_controls[] = {
  { CTL_AUTO_EXPOSURE, FALSE }, { CTL_EXPOSURE, 0 }, { CTL_ANTI_FLICKER, NAN },
  { CTL_TRIGGER_MODE, NAN }, { CTL_TRIGGER_HOLD, FALSE }, { CTL_TRIGGER_IRQ, FALSE },
  { CTL_EXTERNAL_SHUTTER, FALSE },
  { CTL_GAIN, 1 }, { CTL_GAIN_RED, 1 }, { CTL_GAIN_GREEN, 1 }, { CTL_GAIN_BLUE, 1 },
  { CTL_OPTICAL_BLACK, TRUE }, { CTL_OFFSET_X, 0 }, { CTL_OFFSET_Y, 0 },
  { CTL_INTERLACE, NAN }, { CTL_FIELD_ROWS, NAN },
  { CTL_SUBSAMPLE_X, NAN }, { CTL_SUBSAMPLE_Y, NAN }, { CTL_MSB_SHIFT, 0 },
  { CTL_SCAN_START, NAN }, { CTL_SCAN_ROWS, NAN },
  { CTL_POWER_DOWN, FALSE }, { CTL_ADC_POWER_DOWN, FALSE }, { CTL_TRI_STATE, FALSE },
  { CTL_AMPLIFIER_BYPASS, FALSE }, { CTL_AMPLIFIER_POWER_DOWN, FALSE },
  { CTL_COLOR_AMPLIFIER_POWER_DOWN, FALSE }, { CTL_COLOR_GAINS, FALSE },
  { CTL_CLOCK_DIVIDER, NAN }, { CTL_ROW_DELAY, NAN }, { CTL_FRAME_DELAY, NAN },
  { CTL_CHIP_BLACK_LEVEL, FALSE }, { CTL_CHIP_BAD_PIXEL, FALSE },
  { CTL_BREAKPOINT1_SLOPE, 0 }, { CTL_BREAKPOINT2_SLOPE, 0 },
  { CTL_LINE_DISTANCE, 0 }, { CTL_LINE_DISTANCE_FRACTION, 0 },
  { CTL_TEST_PATTERN, NAN }, { CTL_SWAP_RED_BLUE, FALSE },
  { CTL_BLACK_LOOP_LINES, NAN }, { CTL_WHITE_LOOP_HOLD, FALSE }, { CTL_TIMING_MONITOR, FALSE },
  { CTL_OUTPUT_RED, TRUE }, { CTL_OUTPUT_GREEN, TRUE }, { CTL_OUTPUT_BLUE, TRUE },
};
/* clang-format on */

void
run_report (CalibrationRun *run, double fraction)
{
  if (run->callbacks.progress)
    run->callbacks.progress (run->procedure, fraction, run->user_data);
}

gboolean
run_fail (CalibrationRun *run, GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return imager_fail (error, IMAGER_ERROR_CALIBRATION, "%s calibration: %s", run->procedure, text);
}

gboolean
run_show (CalibrationRun *run, ImagerView view, const char *instruction, GError **error)
{
  ImagerBoard *board = imager_device_get_board (run->device);

  imager_device_stop (run->device);
  if (board->show)
    return board->show (board, view, error);
  if (!run->callbacks.arrange || run->callbacks.arrange (instruction, run->user_data))
    return TRUE;
  return imager_fail (error, IMAGER_ERROR_INTERRUPTED,
      "%s calibration: given up while waiting for the view.", run->procedure);
}

gboolean
run_set_neutral (CalibrationRun *run, GError **error)
{
  ImagerDevice *device = run->device;

  for (guint i = 0; i < G_N_ELEMENTS (neutral_controls); i++) {
    const ImagerControl *control =
        chip_find_control (imager_device_get_chip (device), neutral_controls[i].id);
    double value = neutral_controls[i].value;

    if (control &&
        !imager_device_set (device, control->name, isnan (value) ? control->initial : value, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
run_restore (CalibrationRun *run, const ImagerControlId *ids, guint n_ids, GError **error)
{
  for (guint i = 0; i < n_ids; i++) {
    g_autofree char *text = device_get_text (run->user, ids[i]);

    if (text && !device_set_text (run->device, ids[i], text, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
differs (double a, double b)
{
  return fabs (a - b) > 1e-3 * b;
}

static ImagerFrame *
read_settled (CalibrationRun *run, GError **error)
{
  for (int i = 0; i < MAX_UNUSABLE_FRAMES; i++) {
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (run->device, error);

    if (!frame)
      return NULL;
    /* A stream's first frame may have begun to integrate under the earlier settings. */
    if (!frame->restarted && !frame->settling &&
        !differs (frame->exposure_us, device_get (run->device, CTL_EXPOSURE)) &&
        !differs (frame->gain, device_get (run->device, CTL_GAIN)))
      return g_steal_pointer (&frame);
  }
  run_fail (run, error,
      "%d frames in a row came without the exposure and gain that were set. Check that the "
      "receiver delivers frames steadily.",
      MAX_UNUSABLE_FRAMES);
  return NULL;
}

static void
accumulate (Picture *picture, const ImagerFrame *frame, float weight)
{
  /* A narrow bus drops the low bits, which are worth half a step on average. */
  float step = ldexpf (1, ADC_BITS - frame->format.bits), dropped = (step - 1) / 2;
  float *code = picture->codes;

  for (int y = 0; y < frame->format.height; y++) {
    for (int x = 0; x < frame->format.width; x++)
      *code++ += (imager_frame_get_code (frame, 0, x, y) * step + dropped) * weight;
  }
  picture->exposure_us = frame->exposure_us;
}

Picture *
run_take (CalibrationRun *run, int width, int height, int n_frames, GError **error)
{
  /* The depth stays the user's, because it is a matter of how the board is wired. */
  ImagerFormat format = { width, height, run->request.bits };

  /* A frame does not say which offset it was taken with. A new start leaves no old one queued. */
  imager_device_stop (run->device);
  if (!imager_device_start (run->device, &format, error))
    return NULL;

  g_autoptr (Picture) picture =
      g_malloc0 (sizeof (Picture) + sizeof (float) * format.width * format.height);
  picture->format = format;
  for (int i = 0; i < n_frames; i++) {
    g_autoptr (ImagerFrame) frame = read_settled (run, error);

    if (!frame)
      return NULL;
    accumulate (picture, frame, 1.0F / n_frames);
  }
  return g_steal_pointer (&picture);
}

double
picture_get_black (const Picture *picture)
{
  double sum = 0;

  for (int y = 0; y < picture->format.height; y++) {
    for (int x = 0; x < BLACK_COLUMNS_USED; x++)
      sum += picture_at (picture, x, y) + picture_at (picture, picture->format.width - 1 - x, y);
  }
  return sum / (2 * BLACK_COLUMNS_USED * picture->format.height);
}
