/* Starting a stream, and waiting for its frames. */
#include "core/device-private.h"

#include "emulator/emulator.h"

void
imager_device_stop_locked (ImagerDevice *device)
{
  if (device->streaming && device->context.board)
    device->context.board->capture->stop (device->context.board->capture);
  device->streaming = FALSE;
  g_clear_error (&device->deferred_error);
  imager_waiter_wake (&device->waiter);
}

void
imager_device_stop (ImagerDevice *device)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);

  imager_device_stop_locked (device);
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
program_and_start (ImagerDevice *device, GError **error)
{
  GError *failure = NULL;

  imager_device_stop_locked (device);
  if (!device->context.chip->driver->start (&device->context, &failure)) {
    g_propagate_error (error, failure);
    return FALSE;
  }
  device->streaming = device->restarted = TRUE;
  device->first_sequence = device->next_sequence;
  imager_device_report (device);
  return TRUE;
}

gboolean
imager_device_start (ImagerDevice *device, ImagerFormat *format, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&device->io_lock);
  ImagerFormat request = *format;

  if (!imager_device_check_open (device, error) ||
      !take_changes (device, IMAGER_CONTROL_AT_START, format, error))
    return FALSE;
  device->context.request = request;
  device->context.format = *format;
  return program_and_start (device, error);
}

/* Brings live controls to the chip. A failure waits in `deferred_error`, so no frame is lost. */
static void
update (ImagerDevice *device)
{
  ImagerFormat format = device->context.request;

  if (imager_device_has_changes (device, IMAGER_CONTROL_LIVE) &&
      !imager_device_has_changes (device, IMAGER_CONTROL_AT_START) &&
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
}

/* One try. Without a frame, `wait` says what to wait for. */
static gboolean
try_frame (ImagerDevice *device, ImagerFrame **frame, ImagerCaptureWait *wait, GError **error)
{
  ImagerContext *context = &device->context;
  ImagerCaptureBuffer *buffer = NULL;

  if (!device->streaming) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_STATE,
        "The %s is not streaming. Start it first.", context->chip->title);
    return FALSE;
  }
  if (device->deferred_error) {
    g_propagate_error (error, g_steal_pointer (&device->deferred_error));
    return FALSE;
  }
  if (imager_device_has_changes (device, IMAGER_CONTROL_AT_START)) {
    g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_RESTART,
        "A control that shapes the frames has changed. Start the stream again.");
    return FALSE;
  }
  if (!imager_waiter_check (&device->waiter, error) ||
      !context->board->capture->try_next (context->board->capture, &buffer, wait, error))
    return FALSE;
  if (!buffer)
    return TRUE;

  /* The chip is between two frames now, which is the best time to write to it. */
  *frame = context->chip->driver->decode (context, buffer);
  update (device);
  if (*frame)
    number_frame (device, *frame);
  wait->delay_us = 0;
  return TRUE;
}

/* Fails if the frame is overdue; otherwise shortens `wait` to when it will be. */
static gboolean
check_timeout (ImagerDevice *device, gint64 since_us, ImagerCaptureWait *wait, GError **error)
{
  int timeout_ms = (int) imager_device_get (device, "timeout");
  gint64 period_us = (gint64) (G_USEC_PER_SEC / device->context.format.rate_hz);
  gint64 left_us = since_us + period_us + timeout_ms * (gint64) 1000 - g_get_monotonic_time ();

  if (timeout_ms == 0)
    return TRUE;
  if (left_us <= 0) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_TIMEOUT,
        "timeout: no whole frame came from the %s for %d ms. Check its clock and cable, and that "
        "the receiver expects %dx%d; or raise timeout.",
        device->context.chip->title, timeout_ms, device->context.format.width,
        device->context.format.height);
    return FALSE;
  }
  if (wait->delay_us < 0 || wait->delay_us > left_us)
    wait->delay_us = left_us;
  return TRUE;
}

ImagerFrame *
imager_device_read_frame (ImagerDevice *device, GError **error)
{
  gint64 since_us = g_get_monotonic_time ();

  for (;;) {
    ImagerCaptureWait wait = { -1, -1 };
    ImagerFrame *frame = NULL;

    g_mutex_lock (&device->io_lock);
    gboolean alive = try_frame (device, &frame, &wait, error) &&
        (frame || check_timeout (device, since_us, &wait, error));
    g_mutex_unlock (&device->io_lock);

    if (frame || !alive || !imager_waiter_wait (&device->waiter, wait.fd, wait.delay_us, error))
      return frame;
  }
}
