#include "emulator/board/receiver.h"

#include "emulator/assumed.h"

#include <string.h>

typedef struct {
  ImagerCaptureBuffer parent;
  GAsyncQueue *home;
  guint8 samples[] __attribute__ ((aligned (8)));
} Buffer;

struct EmuReceiver {
  ImagerCapture parent;
  EmuHost *host;

  ImagerCaptureFormat format;
  /* Buffers for reuse; NULL while the capture is stopped. Each one that is out holds a reference.
   */
  GAsyncQueue *idle;
  gsize buffer_size;
  GQueue done;
  guint64 sequence;
  gboolean dropping;
  gboolean out_of_memory; /* the last frame got no buffer */

  ImagerCaptureBuffer *filling;
  int row;
};

static void
release_buffer (ImagerCaptureBuffer *buffer)
{
  GAsyncQueue *home = ((Buffer *) buffer)->home;

  if (g_async_queue_length (home) < 2 * EMU_QUEUE_DEPTH)
    g_async_queue_push (home, buffer);
  else
    g_free (buffer);
  g_async_queue_unref (home);
}

static Buffer *
acquire_buffer (EmuReceiver *self)
{
  Buffer *buffer = g_async_queue_try_pop (self->idle);

  if (!buffer)
    buffer = g_try_malloc (sizeof (Buffer) + self->buffer_size);
  if (buffer)
    buffer->home = g_async_queue_ref (self->idle);
  return buffer;
}

static int
get_sample_bytes (const ImagerCaptureFormat *format)
{
  return format->bits > 8 ? 2 : 1;
}

const ImagerCaptureFormat *
emu_receiver_get_format (EmuReceiver *self)
{
  return self->idle ? &self->format : NULL;
}

const ImagerCaptureFormat *
emu_receiver_get_triggers (EmuReceiver *self)
{
  return self->idle && (self->format.port & IMAGER_PORT_SLAVE) ? &self->format : NULL;
}

gboolean
emu_receiver_begin_frame (EmuReceiver *self, gboolean interlaced, gboolean second_field)
{
  const ImagerCaptureFormat *format = &self->format;

  if (!self->idle || (second_field && self->sequence == 0))
    return FALSE;
  if (interlaced && (self->sequence % 2 == 1) != second_field)
    self->sequence++;

  guint64 sequence = self->sequence++;

  if (self->dropping || self->done.length >= EMU_QUEUE_DEPTH)
    return FALSE;

  Buffer *buffer = acquire_buffer (self);

  self->out_of_memory = !buffer;
  if (!buffer)
    return FALSE;
  buffer->parent = (ImagerCaptureBuffer){
    .data = buffer->samples,
    .stride = self->buffer_size / format->height,
    .sample_bytes = get_sample_bytes (format),
    .sequence = sequence,
    .second_field = second_field,
    .broken = !interlaced != !format->interlaced,
    .release = release_buffer,
  };
  self->filling = &buffer->parent;
  self->row = 0;
  return TRUE;
}

gboolean
emu_receiver_is_receiving (EmuReceiver *self)
{
  return self->filling != NULL;
}

void
emu_receiver_put_row (
    EmuReceiver *self, const guint16 *samples, int width, int bits, ImagerPortFlags port)
{
  const ImagerCaptureFormat *format = &self->format;
  ImagerCaptureBuffer *buffer = self->filling;

  if (!buffer)
    return;
  if (self->row >= format->height) {
    buffer->broken = TRUE;
    return;
  }

  guint8 *out = buffer->data + buffer->stride * self->row++;

  if (width != format->width || bits != format->bits || port != format->port) {
    buffer->broken = TRUE;
    memset (out, 0, buffer->stride);
  } else if (buffer->sample_bytes == 2) {
    memcpy (out, samples, width * sizeof *samples);
  } else {
    for (int x = 0; x < width; x++)
      out[x] = samples[x];
  }
}

void
emu_receiver_end_frame (EmuReceiver *self, gint64 end_ns)
{
  if (!self->filling)
    return;
  if (self->row < self->format.height) {
    gsize filled = self->filling->stride * self->row;

    self->filling->broken = TRUE;
    memset (self->filling->data + filled, 0, self->buffer_size - filled);
  }
  self->filling->end_ns = end_ns;
  g_queue_push_tail (&self->done, g_steal_pointer (&self->filling));
}

void
emu_receiver_abort_frame (EmuReceiver *self)
{
  g_clear_pointer (&self->filling, release_buffer);
}

void
emu_receiver_break_frame (EmuReceiver *self)
{
  if (self->filling)
    self->filling->broken = TRUE;
}

void
emu_receiver_withdraw_frame (EmuReceiver *self)
{
  if (self->filling)
    self->sequence = self->filling->sequence;
  emu_receiver_abort_frame (self);
}

static void
capture_stop (ImagerCapture *capture)
{
  EmuReceiver *self = (EmuReceiver *) capture;

  emu_receiver_abort_frame (self);
  g_queue_clear_full (&self->done, (GDestroyNotify) release_buffer);
  if (self->idle) {
    g_clear_pointer (&self->idle, g_async_queue_unref);
    self->host->model->follow_receiver (self->host->model);
  }
}

/* A snapshot sequence is left to run: its readout is still to come, or lost in any case. */
static void
skip_video_frame (EmuReceiver *self)
{
  EmuModel *model = self->host->model;
  EmuPeriod period;

  emu_host_follow_wall (self->host);
  if (!model->get_period (model, &period) || period.in_sequence)
    return;
  emu_host_advance (
      self->host, period.start_ns > self->host->now_ns ? period.start_ns : period.end_ns);
  if (model->get_period (model, &period) && period.second_field)
    emu_host_advance (self->host, period.end_ns);
}

static gboolean
capture_start (ImagerCapture *capture, const ImagerCaptureFormat *format, GError **error)
{
  EmuReceiver *self = (EmuReceiver *) capture;
  EmuHost *host = self->host;

  if (format->width < 1 || format->height < 1 || format->bits < 1 || format->bits > 16)
    return imager_refuse (error, "The emulator cannot capture %d x %d samples of %d bits",
        format->width, format->height, format->bits);
  if ((format->port & IMAGER_PORT_SLAVE) && (format->period_ns < 1 || format->row_ns < 1))
    return imager_refuse (
        error, "The emulator cannot trigger a slave without a frame period and a row time");
  if (self->host->model->check_format && !self->host->model->check_format (format, error))
    return FALSE;
  capture_stop (capture);
  skip_video_frame (self);
  /* A scene may draw itself when first asked, which must not make the first frames late. */
  if (host->ambient.scene->render_row)
    host->ambient.scene->render_row (host->ambient.scene, 0, 0, (EmuColor[EMU_SCENE_WIDTH]){ 0 });
  host->capture_start_ns = host->now_ns;
  host->epoch_ns = g_get_monotonic_time () * 1000 - host->now_ns;
  self->format = *format;
  self->sequence = 0;
  self->out_of_memory = FALSE;
  self->buffer_size = (gsize) format->width * format->height * get_sample_bytes (format);
  self->idle = g_async_queue_new_full (g_free);
  self->host->model->follow_receiver (self->host->model);
  return TRUE;
}

/* How far the wall clock is past a time of the board. A board that is not live is on time. */
static gint64
get_lateness_ns (EmuReceiver *self, gint64 time_ns)
{
  return self->host->live ? emu_host_get_wall_ns (self->host) - time_ns : 0;
}

static gboolean
is_due (EmuReceiver *self, gint64 time_ns, ImagerCaptureWait *wait)
{
  gint64 lateness_ns = get_lateness_ns (self, time_ns);

  if (lateness_ns < 0)
    wait->delay_us = (999 - lateness_ns) / 1000;
  return lateness_ns >= 0;
}

static void
run_period (EmuReceiver *self, const EmuPeriod *period)
{
  gint64 queue_ns = EMU_QUEUE_DEPTH * (period->end_ns - period->start_ns);

  self->dropping = !period->in_sequence && get_lateness_ns (self, period->end_ns) >= queue_ns;
  if (self->dropping)
    emu_receiver_abort_frame (self);
  emu_host_advance (self->host, period->end_ns);
  self->dropping = FALSE;
}

static gboolean
capture_try_next (
    ImagerCapture *capture, ImagerCaptureBuffer **buffer, ImagerCaptureWait *wait, GError **error)
{
  EmuReceiver *self = (EmuReceiver *) capture;

  *buffer = NULL;
  if (!self->idle)
    return imager_fail (error, IMAGER_ERROR_STATE, "The capture is not started");
  emu_host_follow_wall (self->host);
  while (self->done.length == 0) {
    EmuPeriod period;

    if (!self->host->model->get_period (self->host->model, &period) || !period.sent ||
        !is_due (self, period.end_ns, wait))
      return TRUE;
    run_period (self, &period);
    if (self->out_of_memory && self->done.length == 0)
      return imager_fail_for_memory (error, self->format.width, self->format.height);
  }

  const ImagerCaptureBuffer *oldest = g_queue_peek_head (&self->done);

  if (is_due (self, oldest->end_ns, wait))
    *buffer = g_queue_pop_head (&self->done);
  return TRUE;
}

static void
capture_free (ImagerCapture *capture)
{
  capture_stop (capture);
  g_free (capture);
}

EmuReceiver *
emu_receiver_new (EmuHost *host)
{
  EmuReceiver *self = g_new0 (EmuReceiver, 1);

  self->parent = (ImagerCapture){ capture_start, capture_try_next, capture_stop, capture_free };
  self->host = host;
  return self;
}
