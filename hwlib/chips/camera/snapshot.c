/* Snapshots. The KAC-9617 is frozen between them (section 6), so each of its frames is one. The LM
 * parts go back to video (section 5), so SNAPMODE1 has to tell which frame is the snapshot. */
#include "chips/camera/camera.h"

#include <math.h>

#define PULSE_NS (10 * NS_PER_US) /* the datasheets ask for two cycles of mclk */
#define POLL_US 2000
#define MAX_RESET_FRAMES 4

static gboolean
set_snapshot_pin (ImagerContext *context, gboolean active, GError **error)
{
  gboolean rising = imager_settings_get_int (context->settings, CTL_TRIGGER_POLARITY);

  return imager_set_pin (context, "snapshot", active == rising, error);
}

/* The rest of a video frame, the reset frames, the integration and the readout. */
static gint64
get_sequence_ns (const CameraPlan *plan, int n_reset_frames, double exposure_us)
{
  return llround ((n_reset_frames + 2) * plan->timing.field_ns +
      fmax (plan->timing.field_ns, exposure_us * NS_PER_US));
}

/* A sequence runs to its end whatever is written, and its frame would pass for the first of the
 * next stream. SNAPMODE1 tells when it is over; the KAC-9617 takes UPDATE only then. */
static void
wait_for_sequence_end (ImagerContext *context, GError **error)
{
  gboolean has_snapmode1 = camera_variant (context->chip)->has_snapmode1;
  const CameraPlan *plan = &((Camera *) context->state)->plan;
  gint64 deadline_ns = imager_now_ns (context) +
      get_sequence_ns (plan, MAX_RESET_FRAMES, camera_exposure_us (plan, plan->max_itime));
  guint running;

  if (!has_snapmode1)
    imager_write (context, UPDATE, UPDATE_SETTINGS, error);
  while (imager_read (context, has_snapmode1 ? F_TRIGGER_EN : BIT (UPDATE, 0), &running, error) &&
      running && imager_now_ns (context) < deadline_ns)
    imager_sleep (context, POLL_US * NS_PER_US, error);
}

gboolean
camera_snapshot_disarm (ImagerContext *context, GError **error)
{
  ImagerField enable = camera_variant (context->chip)->snap_enable;
  Camera *camera = context->state;

  camera->snapshot = (CameraSnapshot){ 0 };
  imager_shadow_stage (&context->shadow, enable, FALSE);
  if (imager_field_get (enable, context->shadow.sent))
    imager_flush (context, imager_field_registers (enable), error);
  if (camera->plan.trigger)
    wait_for_sequence_end (context, error);
  return !*error;
}

/* The pin is enabled last, when its level and polarity can no longer make a trigger. */
gboolean
camera_snapshot_arm (ImagerContext *context, GError **error)
{
  const CameraVariant *variant = camera_variant (context->chip);
  const ImagerSettings *settings = context->settings;
  Camera *camera = context->state;
  ImagerShadow *shadow = &context->shadow;
  int n_frames = imager_settings_get_int (settings, CTL_SNAPSHOT_FRAMES);
  guint stale;

  if (camera->plan.trigger == TRIGGER_OFF) {
    context->pending_triggers = 0;
    return !*error;
  }

  imager_shadow_stage (shadow, SS_FRAMES, variant->has_snapmode1 ? n_frames - 1 : n_frames);
  imager_shadow_stage (shadow, SHUTTER_EN, camera->plan.shutter);
  imager_shadow_stage (shadow, SNAPSHOT_MOD, camera->plan.trigger == TRIGGER_LEVEL);
  imager_shadow_stage (
      shadow, SNAPSHOT_POL, imager_settings_get_int (settings, CTL_TRIGGER_POLARITY));
  if (variant->has_snapmode1) {
    imager_shadow_stage (shadow, SNAP_INT_EN, TRUE);
    imager_shadow_stage (shadow, SS_ENGAGE, imager_settings_get_int (settings, CTL_TRIGGER_IRQ));
    imager_read (context, BYTE (SNAPMODE1), &stale, error);
    camera->snapshot.flags = 0;
  }
  if (camera->plan.trigger != TRIGGER_SOFTWARE)
    set_snapshot_pin (context, FALSE, error);
  imager_flush (context, REGISTERS (SNAPMODE, SNAPMODE1), error);

  imager_shadow_stage (shadow, variant->snap_enable, camera->plan.trigger != TRIGGER_SOFTWARE);
  return imager_flush (context, imager_field_registers (variant->snap_enable), error);
}

gboolean
camera_snapshot_check (ImagerContext *context, const ImagerSettings *settings, GError **error)
{
  if (imager_settings_get_int (settings, CTL_TRIGGER_MODE) == TRIGGER_OFF)
    return imager_refuse (error, "trigger: the chip is sending video. Set trigger-mode first.");
  if (!camera_variant (context->chip)->has_snapmode1 && !imager_has_pin (context, "snapshot"))
    return imager_refuse (error,
        "trigger: the %s is triggered only by its snapshot pin. Wire that, and name it in pins.",
        context->chip->title);
  return TRUE;
}

gint64
camera_snapshot_duration_ns (ImagerContext *context)
{
  const Camera *camera = context->state;

  return get_sequence_ns (&camera->plan,
      imager_settings_get_int (context->settings, CTL_SNAPSHOT_FRAMES),
      camera_timeline_longest_exposure_us (&camera->timeline, &camera->plan));
}

/* SNAPMODE1 is never read back to be modified: reading clears its flags, and the chip owns the bits
 * that are set here. */
static gboolean
strobe (ImagerContext *context, ImagerField bit, GError **error)
{
  guint8 image[IMAGER_N_REGISTERS] = { [SNAPMODE1] = context->shadow.staged[SNAPMODE1] };

  imager_field_put (bit, image, TRUE);
  imager_write (context, SNAPMODE1, image[SNAPMODE1], error);
  imager_shadow_mark_sent (&context->shadow, SNAPMODE1, context->shadow.staged[SNAPMODE1]);
  return !*error;
}

/* Follows the sequence through SNAPMODE1, and plays the CPU's part of section 5.4. */
static gboolean
follow_sequence (ImagerContext *context, GError **error)
{
  CameraSnapshot *snapshot = &((Camera *) context->state)->snapshot;
  guint8 image[IMAGER_N_REGISTERS] = { 0 };
  gint64 begin_ns = imager_now_ns (context);
  guint value;

  if (!imager_read (context, BYTE (SNAPMODE1), &value, error))
    return FALSE;
  image[SNAPMODE1] = value | snapshot->flags;
  snapshot->flags = 0;

  gboolean running = imager_field_get (F_TRIGGER_EN, image) || imager_field_get (FT_BUSY, image);
  if (imager_field_get (SS_RD_FLAG, image) ||
      (snapshot->active && !running && !imager_field_get (SS_ENGAGE, image))) {
    if (snapshot->done_by_ns == 0)
      snapshot->done_after_ns = snapshot->polled_ns;
    snapshot->done_by_ns = imager_now_ns (context);
    snapshot->claimed = FALSE;
  }
  if (imager_field_get (SS_ENGAGE, image) && imager_field_get (SS_TRIG_FLAG, image) && !running)
    running = strobe (context, F_TRIGGER_EN, error);

  snapshot->active = running;
  snapshot->polled_ns = begin_ns;
  imager_settings_set (context->achieved, CTL_EXTSYNC, imager_field_get (FT_SYNC, image));
  return !*error;
}

/* FALSE, too, if the pin is not wired. */
static gboolean
is_pin_active (ImagerContext *context, const char *name, ImagerField active_low, GError **error)
{
  gboolean level = imager_get_pin (context, name, error);

  return !*error && imager_has_pin (context, name) &&
      !level == !!imager_field_get (active_low, context->shadow.sent);
}

/* Returns whether the chip has to be watched between its buffers. */
static gboolean
poll_status (ImagerContext *context, GError **error)
{
  const CameraSnapshot *snapshot = &((Camera *) context->state)->snapshot;
  gboolean needed = imager_has_pin (context, "extsync");

  if (camera_variant (context->chip)->has_snapmode1) {
    gboolean has_irq = imager_has_pin (context, "irq");
    gboolean by_bus = snapshot->in_flight || snapshot->active ||
        (!has_irq && imager_field_get (SS_ENGAGE, context->shadow.staged));

    if (by_bus || snapshot->flags || is_pin_active (context, "irq", IRQ_POL, error))
      follow_sequence (context, error);
    needed |= by_bus || has_irq;
  }
  if (imager_has_pin (context, "extsync"))
    imager_settings_set (
        context->achieved, CTL_EXTSYNC, is_pin_active (context, "extsync", EXT_SYN_POL, error));
  return needed;
}

static void
apply_trigger_hold (ImagerContext *context, GError **error)
{
  CameraSnapshot *snapshot = &((Camera *) context->state)->snapshot;
  gboolean hold = imager_settings_get_int (context->settings, CTL_TRIGGER_HOLD);

  if (*error || hold == snapshot->holding)
    return;
  snapshot->holding = hold;
  if (hold && !imager_has_pin (context, "snapshot"))
    g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_REFUSED,
        "trigger-hold: does nothing without the snapshot pin. Wire that, and name it in pins.");
  set_snapshot_pin (context, hold, error);
}

static void
send_trigger (ImagerContext *context, GError **error)
{
  Camera *camera = context->state;

  context->pending_triggers--;
  camera->snapshot.trigger_ns = imager_now_ns (context);
  if (camera->plan.trigger == TRIGGER_SOFTWARE || !imager_has_pin (context, "snapshot")) {
    strobe (context, F_TRIGGER_NOW, error);
  } else if (set_snapshot_pin (context, TRUE, error)) {
    g_autoptr (GError) interruption = NULL; /* the pin has to fall again in any case */

    imager_sleep (context, PULSE_NS, &interruption);
    set_snapshot_pin (context, FALSE, error);
  }
  camera->snapshot.in_flight = !*error;
}

gboolean
camera_snapshot_poll (ImagerContext *context, ImagerStatus *status, GError **error)
{
  CameraSnapshot *snapshot = &((Camera *) context->state)->snapshot;
  gboolean watching = poll_status (context, error);

  apply_trigger_hold (context, error);
  if (!*error && context->pending_triggers > 0 && !snapshot->in_flight && !snapshot->active &&
      !snapshot->holding) {
    send_trigger (context, error);
    watching = poll_status (context, error);
  }
  status->waiting = !snapshot->in_flight;
  /* Held sequences follow each other with no pause, and letting go must not wait for one. */
  status->silent = snapshot->holding || (!snapshot->in_flight && !snapshot->active);
  status->extra_ns = camera_snapshot_duration_ns (context);
  status->poll_us = watching ? POLL_US : 0;
  return !*error;
}

gboolean
camera_snapshot_accept (ImagerContext *context, gint64 gap_ns, GError **error)
{
  Camera *camera = context->state;
  CameraSnapshot *snapshot = &camera->snapshot;
  gint64 period_ns = llround (camera->plan.timing.field_ns), end_ns = camera->last_end_ns;
  gint64 slack_ns = period_ns / 4;

  if (!camera_variant (context->chip)->has_snapmode1)
    return TRUE;
  if (snapshot->done_by_ns != 0 && end_ns > snapshot->done_by_ns + slack_ns) {
    /* Behind a late reader the receiver was full of video, and dropped the snapshot. */
    if (snapshot->in_flight && !snapshot->claimed && snapshot->done_by_ns > snapshot->trigger_ns) {
      snapshot->in_flight = FALSE;
      context->pending_triggers++;
    }
    snapshot->done_by_ns = 0;
  }
  if (!camera_wait_for_scan_end (context, error) || !follow_sequence (context, error) ||
      snapshot->done_by_ns == 0 || end_ns < snapshot->done_after_ns - slack_ns)
    return FALSE;

  /* A reader that was late may find several buffers in the time in which a readout ended. The
   * snapshot follows the silence of its reset frames; failing that, it is the last of them. */
  gboolean last = end_ns + period_ns > snapshot->done_by_ns;
  gboolean found = gap_ns > slack_ns || (last && !snapshot->claimed);
  snapshot->claimed |= found;
  return found;
}
