/* From a request to one of the camera's modes. */
#include <math.h>

#include "v4l2-camera/v4l2-camera.h"

#define USUAL_RATE_HZ 30.0
#define RATE_TOLERANCE 1e-3

void
v4l2_camera_get_limits (
    const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits)
{
  const GArray *modes = settings ? settings->modes : NULL;

  *limits = (ImagerLimits){ 1, V4L2_CAMERA_MAX_SIZE, 640, 1, V4L2_CAMERA_MAX_SIZE, 480,
    1U << 8 | 1U << 10 | 1U << 12 | 1U << 14 | 1U << 16, (1U << IMAGER_COLOR_RGB) - 1 };
  for (guint i = 0; modes && i < modes->len; i++) {
    const ImagerMode *mode = &g_array_index (modes, ImagerMode, i);

    if (i == 0)
      *limits =
          (ImagerLimits){ G_MAXINT, 0, mode->default_width, G_MAXINT, 0, mode->default_height };
    limits->min_width = MIN (limits->min_width, mode->min_width);
    limits->max_width = MAX (limits->max_width, mode->max_width);
    limits->min_height = MIN (limits->min_height, mode->min_height);
    limits->max_height = MAX (limits->max_height, mode->max_height);
    limits->depths |= 1U << mode->bits;
    limits->colors |= 1U << mode->color;
  }
}

static gboolean
is_step (int value, int min, int max, int step)
{
  return value >= min && value <= max && (value - min) % step == 0;
}

/* What the mode makes of the request. FALSE if it cannot do it. */
static gboolean
complete (const ImagerMode *mode, const ImagerFormat *request, ImagerFormat *format)
{
  double rate_hz = request->rate_hz > 0 ? request->rate_hz : USUAL_RATE_HZ;
  gboolean has_rates = mode->max_rate_hz > 0;

  *format = (ImagerFormat){
    .width = request->width ? request->width : mode->default_width,
    .height = request->height ? request->height : mode->default_height,
    .bits = mode->bits,
    .rate_hz = has_rates ? CLAMP (rate_hz, mode->min_rate_hz, mode->max_rate_hz) : rate_hz,
    .color = mode->color,
    .rate_unknown = !has_rates && request->rate_hz <= 0,
  };
  return (!request->bits || request->bits == mode->bits) &&
      is_step (format->width, mode->min_width, mode->max_width, mode->width_step) &&
      is_step (format->height, mode->min_height, mode->max_height, mode->height_step) &&
      (request->rate_hz <= 0 || fabs (format->rate_hz / rate_hz - 1) <= RATE_TOLERANCE);
}

/* Modes come the best first, so a later one wins only by its colour, or by its rate alone. */
static gboolean
is_better (const ImagerFormat *format, const ImagerFormat *best, const ImagerFormat *request)
{
  if (format->color != best->color)
    return format->color == request->color;
  return format->width == best->width && format->height == best->height &&
      format->bits == best->bits &&
      fabs (format->rate_hz - USUAL_RATE_HZ) < fabs (best->rate_hz - USUAL_RATE_HZ);
}

gboolean
v4l2_camera_resolve (const ImagerSettings *settings, ImagerFormat *format, GError **error)
{
  g_auto (GStrv) items =
      v4l2_controls_split (imager_settings_get_text (settings, CTL_CONTROLS), error);
  ImagerFormat best = { 0 }, candidate;

  if (!items)
    return FALSE;
  if (!settings->modes)
    return imager_fail (
        error, IMAGER_ERROR_STATE, "Only an open V4L2 camera knows its formats. Open it first.");
  for (guint i = 0; i < settings->modes->len; i++) {
    if (complete (&g_array_index (settings->modes, ImagerMode, i), format, &candidate) &&
        (!best.bits || is_better (&candidate, &best, format)))
      best = candidate;
  }
  if (!best.bits)
    return imager_refuse (error,
        "caps: the camera has no mode of %dx%d and %d bits at that rate. "
        "'gst-device-monitor-1.0 Video/Source' lists its modes.",
        format->width, format->height, format->bits);
  *format = best;
  return TRUE;
}
