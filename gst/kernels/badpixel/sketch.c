#include "sketch.h"

#include <math.h>

#define BLOCK 8
#define NEAR_BLOCKS 2
#define STILL_CORRELATION 0.5
/* A cluster of defects shows as detail, so one block in this many may have some in a blank frame.
 */
#define BLOCKS_A_BLEMISH 4000

/* Leaves out the two highest samples and the lowest. */
G_ALWAYS_INLINE static inline float
block_level (RawPlane block, int sample_bytes)
{
  guint32 highest = 0, high = 0, lowest = G_MAXUINT32;
  guint64 sum = 0;

  block.sample_bytes = sample_bytes;
  for (int y = 0; y < BLOCK; y++) {
    for (int x = 0; x < BLOCK; x++) {
      const guint32 sample = raw_plane_get (&block, x, y);

      sum += sample;
      high = MAX (high, MIN (highest, sample));
      highest = MAX (highest, sample);
      lowest = MIN (lowest, sample);
    }
  }
  return (float) (sum - highest - high - lowest) / (BLOCK * BLOCK - 3);
}

static float
level_at (const RawSketch *sketch, int x, int y)
{
  return sketch
      ->level[CLAMP (y, 0, sketch->height - 1) * sketch->width + CLAMP (x, 0, sketch->width - 1)];
}

void
raw_sketch_draw (RawSketch *sketch, const RawPlane *plane)
{
  const int width = plane->width / BLOCK, height = plane->height / BLOCK, n = width * height;

  if (!sketch->level) {
    sketch->level = g_new0 (float, n + 1);
    sketch->detail = g_new0 (float, n + 1);
  }
  sketch->width = width;
  sketch->height = height;
  sketch->mean = 0;
  for (int i = 0; i < n; i++) {
    const RawPlane block =
        raw_plane_window (plane, i % width * BLOCK, i / width * BLOCK, BLOCK, BLOCK);

    sketch->level[i] = plane->sample_bytes == 2 ? block_level (block, 2)
                                                : block_level (block, plane->sample_bytes);
    sketch->mean += (double) sketch->level[i] / n;
  }
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      const float beside = level_at (sketch, x - 1, y) + level_at (sketch, x + 1, y) +
          level_at (sketch, x, y - 1) + level_at (sketch, x, y + 1);

      sketch->detail[y * width + x] = level_at (sketch, x, y) - beside / 4;
    }
  }
}

void
raw_sketch_clear (RawSketch *sketch)
{
  g_free (sketch->level);
  g_free (sketch->detail);
  *sketch = (RawSketch){ 0 };
}

static RawSceneChange
compare (const RawSketch *a, const RawSketch *b, double faint, int x0, int y0, int x1, int y1)
{
  double aa = 0, ab = 0, bb = 0, shift = 0;
  int blocks = 0, detailed = 0;

  for (int y = MAX (y0, 0); y < MIN (y1, a->height); y++) {
    for (int x = MAX (x0, 0); x < MIN (x1, a->width); x++, blocks++) {
      const int i = y * a->width + x;
      const double p = a->detail[i], q = b->detail[i];

      shift += fabsf (a->level[i] - b->level[i]);
      if (fabs (p) > faint || fabs (q) > faint) {
        aa += p * p;
        ab += p * q;
        bb += q * q;
        detailed++;
      }
    }
  }
  if (detailed <= blocks / BLOCKS_A_BLEMISH)
    return shift > faint * blocks ? RAW_SCENE_MOVED : RAW_SCENE_BLANK;
  /* Without this, one star would correlate fully with the noise that takes its place. */
  aa += faint * faint;
  bb += faint * faint;
  return ab > STILL_CORRELATION * sqrt (aa * bb) ? RAW_SCENE_STILL : RAW_SCENE_MOVED;
}

RawSceneChange
raw_sketch_compare (const RawSketch *a, const RawSketch *b, double faint)
{
  return compare (a, b, faint, 0, 0, a->width, a->height);
}

RawSceneChange
raw_sketch_compare_near (const RawSketch *a, const RawSketch *b, double faint, int x, int y)
{
  return compare (a, b, faint, x / BLOCK - NEAR_BLOCKS, y / BLOCK - NEAR_BLOCKS,
      x / BLOCK + NEAR_BLOCKS + 1, y / BLOCK + NEAR_BLOCKS + 1);
}
