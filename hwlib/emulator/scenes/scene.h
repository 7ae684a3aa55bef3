/* What an emulated camera looks at: a function of place, time and seed. */
#pragma once

#include <imager/error.h>

#define EMU_SCENE_WIDTH 648
#define EMU_SCENE_HEIGHT 488

/* Radiance is counted in the ADC codes that it gives in this time, at unity gain. */
#define EMU_SCENE_EXPOSURE_S (1 / 30.0)
/* The white of charts and pictures. It stays below clipping with any chip's offset. */
#define EMU_SCENE_WHITE 3800.0f

/* Linear red, green and blue. Drawing keeps coverage in the fourth lane. */
typedef float EmuColor __attribute__ ((vector_size (16), aligned (4)));

typedef struct EmuScene EmuScene;

struct EmuScene {
  /* NULL for a scanner's page. */
  void (*render_row) (EmuScene *scene, int y, double time_s, EmuColor *out);
  /* Frees what a scene holds beyond itself; may be NULL. */
  void (*clear) (EmuScene *scene);
};

/* A scene that does not move. Its maker fills in the rows. */
typedef struct {
  EmuScene parent;
  EmuColor rows[EMU_SCENE_HEIGHT][EMU_SCENE_WIDTH];
} EmuStill;

EmuStill *emu_still_new (void);

/* A built-in name, a picture file, or "" for the default. */
EmuScene *emu_scene_open (const char *name, guint32 seed, GError **error);
EmuScene *emu_scene_ref (EmuScene *scene);
void emu_scene_unref (EmuScene *scene);

/* Each kind allocates itself with g_rc_box_new0 (). */
EmuScene *emu_scene_harbor_new (guint32 seed);
EmuScene *emu_scene_chart_new (guint32 seed);
EmuScene *emu_scene_color_chart_new (guint32 seed);
EmuScene *emu_scene_picture_new (const char *path, GError **error);

static inline EmuColor
emu_grey (float level)
{
  return (EmuColor){ level, level, level, 0 };
}

/* From an sRGB value of 0 to 1. */
float emu_srgb_to_linear (float value);
