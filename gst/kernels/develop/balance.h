/* Finds the colour of the light. */
#pragma once

#include "color-model.h"
#include "survey.h"

/* Red and blue relative to green. */
typedef struct {
  float red_stops;
  float blue_stops;
} BalanceCast;

/* The survey holds sensor codes. FALSE where nothing in it could be a grey or white surface.
 * The result is a light that the model allows. */
gboolean balance_estimate (Survey *survey, const ColorModel *model, float black_codes,
    float clip_codes, BalanceCast *cast);
