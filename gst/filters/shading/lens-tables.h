/* The lens shading tables of a Raspberry Pi tuning file, as a reference of gains. */
#pragma once

#include "reference.h"

/* `temperature_k` is the light's. Where it is 0, it gets the file's default. A sound file without
 * tables gives NULL and no error. */
ShadingReference *shading_lens_tables_load (
    const char *path, const RawFormat *format, double *temperature_k, GError **error);
