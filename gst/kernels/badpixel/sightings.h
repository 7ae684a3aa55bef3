/* One frame's evidence for learning: pixels that stand out alone, however weakly. */
#pragma once

#include "defects.h"

typedef struct {
  guint32 place; /* y << 16 | x */
  float strength; /* its distance from its neighbours, in their spread; negative if below */
} RawSighting;

/* Appends a RawSighting, in raster order, for each such pixel that is not known already.
 * `columns` has room for a whole row. */
void raw_sightings_find (
    const RawDefectRule *rule, const RawPlane *plane, guint16 *columns, GArray *sightings);
