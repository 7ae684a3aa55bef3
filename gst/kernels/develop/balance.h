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
 * `cast` is a light that the model allows. `kept` is the part of a warm one that should stay in
 * the picture, as it does to the eye. */
gboolean balance_estimate (Survey *survey, const ColorModel *model, float black_codes,
    float clip_codes, BalanceCast *cast, BalanceCast *kept);
