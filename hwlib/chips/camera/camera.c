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
  return context->board->bus->read (context->board->bus, address, value, error);
}

static gboolean
camera_write (ImagerContext *context, guint8 address, guint8 value, GError **error)
{
  Camera *camera = context->state;
  gint64 begin_ns = imager_now_ns (context);

  if (!context->board->bus->write (context->board->bus, address, value, error))
    return FALSE;
  camera_timeline_record (&camera->timeline, camera_variant (context->chip), address, value,
      begin_ns, imager_now_ns (context));
  return TRUE;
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
  imager_shadow_stage (shadow, SW_END_ROW, (plan->scan.first + plan->scan.count) / 2 - 1);
  imager_shadow_stage (shadow, SW_LSB, plan->scan.first % 2);
  imager_shadow_stage (shadow, DW_START_ROW, plan->rows.first);
  imager_shadow_stage (shadow, DW_END_ROW, plan->rows.first + plan->rows.count - 1);
  imager_shadow_stage (shadow, DW_START_COL, plan->columns.first);
  imager_shadow_stage (shadow, DW_END_COL, plan->columns.first + plan->columns.count - 1);
  imager_shadow_stage (shadow, PIX_DATA_SEL, (ADC_BITS - context->format.bits) / 2);
  imager_shadow_stage (shadow, COLOR_MODE, !camera_variant (context->chip)->bayer);
}

/* The register value nearest to an exposure. It can also be 0, the whole frame. */
static guint
get_itime (const CameraPlan *plan, double exposure_us)
{
  double rows = round (exposure_us * NS_PER_US / plan->timing.row_ns);
  guint itime = (guint) CLAMP (rows, 1, plan->max_itime);
  double miss_us = fabs (camera_exposure_us (plan, itime) - exposure_us);

  if (exposure_us == 0 || fabs (camera_exposure_us (plan, 0) - exposure_us) < miss_us - 1e-3)
    return 0;
  return itime;
}

static void
stage_live_controls (ImagerContext *context)
{
  const CameraVariant *variant = camera_variant (context->chip);
  const Camera *camera = context->state;
  guint itime = get_itime (&camera->plan, imager_settings_get (context->settings, "exposure"));
  guint gain_code =
      lround ((imager_settings_get (context->settings, "gain") - 1) / variant->gain_step);

  imager_settings_stage (context->settings, &context->shadow);
  imager_shadow_stage (&context->shadow, ITIME, itime);
  imager_shadow_stage (&context->shadow, VID_GAIN, gain_code);
  imager_settings_set (context->achieved, "exposure", camera_exposure_us (&camera->plan, itime));
  imager_settings_set (context->achieved, "gain", 1 + variant->gain_step * gain_code);
  variant->stage (context);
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

static gboolean
start_capture (ImagerContext *context, GError **error)
{
  const Camera *camera = context->state;
  const ImagerFormat *format = &context->format;
  ImagerCaptureFormat capture = {
    .width = format->width,
    .height = format->height,
    .bits = format->bits,
    .color = format->color,
    .period_ns = llround (camera->plan.timing.field_ns),
  };

  return !*error && context->board->capture->start (context->board->capture, &capture, error);
}

static gboolean
camera_start (ImagerContext *context, GError **error)
{
  const CameraVariant *variant = camera_variant (context->chip);
  Camera *camera = context->state;
  ImagerFormat format = context->request;
  gint64 old_frame_ns = (gint64) camera->plan.timing.field_ns;

  if (old_frame_ns == 0)
    old_frame_ns = imager_has_pin (context, "reset") ? RESET_FRAME_NS : SLOWEST_FRAME_NS;
  if (!camera_plan (context->settings, &format, &camera->plan, error))
    return FALSE;

  camera_timeline_clear (&camera->timeline);
  imager_shadow_reset (&context->shadow, context->chip->registers);
  stage_plan (context);
  stage_live_controls (context);
  imager_flush (context, ~REGISTER (UPDATE), error);
  if (variant->latched)
    latch_and_wait (context, old_frame_ns, error);

  camera_timeline_reset (&camera->timeline, context->shadow.sent);
  camera->latch_leads = FALSE;
  camera->last_end_ns = imager_now_ns (context);
  return start_capture (context, error);
}

/* A buffer may come when its display window ends, while the chip still scans the rows below.
 * UPDATE set then would latch a frame early, or not, so those rows are waited out. */
static gboolean
wait_for_scan_end (ImagerContext *context, GError **error)
{
  const Camera *camera = context->state;
  const CameraPlan *plan = &camera->plan;
  int rows_below = plan->scan.first + plan->scan.count - (plan->rows.first + plan->rows.count);
  gint64 scan_end_ns = camera->last_end_ns + llround (rows_below * plan->timing.row_ns);

  return imager_sleep (context, scan_end_ns - imager_now_ns (context), error);
}

/* Latched registers act a frame later than the others. So that one change reaches one frame, they
 * go first, and the others follow in the blanking of the frame that the latch reaches. */
static gboolean
camera_update (ImagerContext *context, GError **error)
{
  const CameraVariant *variant = camera_variant (context->chip);
  Camera *camera = context->state;

  if (camera->latch_request_ns > camera->last_end_ns)
    return TRUE; /* writing now could let the latch catch half of a value */
  if (camera->latch_leads)
    imager_flush (context, ALL_REGISTERS, error);

  stage_live_controls (context);
  camera->latch_leads = (context->shadow.dirty & variant->latched) != 0;
  if (!camera->latch_leads)
    return imager_flush (context, ALL_REGISTERS, error);

  imager_flush (context, variant->latched, error);
  wait_for_scan_end (context, error);
  return request_latch (context, error);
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
};
