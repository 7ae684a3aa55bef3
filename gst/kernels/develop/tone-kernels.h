/* The loops over a survey's points and the cells of a tone grid. */
#pragma once

#include "tone.h"

/* The least share of its contrast that a step of brightness keeps. */
#define TONE_LEAST_SLOPE 0.15f
/* Where a region has less than this many points of some brightness, the plain curve takes over. */
#define TONE_CURVE_WEIGHT 0.25f

typedef struct {
  void (*take_census) (ToneCensus *census, const Survey *survey);
  /* Gives each region the curve's gains as its points meet them. Blurs the census's weights. */
  void (*spread_gains) (ToneGrid *grid, const ToneCurve *curve, ToneCensus *census);
  void (*lift_points) (Survey *survey, const ToneCurve *curve);
} ToneKernels;

typedef void ToneInitFunc (ToneKernels *kernels);
RAW_DECLARE_BUILDS (ToneInitFunc, tone_init);
