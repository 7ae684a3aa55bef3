/* Capture from a V4L2 device: starting it, and numbering and timing what it delivers. */
#include "capture/v4l2.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "bus/node.h"
#include "capture/frame-counter.h"
#include "capture/v4l2-ring.h"

/* A timestamp further from the present than this is not of our clock, whatever its flags say. */
#define MAX_AHEAD_NS G_GINT64_CONSTANT (1000000000)

typedef struct {
  ImagerCapture capture;
  ImagerV4l2Node node;
  ImagerAlignment alignment;
  ImagerMediaGraph *graph; /* NULL if the video node is all there is to set */
  GError *graph_error; /* why the graph is out of reach, which matters only if it is set wrongly */

  ImagerV4l2Ring *ring; /* NULL while stopped */
  ImagerCaptureFormat format;
  gint64 start_ns;
  ImagerFrameCounter counter;
} V4l2;

static const ImagerNodeKind video_kind = { "device", "video",
  "List the capture devices with 'v4l2-ctl --list-devices'." };

static void
v4l2_stop (ImagerCapture *capture)
{
  g_clear_pointer (&((V4l2 *) capture)->ring, imager_v4l2_ring_close);
}

/* A pixel format is fed by the bus code of its own depth. Failing that, a receiver may widen the
 * chip's samples to it. */
static gboolean
set_up_graph (V4l2 *self, const ImagerV4l2Format *format, GError **error)
{
  const ImagerCaptureFormat *chip = &self->format;
  ImagerPadFormat pad = { imager_media_bus_code (format->color, format->bits), chip->width,
    chip->height, chip->interlaced ? V4L2_FIELD_ALTERNATE : V4L2_FIELD_NONE };

  if (!self->graph || imager_media_graph_set_up (self->graph, &pad, NULL))
    return TRUE;
  pad.code = imager_media_bus_code (format->color, MAX (8, chip->bits + chip->bits % 2));
  return imager_media_graph_set_up (self->graph, &pad, error);
}

/* Most receivers report a graph that does not fit as EPIPE; sun6i-csi and dcmipp say EINVAL. */
static gboolean
explain_refusal (const V4l2 *self, int cause, GError **error)
{
  if (cause != EPIPE && cause != ENOLINK &&
      (cause != EINVAL || (!self->graph && !self->graph_error)))
    return imager_v4l2_fail (&self->node, "start streaming", cause, error);
  return imager_refuse (error,
      "device: the media graph behind %s does not carry %dx%d at %d bits. The kernel's log (dmesg) "
      "may say why, and 'media-ctl -p' shows the links and formats.",
      self->node.path, self->format.width, self->format.height, self->format.bits);
}

static gboolean
start_with (V4l2 *self, const ImagerV4l2Format *format, GError **error)
{
  ImagerV4l2Layout layout;

  if (!set_up_graph (self, format, error) ||
      !imager_v4l2_set_format (&self->node, format, &self->format, self->alignment, &layout, error))
    return FALSE;
  if (self->format.prepare)
    self->format.prepare (self->format.prepare_data);
  self->ring = imager_v4l2_ring_new (&self->node, &layout, error);
  if (!self->ring)
    return FALSE;

  int cause = imager_node_call (self->node.fd, VIDIOC_STREAMON, &self->node.type);
  imager_log (V4L2, DEBUG, "%s: start streaming: %s", self->node.path, g_strerror (cause));
  if (cause == 0)
    return TRUE;
  v4l2_stop (&self->capture);
  return explain_refusal (self, cause, error);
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
  imager_frame_counter_start (
      &self->counter, format->port & IMAGER_PORT_SLAVE ? 0 : format->period_ns, format->interlaced);
  /* Asked first, so that the pads do not change under another program's stream. */
  if (self->graph && !imager_v4l2_check_idle (&self->node, error))
    return FALSE;

  g_autoptr (GArray) formats =
      imager_v4l2_list_formats (&self->node, format, self->alignment, error);
  if (!formats)
    return FALSE;
  for (guint i = 0; i < formats->len; i++) {
    g_autoptr (GError) failure = NULL;

    if (start_with (self, &g_array_index (formats, ImagerV4l2Format, i), &failure))
      return TRUE;
    imager_log (V4L2, DEBUG, "format %u of %u failed: %s", i + 1, formats->len, failure->message);
    if (failure->code != IMAGER_ERROR_INVALID) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    if (!refusal)
      refusal = g_steal_pointer (&failure);
  }
  g_propagate_error (
      error, self->graph_error ? g_error_copy (self->graph_error) : g_steal_pointer (&refusal));
  return FALSE;
}

/* 0 if the driver gives no time that can be used. */
static gint64
get_end_ns (const V4l2 *self, const struct v4l2_buffer *info)
{
  const ImagerCaptureFormat *format = &self->format;
  gint64 now_ns = imager_monotonic_ns ();
  gint64 time_ns =
      ((gint64) info->timestamp.tv_sec * G_USEC_PER_SEC + info->timestamp.tv_usec) * 1000;

  if ((info->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC ||
      time_ns < self->start_ns - MAX_AHEAD_NS || time_ns > now_ns + MAX_AHEAD_NS)
    return 0;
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
    gint64 end_ns = get_end_ns (self, &info);
    gboolean second_field = self->format.interlaced && info.field == V4L2_FIELD_BOTTOM;

    (*buffer)->second_field = second_field;
    (*buffer)->sequence =
        imager_frame_counter_next (&self->counter, info.sequence, end_ns, second_field);
    (*buffer)->end_ns = end_ns ? end_ns : imager_monotonic_ns ();
  }
  return TRUE;
}

static void
v4l2_free (ImagerCapture *capture)
{
  V4l2 *self = (V4l2 *) capture;

  v4l2_stop (capture);
  g_clear_pointer (&self->graph, imager_media_graph_free);
  g_clear_error (&self->graph_error);
  close (self->node.fd);
  g_free (self->node.path);
  g_free (self);
}

static gboolean
find_buffer_type (ImagerV4l2Node *node, GError **error)
{
  struct v4l2_capability *about = &node->about;
  int cause = imager_node_call (node->fd, VIDIOC_QUERYCAP, about);
  guint32 can =
      about->capabilities & V4L2_CAP_DEVICE_CAPS ? about->device_caps : about->capabilities;

  if (cause == ENODEV)
    return imager_v4l2_fail (node, "describe itself", cause, error);
  if (!(can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) ||
      !(can & V4L2_CAP_STREAMING))
    return imager_refuse (error,
        "device: %s is a V4L2 node, but not one that streams captured video. %s", node->path,
        video_kind.cure_if_missing);
  imager_log (V4L2, INFO, "%s: driver %.16s, card '%.32s'", node->path, about->driver, about->card);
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
  if (!find_buffer_type (&self->node, error)) {
    v4l2_free (&self->capture);
    return NULL;
  }
  self->graph = imager_media_graph_open (fd, settings->device, &self->graph_error);
  if (!self->graph)
    imager_log (V4L2, INFO, "%s: no media graph to set up. %s", settings->device,
        self->graph_error ? self->graph_error->message : "");
  return &self->capture;
}

gboolean
imager_v4l2_get_nodes (ImagerCapture *capture, V4l2Nodes *nodes, GError **error)
{
  V4l2 *self = (V4l2 *) capture;

  *nodes = (V4l2Nodes){ &self->node, self->graph,
    self->graph ? imager_media_graph_get_sensor_fd (self->graph) : -1 };
  if (!self->graph_error || !(self->node.about.device_caps & V4L2_CAP_IO_MC))
    return TRUE;
  g_propagate_error (error, g_error_copy (self->graph_error));
  return FALSE;
}

void
imager_v4l2_set_period (ImagerCapture *capture, gint64 period_ns, gboolean steady)
{
  V4l2 *self = (V4l2 *) capture;

  self->format.period_ns = period_ns;
  imager_frame_counter_set_period (&self->counter, steady ? period_ns : 0);
}
