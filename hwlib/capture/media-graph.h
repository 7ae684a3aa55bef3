/* The path from a sensor to a V4L2 video node, in the kernel's media controller graph. */
#pragma once

#include <imager/format.h>

typedef struct ImagerMediaGraph ImagerMediaGraph;

/* What a pad sends. */
typedef struct {
  guint32 code; /* MEDIA_BUS_FMT_* */
  guint32 width, height;
  guint32 field; /* V4L2_FIELD_* */
} ImagerPadFormat;

/* The bus code with one sample a clock, or 0 where there is none. `bits` is 8, 10, 12, 14 or 16. */
guint32 imager_media_bus_code (ImagerColor color, int bits);

/* Finds the path to the open video node, and changes nothing. NULL with no error if no sensor leads
 * to the node. A node on the path that exists and cannot be opened sets `error`, which is required.
 */
ImagerMediaGraph *imager_media_graph_open (int video_fd, const char *video_path, GError **error);
void imager_media_graph_free (ImagerMediaGraph *graph);

const char *imager_media_graph_get_sensor_name (const ImagerMediaGraph *graph);

/* The sensor's subdevice node, which the graph owns. It is -1 if the receiver makes no such nodes:
 * then the video node passes formats and controls on to the sensor. */
int imager_media_graph_get_sensor_fd (const ImagerMediaGraph *graph);

/* Whether the sensor sends a bus code, and its sizes for one, as struct v4l2_frmsize_stepwise. A
 * sensor with no node has neither. */
gboolean imager_media_graph_has_code (const ImagerMediaGraph *graph, guint32 code);
GArray *imager_media_graph_list_sizes (const ImagerMediaGraph *graph, guint32 code);

/* Enables the path's links, disables those that compete with them, and gives `format` to each pad
 * that has a node. Set the video node's format afterwards. The error is IMAGER_ERROR_INVALID if a
 * pad answers with another format. */
gboolean imager_media_graph_set_up (
    ImagerMediaGraph *graph, const ImagerPadFormat *format, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerMediaGraph, imager_media_graph_free)
