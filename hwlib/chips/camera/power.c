/* Reset, power-up and power-down. */
#include "chips/camera/camera.h"

#define RESET_PULSE_NS (10 * NS_PER_US) /* the datasheets ask for 1 us */
#define READY_POLL_NS (500 * NS_PER_US)
#define READY_TIMEOUT_MS 100 /* they say "a few milliseconds" */

static gboolean
wait_until_ready (ImagerContext *context, GError **error)
{
  gint64 deadline_ns = imager_now_ns (context) + READY_TIMEOUT_MS * NS_PER_MS;
  guint busy;

  while (imager_read (context, PWR_UP_BUSY, &busy, error) && busy) {
    if (imager_now_ns (context) > deadline_ns)
      return imager_fail (error, IMAGER_ERROR_TIMEOUT,
          "The %s is still busy powering up after %d ms. Check that mclk runs, and that the pdwn "
          "pin is low.",
          context->chip->title, READY_TIMEOUT_MS);
    imager_sleep (context, READY_POLL_NS, error);
  }
  return !*error;
}

gboolean
camera_release_port (ImagerContext *context, GError **error)
{
  gboolean slave = imager_settings_get_int (context->settings, CTL_SLAVE_MODE);
  gboolean tri_state = imager_settings_get_int (context->settings, CTL_TRI_STATE);

  imager_shadow_stage (&context->shadow, SLAVE_MODE, slave);
  imager_shadow_stage (&context->shadow, TRI_STATE, tri_state);
  imager_flush (context, REGISTER (MCFG1) | REGISTER (VMODE1), error);
  return imager_set_pin (context, "oe", tri_state, error);
}

gboolean
camera_power_up (ImagerContext *context, GError **error)
{
  const CameraVariant *variant = camera_variant (context->chip);
  gboolean slave = imager_settings_get_int (context->settings, CTL_SLAVE_MODE);
  gboolean tri_state = imager_settings_get_int (context->settings, CTL_TRI_STATE);
  guint asleep = FALSE;
  Camera *camera = context->state;

  camera_forget_stream (camera);
  *camera = (Camera){ 0 };
  imager_set_pin (context, "oe", slave || tri_state, error);
  imager_set_pin (context, "pdwn", FALSE, error);
  imager_set_pin (context, "reset", FALSE, error);
  imager_sleep (context, RESET_PULSE_NS, error);
  imager_set_pin (context, "reset", TRUE, error);
  imager_sleep (context, RESET_PULSE_NS, error);

  /* With no reset pin, the chip is as its last user left it. */
  if (imager_read (context, PWR_DOWN, &asleep, error) && asleep)
    imager_write (context, MCFG0, 0, error);
  /* A reset leaves the chip driving its whole port, so that is seen to first. */
  return wait_until_ready (context, error) && camera_release_port (context, error) &&
      (!variant->initialise || variant->initialise (context, error));
}

gboolean
camera_set_asleep (ImagerContext *context, gboolean asleep, GError **error)
{
  Camera *camera = context->state;

  if (asleep == camera->asleep)
    return !*error;
  if (!asleep)
    imager_set_pin (context, "pdwn", FALSE, error);
  imager_shadow_stage (&context->shadow, PWR_DOWN, asleep);
  imager_flush (context, REGISTER (MCFG0), error);
  if (asleep)
    imager_set_pin (context, "pdwn", TRUE, error);
  else if (wait_until_ready (context, error))
    camera->woken_ns = imager_now_ns (context);
  /* A change that broke off is made again. */
  camera->asleep = *error ? !asleep : asleep;
  return !*error;
}

void
camera_power_down (ImagerContext *context)
{
  Camera *camera = context->state;
  g_autoptr (GError) ignored = NULL; /* the chip may be gone, which is why we close */
  guint busy;

  camera_forget_stream (camera);
  if (imager_read (context, PWR_UP_BUSY, &busy, &ignored) && !busy)
    camera_set_asleep (context, TRUE, &ignored);
}
