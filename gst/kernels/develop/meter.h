/* Measures a survey of light against its own noise, and chooses the exposure. */
#pragma once

#include "survey.h"

/* How far above the rest of the picture a display can still show a lamp. */
#define METER_LAMP_ROOM 4.0f

/* All are light, with a point rated by its strongest colour. */
typedef struct {
  float shadow; /* 2 % of the points are darker */
  float median;
  float highlight; /* 1 % are brighter */
  float lamp; /* brighter points are lamps: few, and far above the rest */
  float body; /* the highlight of that rest */
  float dark_noise; /* standard deviations, in the darkest tenth and around the median */
  float noise;
} MeterReading;

void meter_read (const Survey *survey, float light_per_code, MeterReading *reading);

/* The most gain that the noise bears. Doubt is light that may be a pedestal. */
float meter_most_gain (const MeterReading *reading, float doubt);

/* The gain that aims the mean at middle grey, as far as that keeps the body under the headroom and
 * lamps under theirs. */
float meter_wanted_gain (
    const Survey *survey, const MeterReading *reading, float headroom, float lamp_headroom);

/* The range of light to spread over the output, within 0 to the ceiling. Spoils the survey. */
void meter_find_range (
    Survey *survey, float black_codes, const DevelopLevels *levels, float *low, float *high);
