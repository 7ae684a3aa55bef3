/* Shading correction, a row at a time. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

typedef struct {
  float black; /* in samples */
  guint32 pedestal, max_code;
  int shift;
  float scales[2]; /* for even and odd columns */
  float white_offset; /* in samples: how far white has moved from where the gains have it */
} RawShadingLevels;

/* out = clamp (round ((in - dark - black) * factor + pedestal), 0, max_code) << shift, where
 * factor = scale / (1 / gain + white_offset). Darks are in samples. `out` may be `in`. */
typedef void RawShadeFunc (gpointer out, gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, int n);

typedef struct {
  guint32 white; /* in samples: from here on the input is clipped */
  float dark_limits[2]; /* for even and odd columns; a pixel with a higher dark value is hot */
  int step; /* the distance between pixels of one colour */
} RawShadingClip;

/* Gives the least of `lowest` and of what RawShadeFunc makes of `white` where `in` is clipped, in
 * codes above the pedestal. Hot pixels and those with an outlying gain do not count. */
typedef float RawLowestClipFunc (gconstpointer in, const float *darks, const float *gains,
    const RawShadingLevels *levels, const RawShadingClip *clip, float lowest, int n);

typedef struct {
  RawShadeFunc *shade;
  RawLowestClipFunc *lowest_clip;
} RawShadingKernels;

typedef void RawShadingInit (RawShadingKernels kernels[RAW_N_SAMPLE_SIZES]);
RAW_DECLARE_BUILDS (RawShadingInit, raw_shading_init);
RawShadingInit raw_shading_init_orc;
