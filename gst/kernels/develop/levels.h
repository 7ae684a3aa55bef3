/* Finds black and white in a survey of sensor codes, for frames that do not state them. */
#pragma once

#include "survey.h"

/* A flat picture may be all pedestal. Doubt is how much of it has been left in, in case it is not.
 */
float levels_estimate_black (Survey *survey, float white_codes, float *doubt_codes);
float levels_estimate_clip (const Survey *survey, float lowest_codes, float white_codes);
