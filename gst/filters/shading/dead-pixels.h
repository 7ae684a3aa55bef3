/* The pixels, or columns, that do not answer to light, and how they are filled. */
#pragma once

#include "kernels/base/plane.h"
#include "reference.h"

/* `response` is white minus dark, and 0 where a pixel cannot serve as a neighbour. A pixel within
 * the format's margins is dead with none, or with under `threshold` of most of its neighbours'.
 * Its response becomes 0. */
GArray *shading_dead_find (ShadingReference *response, int plane, double threshold);
/* An empty list. */
GArray *shading_dead_none (void);

/* `period` is how often the reference repeats down the plane. */
void shading_dead_fill (const GArray *dead, const RawPlane *plane, int period, int shift);
