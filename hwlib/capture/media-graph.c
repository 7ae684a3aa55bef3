#include "capture/media-graph.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/v4l2-subdev.h>
#include <unistd.h>

#include "capture/media-topology.h"

#define MAX_HOPS 16
#define MAX_LISTED 1024 /* some drivers ignore the index, and would list for ever */

typedef struct {
  ImagerMediaLink link;
  int fd; /* of the link's source, or -1 */
} Hop;

struct ImagerMediaGraph {
  ImagerMediaTopology *topology;
  char *video_path;
  guint n_hops;
  Hop hops[MAX_HOPS]; /* from the video node back to the sensor */
};

#define CODES(bits) \
  { \
    MEDIA_BUS_FMT_Y##bits##_1X##bits, MEDIA_BUS_FMT_SRGGB##bits##_1X##bits, \
        MEDIA_BUS_FMT_SGRBG##bits##_1X##bits, MEDIA_BUS_FMT_SGBRG##bits##_1X##bits, \
        MEDIA_BUS_FMT_SBGGR##bits##_1X##bits \
  }
#ifndef MEDIA_BUS_FMT_Y16_1X16 /* since Linux 6.2 */
#define MEDIA_BUS_FMT_Y16_1X16 0x202e
#endif

guint32
imager_media_bus_code (ImagerColor color, int bits)
{
  static const guint32 codes[][IMAGER_COLOR_BGGR + 1] = { CODES (8), CODES (10), CODES (12),
    CODES (14), CODES (16) };

  if (color > IMAGER_COLOR_BGGR || bits < 8 || bits > 16 || bits % 2)
    return 0;
  return codes[(bits - 8) / 2][color];
}

static gboolean
is_enabled (const ImagerMediaLink *link)
{
  return (link->flags & MEDIA_LNK_FL_ENABLED) != 0;
}

/* Of two sensors, the one that is linked already wins. Pixels use a lower pad than metadata. */
static int
compare_links (gconstpointer first, gconstpointer second)
{
  const ImagerMediaLink *a = first, *b = second;

  if (is_enabled (a) != is_enabled (b))
    return is_enabled (b) - is_enabled (a);
  return (int) a->source.index - (int) b->source.index;
}

static gboolean
is_on_path (const ImagerMediaGraph *self, const struct media_v2_entity *entity)
{
  for (guint i = 0; i < self->n_hops; i++) {
    if (self->hops[i].link.sink.entity == entity)
      return TRUE;
  }
  return FALSE;
}

/* Extends the path from `entity` back to a sensor, depth first. */
static gboolean
find_sensor (ImagerMediaGraph *self, const GArray *links, const struct media_v2_entity *entity)
{
  if (entity->function == MEDIA_ENT_F_CAM_SENSOR)
    return TRUE;
  if (self->n_hops == MAX_HOPS || is_on_path (self, entity))
    return FALSE;
  for (guint i = 0; i < links->len; i++) {
    const ImagerMediaLink *link = &g_array_index (links, ImagerMediaLink, i);

    if (link->sink.entity != entity || (!is_enabled (link) && link->flags & MEDIA_LNK_FL_IMMUTABLE))
      continue;
    self->hops[self->n_hops++] = (Hop){ *link, -1 };
    if (find_sensor (self, links, link->source.entity))
      return TRUE;
    self->n_hops--;
  }
  return FALSE;
}

ImagerMediaGraph *
imager_media_graph_open (int video_fd, const char *video_path, GError **error)
{
  g_autoptr (ImagerMediaGraph) self = g_new0 (ImagerMediaGraph, 1);

  self->topology = imager_media_topology_open (video_fd, error);
  if (!self->topology)
    return NULL;

  g_autoptr (GArray) links = imager_media_topology_list_links (self->topology);
  g_array_sort (links, compare_links);
  find_sensor (self, links, imager_media_topology_get_video (self->topology));
  if (self->n_hops == 0)
    return NULL;

  for (Hop *hop = self->hops; hop < self->hops + self->n_hops; hop++) {
    g_autofree char *path =
        imager_media_topology_find_node (self->topology, hop->link.source.entity);

    imager_log (V4L2, INFO, "%s: '%s':%u is fed by '%s':%u (%s)", video_path,
        hop->link.sink.entity->name, hop->link.sink.index, hop->link.source.entity->name,
        hop->link.source.index, path ? path : "no node");
    if (!path)
      continue;
    hop->fd = imager_node_open (&imager_media_node_kind, path, O_RDWR, error);
    if (hop->fd < 0)
      return NULL;
  }
  self->video_path = g_strdup (video_path);
  return g_steal_pointer (&self);
}

void
imager_media_graph_free (ImagerMediaGraph *graph)
{
  for (guint i = 0; i < graph->n_hops; i++) {
    if (graph->hops[i].fd >= 0)
      close (graph->hops[i].fd);
  }
  g_clear_pointer (&graph->topology, imager_media_topology_free);
  g_free (graph->video_path);
  g_free (graph);
}

static const ImagerMediaPad *
get_sensor_pad (const ImagerMediaGraph *self)
{
  return &self->hops[self->n_hops - 1].link.source;
}

const char *
imager_media_graph_get_sensor_name (const ImagerMediaGraph *graph)
{
  return get_sensor_pad (graph)->entity->name;
}

int
imager_media_graph_get_sensor_fd (const ImagerMediaGraph *graph)
{
  return graph->hops[graph->n_hops - 1].fd;
}

gboolean
imager_media_graph_has_code (const ImagerMediaGraph *graph, guint32 code)
{
  int fd = imager_media_graph_get_sensor_fd (graph);

  for (guint i = 0; fd >= 0 && i < MAX_LISTED; i++) {
    struct v4l2_subdev_mbus_code_enum entry = {
      .pad = get_sensor_pad (graph)->index, .index = i, .which = V4L2_SUBDEV_FORMAT_ACTIVE
    };

    if (imager_node_call (fd, VIDIOC_SUBDEV_ENUM_MBUS_CODE, &entry) != 0)
      break;
    if (entry.code == code)
      return TRUE;
  }
  return FALSE;
}

GArray *
imager_media_graph_list_sizes (const ImagerMediaGraph *graph, guint32 code)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (struct v4l2_frmsize_stepwise));
  int fd = imager_media_graph_get_sensor_fd (graph);

  while (fd >= 0 && sizes->len < MAX_LISTED) {
    struct v4l2_subdev_frame_size_enum entry = { .index = sizes->len,
      .pad = get_sensor_pad (graph)->index,
      .code = code,
      .which = V4L2_SUBDEV_FORMAT_ACTIVE };

    if (imager_node_call (fd, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, &entry) != 0)
      break;

    struct v4l2_frmsize_stepwise range = { entry.min_width, entry.max_width, 1, entry.min_height,
      entry.max_height, 1 };
    g_array_append_val (sizes, range);
  }
  return sizes;
}

static gboolean
fail (const ImagerMediaGraph *self, const char *action, const ImagerMediaPad *pad, int cause,
    GError **error)
{
  if (cause == EBUSY)
    return imager_fail (error, IMAGER_ERROR_BUSY,
        "device: another program is capturing through '%s', behind %s. Stop that program.",
        pad->entity->name, self->video_path);
  return imager_fail (error, cause == EINVAL ? IMAGER_ERROR_INVALID : IMAGER_ERROR_IO,
      "device: the media graph behind %s failed to %s pad %u of '%s': %s. The kernel's log (dmesg) "
      "may say why.",
      self->video_path, action, pad->index, pad->entity->name, g_strerror (cause));
}

static gboolean
is_same_pad (const ImagerMediaPad *a, const ImagerMediaPad *b)
{
  return a->entity == b->entity && a->index == b->index;
}

/* A multiplexer takes one input at a time, and some receivers wait for every linked output. An
 * input from memory carries parameters, not a rival picture. */
static gboolean
competes (const ImagerMediaLink *other, const ImagerMediaLink *ours)
{
  if (is_same_pad (&other->source, &ours->source))
    return !is_same_pad (&other->sink, &ours->sink);
  return is_same_pad (&other->sink, &ours->sink) ||
      (other->sink.entity == ours->sink.entity && other->source.entity != ours->source.entity &&
          other->source.entity->function != MEDIA_ENT_F_IO_V4L);
}

static gboolean
enable_link (ImagerMediaGraph *self, ImagerMediaLink *ours, GError **error)
{
  g_autoptr (GArray) links = imager_media_topology_list_links (self->topology);

  for (guint i = 0; i < links->len; i++) {
    const ImagerMediaLink *link = &g_array_index (links, ImagerMediaLink, i);

    /* A rival that is fixed or in use stays. If that matters, ours is refused. */
    if (competes (link, ours))
      imager_media_topology_set_link (self->topology, link, FALSE);
    else if (is_same_pad (&link->sink, &ours->sink))
      ours->flags = link->flags;
  }

  int cause = imager_media_topology_set_link (self->topology, ours, TRUE);
  return cause == 0 || fail (self, "link", &ours->sink, cause, error);
}

static gboolean
set_pad (const ImagerMediaGraph *self, int fd, const ImagerMediaPad *pad,
    const ImagerPadFormat *format, GError **error)
{
  struct v4l2_subdev_format request = { V4L2_SUBDEV_FORMAT_ACTIVE, pad->index,
    { format->width, format->height, format->code, format->field, V4L2_COLORSPACE_RAW } };
  const struct v4l2_mbus_framefmt *got = &request.format;
  int cause = fd < 0 ? ENOTTY : imager_node_call (fd, VIDIOC_SUBDEV_S_FMT, &request);

  imager_log (V4L2, DEBUG, "%s: set '%s':%u to %ux%u, bus code 0x%04x: %s", self->video_path,
      pad->entity->name, pad->index, format->width, format->height, format->code,
      g_strerror (cause));
  /* A pad with no node, or a read-only one, is set through the video node. */
  if (cause == ENOTTY || cause == EPERM)
    return TRUE;
  if (cause != 0)
    return fail (self, "set the format on", pad, cause, error);
  if (got->code == format->code && got->width == format->width && got->height == format->height)
    return TRUE;
  return imager_refuse (error,
      "device: the media graph behind %s does not carry %ux%u with bus code 0x%04x: pad %u of '%s' "
      "offered %ux%u with 0x%04x. Ask for a size and depth that it takes.",
      self->video_path, format->width, format->height, format->code, pad->index, pad->entity->name,
      got->width, got->height, got->code);
}

/* In the direction of the pixels, because setting a sink pad resets the source pads behind it. */
gboolean
imager_media_graph_set_up (ImagerMediaGraph *graph, const ImagerPadFormat *format, GError **error)
{
  for (guint i = graph->n_hops; i-- > 0;) {
    Hop *hop = &graph->hops[i];

    if (!enable_link (graph, &hop->link, error) ||
        !set_pad (graph, hop->fd, &hop->link.source, format, error) ||
        (i > 0 && !set_pad (graph, graph->hops[i - 1].fd, &hop->link.sink, format, error)))
      return FALSE;
  }
  return TRUE;
}
