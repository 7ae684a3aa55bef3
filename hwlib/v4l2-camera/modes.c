/* Asking a camera for its formats, sizes and rates. */
#include <linux/v4l2-subdev.h>

#include "bus/node.h"
#include "v4l2-camera/v4l2-camera.h"

typedef struct {
  const V4l2Nodes *nodes;
  gboolean may_set_up;
  int present_width, present_height;
  GArray *modes;
} Survey;

static void
find_present_size (Survey *survey)
{
  struct v4l2_subdev_format pad = { V4L2_SUBDEV_FORMAT_ACTIVE };
  struct v4l2_format video = { survey->nodes->video->type };
  gboolean has_pad = survey->nodes->sensor_fd >= 0 &&
      imager_node_call (survey->nodes->sensor_fd, VIDIOC_SUBDEV_G_FMT, &pad) == 0;

  /* The single- and the multi-planar format begin with the same members. */
  imager_node_call (survey->nodes->video->fd, VIDIOC_G_FMT, &video);
  survey->present_width = (int) (has_pad ? pad.format.width : video.fmt.pix.width);
  survey->present_height = (int) (has_pad ? pad.format.height : video.fmt.pix.height);
}

static int
nearest_step (int value, int min, int max, int step)
{
  return min + (CLAMP (value, min, max) - min) / step * step;
}

static void
add_sizes (Survey *survey, const ImagerV4l2Format *format, struct v4l2_frmsize_stepwise sizes)
{
  const V4l2Nodes *nodes = survey->nodes;
  guint32 code =
      nodes->sensor_fd >= 0 ? imager_media_bus_code (format->color, format->bits) : format->fourcc;
  ImagerMode mode = {
    .color = format->color,
    .bits = format->bits,
    .min_width = (int) CLAMP (sizes.min_width, 1, G_MAXINT),
    .max_width = (int) MIN (sizes.max_width, V4L2_CAMERA_MAX_SIZE),
    .width_step = (int) CLAMP (sizes.step_width, 1, V4L2_CAMERA_MAX_SIZE),
    .min_height = (int) CLAMP (sizes.min_height, 1, G_MAXINT),
    .max_height = (int) MIN (sizes.max_height, V4L2_CAMERA_MAX_SIZE),
    .height_step = (int) CLAMP (sizes.step_height, 1, V4L2_CAMERA_MAX_SIZE),
  };

  if (mode.min_width > mode.max_width || mode.min_height > mode.max_height)
    return;
  mode.default_width =
      nearest_step (survey->present_width, mode.min_width, mode.max_width, mode.width_step);
  mode.default_height =
      nearest_step (survey->present_height, mode.min_height, mode.max_height, mode.height_step);
  if (v4l2_rate_list (nodes, code, mode, survey->modes))
    return;

  ImagerPadFormat pad = { code, mode.default_width, mode.default_height, V4L2_FIELD_NONE };
  if (survey->may_set_up && nodes->sensor_fd >= 0 && mode.min_width == mode.max_width &&
      mode.min_height == mode.max_height && imager_media_graph_set_up (nodes->graph, &pad, NULL))
    v4l2_rate_find_range (nodes, &mode);
  g_array_append_val (survey->modes, mode);
}

static struct v4l2_frmsize_stepwise
one_size (guint32 width, guint32 height)
{
  return (struct v4l2_frmsize_stepwise){ width, width, 1, height, height, 1 };
}

/* A receiver lists all that it can store, so it is the sensor that has to be asked. */
static void
add_sensor_sizes (Survey *survey, const ImagerV4l2Format *format)
{
  guint32 code = imager_media_bus_code (format->color, format->bits);

  if (!imager_media_graph_has_code (survey->nodes->graph, code))
    return;

  g_autoptr (GArray) ranges = imager_media_graph_list_sizes (survey->nodes->graph, code);
  for (guint i = 0; i < ranges->len; i++)
    add_sizes (survey, format, g_array_index (ranges, struct v4l2_frmsize_stepwise, i));
  if (ranges->len == 0)
    add_sizes (survey, format, one_size (survey->present_width, survey->present_height));
}

/* The size that the device would make of `size` x `size`. It is 0 x 0 if the format is refused. */
static struct v4l2_pix_format
try_size (const ImagerV4l2Node *node, guint32 fourcc, guint32 size)
{
  struct v4l2_format format = { node->type, { .pix = { size, size, fourcc, V4L2_FIELD_NONE } } };

  if (imager_node_call (node->fd, VIDIOC_TRY_FMT, &format) != 0 ||
      format.fmt.pix.pixelformat != fourcc)
    return (struct v4l2_pix_format){ 0 };
  return format.fmt.pix;
}

static void
add_video_sizes (Survey *survey, const ImagerV4l2Format *format)
{
  const ImagerV4l2Node *node = survey->nodes->video;
  struct v4l2_frmsizeenum entry = { 0, format->fourcc };

  for (; imager_node_call (node->fd, VIDIOC_ENUM_FRAMESIZES, &entry) == 0; entry.index++) {
    if (entry.type != V4L2_FRMSIZE_TYPE_DISCRETE) {
      add_sizes (survey, format, entry.stepwise);
      return;
    }
    add_sizes (survey, format, one_size (entry.discrete.width, entry.discrete.height));
  }
  if (entry.index > 0)
    return;

  struct v4l2_pix_format least = try_size (node, format->fourcc, 1);
  struct v4l2_pix_format most = try_size (node, format->fourcc, V4L2_CAMERA_MAX_SIZE);
  add_sizes (survey, format,
      (struct v4l2_frmsize_stepwise){ least.width, most.width, 1, least.height, most.height, 1 });
}

/* The whole sensor first; then the deepest, and colour before grey. */
static int
compare_modes (gconstpointer first, gconstpointer second)
{
  const ImagerMode *a = first, *b = second;
  gint64 area_a = (gint64) a->default_width * a->default_height;
  gint64 area_b = (gint64) b->default_width * b->default_height;

  if (area_a != area_b)
    return area_a > area_b ? -1 : 1;
  if (a->bits != b->bits)
    return b->bits - a->bits;
  return (a->color == IMAGER_COLOR_MONO) - (b->color == IMAGER_COLOR_MONO);
}

GArray *
v4l2_modes_list (const V4l2Nodes *nodes, gboolean may_set_up, GError **error)
{
  g_autoptr (GArray) formats = imager_v4l2_list_raw_formats (nodes->video, error);
  g_autoptr (GArray) modes = g_array_new (FALSE, FALSE, sizeof (ImagerMode));
  Survey survey = { nodes, may_set_up, .modes = modes };

  if (!formats)
    return NULL;
  find_present_size (&survey);
  for (guint i = 0; i < formats->len; i++) {
    const ImagerV4l2Format *format = &g_array_index (formats, ImagerV4l2Format, i);

    if (nodes->sensor_fd >= 0)
      add_sensor_sizes (&survey, format);
    else
      add_video_sizes (&survey, format);
  }
  if (modes->len == 0) {
    imager_refuse (error,
        "device: the sensor behind %s sends none of the grey or Bayer formats that it can store. "
        "For other formats, use v4l2src.",
        nodes->video->path);
    return NULL;
  }
  g_array_sort (modes, compare_modes);
  return g_steal_pointer (&modes);
}
