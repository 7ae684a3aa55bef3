#include "emulator/scanner/line-sensor.h"

#include "emulator/assumed.h"
#include "emulator/board/random.h"
#include "emulator/scenes/page.h"

#include <math.h>

/* Whole pixels that fill whole vectors. */
#define BLOCK 24
/* Far beyond any chip's range, and small enough that a code of it fits an int. */
#define LIGHT_MAX 1000.0

enum {
  KEY_COLOR_GAIN = 100,
  KEY_OUTPUT_GAIN,
  KEY_DARK,
  KEY_PRNU,
  KEY_DARK_PATTERN,
  KEY_TEMPORAL
};

struct EmuLineSensor {
  ImagerLineSensor layout;
  float full_scale_v;
  guint32 seed;
  int shielded, count; /* samples, three a pixel */

  EmuAmbient ambient; /* what the view and the two tables were made for */
  EmuPageView *view;
  float *response, *dark_v;

  guint16 *reflectance;
  float *volts;
};

static void
draw_normals (guint32 key, float *out, int count)
{
  for (int i = 0; i < count; i += EMU_NORMALS_MAX)
    emu_draw_normals (key, i, out + i, MIN (count - i, EMU_NORMALS_MAX));
}

static float
get_lamp (const EmuLineSensor *self, int sample)
{
  int pixel = (sample - self->shielded) / 3;
  float across = (2 * pixel + 1.0f) / self->layout.active - 1;

  return 1 - EMU_LINE_LAMP_FALLOFF * across * across;
}

static void
make_tables (EmuLineSensor *self, const EmuAmbient *ambient)
{
  float white_v = self->full_scale_v * EMU_LINE_WHITE * MIN (ambient->light, LIGHT_MAX);
  float prnu = ambient->noise ? EMU_LINE_PRNU : 0;
  float pattern = ambient->noise ? EMU_LINE_DARK_PATTERN : 0;

  draw_normals (emu_hash (self->seed, KEY_PRNU), self->response, self->count);
  draw_normals (emu_hash (self->seed, KEY_DARK_PATTERN), self->dark_v, self->count);
  for (int i = 0; i < self->count; i++) {
    int output = i % (self->layout.two_outputs ? 6 : 3);
    float gain = 1 +
        emu_deviate (emu_hash (self->seed, KEY_COLOR_GAIN), i % 3, EMU_LINE_COLOR_GAIN_SPREAD) +
        emu_deviate (emu_hash (self->seed, KEY_OUTPUT_GAIN), output, EMU_LINE_OUTPUT_GAIN_SPREAD);
    float dark =
        EMU_LINE_DARK + emu_deviate (emu_hash (self->seed, KEY_DARK), output, EMU_LINE_DARK_SPREAD);

    gain *= i < self->shielded ? 0 : get_lamp (self, i) * (1 + prnu * self->response[i]);
    self->response[i] = white_v * gain / EMU_PAGE_WHITE;
    self->dark_v[i] = self->full_scale_v * (dark + pattern * self->dark_v[i]);
  }
}

static void
follow_ambient (EmuLineSensor *self, const EmuAmbient *ambient)
{
  if (!self->view || ambient->light != self->ambient.light || ambient->noise != self->ambient.noise)
    make_tables (self, ambient);
  if (ambient->scene != self->ambient.scene) {
    g_clear_pointer (&self->view, emu_page_view_free);
    self->view = emu_page_view_new ((EmuPage *) ambient->scene, self->layout.active,
        (int) ceil (2 * fabs (self->layout.distance)) + 1);
  }
  self->ambient = *ambient;
}

/* Takes each colour from its own line. Masks let the compiler use vectors. */
static void
merge_colors (
    const guint16 *red, const guint16 *green, const guint16 *blue, int count, guint16 *restrict out)
{
  guint16 mask[BLOCK + 2];
  int i = 0;

  for (int k = 0; k < BLOCK + 2; k++)
    mask[k] = k % 3 == 2 ? G_MAXUINT16 : 0;
  for (; i + BLOCK <= count; i += BLOCK) {
    for (int k = 0; k < BLOCK; k++)
      out[i + k] =
          (red[i + k] & mask[k + 2]) | (green[i + k] & mask[k + 1]) | (blue[i + k] & mask[k]);
  }
  for (; i < count; i++)
    out[i] = (i % 3 == 0 ? red : i % 3 == 1 ? green : blue)[i];
}

static void
mix_colors (const guint16 *in, int count, guint16 *out)
{
  for (int i = 0; i < count; i += 3)
    out[i] = out[i + 1] = out[i + 2] =
        in[i + 1] + EMU_MONO_RED * (in[i] - in[i + 1]) + EMU_MONO_BLUE * (in[i + 2] - in[i + 1]);
}

/* A row that lies between two lines of the page sees a part of each. */
static void
straddle_lines (EmuLineSensor *self, gint64 y, int count)
{
  double distance = self->layout.distance;

  for (int color = 0; color < 3; color++) {
    double lag = distance * (distance > 0 ? color : color - 2), part = lag - floor (lag);
    const guint16 *near = emu_page_view_get_line (self->view, y - (gint64) floor (lag));
    const guint16 *far = emu_page_view_get_line (self->view, y - (gint64) ceil (lag));

    for (int i = color; i < count; i += 3)
      self->reflectance[i] = lround ((1 - part) * near[i] + part * far[i]);
  }
}

static const guint16 *
look_at_page (EmuLineSensor *self, gint64 position, int count)
{
  gint64 y = position - self->layout.lead_in, distance = self->layout.distance;
  const guint16 *first = emu_page_view_get_line (self->view, y);

  if (self->layout.layout == IMAGER_LINE_ONE_ROW)
    mix_colors (first, count, self->reflectance);
  else if (distance != self->layout.distance)
    straddle_lines (self, y, count);
  else if (distance > 0)
    merge_colors (first, emu_page_view_get_line (self->view, y - distance),
        emu_page_view_get_line (self->view, y - 2 * distance), count, self->reflectance);
  else if (distance < 0) /* blue leads */
    merge_colors (emu_page_view_get_line (self->view, y + 2 * distance),
        emu_page_view_get_line (self->view, y + distance), first, count, self->reflectance);
  else
    return first;
  return self->reflectance;
}

static void
add_noise (EmuLineSensor *self, guint32 line, int count)
{
  guint32 key = emu_hash (emu_hash (self->seed, KEY_TEMPORAL), line);
  float read_v = EMU_LINE_READ_NOISE * self->full_scale_v;
  float electron_v =
      self->full_scale_v * EMU_LINE_WHITE_SHOT_NOISE * EMU_LINE_WHITE_SHOT_NOISE / EMU_LINE_WHITE;

  for (int start = 0; start < count; start += EMU_NORMALS_MAX) {
    int length = MIN (count - start, EMU_NORMALS_MAX);
    float normals[EMU_NORMALS_MAX], *restrict volts = self->volts + start;
    const float *dark_v = self->dark_v + start;

    emu_draw_normals (key, start, normals, length);
    for (int i = 0; i < length; i++)
      volts[i] += normals[i] * sqrtf (read_v * read_v + electron_v * (volts[i] - dark_v[i]));
  }
}

static void
expose (const guint16 *reflectance, const float *response, const float *dark_v, int count,
    float *restrict volts)
{
  for (int i = 0; i < count; i++)
    volts[i] = reflectance[i] * response[i] + dark_v[i];
}

float *
emu_line_sensor_read (
    EmuLineSensor *self, const EmuAmbient *ambient, gint64 position, guint32 line, int pixels)
{
  int count = 3 * pixels, first = self->shielded;

  follow_ambient (self, ambient);
  for (int i = 0; i < first; i++)
    self->volts[i] = self->dark_v[i];
  if (count > first)
    expose (look_at_page (self, position, count - first), self->response + first,
        self->dark_v + first, count - first, self->volts + first);
  if (ambient->noise)
    add_noise (self, line, count);
  return self->volts;
}

EmuLineSensor *
emu_line_sensor_new (
    const ImagerLineSensor *layout, float full_scale_v, guint32 seed, const EmuAmbient *ambient)
{
  EmuLineSensor *self = g_new (EmuLineSensor, 1);
  int count = 3 * emu_line_get_pixels (layout);

  *self = (EmuLineSensor){ *layout, full_scale_v, seed, count - 3 * layout->active, count,
    .response = g_new (float, count), .dark_v = g_new (float, count),
    .reflectance = g_new (guint16, count), .volts = g_new (float, count) };
  /* A page may draw itself when first asked, which must not make the first lines late. */
  follow_ambient (self, ambient);
  emu_page_view_get_line (self->view, 0);
  return self;
}

void
emu_line_sensor_free (EmuLineSensor *self)
{
  emu_page_view_free (self->view);
  g_free (self->response);
  g_free (self->dark_v);
  g_free (self->reflectance);
  g_free (self->volts);
  g_free (self);
}
