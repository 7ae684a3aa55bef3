/* Exposure in microseconds, and which frame a change reaches. */
#include <math.h>

#include "v4l2-camera/v4l2-camera.h"

#define ABSOLUTE_UNIT_US 100
/* V4L2 does not say when a control acts. Most sensors need two frames, and the second of those ends
 * within three periods of the write. */
#define SETTLING_PERIODS 3

/* The camera's own automatics come first: the values cannot be set while those run. */
enum {
  EXPOSURE_MODE,
  GAIN_MODE,
  EXPOSURE,
  GAIN
};

static V4l2Control
find_either (const V4l2Nodes *nodes, guint32 id, guint32 other_id)
{
  V4l2Control control = v4l2_control_find (nodes, id);

  return control.info.id ? control : v4l2_control_find (nodes, other_id);
}

void
v4l2_exposure_query (ImagerContext *context)
{
  V4l2Camera *camera = context->state;

  camera->exposure = find_either (&camera->nodes, V4L2_CID_EXPOSURE_ABSOLUTE, V4L2_CID_EXPOSURE);
  camera->gain = find_either (&camera->nodes, V4L2_CID_ANALOGUE_GAIN, V4L2_CID_GAIN);
  camera->unit_us = camera->exposure.info.id == V4L2_CID_EXPOSURE_ABSOLUTE ? ABSOLUTE_UNIT_US
      : camera->exposure.info.id ? v4l2_rate_get_line_us (&camera->nodes, context->format.width)
                                 : 0;
  camera->given_us = NAN;
}

gint64
v4l2_exposure_get_max (const V4l2Camera *camera)
{
  const struct v4l2_query_ext_ctrl *info = &camera->exposure.info;

  /* A sensor's driver keeps the range in lines within the frame by itself. */
  if (info->id != V4L2_CID_EXPOSURE_ABSOLUTE)
    return info->maximum;
  return CLAMP ((gint64) (camera->period_us / ABSOLUTE_UNIT_US), info->minimum, info->maximum);
}

static V4l2Control
get_borrowed (const V4l2Camera *camera, int which)
{
  if (which == EXPOSURE || which == GAIN)
    return which == EXPOSURE ? camera->exposure : camera->gain;
  return v4l2_control_find (
      &camera->nodes, which == EXPOSURE_MODE ? V4L2_CID_EXPOSURE_AUTO : V4L2_CID_AUTOGAIN);
}

/* Notes a control's value, the first time that it is about to be overwritten. */
static void
save_control (V4l2Camera *camera, int which)
{
  V4l2Control control = get_borrowed (camera, which);

  if (!camera->borrowed[which].taken)
    camera->borrowed[which] = (V4l2Loan){ TRUE, v4l2_control_get (&control, 0) };
  if (which == EXPOSURE_MODE || which == GAIN_MODE)
    v4l2_control_set (&control, which == EXPOSURE_MODE ? V4L2_EXPOSURE_MANUAL : FALSE);
}

static void
restore_control (V4l2Camera *camera, int which)
{
  V4l2Control control = get_borrowed (camera, which);

  if (camera->borrowed[which].taken)
    v4l2_control_set (&control, camera->borrowed[which].value);
  camera->borrowed[which].taken = FALSE;
}

static void
set_exposure (ImagerContext *context, double exposure_us)
{
  V4l2Camera *camera = context->state;
  gboolean possible = exposure_us > 0 && camera->unit_us > 0;
  gint64 least = camera->exposure.info.minimum, most = v4l2_exposure_get_max (camera);
  gint64 code = possible ? llround (exposure_us / camera->unit_us) : least;
  int cause = 0;

  if (possible) {
    save_control (camera, EXPOSURE_MODE);
    save_control (camera, EXPOSURE);
    cause = v4l2_control_set (&camera->exposure, MIN (code, most));
  } else {
    restore_control (camera, EXPOSURE);
    restore_control (camera, EXPOSURE_MODE);
  }
  imager_warn_if (context, exposure_us > 0 && !possible, "no exposure", "exposure: %s",
      camera->exposure.info.id
          ? "the camera states no pixel rate or blanking, so the length of its lines is unknown. "
            "Give the number of lines, as in controls=exposure=500."
          : "the camera has no exposure control. Leave the property at 0.");
  imager_warn_if (context, code < least || code > most, "clamped exposure",
      "exposure: %.0f us is out of reach, so the nearest of %.0f to %.0f us is used. A lower frame "
      "rate may allow more.",
      exposure_us, (double) least * camera->unit_us, (double) most * camera->unit_us);
  imager_warn_if (context, cause != 0, "refused exposure",
      "exposure: the camera refused %.0f us: %s.", exposure_us, g_strerror (cause));
}

static void
switch_automatic (ImagerContext *context, gboolean on)
{
  V4l2Camera *camera = context->state;

  camera->automatic = (V4l2AutoExposure){ on };
  camera->given_us = NAN;
  if (on) {
    for (int which = 0; which < V4L2_N_BORROWED; which++)
      save_control (camera, which);
    v4l2_control_set (&camera->gain, camera->gain.info.minimum); /* exposure is used up first */
  } else {
    restore_control (camera, GAIN);
    restore_control (camera, GAIN_MODE);
  }
  imager_warn_if (context, on && !camera->exposure.info.id && !camera->gain.info.id,
      "no auto-exposure",
      "auto-exposure: the camera has neither an exposure nor a gain control. Switch it off.");
}

/* Reading the values back also catches what `controls` or another program has set. */
static void
record_exposure (ImagerContext *context)
{
  V4l2Camera *camera = context->state;
  gint64 mode = v4l2_control_read (&camera->nodes, V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
  V4l2Light light = { 0, -1, -1 };

  if (mode == V4L2_EXPOSURE_MANUAL || mode == V4L2_EXPOSURE_SHUTTER_PRIORITY)
    light.exposure = v4l2_control_get (&camera->exposure, -1);
  if (!v4l2_control_read (&camera->nodes, V4L2_CID_AUTOGAIN, FALSE))
    light.gain = v4l2_control_get (&camera->gain, -1);
  light.exposure_us =
      light.exposure >= 0 && camera->unit_us > 0 ? (double) light.exposure * camera->unit_us : NAN;
  light.since_ns = imager_now_ns (context);
  imager_settings_set (context->achieved, CTL_EXPOSURE, light.exposure_us);

  GArray *lights = camera->lights;
  const V4l2Light *last = lights->len ? &g_array_index (lights, V4l2Light, lights->len - 1) : NULL;
  if (!last || last->exposure != light.exposure || last->gain != light.gain ||
      fabs (last->exposure_us - light.exposure_us) > 0)
    g_array_append_val (lights, light);
}

void
v4l2_exposure_update (ImagerContext *context)
{
  V4l2Camera *camera = context->state;
  gboolean automatic = imager_settings_get_int (context->settings, CTL_AUTO_EXPOSURE);
  double exposure_us = imager_settings_get (context->settings, CTL_EXPOSURE);

  if (automatic != camera->automatic.running)
    switch_automatic (context, automatic);
  if (!automatic && exposure_us != camera->given_us) {
    set_exposure (context, exposure_us);
    camera->given_us = exposure_us;
  }
  record_exposure (context);
}

void
v4l2_exposure_describe (V4l2Camera *camera, ImagerFrame *frame)
{
  gint64 end_ns = frame->time_ns + frame->duration_ns;
  gint64 settled_ns = end_ns - SETTLING_PERIODS * frame->duration_ns;
  GArray *lights = camera->lights;

  while (lights->len > 1 && g_array_index (lights, V4l2Light, 1).since_ns < settled_ns)
    g_array_remove_index (lights, 0);
  for (guint i = 0; i < lights->len; i++) {
    const V4l2Light *light = &g_array_index (lights, V4l2Light, i);

    if (i > 0 && light->since_ns > end_ns)
      break;
    frame->exposure_us = light->exposure_us;
    frame->settling = i > 0;
  }
}
