/* Bayer rows to red, green and blue rows, streamed through a few rows of scratch memory. */
#pragma once

#include "develop-read.h"

typedef enum {
  DEMOSAIC_DIRECTIONAL,
  DEMOSAIC_FAST,
  DEMOSAIC_NONE,
} DemosaicMethod;

typedef struct {
  DemosaicMethod method;
  /* Above 0, the directional method works on the fourth root of the light plus this. There a ratio
   * of colours is kept across an edge, and a bright side does not ring into a dark one. */
  float root_offset;
  RawPath path;
} DemosaicOptions;

typedef struct Demosaic Demosaic;

Demosaic *demosaic_new (int width);
void demosaic_free (Demosaic *self);

/* The source and levels must last until the last row has been taken. */
void demosaic_start (Demosaic *self, const DevelopSource *source, const DevelopLevels *levels,
    const DemosaicOptions *options, int first_row);

/* Each row of rgb needs room for the width, rounded up to even. */
void demosaic_next_row (Demosaic *self, float *const rgb[DEVELOP_COLORS]);
