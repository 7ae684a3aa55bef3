#include "emulator/scenes/canvas.h"

#include "emulator/board/random.h"

#include <math.h>

#define GLOW_REACH 9

/* Both ends count. */
typedef struct {
  int left, top, right, bottom;
} Bounds;

EmuCanvas
emu_canvas_make (int width, int height)
{
  return (EmuCanvas){ width, height, g_new0 (EmuColor, (gsize) width * height) };
}

static Bounds
get_bounds (const EmuCanvas *canvas, EmuPoint a, EmuPoint b, float margin)
{
  return (Bounds){
    MAX (MIN (a.x, b.x) - margin, 0),
    MAX (MIN (a.y, b.y) - margin, 0),
    MIN (MAX (a.x, b.x) + margin + 1, canvas->width - 1),
    MIN (MAX (a.y, b.y) + margin + 1, canvas->height - 1),
  };
}

static void
cover (EmuCanvas *canvas, int x, int y, EmuColor paint, float coverage)
{
  EmuColor *pixel = emu_canvas_row (canvas, y) + x;

  paint[3] = 1;
  *pixel = emu_mix (*pixel, paint, coverage);
}

/* How much of the pixel at `center` lies between the two edges. */
static float
overlap (float center, float low, float high)
{
  return MAX (MIN (center + 0.5f, high) - MAX (center - 0.5f, low), 0);
}

void
emu_paint_trapezium (EmuCanvas *canvas, EmuPoint top, float top_width, EmuPoint bottom,
    float bottom_width, EmuColor paint)
{
  Bounds bounds = get_bounds (canvas, top, bottom, MAX (top_width, bottom_width) / 2);

  for (int y = MAX (top.y, bounds.top); y <= MIN (bottom.y + 1, bounds.bottom); y++) {
    float part = CLAMP ((y - top.y) / (bottom.y - top.y), 0, 1);
    float middle = top.x + (bottom.x - top.x) * part;
    float half = (top_width + (bottom_width - top_width) * part) / 2;
    float rise = overlap (y, top.y, bottom.y);

    for (int x = bounds.left; x <= bounds.right; x++)
      cover (canvas, x, y, paint, rise * overlap (x, middle - half, middle + half));
  }
}

void
emu_paint_box (EmuCanvas *canvas, float x, float y, float width, float height, EmuColor paint)
{
  emu_paint_trapezium (canvas, (EmuPoint){ x + width / 2, y }, width,
      (EmuPoint){ x + width / 2, y + height }, width, paint);
}

void
emu_paint_line (EmuCanvas *canvas, EmuPoint from, EmuPoint to, float width, EmuColor paint)
{
  Bounds bounds = get_bounds (canvas, from, to, width / 2);
  float dx = to.x - from.x, dy = to.y - from.y;
  float length_squared = MAX (dx * dx + dy * dy, 1e-6f);

  for (int y = bounds.top; y <= bounds.bottom; y++) {
    for (int x = bounds.left; x <= bounds.right; x++) {
      float along = CLAMP (((x - from.x) * dx + (y - from.y) * dy) / length_squared, 0, 1);
      float off_x = x - from.x - along * dx, off_y = y - from.y - along * dy;

      cover (canvas, x, y, paint,
          overlap (sqrtf (off_x * off_x + off_y * off_y), -width / 2, width / 2));
    }
  }
}

void
emu_paint_disc (EmuCanvas *canvas, EmuPoint center, float radius, EmuColor paint)
{
  emu_paint_line (canvas, center, center, 2 * radius, paint);
}

void
emu_paint_glow (EmuCanvas *canvas, EmuPoint center, float radius, EmuColor light)
{
  Bounds bounds = get_bounds (canvas, center, center, GLOW_REACH * radius);
  float rim = emu_falloff (GLOW_REACH, 0, 1);

  light[3] = 0;
  for (int y = bounds.top; y <= bounds.bottom; y++) {
    for (int x = bounds.left; x <= bounds.right; x++) {
      float level = emu_falloff (x - center.x, y - center.y, radius) - rim;

      emu_canvas_row (canvas, y)[x] += light * MAX (level, 0);
    }
  }
}

static float
get_value_noise (guint32 key, float x, float y, int period)
{
  int column = x, row = y;
  int left = column % period, right = left + 1 < period ? left + 1 : 0;
  float across = emu_smoothstep (0, 1, x - column), levels[2];

  for (int i = 0; i < 2; i++) {
    float a = emu_uniform (key + row + i, left), b = emu_uniform (key + row + i, right);

    levels[i] = a + (b - a) * across;
  }
  return 2 * (levels[0] + (levels[1] - levels[0]) * emu_smoothstep (0, 1, y - row)) - 1;
}

float
emu_fractal (guint32 key, float x, float y, int period, int octaves)
{
  float sum = 0;

  for (int octave = 0; octave < octaves; octave++) {
    int scale = 1 << octave;

    sum += get_value_noise (key + 7919 * octave, x * scale, y * scale, period * scale) / scale;
  }
  return sum / 2;
}
