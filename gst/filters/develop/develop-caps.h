/* What rawdevelop takes and gives, and those frames in the kernels' terms. */
#pragma once

#include <gst/video/video.h>

#include "common/raw-frame.h"
#include "kernels/develop/develop-frame.h"

GstCaps *develop_caps_sink (void);
GstCaps *develop_caps_src (void);

/* The other pad's caps, with the size and timing of these. */
GstCaps *develop_caps_transform (GstPadDirection direction, const GstCaps *caps);

/* The transfer function that fixed caps name; unknown if they name none. */
GstVideoTransferFunction develop_caps_get_transfer (const GstCaps *caps);

/* Picks the output for a fixed input. */
GstCaps *develop_caps_fixate_output (const GstCaps *input, GstCaps *candidates, gboolean srgb);

DevelopSource develop_source_from_frame (const RawFrame *frame);
DevelopTarget develop_target_from_frame (const GstVideoFrame *frame);
