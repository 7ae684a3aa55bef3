/* Turns the user's settings and a look at each frame into a recipe, steadily over time. */
#pragma once

#include "../base/path.h"
#include "color-model.h"
#include "render.h"

typedef enum {
  DEVELOP_TONE_AUTO,
  DEVELOP_TONE_OFF,
  DEVELOP_TONE_GLOBAL,
  DEVELOP_TONE_LOCAL,
  DEVELOP_TONE_STRETCH,
} DevelopToneMapping;

typedef struct {
  DemosaicMethod demosaic;
  gboolean knows_black;
  float black_codes[DEVELOP_SITES];
  float white_codes; /* 0: the top code */
  float clip_codes; /* where samples may be clipped, if that is below white; else 0 */
  gboolean white_is_final; /* else the picture may be seen to clip lower */
  gboolean auto_white_balance;
  gboolean has_shot_white; /* which then replaces the automatic balance */
  ColorRatios shot_white;
  float red_gain;
  float blue_gain;
  ColorModel color;
  float saturation;
  gboolean auto_exposure;
  float exposure_stops;
  DevelopToneMapping tone_mapping;
  float tone_strength;
  gboolean srgb;
  float adaptation_s;
  RawPath path;
} DevelopSettings;

/* What was applied to a frame, in the terms of the settings that would repeat it. */
typedef struct {
  float black_codes;
  float red_gain;
  float blue_gain;
  float exposure_stops;
  float shadow_lift_stops;
  float temperature_k; /* 0: not known */
} DevelopReport;

typedef struct DevelopPlanner DevelopPlanner;

DevelopPlanner *develop_planner_new (void);
void develop_planner_free (DevelopPlanner *self);

/* The next frame is measured on its own. */
void develop_planner_forget (DevelopPlanner *self);

/* The recipe points into the planner, and holds until the next call. */
void develop_plan (DevelopPlanner *self, const DevelopSettings *settings,
    const DevelopSource *source, float elapsed_s, DevelopRecipe *recipe, DevelopReport *report);
