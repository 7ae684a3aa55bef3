/* How one frame is to be developed. */
#pragma once

#include "develop-read.h"
#include "tone.h"

typedef enum {
  DEMOSAIC_DIRECTIONAL,
  DEMOSAIC_FAST,
  DEMOSAIC_NONE,
} DemosaicMethod;

/* How many pixels away an input can still change an output. */
#define DIRECTIONAL_REACH 8
/* A half would suit colours that move alike; in photographs they do so only nearly. */
#define CURVATURE_SHARE 0.4f
/* A step in the light itself adds a quarter of its height to the roughness. */
#define STEP_SHIFT 2

static inline int
demosaic_reach (DemosaicMethod method)
{
  return method == DEMOSAIC_DIRECTIONAL ? DIRECTIONAL_REACH : 1;
}

typedef struct {
  DevelopLevels levels;
  DemosaicMethod demosaic;
  const ToneGrid *tone_grid; /* or NULL */
  gboolean has_matrix;
  float matrix[DEVELOP_COLORS][DEVELOP_COLORS];
  float gain;
  float shadow_gain; /* with the grid's lift of the darkest light */
  /* The display curve. The veil is taken away, light under the toe is darkened, and the peak is
   * rolled off to white. A toe of 0 and a peak of 1 make it a straight line. */
  float veil; /* light before the gain */
  float toe;
  float peak;
  gboolean srgb;
  RawPath path;
} DevelopRecipe;

/* For sRGB, the directional demosaic works on the fourth root of the light. There a ratio of
 * colours is kept across an edge, and a bright side does not ring into a dark one. */
static inline gboolean
develop_recipe_wants_roots (const DevelopRecipe *self)
{
  return self->demosaic == DEMOSAIC_DIRECTIONAL && self->srgb;
}

/* Added to the light before a root is taken, so as not to stretch noise. */
static inline float
develop_recipe_root_offset (const DevelopRecipe *self)
{
  const float share_of_white = 0.02f;

  return share_of_white / self->shadow_gain;
}

static inline float
tone_grid_row_of (int y, int height)
{
  return ((float) y + 0.5f) * (TONE_ROWS - 1) / (float) height;
}

/* The most light that a sample can have. */
static inline float
develop_recipe_top_light (const DevelopRecipe *self)
{
  return self->levels.ceiling * (1 + self->levels.vivid_room);
}

static inline gboolean
develop_recipe_is_curved (const DevelopRecipe *self)
{
  return self->toe > 0 || self->peak > 1;
}

/* Whether a pixel's colours can leave the display's range, or be bent apart. */
static inline gboolean
develop_recipe_needs_fit (const DevelopRecipe *self)
{
  return develop_recipe_is_curved (self) || self->gain * develop_recipe_top_light (self) > 1 ||
      self->has_matrix || self->tone_grid;
}
