/* From light to what a display is sent. */
#pragma once

#include "recipe.h"

/* Where the roll-off towards white starts. */
#define SHOULDER_KNEE 0.5f

typedef struct {
  float gain, veil, toe, peak, bend;
} DisplayCurve;

static inline DisplayCurve
display_curve_of (const DevelopRecipe *recipe)
{
  return (DisplayCurve){ recipe->gain, recipe->veil, MAX (recipe->toe, 1e-12f), recipe->peak,
    1 / (1 - SHOULDER_KNEE) - 1 / (recipe->peak - SHOULDER_KNEE) };
}

/* From 0 and the peak to 0 and 1. */
static inline float
tone_light (DisplayCurve curve, float light)
{
  float over = at_least (light - SHOULDER_KNEE, 0), toe = curve.toe;
  light = light - over + over / (1 + curve.bend * over);
  /* The slope at black is a third, not 0, so that the deepest shadows stay apart. */
  return light * (light + toe / 3) / (light + toe) * ((1 + toe) / (1 + toe / 3));
}

static inline float
display_light (DisplayCurve curve, float light)
{
  return tone_light (curve, within ((light - curve.veil) * curve.gain, 0, curve.peak));
}

/* IEC 61966-2-1. The power is a least-squares fit in the fourth root, within 0.12 of a 16-bit code.
 */
static inline float
encode_srgb (float light)
{
  float t = sqrtf (sqrtf (at_least (light, 0.0031308f)));
  float t2 = t * t;
  float high = (0.0648897972f * t2 - 0.3061118182f * t + 0.6389033216f) * t2;
  float power =
      (high - 0.8390862092f * t + 1.3602836511f) * t2 + (0.1407627437f * t - 0.0596404184f);
  return at_most (12.92f * light, power);
}
