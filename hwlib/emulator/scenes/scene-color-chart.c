/* A ColorChecker Classic, upright in front of a grey wall. */
#include "emulator/scenes/scene.h"

#define COLUMNS 6
#define ROWS 4
#define PITCH 80
#define GAP 12
#define RIM 18
#define WIDTH (COLUMNS * PITCH - GAP)
#define HEIGHT (ROWS * PITCH - GAP)
#define LEFT ((EMU_SCENE_WIDTH - WIDTH) / 2)
#define TOP ((EMU_SCENE_HEIGHT - HEIGHT) / 2)
#define WALL 0.25f
#define CARD 0.015f

/* X-Rite's published L*a*b* for charts made from November 2014, as linear sRGB. Cyan lies outside
 * the gamut. */
/* clang-format off */
static const EmuColor patches[ROWS * COLUMNS] = {
  { 0.1737, 0.0788, 0.0528 }, { 0.5598, 0.2774, 0.2109 }, { 0.1042, 0.1889, 0.3289 },
  { 0.1058, 0.1507, 0.0508 }, { 0.2275, 0.2124, 0.4264 }, { 0.1154, 0.5074, 0.4111 },
  { 0.7460, 0.2021, 0.0298 }, { 0.0587, 0.1012, 0.3877 }, { 0.5602, 0.0801, 0.1146 },
  { 0.1092, 0.0420, 0.1381 }, { 0.3328, 0.4973, 0.0426 }, { 0.7711, 0.3578, 0.0204 },
  { 0.0210, 0.0475, 0.2841 }, { 0.0461, 0.2920, 0.0615 }, { 0.4462, 0.0364, 0.0405 },
  { 0.8418, 0.5743, 0.0046 }, { 0.5224, 0.0778, 0.2893 }, { -0.0439, 0.2337, 0.3772 },
  { 0.8797, 0.8849, 0.8342 }, { 0.5846, 0.5921, 0.5844 }, { 0.3578, 0.3670, 0.3652 },
  { 0.1901, 0.1908, 0.1898 }, { 0.0859, 0.0887, 0.0898 }, { 0.0314, 0.0315, 0.0323 },
};
/* clang-format on */

/* From the corner of the first patch. */
static EmuColor
get_reflectance (int x, int y)
{
  if (x < -RIM || x >= WIDTH + RIM || y < -RIM || y >= HEIGHT + RIM)
    return emu_grey (WALL);
  if (x < 0 || x >= WIDTH || y < 0 || y >= HEIGHT || MAX (x % PITCH, y % PITCH) >= PITCH - GAP)
    return emu_grey (CARD);
  return patches[y / PITCH * COLUMNS + x / PITCH];
}

EmuScene *
emu_scene_color_chart_new (guint32 seed)
{
  EmuStill *still = emu_still_new ();

  for (int y = 0; y < EMU_SCENE_HEIGHT; y++) {
    for (int x = 0; x < EMU_SCENE_WIDTH; x++)
      still->rows[y][x] = get_reflectance (x - LEFT, y - TOP) * EMU_SCENE_WHITE;
  }
  return &still->parent;
}
