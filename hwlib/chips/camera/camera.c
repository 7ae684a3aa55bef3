/* Programming a camera: everything at the start, and live controls between frames. */
#include "chips/camera/camera.h"

#include <math.h>

#define LATCH_POLL_NS NS_PER_MS
/* The frame that is running at the first start: after a reset, at the slowest mclk; or any. */
#define RESET_FRAME_NS (132 * NS_PER_MS)
#define SLOWEST_FRAME_NS NS_PER_S

static gboolean
camera_resolve (const ImagerSettings *settings, ImagerFormat *format, GError **error)
{
  CameraPlan plan;

  return camera_plan (settings, format, &plan, error);
}

static gboolean
camera_read (ImagerContext *context, guint8 address, guint8 *value, GError **error)
{
  gboolean done = context->board->bus->read (context->board->bus, address, value, error);

  imager_log_transfer (context, "read", address, done ? value : NULL, *error);
  if (!done)
    return FALSE;
  if (address == SNAPMODE1 && camera_variant (context->chip)->has_snapmode1)
    ((Camera *) context->state)->snapshot.flags |= *value & CLEARED_BY_READING;
  return TRUE;
}

static gboolean
camera_write (ImagerContext *context, guint8 address, guint8 value, GError **error)
{
  Camera *camera = context->state;
  gint64 begin_ns = imager_now_ns (context);

  if (context->board->bus->write (context->board->bus, address, value, error))
    camera_timeline_record (&camera->timeline, camera_variant (context->chip), address, value,
        begin_ns, imager_now_ns (context));
  imager_log_transfer (context, "write", address, &value, *error);
  return !*error;
}

static void
stage_plan (ImagerContext *context)
{
  const CameraPlan *plan = &((Camera *) context->state)->plan;
  ImagerShadow *shadow = &context->shadow;

  imager_shadow_stage (shadow, camera_variant (context->chip)->hclk_gen, plan->timing.divider);
  imager_shadow_stage (shadow, RDELAY, plan->timing.row_delay);
  imager_shadow_stage (shadow, FDELAY, plan->timing.frame_delay);
  imager_shadow_stage (shadow, SW_START_ROW, plan->scan.first / 2);
  if (plan->scan.count % 2 == 0) {
    imager_shadow_stage (shadow, SW_END_ROW, (plan->scan.first + plan->scan.count) / 2 - 1);
    imager_shadow_stage (shadow, SW_LSB, plan->scan.first % 2);
  } else {
    /* Mode b: the KAC-9617 stages the low bits. */
    imager_shadow_stage (shadow, SW_END_ROW, (plan->scan.first + plan->scan.count - 1) / 2);
  }
  imager_shadow_stage (shadow, DW_START_ROW, plan->rows.first);
  imager_shadow_stage (shadow, DW_END_ROW, plan->rows.first + plan->rows.count - 1);
  imager_shadow_stage (shadow, DW_START_COL, plan->columns.first);
  imager_shadow_stage (shadow, DW_END_COL, plan->columns.first + plan->columns.count - 1);
  imager_shadow_stage (shadow, PIX_DATA_SEL, (ADC_BITS - context->format.bits) / 2);
  imager_shadow_stage (shadow, COLOR_MODE, !plan->pairs);
  imager_shadow_stage (shadow, H_SUB_SAM_EN, plan->halve_columns);
  imager_shadow_stage (shadow, V_SUB_SAM_EN, plan->halve_rows);
}

static void
stage_controls (ImagerContext *context)
{
  imager_settings_stage (context->settings, &context->shadow);
  camera_stage_exposure (context);
  camera_variant (context->chip)->stage (context);
}

static gboolean
request_latch (ImagerContext *context, GError **error)
{
  Camera *camera = context->state;

  imager_write (context, UPDATE, UPDATE_SETTINGS, error);
  camera->latch_request_ns = imager_now_ns (context);
  return !*error;
}

/* The latch falls at the end of the frame that is running, under the old timing. A chip that sends
 * no frames does not clear the bit, so running out of time is no error. */
static gboolean
latch_and_wait (ImagerContext *context, gint64 old_frame_ns, GError **error)
{
  guint pending;

  request_latch (context, error);

  gint64 deadline_ns = imager_now_ns (context) + 2 * old_frame_ns;
  while (imager_read (context, BYTE (UPDATE), &pending, error) && (pending & UPDATE_SETTINGS) &&
      imager_now_ns (context) < deadline_ns)
    imager_sleep (context, LATCH_POLL_NS, error);
  return !*error;
}

static ImagerPortFlags
get_port_flags (const guint8 *image)
{
  /* In the order of the flags. */
  static const ImagerField fields[] = { PIX_CLK_MODE, PIX_CLK_POL, HSYNC_MODE, HSYN_POL, VSYNC_MODE,
    VSYN_POL, ODD_EVEN_EN, SLAVE_MODE };
  guint flags = 0;

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    flags |= imager_field_get (fields[i], image) << i;
  return flags;
}

static gboolean
start_capture (ImagerContext *context, GError **error)
{
  const CameraPlan *plan = &((Camera *) context->state)->plan;
  const ImagerFormat *format = &context->format;
  ImagerCaptureFormat capture = {
    .width = format->width + 2 * (plan->crop >> plan->halve_columns) +
        imager_field_get (HSYNC_ADJUST, context->shadow.sent),
    .height = (format->height + 2 * plan->crop) / plan->n_fields,
    .bits = format->bits,
    .color = format->color,
    .period_ns = llround (plan->timing.field_ns),
    .row_ns = llround (plan->timing.row_ns),
    .interlaced = plan->n_fields == 2,
    .port = get_port_flags (context->shadow.sent),
  };

  return !*error && context->board->capture->start (context->board->capture, &capture, error);
}

static gboolean
is_port_off (ImagerContext *context)
{
  return imager_settings_get_int (context->settings, CTL_TRI_STATE) ||
      imager_settings_get_int (context->settings, CTL_POWER_DOWN);
}

static gboolean
follow_power_controls (ImagerContext *context, GError **error)
{
  imager_set_pin (context, "oe", imager_field_get (TRI_STATE, context->shadow.staged), error);
  return camera_set_asleep (
      context, imager_settings_get_int (context->settings, CTL_POWER_DOWN), error);
}

static void
warn_of_port (ImagerContext *context)
{
  const CameraPlan *plan = &((Camera *) context->state)->plan;
  double legal_rate_hz = floor (plan->legal_rate_hz * 100) / 100;
  g_autofree char *cure = context->format.rate_hz > legal_rate_hz && legal_rate_hz > 0
      ? g_strdup_printf ("Ask for %.2f fps or less, or change mclk.", legal_rate_hz)
      : g_strdup ("Leave clock-divider, row-delay and frame-delay automatic.");

  imager_warn_if (context, plan->pclk_ns < MIN_PCLK_NS || plan->pclk_ns > MAX_PCLK_NS, "pclk",
      "mclk: a clock-divider of %u gives pclk a period of %.1f ns, and the %s is specified for "
      "%.1f to %.0f ns. %s",
      plan->timing.divider, plan->pclk_ns, context->chip->title, MIN_PCLK_NS, MAX_PCLK_NS, cure);
  imager_warn_if (context,
      plan->n_fields == 1 && imager_settings_get_int (context->settings, CTL_VSYNC_FIELD),
      "vsync-field",
      "vsync-field: without interlace there are no fields, so vsync may never mark a frame. Switch "
      "it off, or set interlace=true.");
}

/* Without a latch, the rows that were reset under the old settings have to pass. A sub-sampled
 * frame's exposure can be longer than the frame. */
static gboolean
wait_for_old_rows (ImagerContext *context, GError **error)
{
  const CameraPlan *plan = &((Camera *) context->state)->plan;
  double wait_us = fmax (camera_exposure_us (plan, 0),
      camera_exposure_us (plan, imager_field_get (ITIME, context->shadow.sent)));

  return imager_sleep (context, llround (wait_us * NS_PER_US), error);
}

static gboolean
camera_start (ImagerContext *context, GError **error)
{
  Camera *camera = context->state;
  ImagerFormat format = context->request;
  gint64 old_frame_ns = llround (camera->plan.timing.field_ns * camera->plan.n_fields);

  if (old_frame_ns == 0)
    old_frame_ns = imager_has_pin (context, "reset") ? RESET_FRAME_NS : SLOWEST_FRAME_NS;
  camera_forget_stream (camera);
  if (!camera_set_asleep (context, FALSE, error) || !camera_snapshot_disarm (context, error) ||
      !camera_plan (context->settings, &format, &camera->plan, error))
    return FALSE;

  const CameraPlan *plan = &camera->plan;
  imager_log (DEVICE, INFO,
      "%s: timing HclkGen=%d Rdelay=%d Fdelay=%d, %.3f us a row; window %dx%d at %d,%d",
      context->chip->name, plan->timing.divider, plan->timing.row_delay, plan->timing.frame_delay,
      plan->timing.row_ns / NS_PER_US, plan->columns.count, plan->rows.count, plan->columns.first,
      plan->rows.first);
  warn_of_port (context);
  imager_shadow_reset (&context->shadow, context->chip->registers);
  stage_plan (context);
  stage_controls (context);
  imager_flush (context, ~REGISTER (UPDATE), error);
  camera_snapshot_arm (context, error);
  if (camera_variant (context->chip)->latched)
    latch_and_wait (context, old_frame_ns, error);
  else
    wait_for_old_rows (context, error);

  camera_timeline_reset (&camera->timeline, context->shadow.sent);
  start_capture (context, error);
  camera->last_end_ns = camera->snapshot.polled_ns = imager_now_ns (context);
  if (imager_field_get (SLAVE_MODE, context->shadow.sent))
    camera->woken_ns = camera->last_end_ns;
  return follow_power_controls (context, error);
}

/* Latched registers act a field later than the others. So that one change reaches one frame, they
 * go first, and the others follow in the blanking of the frame that the latch reaches. */
static gboolean
write_between_frames (ImagerContext *context, GError **error)
{
  ImagerRegisterSet latched = camera_variant (context->chip)->latched;
  Camera *camera = context->state;

  if (camera->latch_request_ns > camera->last_end_ns)
    return TRUE; /* writing now could let the latch catch half of a value */
  if (camera->latch_leads)
    imager_flush (context, ALL_REGISTERS, error);
  camera->latch_leads = FALSE;

  stage_controls (context);
  if (!(context->shadow.dirty & latched))
    return camera->mid_frame || imager_flush (context, ALL_REGISTERS, error);
  if (camera->plan.n_fields == 2 && !camera->mid_frame)
    return !*error;

  camera->latch_leads = TRUE;
  imager_flush (context, latched, error);
  camera_wait_for_scan_end (context, error);
  return request_latch (context, error);
}

static gboolean
write_at_once (ImagerContext *context, GError **error)
{
  stage_controls (context);

  gboolean latch = (context->shadow.dirty & camera_variant (context->chip)->latched) != 0;
  return imager_flush (context, ALL_REGISTERS, error) && (!latch || request_latch (context, error));
}

static gboolean
camera_update (ImagerContext *context, GError **error)
{
  Camera *camera = context->state;
  gboolean silent = camera->plan.trigger || camera->asleep || is_port_off (context) ||
      imager_field_get (TRI_STATE, context->shadow.staged);

  /* Other controls can wait for the chip to wake, but a host may be about to drive the port. */
  if (camera->asleep && !camera_release_port (context, error))
    return FALSE;
  if (camera->asleep && imager_settings_get_int (context->settings, CTL_POWER_DOWN))
    return TRUE;
  if (!silent)
    return write_between_frames (context, error);
  return camera_set_asleep (context, FALSE, error) && write_at_once (context, error) &&
      follow_power_controls (context, error);
}

static gboolean
camera_poll (ImagerContext *context, ImagerStatus *status, GError **error)
{
  Camera *camera = context->state;

  if (is_port_off (context)) {
    status->waiting = status->silent = TRUE;
    camera->snapshot.in_flight = FALSE;
    return TRUE;
  }
  if (camera->plan.trigger)
    return camera_snapshot_poll (context, status, error);
  status->waiting = imager_field_get (SLAVE_MODE, context->shadow.staged);
  return TRUE;
}

const ImagerDriver camera_driver = {
  .state_size = sizeof (Camera),
  .get_limits = camera_get_limits,
  .resolve = camera_resolve,
  .read = camera_read,
  .write = camera_write,
  .power_up = camera_power_up,
  .power_down = camera_power_down,
  .start = camera_start,
  .decode = camera_decode,
  .update = camera_update,
  .poll = camera_poll,
  .check_trigger = camera_snapshot_check,
};
