/* What rawdevelop takes and gives, and those frames in the kernels' terms. */
#pragma once

#include <gst/video/video.h>

#include "common/raw-frame.h"
#include "kernels/develop/develop-frame.h"

GstCaps *develop_caps_sink (void);
GstCaps *develop_caps_src (void);

/* The other pad's caps, with the size and timing of these. */
GstCaps *develop_caps_transform (GstPadDirection direction, const GstCaps *caps);

/* Whether downstream names a format with more chroma than 4:2:0 has. A converter on the way would
 * make that of RGB. */
gboolean develop_caps_name_finer_chroma (const GstCaps *downstream);

typedef struct {
  gboolean mono; /* the input is */
  gboolean srgb; /* and not linear */
  gboolean finer_chroma; /* 4:2:0 is the last resort */
} DevelopWishes;

GstCaps *develop_caps_fixate_output (GstCaps *candidates, const DevelopWishes *wishes);

DevelopSource develop_source_from_frame (const RawFrame *frame);
DevelopTarget develop_target_from_frame (const GstVideoFrame *frame);
