/* The colour temperature under which a light goes into a tuning file. */
#pragma once

#include "tuning/tuning-file.h"

/* `red` and `blue` are over green, of a grey patch. `known` has the file's lights and `nominal` the
 * camera's; either may have none. A light that the file has gets that entry's temperature. */
double chart_estimate_temperature_k (
    double red, double blue, const TuningBalance *known, const TuningBalance *nominal);
