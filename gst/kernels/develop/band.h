/* The rows of a frame that one thread develops. */
#pragma once

#include "develop-kernels.h"

typedef struct {
  const RawDevelopKernels *kernels;
  const DevelopRecipe *recipe;
  const DevelopSource *source;
  const DevelopTarget *target;
  int first_row; /* even */
  int end_row;
} DevelopBand;

/* To a layout of 8 bits. The deep rows have to fit a strip if the recipe uses floats. */
void develop_band_fixed (
    const DevelopBand *band, const FixedRecipe *fixed, Strip *strip, DeepRows *deep);

/* To a layout of 16 bits, in rows that fit the source. */
void develop_band_deep (const DevelopBand *band, DeepRows *rows);
