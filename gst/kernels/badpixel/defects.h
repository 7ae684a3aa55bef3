/* Finding and repairing bad pixels. Nothing here writes to the plane: the caller collects fixes
 * from the untouched frame and applies them afterwards, so the order of rows does not matter. */
#pragma once

#include "screen.h"

typedef struct {
  guint16 x, y;
  guint32 sample; /* the repaired value */
} RawFix;

typedef struct {
  int step; /* 2 for a Bayer mosaic, else 1 */
  int shift; /* low bits of a sample that are not part of the code */
  guint32 hot, cold; /* in samples: the least distance from the neighbours that can be a defect */
  RawScreenFunc screen;
  const guint8 *known; /* NULL, or a bit for each pixel: set for those known to be bad */
} RawDefectRule;

static inline gboolean
raw_defect_is_known (const guint8 *known, int width, int x, int y)
{
  gsize bit = (gsize) y * width + x;

  return known && known[bit / 8] >> bit % 8 & 1;
}

/* The size of the scratch memory for raw_defects_find (). */
#define RAW_DEFECT_FLAG_BYTES(width) ((gsize) (width) + 8)

/* Appends a RawFix, in raster order, for each pixel of rows first_row to end_row - 1 that is bad by
 * the rule and not known already. */
void raw_defects_find (const RawDefectRule *rule, const RawPlane *plane, int first_row, int end_row,
    guint8 *flags, GArray *fixes);

/* The value that the pixel should have, by its good neighbours. FALSE if it has none in reach. */
gboolean raw_defect_repair (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y, guint32 *sample);
