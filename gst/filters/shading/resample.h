/* Stretches a small flat field or shading table over the frame, colour by colour. */
#pragma once

#include "reference.h"

/* `table` may be of another kind than `format`: grey serves every colour, and three planes serve a
 * mosaic. Its cells divide the area inside the margins evenly, each with its value at the centre.
 * A table of columns gives a reference of columns. A mosaic has to hold its pattern once. */
ShadingReference *shading_reference_resample (
    const ShadingReference *table, const RawFormat *format);
