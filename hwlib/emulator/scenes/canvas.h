/* Anti-aliased drawing in linear light, for procedural scenes. Pixel centres lie on integers. */
#pragma once

#include "emulator/scenes/scene.h"

/* A pixel's colour is premultiplied by its coverage. */
typedef struct {
  int width, height;
  EmuColor *pixels;
} EmuCanvas;

typedef struct {
  float x, y;
} EmuPoint;

/* Transparent at first. Free `pixels` with g_free (). */
EmuCanvas emu_canvas_make (int width, int height);

/* Paint is opaque, whatever its fourth lane holds. */
void emu_paint_box (EmuCanvas *canvas, float x, float y, float width, float height, EmuColor paint);
void emu_paint_line (EmuCanvas *canvas, EmuPoint from, EmuPoint to, float width, EmuColor paint);
void emu_paint_disc (EmuCanvas *canvas, EmuPoint center, float radius, EmuColor paint);
/* A shape with a level top and bottom; `top` and `bottom` are their middles. */
void emu_paint_trapezium (EmuCanvas *canvas, EmuPoint top, float top_width, EmuPoint bottom,
    float bottom_width, EmuColor paint);
/* Adds light, and covers nothing. */
void emu_paint_glow (EmuCanvas *canvas, EmuPoint center, float radius, EmuColor light);

/* Smooth noise within -1 to 1, with features one unit apart. It repeats after `period` in x.
 * Neither coordinate may be negative. */
float emu_fractal (guint32 key, float x, float y, int period, int octaves);

static inline EmuColor *
emu_canvas_row (const EmuCanvas *canvas, int y)
{
  return canvas->pixels + y * canvas->width;
}

static inline EmuColor
emu_over (EmuColor front, EmuColor back)
{
  return front + back * (1 - front[3]);
}

static inline EmuColor
emu_mix (EmuColor from, EmuColor to, float part)
{
  return from + (to - from) * part;
}

/* From 0 at `from` to 1 at `to`, without a kink. */
static inline float
emu_smoothstep (float from, float to, float value)
{
  float part = CLAMP ((value - from) / (to - from), 0, 1);

  return part * part * (3 - 2 * part);
}

/* Like a bell curve of that radius, with the long tails of scattered light. */
static inline float
emu_falloff (float dx, float dy, float radius)
{
  return 1 / (1 + (dx * dx + dy * dy) / (radius * radius));
}
