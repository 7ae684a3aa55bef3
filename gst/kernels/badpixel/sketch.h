/* A small picture of a frame without its defects, to tell whether the scene has moved. */
#pragma once

#include "../base/plane.h"

typedef struct {
  int width, height; /* in blocks */
  float *level; /* each block's mean sample */
  float *detail; /* its level less that of the blocks beside it */
  double mean;
} RawSketch;

typedef enum {
  RAW_SCENE_BLANK, /* neither sketch has detail, and their levels agree */
  RAW_SCENE_STILL,
  RAW_SCENE_MOVED,
} RawSceneChange;

/* `sketch` is zeroed, or was last drawn from a plane of this size. */
void raw_sketch_draw (RawSketch *sketch, const RawPlane *plane);
void raw_sketch_clear (RawSketch *sketch);

/* Of the whole frame, and of the surroundings of a pixel. What is below `faint`, in samples, does
 * not count as detail. A change of brightness alone is no movement. */
RawSceneChange raw_sketch_compare (const RawSketch *a, const RawSketch *b, double faint);
RawSceneChange raw_sketch_compare_near (
    const RawSketch *a, const RawSketch *b, double faint, int x, int y);
