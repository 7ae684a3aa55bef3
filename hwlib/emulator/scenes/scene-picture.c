/* A picture file as a scene: sRGB, scaled in linear light to cover the array, and centred. */
#include "emulator/scenes/scene.h"

#include "emulator/scenes/picture-file.h"

#include <math.h>

/* A tent filter, as wide as the larger of the two pixels. */
static EmuColor
sample (const PnmImage *image, const float *linear, double center_x, double center_y, double reach)
{
  int left = MAX (ceil (center_x - reach), 0), right = MIN (center_x + reach, image->width - 1);
  int top = MAX (ceil (center_y - reach), 0), bottom = MIN (center_y + reach, image->height - 1);
  gsize next = image->channels == 3;
  EmuColor sum = { 0 };

  for (int y = top; y <= bottom; y++) {
    for (int x = left; x <= right; x++) {
      const guint16 *in = image->samples + ((gsize) y * image->width + x) * image->channels;
      float weight = (reach - fabs (x - center_x)) * (reach - fabs (y - center_y));

      sum += weight * (EmuColor){ linear[in[0]], linear[in[next]], linear[in[2 * next]], 1 };
    }
  }
  return sum / sum[3];
}

static void
fill_picture (EmuStill *self, const PnmImage *image)
{
  g_autofree float *linear = g_new (float, image->maxval + 1);
  double step =
      MIN ((double) image->width / EMU_SCENE_WIDTH, (double) image->height / EMU_SCENE_HEIGHT);
  double left = (image->width - 1 - step * (EMU_SCENE_WIDTH - 1)) / 2;
  double top = (image->height - 1 - step * (EMU_SCENE_HEIGHT - 1)) / 2;

  for (guint value = 0; value <= image->maxval; value++)
    linear[value] = EMU_SCENE_WHITE * emu_srgb_to_linear ((float) value / image->maxval);
  for (int y = 0; y < EMU_SCENE_HEIGHT; y++) {
    for (int x = 0; x < EMU_SCENE_WIDTH; x++)
      self->rows[y][x] = sample (image, linear, left + x * step, top + y * step, MAX (step, 1));
  }
}

EmuScene *
emu_scene_picture_new (const char *path, GError **error)
{
  g_autoptr (PnmImage) image = emu_picture_load (path, error);

  if (!image)
    return NULL;

  EmuStill *self = emu_still_new ();

  fill_picture (self, image);
  return &self->parent;
}
