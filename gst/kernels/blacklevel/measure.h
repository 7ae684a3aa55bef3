/* Robust levels of a plane's optically black margins. All values are in samples, and planes
 * are read as stored. */
#pragma once

#include "../base/plane.h"

typedef struct {
  int left, right, top, bottom;
  int step; /* 2 for a Bayer mosaic, else 1 */
  guint32 code; /* one sensor code, as a sample */
} RawBlackArea;

typedef struct RawBlackMeter RawBlackMeter;

/* The margins must leave a picture, and not all be zero. */
RawBlackMeter *raw_black_meter_new (const RawBlackArea *area, int width, int height);
void raw_black_meter_free (RawBlackMeter *meter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RawBlackMeter, raw_black_meter_free)

/* Gives levels[y & 1][x & 1]. A colour that the margins lack gets the mean of the others. */
void raw_black_meter_measure (RawBlackMeter *meter, const RawPlane *plane, double levels[2][2]);

/* How far a row of the plane last measured lies from that plane's levels, as far as that stands
 * out from the noise. It reads that row alone, and several threads may ask at once. */
double raw_black_meter_row_offset (const RawBlackMeter *meter, const RawPlane *plane, int y);
