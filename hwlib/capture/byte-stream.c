/* Capture from a character device, a FIFO or a regular file. docs/bring-up.md has the rules. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "bus/node.h"
#include "capture/framer.h"
#include "capture/linux-capture.h"

/* A pause ends a frame once it is too long to come from the writer's scheduling. */
#define MIN_IDLE_GAP_NS G_GINT64_CONSTANT (250000000)
#define IDLE_GAP_PERIODS 2
/* So that a device which never runs dry cannot hold up a start. */
#define MAX_DRAIN_READS 256
/* For a driver that has no poll, and so always claims to have input. */
#define BLIND_POLL_US 1000

typedef enum {
  INPUT_FLOWING,
  INPUT_DRY,
  INPUT_ENDED,
  INPUT_FAILED,
} Input;

typedef struct {
  ImagerCapture capture;
  char *path;
  int fd;
  mode_t mode;
  ImagerAlignment alignment;
  gboolean live;

  ImagerFramer framer;
  ImagerCaptureFormat format;
  gboolean running, delivered;
  gsize stale_bytes; /* still to come, of a frame from before the start */
  gint64 start_ns, input_ns; /* of the run, and of the latest bytes */
  gint64 lead_ns;
} ByteStream;

static const ImagerNodeKind stream_kind = { "device", "video",
  "Give a V4L2 node, a character device, a FIFO or a file, and check that its driver is loaded." };

/* A terminal would otherwise edit the bytes. Its speed stays as stty set it. */
static void
make_terminal_raw (int fd)
{
  struct termios modes;

  if (tcgetattr (fd, &modes) != 0)
    return;
  cfmakeraw (&modes);
  tcsetattr (fd, TCSANOW, &modes);
}

static gboolean
open_stream (ByteStream *self, GError **error)
{
  struct stat status;

  if (self->fd >= 0)
    close (self->fd);
  self->fd = imager_node_open (&stream_kind, self->path, O_RDONLY, error);
  if (self->fd < 0)
    return FALSE;
  self->mode = fstat (self->fd, &status) == 0 ? status.st_mode : 0;
  if (S_ISCHR (self->mode))
    make_terminal_raw (self->fd);
  return S_ISCHR (self->mode) || S_ISFIFO (self->mode) || S_ISREG (self->mode) ||
      imager_refuse (error, "device: %s is nothing that gives frames. %s", self->path,
          stream_kind.cure_if_missing);
}

/* Opening is what empties an FPGA's FIFO and makes it wait for the next frame. */
static gboolean
restart_device (ByteStream *self, GError **error)
{
  g_autoptr (GError) cause = NULL;
  gsize n_bytes;

  if (!open_stream (self, &cause))
    return imager_fail (error, IMAGER_ERROR_IO, "%s", cause->message);

  guint8 *space = imager_framer_get_space (&self->framer, &n_bytes);
  for (int i = 0; self->live && i < MAX_DRAIN_READS; i++) {
    if (read (self->fd, space, n_bytes) <= 0)
      break;
  }
  return TRUE;
}

/* Only whole frames are passed over, so that the byte count still tells where the next begins. */
static guint64
skip_stale_frames (ByteStream *self)
{
  const ImagerFramer *framer = &self->framer;
  gsize frame_bytes = framer->word_bytes + framer->payload_bytes;
  int in_pipe = 0;

  if (self->live)
    imager_node_call (self->fd, FIONREAD, &in_pipe);

  gsize waiting = MAX ((gsize) in_pipe, self->stale_bytes) - self->stale_bytes;
  guint64 n_frames = (framer->filled + waiting + frame_bytes - 1) / frame_bytes;
  self->stale_bytes += framer->word_bytes ? waiting : n_frames * frame_bytes - framer->filled;
  return n_frames;
}

static int
get_sample_bytes (const ImagerCaptureFormat *format)
{
  return format->bits > 8 ? 2 : 1;
}

static gboolean
stream_start (ImagerCapture *capture, const ImagerCaptureFormat *format, GError **error)
{
  ByteStream *self = (ByteStream *) capture;
  ImagerFramer *framer = &self->framer;
  gsize payload_bytes = (gsize) format->width * format->height * get_sample_bytes (format);
  guint64 n_passed = self->format.interlaced ? framer->sequence : 0;
  gboolean goes_on = S_ISFIFO (self->mode) && !self->live && payload_bytes == framer->payload_bytes;

  if (S_ISREG (self->mode))
    lseek (self->fd, -(off_t) framer->filled, SEEK_CUR);
  else if (S_ISFIFO (self->mode) && framer->buffer && !goes_on)
    n_passed += skip_stale_frames (self);
  if (!goes_on)
    imager_framer_reset (framer, payload_bytes);

  /* A stream that was left between two fields goes on with the second. */
  framer->sequence =
      format->interlaced && self->format.interlaced && !S_ISCHR (self->mode) ? n_passed % 2 : 0;
  self->format = *format;
  self->running = !S_ISCHR (self->mode) || restart_device (self, error);
  self->input_ns = imager_monotonic_ns ();
  self->start_ns = self->input_ns + self->lead_ns;
  return self->running;
}

static short
poll_now (int fd)
{
  struct pollfd request = { fd, POLLIN };

  return poll (&request, 1, 0) > 0 ? request.revents : 0;
}

static Input
read_once (ByteStream *self, GError **error)
{
  gsize n_bytes;
  guint8 *space = imager_framer_get_space (&self->framer, &n_bytes);
  gssize n_read =
      read (self->fd, space, self->stale_bytes ? MIN (n_bytes, self->stale_bytes) : n_bytes);

  if (n_read > 0) {
    if (self->stale_bytes)
      self->stale_bytes -= n_read;
    else
      self->framer.filled += n_read;
    self->input_ns = imager_monotonic_ns ();
    return INPUT_FLOWING;
  }
  /* A FIFO also reads as empty before its first writer, but hangs up only after one. */
  if (n_read == 0)
    return S_ISFIFO (self->mode) && poll_now (self->fd) != POLLHUP ? INPUT_DRY : INPUT_ENDED;
  if (errno == EAGAIN || errno == EINTR)
    return INPUT_DRY;
  imager_fail (error, IMAGER_ERROR_IO,
      "device: reading %s failed: %s. Check its cable and power; reconnect=true waits for its "
      "return.",
      self->path, g_strerror (errno));
  return INPUT_FAILED;
}

static gboolean
fail_at_end (ByteStream *self, GError **error)
{
  const ImagerCaptureFormat *format = &self->format;

  if (!S_ISREG (self->mode))
    return imager_fail (error, IMAGER_ERROR_IO,
        "device: the writer of %s has gone away. Start it again; reconnect=true waits for that.",
        self->path);
  if (self->delivered)
    return imager_fail (error, IMAGER_ERROR_END, "device: %s has no more frames.", self->path);
  return imager_fail (error, IMAGER_ERROR_FILE,
      "device: %s holds no whole frame of %dx%d at %d bits (%" G_GSIZE_FORMAT " bytes)%s. Give "
      "the file's size and depth in the caps.",
      self->path, format->width, format->height, format->bits, self->framer.payload_bytes,
      self->framer.word_bytes ? " behind sync-word" : "");
}

static gint64
get_file_time_ns (const ByteStream *self, guint64 sequence)
{
  return self->start_ns + (gint64) (sequence + 1) * self->format.period_ns;
}

static void
describe_buffer (ByteStream *self, ImagerCaptureBuffer *buffer)
{
  const ImagerCaptureFormat *format = &self->format;

  buffer->sample_bytes = get_sample_bytes (format);
  buffer->stride = (gsize) format->width * buffer->sample_bytes;
  if (self->alignment == IMAGER_ALIGNMENT_HIGH)
    buffer->shift = 8 * buffer->sample_bytes - format->bits;
  buffer->second_field = format->interlaced && buffer->sequence % 2;
  buffer->end_ns =
      S_ISREG (self->mode) ? get_file_time_ns (self, buffer->sequence) : self->input_ns;
  imager_capture_buffer_make_native (buffer, self->framer.payload_bytes);
  if (!self->live)
    self->lead_ns = MAX (self->lead_ns, buffer->end_ns - imager_monotonic_ns ());
  self->delivered = TRUE;
}

/* How much longer the stream has to stay silent for a frame to be over; -1 if no frame is open. */
static gint64
get_gap_left_us (const ByteStream *self)
{
  gint64 gap_ns = MAX (MIN_IDLE_GAP_NS, IDLE_GAP_PERIODS * self->format.period_ns);
  const ImagerFramer *framer = &self->framer;
  gboolean only_unconfirmed = framer->filled >= framer->word_bytes + framer->payload_bytes;
  gboolean can_tear = self->live && !framer->word_bytes && (framer->filled || self->stale_bytes);

  if (!only_unconfirmed && !can_tear)
    return -1;
  return MAX (0, (self->input_ns + gap_ns - imager_monotonic_ns ()) / 1000);
}

static void
wait_for_input (ByteStream *self, gint64 gap_left_us, ImagerCaptureWait *wait)
{
  if (gap_left_us == 0) {
    imager_framer_drop (&self->framer, self->framer.filled);
    self->stale_bytes = 0;
  }
  if (S_ISCHR (self->mode) && poll_now (self->fd))
    wait->delay_us = BLIND_POLL_US;
  else
    *wait = (ImagerCaptureWait){ self->fd, gap_left_us };
}

static gboolean
stream_try_next (
    ImagerCapture *capture, ImagerCaptureBuffer **buffer, ImagerCaptureWait *wait, GError **error)
{
  ByteStream *self = (ByteStream *) capture;
  gint64 early_ns = get_file_time_ns (self, self->framer.sequence) - imager_monotonic_ns ();

  *buffer = NULL;
  if (!self->running)
    return imager_fail (error, IMAGER_ERROR_STATE, "device: is not capturing. Start it first.");
  if (S_ISREG (self->mode) && self->live && early_ns > 0) {
    wait->delay_us = (early_ns + 999) / 1000;
    return TRUE;
  }

  /* Timed before the read, so that a delay of our own cannot pass for the writer's silence. */
  gint64 gap_left_us = get_gap_left_us (self);
  Input input = read_once (self, error);
  if (input == INPUT_FAILED)
    return FALSE;

  *buffer = imager_framer_take (
      &self->framer, input == INPUT_ENDED || (input == INPUT_DRY && gap_left_us == 0));
  if (*buffer)
    describe_buffer (self, *buffer);
  else if (input == INPUT_ENDED)
    return fail_at_end (self, error);
  else if (input == INPUT_DRY)
    wait_for_input (self, gap_left_us, wait);
  else
    wait->delay_us = 0;
  return TRUE;
}

static void
stream_stop (ImagerCapture *capture)
{
  ((ByteStream *) capture)->running = FALSE;
}

static void
stream_free (ImagerCapture *capture)
{
  ByteStream *self = (ByteStream *) capture;

  if (self->fd >= 0)
    close (self->fd);
  imager_framer_clear (&self->framer);
  g_free (self->path);
  g_free (self);
}

gint64
imager_byte_stream_get_lead_ns (ImagerCapture *capture)
{
  return capture && capture->start == stream_start ? ((ByteStream *) capture)->lead_ns : 0;
}

ImagerCapture *
imager_byte_stream_new (const ImagerLinuxSettings *settings, GError **error)
{
  ByteStream *self = g_new0 (ByteStream, 1);

  self->capture = (ImagerCapture){ stream_start, stream_try_next, stream_stop, stream_free };
  self->path = g_strdup (settings->device);
  self->fd = -1;
  self->alignment = settings->alignment;
  self->live = settings->live;
  if (imager_framer_init (&self->framer, settings->sync_word, error) && open_stream (self, error))
    return &self->capture;
  stream_free (&self->capture);
  return NULL;
}
