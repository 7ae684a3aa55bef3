/* A still test chart: colour patches, a star, grey steps and bars. */
#include "emulator/scenes/scene.h"

#include <math.h>

#define MARGIN 24
#define INNER_WIDTH (EMU_SCENE_WIDTH - 2 * MARGIN)
#define PATCH_PITCH 60
#define PATCH_GAP 6
#define PATCH_COLUMNS 6
#define PATCH_ROWS 4
#define STAR_X 514
#define STAR_Y 141
#define STAR_RADIUS 110
#define STAR_SPOKES 36
#define STEPS_TOP 282
#define STEP_COUNT 12
#define BARS_TOP 384
#define BAR_GROUPS 6
#define STRIP_HEIGHT 80
#define BACKGROUND 0.18f
#define INK 0.02f

/* sRGB: natural colours, mixed ones, primaries and secondaries, greys. */
static const guint32 patches[PATCH_ROWS][PATCH_COLUMNS] = {
  { 0x705040, 0xc89880, 0x6080a0, 0x587040, 0x8880b0, 0x68c0a8 },
  { 0xd88030, 0x5058a8, 0xc05860, 0x604070, 0xa0c040, 0xe0a030 },
  { 0x3040a0, 0x409848, 0xb03038, 0xe8c820, 0xc05098, 0x1088a8 },
  { 0xf0f0f0, 0xc8c8c8, 0xa0a0a0, 0x787878, 0x505050, 0x303030 },
};

static EmuColor
get_patch (int x, int y)
{
  guint32 rgb = patches[y / PATCH_PITCH][x / PATCH_PITCH];
  EmuColor color = emu_grey (BACKGROUND);

  if (MAX (x % PATCH_PITCH, y % PATCH_PITCH) < PATCH_PITCH - PATCH_GAP) {
    for (int c = 0; c < 3; c++)
      color[c] = emu_srgb_to_linear (((rgb >> (16 - 8 * c)) & 0xff) / 255.0f);
  }
  return color;
}

static float
get_star (float x, float y)
{
  float radius = sqrtf (x * x + y * y);

  if (radius > STAR_RADIUS + 1)
    return BACKGROUND;

  /* About the distance in pixels from the nearest spoke's edge. */
  float distance = sinf (STAR_SPOKES * atan2f (y, x)) * radius / STAR_SPOKES;
  float level = INK + (1 - INK) * CLAMP (0.5f + distance, 0, 1);

  return level + (BACKGROUND - level) * MAX (radius - STAR_RADIUS, 0);
}

static EmuColor
get_reflectance (int x, int y)
{
  int left = x - MARGIN, top = y - MARGIN;

  if (left < 0 || left >= INNER_WIDTH || top < 0)
    return emu_grey (BACKGROUND);
  if (left < PATCH_COLUMNS * PATCH_PITCH && top < PATCH_ROWS * PATCH_PITCH)
    return get_patch (left, top);
  /* Each step is half of the one before. */
  if (y >= STEPS_TOP && y < STEPS_TOP + STRIP_HEIGHT)
    return emu_grey (1.0f / (1 << (left * STEP_COUNT / INNER_WIDTH)));
  /* Bars of 1 to 6 pixels: upright above, level below. */
  if (y >= BARS_TOP && y < BARS_TOP + STRIP_HEIGHT) {
    int bar_width = 1 + left * BAR_GROUPS / INNER_WIDTH;

    return emu_grey ((y < BARS_TOP + STRIP_HEIGHT / 2 ? x : y) / bar_width % 2 ? INK : 1);
  }
  return emu_grey (get_star (x - STAR_X, y - STAR_Y));
}

EmuScene *
emu_scene_chart_new (guint32 seed)
{
  EmuStill *still = emu_still_new ();

  for (int y = 0; y < EMU_SCENE_HEIGHT; y++) {
    for (int x = 0; x < EMU_SCENE_WIDTH; x++)
      still->rows[y][x] = get_reflectance (x, y) * EMU_SCENE_WHITE;
  }
  return &still->parent;
}
