/* The pixels known to be bad in frames of one size: mapped, or learned from the stream. */
#pragma once

#include "kernels/badpixel/defects.h"
#include "text/defect-map.h"

typedef struct {
  int width, height;
  guint8 *mask; /* for RawDefectRule; NULL while no pixel is known */
} KnownDefects;

/* Forgets every pixel. */
void known_defects_restart (KnownDefects *known, int width, int height);

/* Adds the DefectPosition of `map` from `first` on, and gives the number outside the frame. */
guint known_defects_add (KnownDefects *known, const GArray *map, guint first);

/* A DefectPosition for each pixel, in raster order. */
GArray *known_defects_list (const KnownDefects *known);
