/* The colorimetry and chroma siting of rawdevelop's output: choosing them, and what they ask of
 * the pixels. */
#pragma once

#include <gst/video/video.h>

#include "kernels/develop/develop-frame.h"

typedef enum {
  DEVELOP_LABEL_NONE,
  DEVELOP_LABEL_SRGB,
  DEVELOP_LABEL_LINEAR,
  DEVELOP_LABEL_GAMMA, /* another gamma of an ordinary display, which the sRGB curve stands in for
                        */
  DEVELOP_LABEL_UNFIT, /* PQ, HLG or logarithmic */
} DevelopLabel;

/* What fixed caps say of the transfer function. */
DevelopLabel develop_colorimetry_get_label (const GstCaps *caps);

/* How well the best colorimetry that `offer` allows suits the wanted curve: 0 (best) to 3. */
guint develop_colorimetry_rank (const GstStructure *offer, gboolean srgb);

/* `offer` has a fixed format and height. */
void develop_colorimetry_fixate (GstStructure *offer, gboolean srgb);

DevelopYuv develop_yuv_from_frame (const GstVideoFrame *frame);
