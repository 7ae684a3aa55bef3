/* Starting a stream, waiting for its frames, and getting it back after a loss. */
#include "core/device-private.h"

#include "emulator/emulator.h"

#define RECONNECT_INTERVAL_US 200000

void
imager_device_stop (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  imager_device_halt (device);
  g_clear_error (&device->deferred_error);
  device->streaming = FALSE;
  device->context.pending_triggers = 0;
}

/* Puts the controls of timing `from` and later in force, if the chip can do `format` with them. */
static gboolean
take_changes (ImagerDevice *device, ImagerControlTiming from, ImagerFormat *format, GError **error)
{
  g_autoptr (ImagerSettings) settings = imager_device_propose (device, from);
  g_autoptr (GError) cause = NULL;

  if (settings->chip->driver->resolve (settings, format, &cause) &&
      imager_device_update_board (device, settings, &cause)) {
    imager_device_adopt (device, g_steal_pointer (&settings));
    return TRUE;
  }
  if (device->streaming) {
    imager_device_reject (device, settings);
    g_set_error (
        error, IMAGER_ERROR, IMAGER_ERROR_REFUSED, "%s The earlier settings stay.", cause->message);
  } else {
    g_propagate_error (error, g_steal_pointer (&cause));
  }
  return FALSE;
}

static gboolean
program (ImagerDevice *device, GError **error)
{
  static const char *const colors[] = { "mono", "rggb", "grbg", "gbrg", "bggr", "rgb" };
  const ImagerFormat *format = &device->context.format;
  GError *failure = NULL;

  imager_device_halt (device);
  imager_log (DEVICE, INFO, "%s: starting %dx%d %s, %d bits, %.4f frames a second%s",
      device->context.chip->name, format->width, format->height, colors[format->color],
      format->bits, format->rate_hz, format->triggered ? ", on a trigger" : "");
  if (!imager_device_update_board (device, device->context.settings, &failure) ||
      !device->context.chip->driver->start (&device->context, &failure)) {
    g_propagate_error (error, failure);
    return FALSE;
  }
  device->running = device->restarted = TRUE;
  device->status = (ImagerStatus){ .silent = device->context.format.triggered };
  device->progress_us = g_get_monotonic_time ();
  device->first_sequence = device->next_sequence;
  if (device->lost_us && !device->context.format.triggered)
    device->first_sequence +=
        (guint64) ((device->progress_us - device->lost_us) * 1e-6 * device->context.format.rate_hz);
  device->lost_us = 0;
  imager_device_report (device);
  return TRUE;
}

/* After a loan, a reset or a reconnection, with the controls that have been set meanwhile. */
static gboolean
resume (ImagerDevice *device, GError **error)
{
  ImagerFormat format = device->context.request;

  return take_changes (device, IMAGER_CONTROL_LIVE, &format, error) && program (device, error);
}

static gboolean
is_loss (const ImagerDevice *device, const GError *error)
{
  switch (error->domain == IMAGER_ERROR ? error->code : IMAGER_ERROR_FILE) {
    case IMAGER_ERROR_IO:
    case IMAGER_ERROR_NO_ACK:
    case IMAGER_ERROR_TIMEOUT:
      return TRUE;
    case IMAGER_ERROR_NOT_FOUND:
    case IMAGER_ERROR_PERMISSION:
    case IMAGER_ERROR_BUSY:
      return device->lost_us != 0; /* a node that is on its way back */
    default:
      return FALSE;
  }
}

/* With `reconnect`, a loss is reported once, and later failures only make the reader wait. */
static gboolean
recover (ImagerDevice *device, GError *cause, GError **error)
{
  if (device->owner || !is_loss (device, cause) || device_get (device, CTL_RECONNECT) == 0) {
    g_propagate_error (error, cause);
    return FALSE;
  }

  gboolean known = device->lost_us != 0;
  imager_log (
      DEVICE, DEBUG, "%s: reconnecting after: %s", device->context.chip->name, cause->message);
  if (!known) {
    device->lost_us = g_get_monotonic_time ();
    g_set_error (
        error, IMAGER_ERROR, IMAGER_ERROR_RECONNECTING, "%s Reconnecting.", cause->message);
  }
  g_error_free (cause);
  imager_device_disconnect (device);
  return known;
}

gboolean
imager_device_start (ImagerDevice *device, ImagerFormat *format, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  ImagerFormat request = *format;
  gboolean reconnecting = device->opened && !device->context.board;

  if (device->opened && device->attached)
    return imager_fail (error, IMAGER_ERROR_STATE,
        "The %s is attached by its registers alone. Close it, and open it.",
        device->context.chip->title);
  if ((!reconnecting && !imager_device_check_open (device, error)) ||
      !take_changes (device, IMAGER_CONTROL_AT_START, format, error))
    return FALSE;
  device->context.request = request;
  device->context.format = *format;

  GError *cause = NULL;
  if (reconnecting || program (device, &cause)) {
    device->streaming = TRUE;
    return TRUE;
  }
  if (!device->streaming) {
    g_propagate_error (error, cause);
    return FALSE;
  }

  gboolean recovered = recover (device, cause, error);
  device->streaming = !device->context.board; /* it goes on only to reconnect */
  return recovered;
}

/* Brings live controls to the chip. A failure waits in `deferred_error`, so no frame is lost. */
static void
update (ImagerDevice *device)
{
  ImagerFormat format = device->context.request;

  if (imager_device_has_changes (device, IMAGER_CONTROL_LIVE) &&
      !take_changes (device, IMAGER_CONTROL_LIVE, &format, &device->deferred_error))
    return;
  device->context.chip->driver->update (&device->context, &device->deferred_error);
  imager_device_report (device);
}

static void
number_frame (ImagerDevice *device, ImagerFrame *frame)
{
  frame->sequence = MAX (frame->sequence + device->first_sequence, device->next_sequence);
  frame->lost = frame->sequence - device->next_sequence;
  frame->restarted = device->restarted;
  if (device->emulated)
    frame->time_ns += imager_emulator_get_epoch_ns (device->context.board);
  device->next_sequence = frame->sequence + 1;
  device->restarted = FALSE;
  imager_log (DEVICE, VERBOSE,
      "%s: frame %" G_GUINT64_FORMAT
      ", exposure %.0f us, gain %.3f, black level %.1f, %" G_GUINT64_FORMAT " lost%s",
      device->context.chip->name, frame->sequence, frame->exposure_us, frame->gain,
      frame->black_level, frame->lost, frame->settling ? ", settling" : "");
}

/* Lets the driver look at the chip, and start a snapshot that is due with the latest controls.
 * A failure waits in `deferred_error`. */
static void
poll_driver (ImagerDevice *device)
{
  ImagerContext *context = &device->context;
  gboolean was_waiting = device->status.waiting;

  if (device->status.silent && !device->deferred_error)
    update (device);
  if (device->deferred_error)
    return;
  device->status = (ImagerStatus){ 0 };
  context->chip->driver->poll (context, &device->status, &device->deferred_error);
  if (was_waiting || device->status.waiting)
    device->progress_us = g_get_monotonic_time ();
  if (context->format.triggered)
    imager_device_report (device);
}

gboolean
imager_device_trigger (ImagerDevice *device, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  g_autoptr (ImagerSettings) settings = imager_device_propose (device, IMAGER_CONTROL_AT_START);
  ImagerContext *context = &device->context;

  if (!context->chip->driver->check_trigger)
    return imager_refuse (error, "trigger: the %s takes no snapshots.", context->chip->title);
  if (!imager_device_check_open (device, error) ||
      !context->chip->driver->check_trigger (context, settings, error))
    return FALSE;

  context->pending_triggers++;
  imager_log (DEVICE, DEBUG, "%s: trigger", context->chip->name);
  if (device->running && !imager_device_has_changes (device, IMAGER_CONTROL_AT_START))
    poll_driver (device);
  imager_waiter_wake (device->waiter);
  return TRUE;
}

static gboolean
check_stream (ImagerDevice *device, GError **error)
{
  if (!device->streaming)
    return imager_fail (error, IMAGER_ERROR_STATE, "The %s is not streaming. Start it first.",
        device->context.chip->title);
  if (imager_device_has_changes (device, IMAGER_CONTROL_AT_START))
    return imager_fail (error, IMAGER_ERROR_RESTART,
        "A control that shapes the frames has changed. Start the stream again.");
  return imager_waiter_check (device->waiter, error);
}

static void
shorten (ImagerCaptureWait *wait, gint64 delay_us)
{
  if (wait->delay_us < 0 || wait->delay_us > delay_us)
    wait->delay_us = delay_us;
}

/* One try. Without a frame, `wait` says what to wait for. */
static gboolean
try_frame (ImagerDevice *device, ImagerFrame **frame, ImagerCaptureWait *wait, GError **error)
{
  ImagerContext *context = &device->context;
  ImagerCaptureBuffer *buffer = NULL;

  if (!check_stream (device, error) ||
      (!context->board && !imager_device_connect (device, error)) ||
      (!device->running && !resume (device, error)))
    return FALSE;
  poll_driver (device);
  if (device->deferred_error) {
    g_propagate_error (error, g_steal_pointer (&device->deferred_error));
    return FALSE;
  }
  if (!context->board->capture->try_next (context->board->capture, &buffer, wait, error))
    return FALSE;
  if (!buffer) {
    if (device->status.poll_us)
      shorten (wait, device->status.poll_us);
    return TRUE;
  }

  /* The chip is between two frames now, which is the best time to write to it. */
  *frame = context->chip->driver->decode (context, buffer, &device->deferred_error);
  if (!device->deferred_error)
    update (device);
  if (context->format.triggered)
    poll_driver (device);
  if (*frame)
    number_frame (device, *frame);

  /* Frames that nobody asked for are not worth a whole core, as an unpaced emulator would make it.
   */
  gboolean unasked = device->status.waiting && device->status.silent;
  wait->delay_us = unasked && !imager_settings_get_int (context->settings, CTL_IS_LIVE)
      ? (gint64) (G_USEC_PER_SEC / context->format.rate_hz)
      : 0;
  return TRUE;
}

/* Fails if the frame is overdue; otherwise shortens `wait` to when it will be. */
static gboolean
limit_wait (ImagerDevice *device, gint64 since_us, ImagerCaptureWait *wait, GError **error)
{
  int timeout_ms = (int) device_get (device, CTL_TIMEOUT);
  gint64 due_us = MAX (since_us, device->progress_us) + device->status.extra_ns / NS_PER_US +
      (gint64) (G_USEC_PER_SEC / device->context.format.rate_hz);
  gint64 left_us = due_us + timeout_ms * (gint64) 1000 - g_get_monotonic_time ();

  if (timeout_ms == 0 || device->status.waiting)
    return TRUE;
  if (left_us <= 0)
    return imager_fail (error, IMAGER_ERROR_TIMEOUT,
        "timeout: no whole frame came from the %s for %d ms. Check its clock and cable, and that "
        "the receiver expects %dx%d; or raise timeout.",
        device->context.chip->title, timeout_ms, device->context.format.width,
        device->context.format.height);
  shorten (wait, left_us);
  return TRUE;
}

ImagerFrame *
imager_device_read_frame (ImagerDevice *device, GError **error)
{
  gint64 since_us = g_get_monotonic_time ();

  for (;;) {
    ImagerCaptureWait wait = { -1, -1 };
    ImagerFrame *frame = NULL;
    GError *cause = NULL;

    g_mutex_lock (&device->io_lock);
    if (try_frame (device, &frame, &wait, &cause) && !frame)
      limit_wait (device, since_us, &wait, &cause);
    if (cause)
      wait = (ImagerCaptureWait){ -1, RECONNECT_INTERVAL_US };
    gboolean recovered = !cause || recover (device, cause, error);
    g_mutex_unlock (&device->io_lock);

    if (frame || !recovered || !imager_waiter_wait (device->waiter, wait.fd, wait.delay_us, error))
      return frame;
  }
}
