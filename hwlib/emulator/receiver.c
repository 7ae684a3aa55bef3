#include "emulator/receiver.h"

#include "emulator/assumed.h"

#include <string.h>

/* Idle buffers of one size. Each buffer that is out holds a reference. */
typedef struct {
  GAsyncQueue *idle;
  gsize size;
} Pool;

typedef struct {
  ImagerCaptureBuffer parent;
  GAsyncQueue *home;
  guint8 samples[] __attribute__ ((aligned (8)));
} Buffer;

struct EmuReceiver {
  ImagerCapture parent;
  EmuHost *host;
  EmuModel *model;
  gboolean live;
  gint64 epoch_ns;

  ImagerCaptureFormat format;
  Pool pool; /* its queue is NULL while the capture is stopped */
  GQueue done;
  guint64 sequence;
  gboolean dropping;

  ImagerCaptureBuffer *filling;
  int sent_width;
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
acquire_buffer (Pool *pool)
{
  Buffer *buffer = g_async_queue_try_pop (pool->idle);

  if (!buffer)
    buffer = g_malloc (sizeof (Buffer) + pool->size);
  buffer->home = g_async_queue_ref (pool->idle);
  return buffer;
}

static int
get_sample_bytes (const ImagerCaptureFormat *format)
{
  return format->bits > 8 ? 2 : 1;
}

gboolean
emu_receiver_begin_frame (EmuReceiver *self, int width, int height, int bits)
{
  const ImagerCaptureFormat *format = &self->format;

  if (!self->pool.idle)
    return FALSE;

  guint64 sequence = self->sequence++;

  if (self->dropping || self->done.length >= EMU_QUEUE_DEPTH)
    return FALSE;

  Buffer *buffer = acquire_buffer (&self->pool);

  buffer->parent = (ImagerCaptureBuffer){
    .data = buffer->samples,
    .stride = self->pool.size / format->height,
    .sample_bytes = get_sample_bytes (format),
    .sequence = sequence,
    .broken = width != format->width || height != format->height || bits != format->bits,
    .release = release_buffer,
  };
  if (buffer->parent.broken)
    memset (buffer->samples, 0, self->pool.size);
  self->filling = &buffer->parent;
  self->sent_width = width;
  self->row = 0;
  return TRUE;
}

gboolean
emu_receiver_is_receiving (EmuReceiver *self)
{
  return self->filling != NULL;
}

void
emu_receiver_put_row (EmuReceiver *self, const guint16 *samples)
{
  if (!self->filling || self->row >= self->format.height)
    return;

  guint8 *out = self->filling->data + self->filling->stride * self->row++;
  int width = MIN (self->sent_width, self->format.width);

  if (self->filling->sample_bytes == 2) {
    memcpy (out, samples, width * sizeof *samples);
    return;
  }
  for (int x = 0; x < width; x++)
    out[x] = samples[x];
}

void
emu_receiver_end_frame (EmuReceiver *self, gint64 end_ns)
{
  if (!self->filling)
    return;
  self->filling->end_ns = end_ns;
  g_queue_push_tail (&self->done, g_steal_pointer (&self->filling));
}

void
emu_receiver_abort_frame (EmuReceiver *self)
{
  g_clear_pointer (&self->filling, release_buffer);
}

static gint64
get_wall_ns (void)
{
  return g_get_monotonic_time () * 1000;
}

static void
capture_stop (ImagerCapture *capture)
{
  EmuReceiver *self = (EmuReceiver *) capture;

  emu_receiver_abort_frame (self);
  while (self->done.length > 0)
    release_buffer (g_queue_pop_head (&self->done));
  g_clear_pointer (&self->pool.idle, g_async_queue_unref);
}

static gboolean
capture_start (ImagerCapture *capture, const ImagerCaptureFormat *format, GError **error)
{
  EmuReceiver *self = (EmuReceiver *) capture;
  EmuHost *host = self->host;
  EmuPeriod period;

  if (format->width < 1 || format->height < 1 || format->bits < 1 || format->bits > 16) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_INVALID,
        "The emulator cannot capture %d x %d samples of %d bits", format->width, format->height,
        format->bits);
    return FALSE;
  }
  capture_stop (capture);
  if (self->model->get_period (self->model, &period)) {
    emu_host_advance (
        host, self->model, period.start_ns > host->now_ns ? period.start_ns : period.end_ns);
  }
  /* A scene may draw itself when first asked, which must not make the first frames late. */
  host->ambient.scene->render_row (host->ambient.scene, 0, 0, (EmuColor[EMU_SCENE_WIDTH]){ 0 });
  host->capture_start_ns = host->now_ns;
  self->epoch_ns = get_wall_ns () - host->now_ns;
  self->format = *format;
  self->sequence = 0;
  self->pool.size = (gsize) format->width * format->height * get_sample_bytes (format);
  self->pool.idle = g_async_queue_new_full (g_free);
  return TRUE;
}

/* How far the wall clock is past a time of the board. A board that is not live is on time. */
static gint64
get_lateness_ns (EmuReceiver *self, gint64 time_ns)
{
  return self->live ? get_wall_ns () - self->epoch_ns - time_ns : 0;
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

  self->dropping = get_lateness_ns (self, period->end_ns) >= queue_ns;
  if (self->dropping)
    emu_receiver_abort_frame (self);
  emu_host_advance (self->host, self->model, period->end_ns);
  self->dropping = FALSE;
}

static gboolean
capture_try_next (
    ImagerCapture *capture, ImagerCaptureBuffer **buffer, ImagerCaptureWait *wait, GError **error)
{
  EmuReceiver *self = (EmuReceiver *) capture;

  *buffer = NULL;
  if (!self->pool.idle) {
    g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_STATE, "The capture is not started");
    return FALSE;
  }
  while (self->done.length == 0) {
    EmuPeriod period;

    if (!self->model->get_period (self->model, &period) || !period.sent ||
        !is_due (self, period.end_ns, wait))
      return TRUE;
    run_period (self, &period);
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
emu_receiver_new (EmuHost *host, EmuModel *model, gboolean live)
{
  EmuReceiver *self = g_new0 (EmuReceiver, 1);

  self->parent = (ImagerCapture){ capture_start, capture_try_next, capture_stop, capture_free };
  self->host = host;
  self->model = model;
  self->live = live;
  self->epoch_ns = get_wall_ns ();
  return self;
}

gint64
emu_receiver_get_epoch_ns (EmuReceiver *self)
{
  return self->epoch_ns;
}
