/* What a V4L2 camera's driver needs of a capture from imager_v4l2_new (). */
#pragma once

#include "capture/media-graph.h"
#include "capture/v4l2-format.h"

const ImagerV4l2Node *imager_v4l2_get_node (ImagerCapture *capture);
/* NULL if no sensor leads to the node, or with an error if the graph cannot be opened. */
ImagerMediaGraph *imager_v4l2_get_graph (ImagerCapture *capture, GError **error);

/* Replaces the format's period. Only a `steady` one serves to count lost frames by their time. */
void imager_v4l2_set_period (ImagerCapture *capture, gint64 period_ns, gboolean steady);
