/* Red or blue at a pixel whose green is known, from four neighbours that have both. */
#pragma once

#include "develop-math.h"

/* Where the neighbours' greens spread less than this sum of squares, which is about 5 % of full
 * scale RMS, they tell little, and the colour is taken to move as green does. */
#define TELLING_SPREAD 0.011f
#define STEEPEST_SLOPE 1.5f

typedef struct {
  float green[4];
  float difference[4]; /* green minus the colour */
  float share[4]; /* these add up to 1 */
} Neighbours;

/* Gives green minus the colour. That is constant across an edge of light, but not across an edge of
 * colour, so a line is fitted to the neighbours' colour against their green. */
static inline float
follow_green (float green, Neighbours around)
{
  float mean_green = 0, mean_difference = 0, spread = TELLING_SPREAD, covariance = 0;

#pragma GCC unroll 4
  for (int k = 0; k < 4; k++) {
    mean_green += around.share[k] * around.green[k];
    mean_difference += around.share[k] * around.difference[k];
  }
#pragma GCC unroll 4
  for (int k = 0; k < 4; k++) {
    float lead = around.green[k] - mean_green;
    spread += lead * lead;
    covariance += lead * (around.difference[k] - mean_difference);
  }
  float slope = within (1 - covariance / spread, 0, STEEPEST_SLOPE);
  return mean_difference + (1 - slope) * (green - mean_green);
}
