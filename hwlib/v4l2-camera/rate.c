/* The frame rate. A camera has either frame intervals, or a pixel rate and blanking. */
#include <linux/v4l2-subdev.h>
#include <math.h>

#include "bus/node.h"
#include "v4l2-camera/v4l2-camera.h"

static double
to_hz (struct v4l2_fract interval)
{
  return interval.numerator ? (double) interval.denominator / interval.numerator : 0;
}

static gboolean
get_listed_rates (const V4l2Nodes *nodes, guint32 code, guint index, ImagerMode *mode)
{
  struct v4l2_subdev_frame_interval_enum pad = { index, 0, code, mode->default_width,
    mode->default_height, .which = V4L2_SUBDEV_FORMAT_ACTIVE };
  struct v4l2_frmivalenum video = { index, code, mode->default_width, mode->default_height };

  if (nodes->sensor_fd >= 0) {
    if (imager_node_call (nodes->sensor_fd, VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, &pad) != 0)
      return FALSE;
    mode->min_rate_hz = mode->max_rate_hz = to_hz (pad.interval);
  } else if (imager_node_call (nodes->video->fd, VIDIOC_ENUM_FRAMEINTERVALS, &video) != 0) {
    return FALSE;
  } else if (video.type == V4L2_FRMIVAL_TYPE_DISCRETE) {
    mode->min_rate_hz = mode->max_rate_hz = to_hz (video.discrete);
  } else {
    mode->min_rate_hz = to_hz (video.stepwise.max);
    mode->max_rate_hz = to_hz (video.stepwise.min);
  }
  return mode->min_rate_hz > 0 && mode->max_rate_hz >= mode->min_rate_hz;
}

gboolean
v4l2_rate_list (const V4l2Nodes *nodes, guint32 code, ImagerMode mode, GArray *modes)
{
  guint count = 0;

  while (get_listed_rates (nodes, code, count, &mode)) {
    g_array_append_val (modes, mode);
    count++;
    if (mode.min_rate_hz < mode.max_rate_hz) /* a range is the only entry */
      break;
  }
  return count > 0;
}

double
v4l2_rate_get_line_us (const V4l2Nodes *nodes, int width)
{
  gint64 pixel_rate = v4l2_control_read (nodes, V4L2_CID_PIXEL_RATE, 0);
  gint64 length = width + v4l2_control_read (nodes, V4L2_CID_HBLANK, -width);

  return pixel_rate > 0 && length > 0 ? 1e6 * (double) length / (double) pixel_rate : 0;
}

void
v4l2_rate_find_range (const V4l2Nodes *nodes, ImagerMode *mode)
{
  V4l2Control blanking = v4l2_control_find (nodes, V4L2_CID_VBLANK);
  double line_us = v4l2_rate_get_line_us (nodes, mode->default_width);
  gint64 least = blanking.info.minimum, most = blanking.info.maximum;

  if (!blanking.info.id || line_us == 0)
    return;
  if (blanking.info.flags & V4L2_CTRL_FLAG_READ_ONLY)
    least = most = v4l2_control_get (&blanking, least);
  mode->min_rate_hz = 1e6 / (line_us * (double) (mode->default_height + most));
  mode->max_rate_hz = 1e6 / (line_us * (double) (mode->default_height + least));
}

void
v4l2_rate_set (const V4l2Nodes *nodes, const ImagerFormat *format)
{
  struct v4l2_fract interval = { 1000, (guint32) lround (1000 * format->rate_hz) };
  struct v4l2_subdev_frame_interval pad = { 0, interval };
  struct v4l2_streamparm video = { nodes->video->type, { .capture.timeperframe = interval } };
  V4l2Control blanking = v4l2_control_find (nodes, V4L2_CID_VBLANK);
  double line_us = v4l2_rate_get_line_us (nodes, format->width);

  imager_log (V4L2, DEBUG, "%s: ask for %.4f frames a second", nodes->video->path, format->rate_hz);
  /* A refusal shows in the rate that is read back. */
  if (nodes->sensor_fd >= 0)
    imager_node_call (nodes->sensor_fd, VIDIOC_SUBDEV_S_FRAME_INTERVAL, &pad);
  else
    imager_node_call (nodes->video->fd, VIDIOC_S_PARM, &video);
  if (line_us > 0)
    v4l2_control_set (&blanking, llround (1e6 / format->rate_hz / line_us) - format->height);
}

double
v4l2_rate_get_hz (const V4l2Nodes *nodes, const ImagerFormat *format)
{
  struct v4l2_subdev_frame_interval pad = { 0 };
  struct v4l2_streamparm video = { nodes->video->type };
  gint64 lines = format->height + v4l2_control_read (nodes, V4L2_CID_VBLANK, -format->height);
  double line_us = v4l2_rate_get_line_us (nodes, format->width);

  if (line_us > 0 && lines > 0)
    return 1e6 / (line_us * (double) lines);
  if (nodes->sensor_fd >= 0 &&
      imager_node_call (nodes->sensor_fd, VIDIOC_SUBDEV_G_FRAME_INTERVAL, &pad) == 0)
    return to_hz (pad.interval);
  return imager_node_call (nodes->video->fd, VIDIOC_G_PARM, &video) == 0
      ? to_hz (video.parm.capture.timeperframe)
      : 0;
}
