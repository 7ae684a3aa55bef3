/* The table of scenes, and those that are the same in every row. */
#include "emulator/scenes/scene.h"

#include <math.h>
#include <string.h>

#define WEDGE_START_CODES 10.0
#define WEDGE_DECADES 5.0

/* The level at the left edge, and its rise to the right one: by a sum, or by a factor. */
typedef struct {
  double start_codes, rise_codes, rise_decades;
} Slope;

typedef struct {
  EmuScene parent;
  EmuColor row[EMU_SCENE_WIDTH];
} Profile;

static void
still_render_row (EmuScene *scene, int y, double time_s, EmuColor *out)
{
  EmuStill *self = (EmuStill *) scene;

  memcpy (out, self->rows[y], sizeof self->rows[y]);
}

EmuStill *
emu_still_new (void)
{
  EmuStill *self = g_rc_box_new0 (EmuStill);

  self->parent.render_row = still_render_row;
  return self;
}

static void
profile_render_row (EmuScene *scene, int y, double time_s, EmuColor *out)
{
  Profile *self = (Profile *) scene;

  memcpy (out, self->row, sizeof self->row);
}

static EmuScene *
profile_new (Slope slope)
{
  Profile *self = g_rc_box_new0 (Profile);

  self->parent.render_row = profile_render_row;
  for (int x = 0; x < EMU_SCENE_WIDTH; x++) {
    double part = x / (EMU_SCENE_WIDTH - 1.0);

    self->row[x] = emu_grey (
        slope.start_codes * pow (10, slope.rise_decades * part) + slope.rise_codes * part);
  }
  return &self->parent;
}

/* Each column runs on, downwards, to the level at which the next begins. */
static EmuScene *
wedge_new (guint32 seed)
{
  EmuStill *still = emu_still_new ();
  double step = pow (10, WEDGE_DECADES / (EMU_SCENE_WIDTH * EMU_SCENE_HEIGHT));
  double level = WEDGE_START_CODES;

  for (int x = 0; x < EMU_SCENE_WIDTH; x++) {
    for (int y = 0; y < EMU_SCENE_HEIGHT; y++) {
      still->rows[y][x] = emu_grey (level);
      level *= step;
    }
  }
  return &still->parent;
}

/* The first is the default. */
static const struct {
  const char *name;
  EmuScene *(*create) (guint32 seed);
  Slope slope;
} built_in[] = {
  { "harbor", .create = emu_scene_harbor_new },
  { "chart", .create = emu_scene_chart_new },
  { "ramp", .slope = { 2.5, .rise_decades = 5 } },
  { "linear-ramp", .slope = { 0, .rise_codes = 4095 } },
  { "flat", .slope = { 2000 } },
  { "dark", .slope = { 0 } },
  { "wedge", .create = wedge_new },
  { "color-chart", .create = emu_scene_color_chart_new },
};

EmuScene *
emu_scene_open (const char *name, guint32 seed, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (built_in); i++) {
    if (!*name || g_str_equal (name, built_in[i].name))
      return built_in[i].create ? built_in[i].create (seed) : profile_new (built_in[i].slope);
    g_string_append_printf (names, "%s, ", built_in[i].name);
  }
  if (g_file_test (name, G_FILE_TEST_IS_REGULAR))
    return emu_scene_picture_new (name, error);
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND,
      "emulator-scene: \"%s\" is neither a built-in scene nor a file; give %sor a picture's path",
      name, names->str);
  return NULL;
}

EmuScene *
emu_scene_ref (EmuScene *scene)
{
  return g_rc_box_acquire (scene);
}

static void
clear_scene (gpointer data)
{
  EmuScene *scene = data;

  if (scene->clear)
    scene->clear (scene);
}

void
emu_scene_unref (EmuScene *scene)
{
  g_rc_box_release_full (scene, clear_scene);
}

float
emu_srgb_to_linear (float value)
{
  return value <= 0.04045f ? value / 12.92f : powf ((value + 0.055f) / 1.055f, 2.4f);
}
