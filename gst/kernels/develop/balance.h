/* Finds the colour of the light. */
#pragma once

#include "survey.h"

/* Red and blue relative to green. */
typedef struct {
  float red_stops;
  float blue_stops;
} BalanceCast;

/* The survey holds sensor codes. FALSE where nothing in it could be a grey or white surface. */
gboolean balance_estimate (Survey *survey, float black_codes, float clip_codes, BalanceCast *cast);
