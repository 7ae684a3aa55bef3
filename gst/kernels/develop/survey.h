/* A fixed number of samples spread over a frame: all that the automatic stages look at. */
#pragma once

#include "../base/path.h"
#include "develop-read.h"

#define SURVEY_COLUMNS 128
#define SURVEY_ROWS 96
#define SURVEY_POINTS (SURVEY_COLUMNS * SURVEY_ROWS)

/* A figure for each point. The spare room keeps two planes from lying a multiple of 4 KiB apart,
 * where a load would wait for a store to the other. */
typedef float SurveyPlane[SURVEY_POINTS + 80] __attribute__ ((aligned (64)));

typedef struct {
  RawPath path;
  int columns;
  int rows;
  int count;
  float faintest; /* the least brightness above 0, and at most 1 */
  /* One 2x2 cell a point, in sensor codes. */
  SurveyPlane rgb[DEVELOP_COLORS];
  /* One draw of the noise at each point, in codes and without its sign. Edges add to it. */
  SurveyPlane roughness;
  SurveyPlane values; /* for whichever stage is at work */
  /* The light takes over the memory of the white balance, which the cache still holds. */
  union {
    struct {
      SurveyPlane red_stops, blue_stops; /* over green */
      SurveyPlane weights;
      SurveyPlane likelihoods; /* of each colour as a light, where a model confines those */
    };
    struct {
      SurveyPlane strongest, brightness; /* after survey_find_light () */
    };
  };
} Survey;

void survey_take (Survey *self, const DevelopSource *source, RawPath path);
/* Moves each colour from its own black to a common one. */
void survey_align_black (Survey *self, const float black_codes[DEVELOP_SITES], float common_codes);
void survey_find_light (Survey *self, float black_codes, const DevelopLevels *levels);

/* How many of a plane's figures lie above the limit. */
int survey_count_above (const Survey *self, const float *plane, float limit);

/* The standard deviation of a sample, in codes, at the points where `plane` lies in this range. */
float survey_noise_codes (const Survey *self, const float *plane, float lowest, float highest);

/* As histogram_quantile, but fine enough for a narrow range far from 0. Spoils the plane. */
float survey_fine_quantile (const Survey *self, float *plane, float share);

/* A bin is the top of a float's bits: 2^-32 to 2^32, in 64 bins a stop. */
#define HISTOGRAM_LOWEST 0x1p-32f
#define HISTOGRAM_STOPS 64
#define HISTOGRAM_STOP_BINS 64
#define HISTOGRAM_BINS (HISTOGRAM_STOPS * HISTOGRAM_STOP_BINS)
#define HISTOGRAM_SHIFT (FLOAT_FRACTION_BITS - 6)

typedef struct {
  int total;
  guint16 stop_counts[HISTOGRAM_STOPS];
  guint16 counts[HISTOGRAM_BINS];
} Histogram;

void histogram_fill (Histogram *self, const Survey *survey, const float *plane);

/* The value that this share of them lie below, to about 1 %. */
float histogram_quantile (const Histogram *self, float share);

/* A sum of floats has to keep its order to keep its bits. So each of these lanes adds up every
 * SURVEY_LANES-th point, whatever the width of a vector. */
#define SURVEY_LANES 128

static inline float
survey_sum_lanes (const float lanes[SURVEY_LANES])
{
  float sums[4] = { 0 };

  for (int first = 0; first < SURVEY_LANES; first += 4)
    for (int i = 0; i < 4; i++)
      sums[i] += lanes[first + i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* The value or 0, with no branch to keep a loop from being vectorised. `holds` is 0 or 1. */
static inline float
only_if (int holds, float value)
{
  return float_from_bits (float_to_bits (value) & -holds);
}
