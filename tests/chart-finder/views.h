/* Renders what a raw camera sees of a chart, or of something else, from a seed. */
#pragma once

#include "chart/find.h"

typedef enum {
  SUBJECT_CHART,
  SUBJECT_CLUTTER,
  /* Grids in a dark frame, as the chart is. */
  SUBJECT_RANDOM_TILES,
  SUBJECT_WINDOWS,
  SUBJECT_GREY_STEPS,
  /* The chart's grey row under its other patches in a random order. */
  SUBJECT_SHUFFLED_CHART,
  SUBJECTS
} Subject;

typedef struct {
  ChartImage image;
  /* Where the patches are, for SUBJECT_CHART. */
  ChartPlace truth;
  float pixels[];
} View;

/* A black view. Free views with g_free (). */
View *view_new (int width, int height);
View *view_render (Subject subject, guint32 seed);
