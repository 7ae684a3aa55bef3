/* What a V4L2 camera's driver needs of a capture from imager_v4l2_new (). */
#pragma once

#include "capture/media-graph.h"
#include "capture/v4l2-format.h"

/* The nodes of an open capture, which owns them. */
typedef struct {
  const ImagerV4l2Node *video;
  ImagerMediaGraph *graph; /* NULL if no sensor leads to the video node */
  int sensor_fd; /* -1 where the video node speaks for the sensor */
} V4l2Nodes;

/* It is an error if the video node needs a graph that cannot be opened. */
gboolean imager_v4l2_get_nodes (ImagerCapture *capture, V4l2Nodes *nodes, GError **error);

/* Replaces the format's period. Only a `steady` one serves to count lost frames by their time. */
void imager_v4l2_set_period (ImagerCapture *capture, gint64 period_ns, gboolean steady);
