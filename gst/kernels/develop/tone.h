/* Local tone mapping: a curve that lifts the shadows, applied to the brightness of each region
 * and not of each pixel, so that detail keeps its contrast. */
#pragma once

#include "survey.h"

/* Level n is a brightness of n + TONE_LOW_STOPS stops; full scale is 0 stops. */
#define TONE_LEVELS 32
#define TONE_LOW_STOPS (-29)
#define TONE_COLUMNS 17
#define TONE_ROWS 13

typedef struct {
  float gain_stops[TONE_LEVELS];
} ToneCurve;

typedef struct {
  float gain_stops[TONE_ROWS][TONE_COLUMNS][TONE_LEVELS];
  float weight[TONE_ROWS][TONE_COLUMNS][TONE_LEVELS];
} ToneGrid;

typedef struct {
  float darkest; /* nothing under this brightness is worth showing */
  float body; /* the steps from here to the lamps lose at least lamp_loss_stops */
  float lamps;
  float lamp_loss_stops;
  float strength;
  gboolean only_if_wide; /* leaves alone a range that an ordinary camera could have taken */
} ToneGoal;

/* In both, the survey's values are brightness. */
void tone_curve_fit (ToneCurve *curve, const Survey *survey, const ToneGoal *goal);
void tone_grid_build (ToneGrid *grid, const ToneCurve *curve, const Survey *survey);

static inline float
tone_level_of (float brightness)
{
  return within (to_stops (brightness) - TONE_LOW_STOPS, 0, TONE_LEVELS - 1.001f);
}

static inline float
tone_interpolate (const float gain_stops[TONE_LEVELS], float level)
{
  int below = (int) level;
  return mix (gain_stops[below], gain_stops[below + 1], level - (float) below);
}
