/* Develops rows by a fixed recipe. Any split of a frame into row ranges gives the same picture. */
#pragma once

#include "demosaic.h"
#include "tone.h"

typedef struct {
  DevelopLevels levels;
  DemosaicOptions demosaic;
  const ToneGrid *tone_grid; /* or NULL */
  gboolean has_matrix;
  float matrix[DEVELOP_COLORS][DEVELOP_COLORS];
  float gain;
  /* The display curve. Light under the toe is darkened, and the peak is rolled off to white.
   * A toe of 0 and a peak of 1 make it a straight line. */
  float toe;
  float peak;
  gboolean srgb;
} DevelopRecipe;

/* Scratch rows for one thread. */
typedef struct DevelopRenderer DevelopRenderer;

DevelopRenderer *develop_renderer_new (int width);
void develop_renderer_free (DevelopRenderer *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DevelopRenderer, develop_renderer_free)

void develop_render_rows (DevelopRenderer *self, const DevelopRecipe *recipe,
    const DevelopSource *source, const DevelopTarget *target, int first_row, int end_row);
