#include "capture/media-topology.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

struct ImagerMediaTopology {
  int fd;
  struct media_v2_topology sizes;
  struct media_v2_entity *entities;
  struct media_v2_interface *interfaces;
  struct media_v2_pad *pads;
  struct media_v2_link *links;
  const struct media_v2_entity *video;
};

const ImagerNodeKind imager_media_node_kind = { "device", "video",
  "The source sets the receiver up through that node." };

void
imager_media_topology_free (ImagerMediaTopology *topology)
{
  close (topology->fd);
  g_free (topology->entities);
  g_free (topology->interfaces);
  g_free (topology->pads);
  g_free (topology->links);
  g_free (topology);
}

static gboolean
read_topology (ImagerMediaTopology *self)
{
  struct media_v2_topology *sizes = &self->sizes;

  if (imager_node_call (self->fd, MEDIA_IOC_G_TOPOLOGY, sizes) != 0)
    return FALSE;
  self->entities = g_new0 (struct media_v2_entity, sizes->num_entities);
  self->interfaces = g_new0 (struct media_v2_interface, sizes->num_interfaces);
  self->pads = g_new0 (struct media_v2_pad, sizes->num_pads);
  self->links = g_new0 (struct media_v2_link, sizes->num_links);
  sizes->ptr_entities = (guintptr) self->entities;
  sizes->ptr_interfaces = (guintptr) self->interfaces;
  sizes->ptr_pads = (guintptr) self->pads;
  sizes->ptr_links = (guintptr) self->links;
  return imager_node_call (self->fd, MEDIA_IOC_G_TOPOLOGY, sizes) == 0;
}

/* The device number of the entity's node, or 0. */
static dev_t
find_number (const ImagerMediaTopology *self, const struct media_v2_entity *entity)
{
  for (guint i = 0; i < self->sizes.num_links; i++) {
    for (guint j = 0; self->links[i].sink_id == entity->id && j < self->sizes.num_interfaces; j++) {
      if (self->interfaces[j].id == self->links[i].source_id)
        return makedev (self->interfaces[j].devnode.major, self->interfaces[j].devnode.minor);
    }
  }
  return 0;
}

static char *
name_in_sysfs (dev_t number)
{
  return g_strdup_printf ("/sys/dev/char/%u:%u", major (number), minor (number));
}

/* NULL with no error if the media device of that name does not have the video node. */
static ImagerMediaTopology *
try_device (const char *name, dev_t video, GError **error)
{
  g_autofree char *path = g_build_filename ("/dev", name, NULL);
  g_autofree char *folder = name_in_sysfs (video);
  g_autofree char *sibling = g_build_filename (folder, "device", name, NULL);
  int fd = imager_node_open (&imager_media_node_kind, path, O_RDWR,
      g_file_test (sibling, G_FILE_TEST_EXISTS) ? error : NULL);

  if (fd < 0)
    return NULL;

  ImagerMediaTopology *self = g_new0 (ImagerMediaTopology, 1);
  self->fd = fd;
  for (guint i = 0, n = read_topology (self) ? self->sizes.num_entities : 0; i < n; i++) {
    if (find_number (self, &self->entities[i]) == video) {
      self->video = &self->entities[i];
      return self;
    }
  }
  imager_media_topology_free (self);
  return NULL;
}

ImagerMediaTopology *
imager_media_topology_open (int video_fd, GError **error)
{
  g_autoptr (GDir) devices = g_dir_open ("/sys/bus/media/devices", 0, NULL);
  ImagerMediaTopology *topology = NULL;
  struct stat video;
  const char *name;

  if (!devices || fstat (video_fd, &video) != 0)
    return NULL;
  while (!topology && !*error && (name = g_dir_read_name (devices)))
    topology = try_device (name, video.st_rdev, error);
  return topology;
}

const struct media_v2_entity *
imager_media_topology_get_video (const ImagerMediaTopology *topology)
{
  return topology->video;
}

char *
imager_media_topology_find_node (
    const ImagerMediaTopology *topology, const struct media_v2_entity *entity)
{
  g_autofree char *folder = name_in_sysfs (find_number (topology, entity));
  g_autofree char *target = g_file_read_link (folder, NULL);
  g_autofree char *name = target ? g_path_get_basename (target) : NULL;

  return name ? g_build_filename ("/dev", name, NULL) : NULL;
}

static gboolean
find_pad (const ImagerMediaTopology *self, guint32 id, ImagerMediaPad *pad)
{
  for (guint i = 0; i < self->sizes.num_pads; i++) {
    for (guint j = 0; self->pads[i].id == id && j < self->sizes.num_entities; j++) {
      if (self->entities[j].id == self->pads[i].entity_id) {
        *pad = (ImagerMediaPad){ &self->entities[j], self->pads[i].index };
        return TRUE;
      }
    }
  }
  return FALSE;
}

GArray *
imager_media_topology_list_links (ImagerMediaTopology *topology)
{
  GArray *links = g_array_new (FALSE, FALSE, sizeof (ImagerMediaLink));
  struct media_v2_topology now = { .num_links = topology->sizes.num_links,
    .ptr_links = (guintptr) topology->links };

  /* If the device has gone, the calls that follow say so. */
  imager_node_call (topology->fd, MEDIA_IOC_G_TOPOLOGY, &now);
  for (guint i = 0; i < topology->sizes.num_links; i++) {
    ImagerMediaLink link = { .flags = topology->links[i].flags };

    if (find_pad (topology, topology->links[i].source_id, &link.source) &&
        find_pad (topology, topology->links[i].sink_id, &link.sink))
      g_array_append_val (links, link);
  }
  return links;
}

int
imager_media_topology_set_link (
    const ImagerMediaTopology *topology, const ImagerMediaLink *link, gboolean enabled)
{
  struct media_link_desc request = {
    .source = { link->source.entity->id, link->source.index },
    .sink = { link->sink.entity->id, link->sink.index },
    .flags = (link->flags & ~MEDIA_LNK_FL_ENABLED) | (enabled ? MEDIA_LNK_FL_ENABLED : 0),
  };

  if (request.flags == link->flags)
    return 0;

  int cause = imager_node_call (topology->fd, MEDIA_IOC_SETUP_LINK, &request);
  imager_log (V4L2, DEBUG, "%s the link '%s':%u -> '%s':%u: %s", enabled ? "enable" : "disable",
      link->source.entity->name, link->source.index, link->sink.entity->name, link->sink.index,
      g_strerror (cause));
  return cause;
}
