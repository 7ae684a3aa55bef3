/* Auto-exposure. Light comes from exposure first, and from gain for the rest. V4L2 gives gain no
 * unit, so all that is taken for granted is that it rises with its code. */
#include <math.h>

#include "chips/camera/camera.h"
#include "v4l2-camera/v4l2-camera.h"

/* What the whole range of gain is thought to span at first, and at most. */
#define FIRST_GUESS_STOPS 8.0
#define MAX_GUESS_STOPS 32.0
#define MAX_STEP_SHARE 0.25 /* of that range */

/* The change of code that should give `stops`, rounded towards none. */
static gint64
plan_gain_step (V4l2AutoExposure *self, const struct v4l2_query_ext_ctrl *gain, double stops)
{
  double range = fmax ((double) (gain->maximum - gain->minimum), 1);
  double seen = self->gain_step ? (self->stops_before - stops) / (double) self->gain_step : 0;
  double limit = fmax (MAX_STEP_SHARE * range, 1);

  /* A step that seems to have worked the wrong way met a change of the scene. */
  if (seen > 0)
    self->stops_per_code = fmin (seen, MAX_GUESS_STOPS / range);
  else if (self->stops_per_code == 0)
    self->stops_per_code = FIRST_GUESS_STOPS / range;

  gint64 step = (gint64) CLAMP (stops / self->stops_per_code, -limit, limit);
  return step - step % (gint64) MAX (gain->step, 1);
}

static void
step_gain (V4l2Camera *camera, const V4l2Light *light, gint64 step, double stops)
{
  const struct v4l2_query_ext_ctrl *info = &camera->gain.info;
  gint64 code = CLAMP (light->gain + step, info->minimum, info->maximum);

  v4l2_control_set (&camera->gain, code);
  camera->automatic.gain_step = code - light->gain;
  camera->automatic.stops_before = stops;
}

void
v4l2_auto_exposure_step (ImagerContext *context, const ImagerFrame *frame)
{
  V4l2Camera *camera = context->state;

  /* Until a change has arrived, frames would ask for it again. */
  if (!camera->automatic.running || camera->lights->len != 1)
    return;

  const V4l2Light *light = &g_array_index (camera->lights, V4l2Light, 0);
  double factor = frame->settling ? 1 : camera_meter (context->settings, frame),
         stops = log2 (factor);
  gint64 most = v4l2_exposure_get_max (camera);
  gint64 step = plan_gain_step (&camera->automatic, &camera->gain.info, stops);
  gboolean has_exposure = light->exposure >= 0;
  gboolean exposure_is_longest =
      !has_exposure || light->exposure + (gint64) MAX (camera->exposure.info.step, 1) > most;

  camera->automatic.gain_step = 0;
  if (factor == 1)
    return;
  /* Gain goes up by at least one code, and exposure trims what that is too much. */
  if (light->gain >= 0 && factor > 1 && exposure_is_longest)
    step_gain (
        camera, light, MAX (step, (gint64) (has_exposure ? camera->gain.info.step : 0)), stops);
  else if (light->gain > camera->gain.info.minimum && step < 0)
    step_gain (camera, light, step, stops);
  else if (has_exposure)
    v4l2_control_set (
        &camera->exposure, MIN (llround ((double) MAX (light->exposure, 1) * factor), most));
}
