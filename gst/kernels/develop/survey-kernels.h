/* The loops over a survey's points that measure light. */
#pragma once

#include "survey.h"

/* The samples that a point reads: its 2x2 cell row by row, and the three that make a square of one
 * colour with the cell's first green. */
enum {
  SURVEY_TAP_RIGHT = 4,
  SURVEY_TAP_BELOW,
  SURVEY_TAP_ACROSS,
  SURVEY_TAPS
};

/* Of one row of points, in one plane. */
typedef struct {
  guint32 samples[SURVEY_TAPS][SURVEY_COLUMNS];
} SurveyTaps;

typedef struct {
  /* Fills in what a plane says of a row of points. */
  void (*read_taps) (
      Survey *survey, int row, const SurveyTaps *taps, const DevelopSource *source, int plane);
  void (*find_light) (Survey *survey, float black_codes, const DevelopLevels *levels);
  /* Counts the values whose `gates` lie in the range, or all if that is NULL. */
  void (*fill_histogram) (Histogram *histogram, const float *values, int count, const float *gates,
      float lowest, float highest);
  int (*count_above) (const float *values, int count, float limit);
  /* At least 0. The limit is not negative. */
  float (*highest_below) (const float *values, int count, float limit);
  /* The mean of to_stops (light + offset) over the lights up to `highest`, or 0. */
  float (*mean_stops) (const float *lights, int count, float highest, float offset);
} SurveyKernels;

typedef void SurveyInitFunc (SurveyKernels *kernels);
RAW_DECLARE_BUILDS (SurveyInitFunc, survey_init);
