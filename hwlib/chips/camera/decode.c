/* From a capture buffer to a frame that says what it was taken with. */
#include "chips/camera/camera.h"

#include <math.h>
#include <string.h>

/* UPDATE set in a frame's last rows may be seen a frame late (KAC-9617 register set). */
#define LATCH_DOUBT_ROWS 4

/* Black pixels further than this from their median are hot or dead: 32 codes at 12 bits. */
#define BLACK_SPREAD_SHIFT 7

/* The mean of the black columns in the frame, without outliers. NAN if it has none. */
static double
measure_black (const ImagerFrame *frame)
{
  const ImagerFormat *format = &frame->format;
  int n_columns = format->black.left + format->black.right, top = (1 << format->bits) - 1;
  guint histogram[1 << ADC_BITS] = { 0 };

  if (n_columns == 0)
    return NAN;
  for (int y = 0; y < format->height; y++) {
    for (int i = 0; i < n_columns; i++) {
      int x = i < format->black.left ? i : format->width - n_columns + i;
      histogram[imager_frame_get_code (frame, 0, x, y)]++;
    }
  }

  int median = 0, spread = top >> BLACK_SPREAD_SHIFT;
  for (guint below = histogram[0]; 2 * below < (guint) (n_columns * format->height);)
    below += histogram[++median];

  double sum = 0, count = 0;
  spread = (int) ceil (spread * frame->gain);
  for (int code = MAX (median - spread, 0); code <= MIN (median + spread, top); code++) {
    sum += (double) code * histogram[code];
    count += histogram[code];
  }
  return sum / count;
}

static double
get_black_level (const ImagerSettings *settings, const guint8 *image, const ImagerFrame *frame)
{
  double calibrated = imager_settings_get (settings, CTL_CALIBRATED_BLACK);

  if (!imager_field_get (BLK_L_COMP_OFF, image))
    return 0;

  double measured = measure_black (frame);
  if (!isnan (measured) || calibrated < 0)
    return measured;
  return ldexp (
      calibrated, (int) imager_field_get (PIX_DATA_MSB, image) + frame->format.bits - ADC_BITS);
}

static CameraFrameTimes
get_times (ImagerContext *context)
{
  const Camera *camera = context->state;
  const CameraTiming *timing = &camera->plan.timing;
  gint64 start_ns = camera->last_end_ns - llround (timing->field_ns);
  double exposure_us = camera_timeline_longest_exposure_us (&camera->timeline, &camera->plan);
  CameraFrameTimes times = {
    .latch_safe_ns = start_ns - llround (LATCH_DOUBT_ROWS * timing->row_ns),
    .latch_ns = start_ns,
    .readout_ns = start_ns + llround (timing->frame_delay * timing->row_ns),
    .end_ns = camera->last_end_ns,
  };

  times.exposure_ns = times.readout_ns - llround (exposure_us * NS_PER_US);
  if (camera->plan.trigger)
    times.latch_safe_ns = times.exposure_ns = camera->snapshot.in_flight
        ? camera->snapshot.trigger_ns
        : camera->last_end_ns - camera_snapshot_duration_ns (context);
  return times;
}

static void
describe (ImagerContext *context, ImagerFrame *frame)
{
  const CameraVariant *variant = camera_variant (context->chip);
  Camera *camera = context->state;
  const guint8 *image = camera->timeline.image;
  double video_gain = camera_video_gain (variant, image);

  frame->time_ns = camera->last_end_ns - frame->duration_ns;
  frame->exposure_us = camera_exposure_us (&camera->plan, imager_field_get (ITIME, image));
  frame->gain = ldexp (video_gain, (int) imager_field_get (PIX_DATA_MSB, image));
  frame->black_level = get_black_level (context->settings, image, frame);
  if (variant->describe)
    variant->describe (context, image, frame);
  if (!imager_settings_get_int (context->settings, CTL_AUTO_EXPOSURE) || frame->settling)
    return;

  /* Each frame states its own exposure and gain, so it tells the scene's brightness outright. The
   * frames that pass before a change arrives ask for the same change, and do not add to it. */
  double factor = camera_meter (context->settings, frame);
  if (factor != 1 || camera->auto_light == 0)
    camera->auto_light = frame->exposure_us * video_gain * factor;
}

static void
copy_field (const CameraPlan *plan, const ImagerCaptureBuffer *buffer, const guint8 *data,
    ImagerFrame *frame)
{
  int group = frame->format.field_rows;

  for (int y = 0; y < frame->format.height / 2; y++) {
    ImagerFrame row = { .format = frame->format };
    ImagerPixels target = frame->pixels;

    row.format.height = 1;
    row.pixels = (ImagerPixels){ { (guint8 *) data + (y + plan->crop / 2) * buffer->stride +
                                     (plan->crop >> plan->halve_columns) * buffer->sample_bytes },
      { 0 }, buffer->sample_bytes, buffer->shift };
    target.planes[0] += (y / group * 2 * group + y % group + (buffer->second_field ? group : 0)) *
        target.strides[0];
    imager_frame_copy (&row, &target);
  }
}

/* Gives the frame once it has both fields. */
static ImagerFrame *
weave (ImagerContext *context, const ImagerCaptureBuffer *buffer, const guint8 *data,
    gboolean settling, gboolean changed, GError **error)
{
  Camera *camera = context->state;
  g_autoptr (ImagerFrame) frame = g_steal_pointer (&camera->weaving);

  if (!buffer->second_field) {
    camera->weaving = imager_frame_allocate (&context->format, error);
    if (!camera->weaving)
      return NULL;
    camera->weaving->sequence = buffer->sequence / 2;
    camera->weaving->settling = settling;
    copy_field (&camera->plan, buffer, data, camera->weaving);
    return NULL;
  }
  if (!frame || frame->sequence != buffer->sequence / 2)
    return NULL;
  frame->settling |= settling || changed;
  copy_field (&camera->plan, buffer, data, frame);
  return g_steal_pointer (&frame);
}

/* Takes over the buffer. */
static ImagerFrame *
make_frame (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error)
{
  Camera *camera = context->state;
  CameraFrameTimes times = get_times (context);
  CameraTimeline before = camera->timeline;
  gboolean settling = camera_timeline_advance (&camera->timeline, &times);
  guint8 *data =
      buffer->data + imager_field_get (HSYNC_ADJUST, before.image) * buffer->sample_bytes;
  ImagerFrame *frame;

  /* A chip that sleeps, or a slave without triggers, resets no rows. So the exposure of those that
   * are read first is unknown. */
  settling |= times.exposure_ns < camera->woken_ns && camera->woken_ns < times.end_ns &&
      !camera->plan.trigger && camera->woken_ns != 0;
  if (camera->plan.n_fields == 2) {
    frame = weave (context, buffer, data, settling,
        memcmp (before.image, camera->timeline.image, sizeof before.image) != 0, error);
    buffer->release (buffer);
    return frame;
  }
  frame = imager_frame_wrap (&context->format, buffer);
  frame->pixels.planes[0] = data;
  frame->sequence = buffer->sequence;
  frame->settling = settling;
  return frame;
}

/* A slave begins to scan at its first row trigger, which can come any time after the start. Only
 * the buffer that follows tells when that was. */
static void
find_first_trigger (ImagerContext *context, gint64 end_ns)
{
  Camera *camera = context->state;
  const CameraPlan *plan = &camera->plan;
  /* Half a row more keeps rounding from marking the next frame too. */
  double rows = plan->scan.count * plan->mode_factor + 0.5;

  if (imager_field_get (SLAVE_MODE, context->shadow.sent) &&
      camera->last_end_ns <= camera->woken_ns)
    camera->woken_ns = MAX (camera->woken_ns, end_ns - llround (rows * plan->timing.row_ns));
}

ImagerFrame *
camera_decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error)
{
  Camera *camera = context->state;
  double n_periods = (double) (buffer->sequence + 1 - camera->next_sequence);
  gint64 gap_ns =
      buffer->end_ns - camera->last_end_ns - llround (n_periods * camera->plan.timing.field_ns);
  ImagerFrame *frame = NULL;

  find_first_trigger (context, buffer->end_ns);
  camera->last_end_ns = buffer->end_ns;
  camera->next_sequence = buffer->sequence + 1;
  camera->mid_frame = camera->plan.n_fields == 2 && !buffer->second_field;

  gboolean wanted = !camera->plan.trigger || camera_snapshot_accept (context, gap_ns, error);
  if (wanted && !buffer->broken)
    frame = make_frame (context, buffer, error);
  else
    buffer->release (buffer);
  if (frame)
    describe (context, frame);

  if (wanted && camera->plan.trigger) {
    /* The video between snapshots does not count as lost frames. */
    if (frame && camera_variant (context->chip)->has_snapmode1)
      frame->sequence = camera->n_snapshots;
    camera->n_snapshots++;
    camera->snapshot.in_flight = FALSE;
  }
  return frame;
}

void
camera_forget_stream (Camera *camera)
{
  camera_timeline_clear (&camera->timeline);
  g_clear_pointer (&camera->weaving, imager_frame_free);
  camera->next_sequence = camera->n_snapshots = 0;
  camera->mid_frame = camera->latch_leads = FALSE;
}

gboolean
camera_wait_for_scan_end (ImagerContext *context, GError **error)
{
  const Camera *camera = context->state;
  const CameraPlan *plan = &camera->plan;
  int rows_below = plan->scan.first + plan->scan.count - (plan->rows.first + plan->rows.count);
  gint64 scan_end_ns =
      camera->last_end_ns + llround (rows_below * plan->mode_factor * plan->timing.row_ns);

  return imager_sleep (context, scan_end_ns - imager_now_ns (context), error);
}
