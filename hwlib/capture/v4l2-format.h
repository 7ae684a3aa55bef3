/* Agreeing on a pixel format with a V4L2 device. */
#pragma once

#include <linux/videodev2.h>

#include "capture/linux-capture.h"

#include "../../gst/kernels/unpack/unpack.h"

typedef struct {
  int fd;
  char *path;
  guint32 type; /* V4L2_BUF_TYPE_VIDEO_CAPTURE, or its multi-planar kin */
  struct v4l2_capability about;
} ImagerV4l2Node;

typedef struct {
  guint32 fourcc;
  ImagerColor color;
  int bits; /* low-aligned, in 1 byte up to 8 and else in 2 */
  UnpackPacking packing; /* or else packed in this way */
} ImagerV4l2Format;

typedef struct {
  gsize stride;
  gsize min_bytes; /* of a whole picture */
  int sample_bytes;
  int shift;
  UnpackPacking packing;
} ImagerV4l2Layout;

gboolean imager_v4l2_is_node (const char *path);
/* Fails if another program is capturing from the node. */
gboolean imager_v4l2_check_idle (const ImagerV4l2Node *node, GError **error);

/* One ImagerV4l2Format for each colour and depth that the device has. None is an error. */
GArray *imager_v4l2_list_raw_formats (const ImagerV4l2Node *node, GError **error);

/* The device's ImagerV4l2Formats that can carry `wanted`, the best first. None is an error. */
GArray *imager_v4l2_list_formats (const ImagerV4l2Node *node, const ImagerCaptureFormat *wanted,
    ImagerAlignment alignment, GError **error);

/* IMAGER_ERROR_INVALID if the device answers with another size, format or field order. */
gboolean imager_v4l2_set_format (const ImagerV4l2Node *node, const ImagerV4l2Format *format,
    const ImagerCaptureFormat *wanted, ImagerAlignment alignment, ImagerV4l2Layout *layout,
    GError **error);

/* The error for a call that failed with errno `cause`. `action` follows "failed to". */
gboolean imager_v4l2_fail (
    const ImagerV4l2Node *node, const char *action, int cause, GError **error);
