/* Capture from a V4L2 device: starting it, and numbering and timing what it delivers. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "bus/node.h"
#include "capture/v4l2-ring.h"

/* A timestamp further from the present than this is not of our clock, whatever its flags say. */
#define MAX_AHEAD_NS G_GINT64_CONSTANT (1000000000)

typedef struct {
  ImagerCapture capture;
  ImagerV4l2Node node;
  ImagerAlignment alignment;

  ImagerV4l2Ring *ring; /* NULL while stopped */
  ImagerCaptureFormat format;
  gint64 start_ns;
  guint32 driver_sequence; /* of the latest buffer */
  guint64 n_frames; /* the same, counted from the first buffer and without wrapping */
  guint64 next_sequence;
} V4l2;

static const ImagerNodeKind video_kind = { "device", "video",
  "List the capture devices with 'v4l2-ctl --list-devices'." };

static void
v4l2_stop (ImagerCapture *capture)
{
  g_clear_pointer (&((V4l2 *) capture)->ring, imager_v4l2_ring_close);
}

static gboolean
start_with (V4l2 *self, const ImagerV4l2Format *format, GError **error)
{
  ImagerV4l2Layout layout;

  if (!imager_v4l2_set_format (&self->node, format, &self->format, self->alignment, &layout, error))
    return FALSE;
  self->ring = imager_v4l2_ring_new (&self->node, &layout, error);
  if (!self->ring)
    return FALSE;

  int cause = imager_node_call (self->node.fd, VIDIOC_STREAMON, &self->node.type);
  if (cause == 0)
    return TRUE;
  v4l2_stop (&self->capture);
  if (cause == EPIPE || cause == ENOLINK)
    return imager_fail (error, IMAGER_ERROR_INVALID,
        "device: the media graph behind %s does not carry %dx%d at %d bits. Enable its links and "
        "set that format on each pad, with media-ctl.",
        self->node.path, self->format.width, self->format.height, self->format.bits);
  return imager_v4l2_fail (&self->node, "start streaming", cause, error);
}

/* A receiver lists all that it can store, and only starting shows what its media graph carries. So
 * each format is tried, and the refusal of the best one is what the user hears of. */
static gboolean
v4l2_start (ImagerCapture *capture, const ImagerCaptureFormat *format, GError **error)
{
  V4l2 *self = (V4l2 *) capture;
  g_autoptr (GError) refusal = NULL;

  v4l2_stop (capture);
  self->format = *format;
  self->start_ns = imager_monotonic_ns ();
  self->n_frames = self->next_sequence = 0;

  g_autoptr (GArray) formats =
      imager_v4l2_list_formats (&self->node, format, self->alignment, error);
  if (!formats)
    return FALSE;
  for (guint i = 0; i < formats->len; i++) {
    g_autoptr (GError) failure = NULL;

    if (start_with (self, &g_array_index (formats, ImagerV4l2Format, i), &failure))
      return TRUE;
    if (failure->code != IMAGER_ERROR_INVALID) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    if (!refusal)
      refusal = g_steal_pointer (&failure);
  }
  g_propagate_error (error, g_steal_pointer (&refusal));
  return FALSE;
}

/* V4L2 gives both fields of a frame one number. Some drivers do not count at all. */
static void
number_buffer (V4l2 *self, const struct v4l2_buffer *info, ImagerCaptureBuffer *buffer)
{
  gint32 step = (gint32) (info->sequence - self->driver_sequence);

  if (self->next_sequence > 0 && step > 0)
    self->n_frames += step;
  self->driver_sequence = info->sequence;

  if (self->format.interlaced) {
    buffer->second_field = info->field == V4L2_FIELD_BOTTOM;
    buffer->sequence = MAX (2 * self->n_frames, self->next_sequence);
    buffer->sequence += (buffer->sequence & 1) != (guint) buffer->second_field;
  } else {
    buffer->sequence = MAX (self->n_frames, self->next_sequence);
  }
  self->next_sequence = buffer->sequence + 1;
}

static gint64
get_end_ns (const V4l2 *self, const struct v4l2_buffer *info)
{
  const ImagerCaptureFormat *format = &self->format;
  gint64 now_ns = imager_monotonic_ns ();
  gint64 time_ns =
      ((gint64) info->timestamp.tv_sec * G_USEC_PER_SEC + info->timestamp.tv_usec) * 1000;

  if ((info->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC ||
      time_ns < self->start_ns - MAX_AHEAD_NS || time_ns > now_ns + MAX_AHEAD_NS)
    return now_ns;
  if ((info->flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) == V4L2_BUF_FLAG_TSTAMP_SRC_SOE)
    time_ns += format->row_ns ? format->row_ns * format->height : format->period_ns;
  return time_ns;
}

static gboolean
v4l2_try_next (
    ImagerCapture *capture, ImagerCaptureBuffer **buffer, ImagerCaptureWait *wait, GError **error)
{
  V4l2 *self = (V4l2 *) capture;
  struct v4l2_buffer info;

  if (!self->ring)
    return imager_fail (error, IMAGER_ERROR_STATE, "device: is not capturing. Start it first.");
  if (!imager_v4l2_ring_take (self->ring, buffer, &info, wait, error))
    return FALSE;
  if (*buffer) {
    number_buffer (self, &info, *buffer);
    (*buffer)->end_ns = get_end_ns (self, &info);
  }
  return TRUE;
}

static void
v4l2_free (ImagerCapture *capture)
{
  V4l2 *self = (V4l2 *) capture;

  v4l2_stop (capture);
  close (self->node.fd);
  g_free (self->node.path);
  g_free (self);
}

static gboolean
find_buffer_type (ImagerV4l2Node *node, GError **error)
{
  struct v4l2_capability answer = { 0 };
  int cause = imager_node_call (node->fd, VIDIOC_QUERYCAP, &answer);
  guint32 can =
      answer.capabilities & V4L2_CAP_DEVICE_CAPS ? answer.device_caps : answer.capabilities;

  if (cause == ENODEV)
    return imager_v4l2_fail (node, "describe itself", cause, error);
  if (!(can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) ||
      !(can & V4L2_CAP_STREAMING))
    return imager_fail (error, IMAGER_ERROR_INVALID,
        "device: %s is a V4L2 node, but not one that streams captured video. %s", node->path,
        video_kind.cure_if_missing);
  node->type = can & V4L2_CAP_VIDEO_CAPTURE ? V4L2_BUF_TYPE_VIDEO_CAPTURE
                                            : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  return TRUE;
}

ImagerCapture *
imager_v4l2_new (const ImagerLinuxSettings *settings, GError **error)
{
  int fd = imager_node_open (&video_kind, settings->device, O_RDWR, error);

  if (fd < 0)
    return NULL;

  V4l2 *self = g_new0 (V4l2, 1);
  self->capture = (ImagerCapture){ v4l2_start, v4l2_try_next, v4l2_stop, v4l2_free };
  self->node = (ImagerV4l2Node){ fd, g_strdup (settings->device) };
  self->alignment = settings->alignment;
  if (find_buffer_type (&self->node, error))
    return &self->capture;
  v4l2_free (&self->capture);
  return NULL;
}
