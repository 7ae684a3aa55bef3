/* The entities, pads and links of the media device that a video node belongs to. */
#pragma once

#include <linux/media.h>

#include "bus/node.h"

/* For a media device and its subdevices. */
extern const ImagerNodeKind imager_media_node_kind;

typedef struct {
  const struct media_v2_entity *entity;
  guint32 index;
} ImagerMediaPad;

typedef struct {
  ImagerMediaPad source, sink;
  guint32 flags; /* MEDIA_LNK_FL_* */
} ImagerMediaLink;

typedef struct ImagerMediaTopology ImagerMediaTopology;

/* NULL with no error if no media device has the node. `error` may not be NULL. */
ImagerMediaTopology *imager_media_topology_open (int video_fd, GError **error);
void imager_media_topology_free (ImagerMediaTopology *topology);

const struct media_v2_entity *imager_media_topology_get_video (const ImagerMediaTopology *topology);

/* The path of the entity's device node, or NULL if it has none. */
char *imager_media_topology_find_node (
    const ImagerMediaTopology *topology, const struct media_v2_entity *entity);

/* The ImagerMediaLinks between pads, with their flags of this moment. */
GArray *imager_media_topology_list_links (ImagerMediaTopology *topology);

/* Returns 0, or the errno. */
int imager_media_topology_set_link (
    const ImagerMediaTopology *topology, const ImagerMediaLink *link, gboolean enabled);
