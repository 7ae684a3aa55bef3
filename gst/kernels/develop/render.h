/* Develops a frame by a fixed recipe. Every path and number of threads gives the same picture. */
#pragma once

#include "../base/workers.h"
#include "recipe.h"

/* Scratch rows, kept for as long as the width and the number of threads stay. */
typedef struct DevelopRenderer DevelopRenderer;

DevelopRenderer *develop_renderer_new (void);
void develop_renderer_free (DevelopRenderer *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DevelopRenderer, develop_renderer_free)

void develop_render (DevelopRenderer *self, RawWorkers *workers, const DevelopRecipe *recipe,
    const DevelopSource *source, const DevelopTarget *target);
