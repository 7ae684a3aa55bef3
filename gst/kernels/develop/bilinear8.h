/* The bilinear demosaic alone, from 8 bits to 8, which needs no floats and no scratch memory. */
#pragma once

#include "render.h"

/* Whether the recipe asks for that and nothing more. */
gboolean bilinear8_suffices (
    const DevelopRecipe *recipe, const DevelopSource *source, const DevelopTarget *target);

void bilinear8_row (const DevelopSource *source, const DevelopTarget *target, int y, RawPath path);
