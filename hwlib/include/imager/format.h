/* What a device's frames are. */
#pragma once

#include <imager/error.h>

G_BEGIN_DECLS

typedef enum {
  IMAGER_COLOR_MONO,
  /* Bayer mosaics. Moving the origin by a column flips bit 0 of (order - RGGB), by a row bit 1. */
  IMAGER_COLOR_RGGB,
  IMAGER_COLOR_GRBG,
  IMAGER_COLOR_GBRG,
  IMAGER_COLOR_BGGR,
  IMAGER_COLOR_RGB, /* three planes: red, green, blue */
} ImagerColor;

/* Optically black pixels at each edge of a frame. */
typedef struct {
  int left, right, top, bottom;
} ImagerMargins;

/* Allocated by the caller: new members take the place of `reserved`, which has to be zero. */
typedef struct {
  /* The request. Zero asks for the default. */
  int width, height; /* scanners: pixels a line, lines a frame */
  int bits;
  double rate_hz; /* frames a second; afterwards, what the registers really give */

  /* What follows from it and from the controls. */
  ImagerColor color;
  ImagerMargins black;
  int field_rows; /* 0: progressive. Else the two fields alternate every so many rows, top first */
  gboolean triggered; /* frames come on a trigger, not at the rate */
  int delay_us; /* how long after the end of its period a frame may be whole */
  gboolean rate_unknown; /* a V4L2 camera that lists no rates: `rate_hz` is only a guess */

  int reserved[7];
} ImagerFormat;

/* Formats that a V4L2 camera has. Sizes go from the least in steps. */
typedef struct {
  ImagerColor color;
  int bits;
  int min_width, max_width, width_step, default_width;
  int min_height, max_height, height_step, default_height;
  double min_rate_hz, max_rate_hz; /* both 0 if the camera does not say */
  int reserved[8];
} ImagerMode;

G_END_DECLS
