/* Local tone mapping: a curve that lifts the shadows, applied to the brightness of each region
 * and not of each pixel, so that detail keeps its contrast. */
#pragma once

#include "survey.h"

/* Level n is a brightness of n + TONE_LOW_STOPS stops; full scale is 0 stops. */
#define TONE_LEVELS 32
#define TONE_LOW_STOPS (-29)
#define TONE_COLUMNS 17
#define TONE_ROWS 13
#define TONE_SLOTS (TONE_ROWS * TONE_COLUMNS * TONE_LEVELS)

typedef struct {
  float gain_stops[TONE_LEVELS];
} ToneCurve;

typedef struct {
  float gain_stops[TONE_ROWS][TONE_COLUMNS][TONE_LEVELS];
} ToneGrid;

/* A survey's points by region and level, in the grid's order. A point is shared between the two
 * levels around it. */
typedef struct {
  gboolean is_taken; /* of the present survey */
  float weights[TONE_SLOTS];
  float cross[1 + TONE_SLOTS]; /* the product of the two shares, at the upper level */
} ToneCensus;

typedef struct {
  float darkest; /* nothing under this brightness is worth showing */
  float body; /* the steps from here to the lamps lose at least lamp_loss_stops */
  float lamps;
  float lamp_loss_stops;
  float strength;
  gboolean only_if_wide; /* leaves alone a range that an ordinary camera could have taken */
} ToneGoal;

/* Both take the census if they need it. The second uses it up. */
void tone_curve_fit (
    ToneCurve *curve, ToneCensus *census, const Survey *survey, const ToneGoal *goal);
void tone_grid_build (
    ToneGrid *grid, ToneCensus *census, const Survey *survey, const ToneCurve *curve);

/* Makes the survey's light what the curve will make it. */
void tone_curve_lift (const ToneCurve *curve, Survey *survey);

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
