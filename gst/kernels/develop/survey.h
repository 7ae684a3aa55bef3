/* A fixed number of samples spread over a frame: all that the automatic stages look at. */
#pragma once

#include "develop-read.h"

#define SURVEY_COLUMNS 128
#define SURVEY_ROWS 96
#define SURVEY_POINTS (SURVEY_COLUMNS * SURVEY_ROWS)

typedef struct {
  int columns;
  int rows;
  int count;
  /* One 2x2 cell a point. Sensor codes at first, light after survey_apply_levels. */
  float rgb[SURVEY_POINTS][DEVELOP_COLORS];
  /* One draw of the noise at each point, in codes and without its sign. Edges add to it. */
  float roughness[SURVEY_POINTS];
  /* One figure a point, for whichever stage is at work. */
  float values[SURVEY_POINTS];
} Survey;

void survey_take (Survey *self, const DevelopSource *source);
/* Moves each colour from its own black to a common one. */
void survey_align_black (Survey *self, const float black_codes[DEVELOP_SITES], float common_codes);
void survey_apply_levels (Survey *self, float black_codes, const DevelopLevels *levels);

/* The standard deviation of a sample, in codes, at the points whose values lie in this range. */
float survey_noise_codes (const Survey *self, float lowest, float highest);

/* As histogram_quantile, but fine enough for a narrow range far from 0. Spoils the values. */
float survey_fine_quantile (Survey *self, float share);

/* A bin is the top of a float's bits: 2^-32 to 2^32, in 64 bins a stop. */
#define HISTOGRAM_LOWEST 0x1p-32f
#define HISTOGRAM_BINS 4096
#define HISTOGRAM_SHIFT (FLOAT_FRACTION_BITS - 6)

typedef struct {
  int total;
  guint16 counts[HISTOGRAM_BINS];
} Histogram;

/* Counts the survey's values, which must not be negative. */
void histogram_fill (Histogram *self, const Survey *survey);

/* The value that this share of them lie below, to about 1 %. */
float histogram_quantile (const Histogram *self, float share);
