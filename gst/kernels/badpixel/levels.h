/* A picture's own black, range and noise, measured on a fixed, sparse sample of it. */
#pragma once

#include <math.h>

#include "../base/plane.h"

/* In samples. */
typedef struct {
  float black, range; /* all but the darkest and brightest 2 % of the picture lie within them */
  float dark, bright; /* the middles of its darkest and brightest quarters */
  float variance; /* of the noise at `dark` */
  float gain; /* the variance that each further sample of light adds */
} RawLevels;

/* `step` leads to the next sample of a colour, and `code` is the size of one code. A plane too
 * small to measure is taken to span 0 to `white`, with no noise but that of rounding. */
RawLevels raw_levels_measure (const RawPlane *plane, int step, guint32 code, guint32 white);

/* The noise's standard deviation at a level. */
static inline float
raw_levels_noise (const RawLevels *levels, float level)
{
  const float variance = levels->variance + levels->gain * (level - levels->dark);

  return sqrtf (MAX (variance, levels->variance / 4));
}
