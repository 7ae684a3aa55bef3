/* Develops a frame by a fixed recipe. Every path and number of threads gives the same picture. */
#pragma once

#include "../base/workers.h"
#include "demosaic.h"
#include "tone.h"

typedef struct {
  DevelopLevels levels;
  DemosaicOptions demosaic;
  const ToneGrid *tone_grid; /* or NULL */
  gboolean has_matrix;
  float matrix[DEVELOP_COLORS][DEVELOP_COLORS];
  float gain;
  /* The display curve. The veil is taken away, light under the toe is darkened, and the peak is
   * rolled off to white. A toe of 0 and a peak of 1 make it a straight line. */
  float veil; /* light before the gain */
  float toe;
  float peak;
  gboolean srgb;
} DevelopRecipe;

/* Scratch rows, kept for as long as the width and the number of threads stay. */
typedef struct DevelopRenderer DevelopRenderer;

DevelopRenderer *develop_renderer_new (void);
void develop_renderer_free (DevelopRenderer *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DevelopRenderer, develop_renderer_free)

void develop_render (DevelopRenderer *self, RawWorkers *workers, const DevelopRecipe *recipe,
    const DevelopSource *source, const DevelopTarget *target);
