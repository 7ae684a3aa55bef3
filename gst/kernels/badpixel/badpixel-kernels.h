/* This folder's part of base/kernels.h. */
#pragma once

#include "prefilter.h"
#include "screen.h"
#include "sieve.h"

typedef struct {
  RawScreenFunc *screen[RAW_N_SAMPLE_SIZES];
  RawSieveFunc *sieve;
  RawPrefilterFunc *prefilter[RAW_N_SAMPLE_SIZES];
  RawClassifierFunc *classify;
} RawBadPixelKernels;

typedef void RawBadPixelInit (RawBadPixelKernels *kernels);
RAW_DECLARE_BUILDS (RawBadPixelInit, raw_badpixel_init);
RawBadPixelInit raw_badpixel_init_orc;
