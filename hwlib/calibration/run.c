#include "calibration/run.h"

#include <math.h>

#define ADC_BITS 12
#define BLACK_COLUMNS_USED 5
#define MAX_UNUSABLE_FRAMES 16

/* clang-format off */
/* Each procedure starts from the whole array, linear and unprocessed, at unity gain. What describes
 * the board, such as sync polarities, stays. NAN stands for the control's default. */
static const struct {
  const char *name;
  double value;
} neutral_controls[] = {
  { "auto-exposure", FALSE }, { "exposure", 0 }, { "anti-flicker", NAN },
  { "trigger-mode", NAN }, { "trigger-hold", FALSE }, { "trigger-irq", FALSE },
  { "external-shutter", FALSE },
  { "gain", 1 }, { "gain-red", 1 }, { "gain-green", 1 }, { "gain-blue", 1 },
  { "optical-black", TRUE }, { "offset-x", 0 }, { "offset-y", 0 },
  { "interlace", NAN }, { "field-rows", NAN },
  { "subsample-x", NAN }, { "subsample-y", NAN }, { "msb-shift", 0 },
  { "scan-start", NAN }, { "scan-rows", NAN },
  { "power-down", FALSE }, { "adc-power-down", FALSE }, { "tri-state", FALSE },
  { "amplifier-bypass", FALSE }, { "amplifier-power-down", FALSE },
  { "color-amplifier-power-down", FALSE }, { "color-gains", FALSE },
  { "clock-divider", NAN }, { "row-delay", NAN }, { "frame-delay", NAN },
  { "chip-black-level", FALSE }, { "chip-bad-pixel", FALSE },
  { "breakpoint1-slope", 0 }, { "breakpoint2-slope", 0 },
  { "line-distance", 0 }, { "line-distance-fraction", 0 },
  { "test-pattern", NAN }, { "swap-red-blue", FALSE },
  { "black-loop-lines", NAN }, { "white-loop-hold", FALSE }, { "timing-monitor", FALSE },
  { "output-red", TRUE }, { "output-green", TRUE }, { "output-blue", TRUE },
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
  g_set_error (
      error, IMAGER_ERROR, IMAGER_ERROR_CALIBRATION, "%s calibration: %s", run->procedure, text);
  return FALSE;
}

gboolean
run_show (CalibrationRun *run, ImagerView view, const char *instruction, GError **error)
{
  imager_device_stop (run->device);
  if (imager_device_can_show (run->device))
    return imager_device_show (run->device, view, error);
  if (!run->callbacks.arrange || run->callbacks.arrange (instruction, run->user_data))
    return TRUE;
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_INTERRUPTED,
      "%s calibration: given up while waiting for the view.", run->procedure);
  return FALSE;
}

gboolean
run_set_neutral (CalibrationRun *run, GError **error)
{
  ImagerDevice *device = run->device;

  for (guint i = 0; i < G_N_ELEMENTS (neutral_controls); i++) {
    const ImagerControl *control =
        imager_chip_find_control (imager_device_get_chip (device), neutral_controls[i].name);
    double value = neutral_controls[i].value;

    if (control &&
        !imager_device_set (device, control->name, isnan (value) ? control->initial : value, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
run_restore (CalibrationRun *run, const char *const *names, GError **error)
{
  for (; *names; names++) {
    g_autofree char *text = imager_device_get_text (run->user, *names);

    if (text && !imager_device_set_text (run->device, *names, text, error))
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
        !differs (frame->exposure_us, imager_device_get (run->device, "exposure")) &&
        !differs (frame->gain, imager_device_get (run->device, "gain")))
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
