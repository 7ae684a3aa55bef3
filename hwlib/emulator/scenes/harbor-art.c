/* The harbour's drawings. Numbers are places in pixels and radiances, chosen by eye. */
#include "emulator/scenes/harbor.h"

#include "emulator/board/random.h"

#include <math.h>

#define AT(x, y) ((EmuPoint){ x, y })
#define RGB(red, green, blue) ((EmuColor){ red, green, blue, 0 })

#define DECK_Y 264
#define TOWER_TOP 168
#define TOWER_X 342
#define TOWER_SPACING 204
#define LAMP_X 84
#define LAMP_Y 318

static const EmuColor warm = { 1.35f, 0.95f, 0.45f };
static const EmuColor iron = { 34, 32, 42 };

static float
pick (GRand *rand, float low, float high)
{
  return g_rand_double_range (rand, low, high);
}

static void
draw_hills (EmuCanvas *canvas, guint32 key, float height, EmuColor color)
{
  for (int x = 0; x < canvas->width; x++) {
    float valley = 1 - 0.55f * emu_falloff (x - HARBOR_SUN_X, 0, 90);
    float top =
        HARBOR_HORIZON - height * valley * (1 + 0.7f * emu_fractal (key, x / 85.0f, 0, 8, 6));

    for (int y = top; y < HARBOR_HORIZON; y++) {
      float mist = emu_smoothstep (HARBOR_HORIZON - height, HARBOR_HORIZON + 20, y);
      float glare = emu_falloff (x - HARBOR_SUN_X, y - HARBOR_SUN_Y, 70);
      EmuColor lit = color * (1 + 0.35f * mist) + color[0] * glare * RGB (1.7f, 0.8f, 0.1f);

      emu_paint_box (canvas, x - 0.5f, MAX (top, y - 0.5f), 1, MIN (y + 0.5f - top, 1), lit);
    }
  }
}

static void
draw_windows (EmuCanvas *canvas, GRand *rand, EmuPoint corner, float width, EmuColor wall)
{
  int columns = width / pick (rand, 3.6f, 5.5f), storey = pick (rand, 5, 7.5f);
  float pitch = (width - 2) / columns, occupied = pick (rand, 0.08f, 0.4f);

  for (int y = corner.y + 4; y < HARBOR_HORIZON - 8; y += storey) {
    float chance = occupied * pick (rand, 0.2f, 1.8f);

    for (int column = 0; column < columns; column++) {
      EmuColor tint = pick (rand, 0, 1) < 0.8f ? warm : RGB (0.8f, 1, 1.2f);
      float level = 700 * exp2f (pick (rand, 0, 3.4f));

      emu_paint_box (canvas, corner.x + 1 + (column + 0.25f) * pitch, y, pitch / 2, 2.4f,
          pick (rand, 0, 1) < chance ? tint * level : wall * pick (rand, 1.2f, 1.7f));
    }
  }
}

static void
draw_building (EmuCanvas *canvas, GRand *rand, EmuPoint corner, float width, EmuColor wall)
{
  float height = HARBOR_HORIZON - corner.y, middle = corner.x + width / 2;
  int roof = g_rand_int_range (rand, 0, 4);

  emu_paint_box (canvas, corner.x, corner.y, width, height, wall);
  emu_paint_box (canvas, corner.x + width - 2, corner.y, 2, height, wall * RGB (3.2f, 1.9f, 1));
  if (roof == 0)
    emu_paint_trapezium (
        canvas, AT (middle, corner.y - width / 2), 0, AT (middle, corner.y + 1), width, wall);
  else if (roof < 3)
    emu_paint_box (canvas, corner.x + width / 4, corner.y - 5, width / 2, 6, wall);
  if (roof < 2 && height > 70) {
    emu_paint_line (canvas, AT (middle, corner.y), AT (middle, corner.y - 24), 1, wall);
    emu_paint_glow (canvas, AT (middle, corner.y - 24), 0.7f, RGB (30000, 2500, 1500));
  }
  draw_windows (canvas, rand, corner, width - 2, wall);
}

static void
draw_street (EmuCanvas *canvas, GRand *rand, float tallest, EmuColor wall)
{
  for (int x = -6; x < 255;) {
    int width = pick (rand, 15, 29);
    float height = 10 + tallest * emu_falloff (x - 115, 0, 95) * pick (rand, 0.45f, 1);

    draw_building (
        canvas, rand, AT (x, HARBOR_HORIZON - height), width, wall * pick (rand, 0.8f, 1.2f));
    x += width + g_rand_int_range (rand, -2, 7);
  }
}

static float
get_cable_y (float x)
{
  float along = fmodf (x - TOWER_X + TOWER_SPACING, TOWER_SPACING) / TOWER_SPACING * 2 - 1;

  return DECK_Y - 8 - (DECK_Y - 8 - TOWER_TOP) * along * along;
}

static void
draw_bridge (EmuCanvas *canvas)
{
  const EmuColor steel = { 330, 215, 250 };
  const int start = TOWER_X - TOWER_SPACING / 2;

  for (int x = start; x < canvas->width; x += 6) {
    emu_paint_line (canvas, AT (x, get_cable_y (x)), AT (x + 6, get_cable_y (x + 6)), 1.7f, steel);
    emu_paint_line (canvas, AT (x, get_cable_y (x)), AT (x, DECK_Y), 0.45f, steel);
    emu_paint_line (canvas, AT (x, DECK_Y + 2), AT (x + 3, DECK_Y + 7), 0.8f, steel);
    emu_paint_line (canvas, AT (x + 6, DECK_Y + 2), AT (x + 3, DECK_Y + 7), 0.8f, steel);
  }
  emu_paint_box (canvas, start, DECK_Y, canvas->width, 3, steel);
  emu_paint_box (canvas, start, DECK_Y + 7, canvas->width, 1.4f, steel);
  for (int x = TOWER_X; x < canvas->width; x += TOWER_SPACING) {
    for (int side = -1; side <= 1; side += 2) {
      emu_paint_trapezium (canvas, AT (x + side * 3.5f, TOWER_TOP - 6), 2.6f,
          AT (x + side * 6, HARBOR_HORIZON), 4.4f, steel);
    }
    for (int y = TOWER_TOP - 2; y < DECK_Y - 10; y += 23)
      emu_paint_box (canvas, x - 5, y, 10, 4, steel);
    emu_paint_box (canvas, x - 12, HARBOR_HORIZON - 6, 24, 6, steel);
  }
  for (int x = start + 9; x < canvas->width; x += 24)
    emu_paint_glow (canvas, AT (x, DECK_Y - 3), 0.55f, warm * 20000);
}

EmuCanvas
emu_harbor_draw_shore (guint32 seed)
{
  EmuCanvas canvas = emu_canvas_make (EMU_SCENE_WIDTH, HARBOR_HORIZON);
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);

  draw_hills (&canvas, g_rand_int (rand), 66, RGB (1900, 1350, 1600));
  draw_hills (&canvas, g_rand_int (rand), 42, RGB (1250, 900, 1200));
  draw_hills (&canvas, g_rand_int (rand), 17, RGB (720, 540, 780));
  draw_street (&canvas, rand, 150, RGB (640, 560, 860));
  draw_bridge (&canvas);
  draw_street (&canvas, rand, 105, RGB (290, 270, 430));
  draw_street (&canvas, rand, 36, RGB (120, 115, 180));
  emu_paint_box (&canvas, -1, HARBOR_HORIZON - 4, 285, 4, RGB (70, 65, 95));
  for (int x = 5; x < 280; x += g_rand_int_range (rand, 9, 24))
    emu_paint_glow (&canvas, AT (x, HARBOR_HORIZON - 6), 0.6f, warm * pick (rand, 8000, 30000));
  return canvas;
}

/* Paving stones in perspective: a pool of lamplight, and deep shadow beyond it. */
static void
draw_paving (EmuCanvas *canvas, guint32 key)
{
  for (int y = HARBOR_QUAY; y < canvas->height; y++) {
    float distance = 100.0f / (y - 370), course = distance * 11;

    for (int x = 0; x < canvas->width; x++) {
      float stone = 40 + (x - 324) * distance / 26 + (int) course * 0.5f;
      float joint = emu_smoothstep (0.5f, 0.42f, fabsf (stone - (int) stone - 0.5f)) *
          emu_smoothstep (0.55f, 0.3f, fabsf (course - (int) course - 0.5f));
      float shade = (0.3f + 0.7f * joint) *
          (0.7f + 0.5f * emu_uniform (key + (int) course, stone)) *
          (0.9f + 0.2f * emu_uniform (key + y, x));
      float pool = emu_falloff (x - LAMP_X, 3.5f * (y - 466), 125);
      EmuColor color = shade * (RGB (60, 68, 100) + warm * 1700 * pool * pool);

      color[3] = 1;
      emu_canvas_row (canvas, y)[x] = color;
    }
  }
}

static void
draw_railing (EmuCanvas *canvas)
{
  const float top = HARBOR_QUAY - 42;

  for (int x = 6; x < canvas->width + 12; x += 12) {
    EmuColor edge = iron * 3 + warm * 900 * emu_falloff (x - LAMP_X, 0, 50);

    emu_paint_box (canvas, x - 0.7f, top, 1.4f, 42, iron);
    emu_paint_box (canvas, x - 12.5f, top, 12, 3, iron);
    emu_paint_box (canvas, x - 12.5f, top - 0.5f, 12, 1, edge);
  }
  emu_paint_box (canvas, -1, top + 9, canvas->width + 1, 1.4f, iron);
  emu_paint_box (canvas, -1, HARBOR_QUAY - 5, canvas->width + 1, 6, iron * 1.5f);
  for (int x = 30; x < canvas->width; x += 96) {
    emu_paint_box (canvas, x - 2.5f, top - 3, 5, 48, iron);
    emu_paint_disc (canvas, AT (x, top - 6), 3.8f, iron);
  }
}

static void
draw_lamp (EmuCanvas *canvas)
{
  const float x = LAMP_X, y = LAMP_Y;

  emu_paint_trapezium (canvas, AT (x, y + 14), 3.5f, AT (x, 440), 6, iron);
  emu_paint_trapezium (canvas, AT (x, 432), 8, AT (x, 468), 12, iron);
  emu_paint_box (canvas, x - 9, 465, 18, 5, iron);
  emu_paint_line (canvas, AT (x - 10, y + 29), AT (x + 10, y + 29), 2, iron);
  emu_paint_trapezium (canvas, AT (x, y - 13), 26, AT (x, y + 14), 15, warm * 9000);
  emu_paint_glow (canvas, AT (x, y), 3, warm * 40000);
  emu_paint_disc (canvas, AT (x, y), 3.2f, warm * 190000);
  for (int side = -1; side <= 1; side += 2) {
    emu_paint_line (canvas, AT (x + side * 13, y - 13), AT (x + side * 7.5f, y + 14), 1.8f, iron);
    emu_paint_line (canvas, AT (x + side * 6, y - 13), AT (x + side * 3.5f, y + 14), 0.9f, iron);
  }
  emu_paint_trapezium (canvas, AT (x, y - 25), 4, AT (x, y - 12), 33, iron);
  emu_paint_trapezium (canvas, AT (x, y + 13), 18, AT (x, y + 20), 4, iron);
  emu_paint_disc (canvas, AT (x, y - 27), 2.6f, iron);
  emu_paint_glow (canvas, AT (x, y), 13, warm * 1100);
}

static void
draw_onlooker (EmuCanvas *canvas, float x, float height, float lean, EmuColor coat)
{
  const float feet = 462, unit = height / 100;
  const float shoulders = feet - 80 * unit, hips = feet - 38 * unit;

  for (int side = -1; side <= 1; side += 2) {
    EmuPoint elbow = { x + side * 12.5f * unit, feet - 60 * unit };

    emu_paint_line (canvas, AT (x + side * 4.6f * unit, hips), AT (x + side * 4.2f * unit, feet),
        6.6f * unit, iron);
    emu_paint_line (canvas, AT (x + lean + side * 9 * unit, shoulders + 2), elbow, 6 * unit, coat);
    emu_paint_line (canvas, elbow, AT (x + side * 6 * unit, feet - 55 * unit), 5 * unit, coat);
  }
  emu_paint_trapezium (canvas, AT (x + lean, shoulders), 17 * unit, AT (x, hips), 21 * unit, coat);
  emu_paint_trapezium (canvas, AT (x + lean, shoulders - 6 * unit), 4 * unit,
      AT (x + lean, shoulders + 1), 21 * unit, coat);
  emu_paint_line (canvas, AT (x + 1.9f * lean, feet - 94 * unit),
      AT (x + 1.6f * lean, feet - 91 * unit), 11.5f * unit, iron);
}

static void
draw_leaf (EmuCanvas *canvas, GRand *rand, EmuPoint stem)
{
  float angle = pick (rand, 0.4f, 3.2f), length = pick (rand, 9, 15);
  EmuColor green = RGB (34, 52, 30) * pick (rand, 0.6f, 3.2f);

  for (int step = 1; step < 12; step++) {
    float along = step / 12.0f;
    EmuPoint at = { stem.x + cosf (angle) * length * along,
      stem.y + sinf (angle) * length * along };

    emu_paint_disc (canvas, at, 0.2f + length * 0.72f * along * (1 - along), green);
  }
}

static void
draw_branch (EmuCanvas *canvas, GRand *rand, EmuPoint from, float angle, int segments, float width)
{
  for (int left = segments; left > 0; left--) {
    EmuPoint to = { from.x + 11 * cosf (angle), from.y + 11 * sinf (angle) };
    float thickness = 0.7f + width * left / segments;

    emu_paint_line (canvas, from, to, thickness, iron);
    if (left > 3 && left % 2 == 0 && width > 1)
      draw_branch (canvas, rand, to, angle + (left % 4 ? 0.6f : -0.7f), left / 2, thickness / 3);
    if (thickness < 2.2f) {
      draw_leaf (canvas, rand, to);
      draw_leaf (canvas, rand, from);
    }
    angle += pick (rand, -0.17f, 0.15f);
    from = to;
  }
}

EmuCanvas
emu_harbor_draw_foreground (guint32 seed)
{
  EmuCanvas canvas = emu_canvas_make (EMU_SCENE_WIDTH, EMU_SCENE_HEIGHT);
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);

  draw_paving (&canvas, g_rand_int (rand));
  draw_railing (&canvas);
  draw_lamp (&canvas);
  draw_onlooker (&canvas, 468, 96, 0.5f, RGB (44, 58, 100));
  draw_onlooker (&canvas, 490, 87, -2.5f, RGB (170, 52, 48));
  draw_branch (&canvas, rand, AT (660, 12), 2.95f, 17, 5);
  draw_branch (&canvas, rand, AT (660, 40), 2.5f, 8, 2.5f);
  return canvas;
}

EmuCanvas
emu_harbor_draw_boat (void)
{
  EmuCanvas canvas = emu_canvas_make (HARBOR_BOAT_WIDTH, HARBOR_BOAT_HEIGHT);
  const EmuColor hull = { 95, 80, 110 };

  emu_paint_trapezium (&canvas, AT (30, 7), 0, AT (18.5f, 70), 23, RGB (620, 430, 440));
  emu_paint_trapezium (&canvas, AT (33, 15), 0, AT (45, 72), 21, RGB (1000, 620, 520));
  emu_paint_line (&canvas, AT (31, 4), AT (31, 76), 1.2f, hull);
  emu_paint_line (&canvas, AT (6, 71), AT (31, 71), 1.3f, hull);
  emu_paint_line (&canvas, AT (31, 9), AT (59, 76), 0.5f, hull);
  emu_paint_box (&canvas, 20, 73, 18, 4, hull);
  emu_paint_trapezium (&canvas, AT (32, 76), 56, AT (30, 84), 42, hull);
  emu_paint_box (&canvas, 24, 74.5f, 9, 1.2f, warm * 6000);
  emu_paint_disc (&canvas, AT (31, 4), 1, warm * 15000);
  return canvas;
}
