/* The processor time that the emulator takes, with noise on. */
#include "rig.h"

#include <time.h>

#define FRAMES 300

static double
get_cpu_ms (void)
{
  return clock () * 1e3 / CLOCKS_PER_SEC;
}

static void
measure (const char *chip, const char *scene)
{
  ImagerEmulatorSettings settings = rig_settings (scene);

  settings.noise = TRUE;
  settings.defects = 20;

  double start_ms = get_cpu_ms ();
  g_autoptr (ImagerBoard) board = rig_open_raw (chip, &settings);

  rig_start (board, COLUMNS, ROWS, 12);

  double made_ms = get_cpu_ms ();

  frame_release (rig_next (board));

  double first_ms = get_cpu_ms ();

  for (int i = 0; i < FRAMES; i++)
    frame_release (rig_next (board));

  double frame_ms = (get_cpu_ms () - first_ms) / FRAMES;

  g_print (
      "%s %-7s start %5.1f ms, first frame %5.1f ms, then %4.1f ms: %2.0f %% of a core at 30 fps\n",
      chip, scene, made_ms - start_ms, first_ms - made_ms, frame_ms, frame_ms * 30 / 10);
}

int
main (void)
{
  measure ("kac9617", "harbor");
  measure ("kac9617", "harbor");
  measure ("kac9617", "chart");
  measure ("kac9617", "flat");
  measure ("lm9627", "harbor");
  return 0;
}
