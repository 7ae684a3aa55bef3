#include "emulator/board/random.h"

#include <math.h>
#include <string.h>

#define NORMAL_COUNT 16384

/* Normal deviates of variance 1/2, the start repeated at the end. */
static const float *
get_normals (void)
{
  static float normals[NORMAL_COUNT + EMU_NORMALS_MAX];
  static gsize made;

  if (g_once_init_enter (&made)) {
    double sum = 0, squares = 0;

    /* Sums of uniform numbers need no libm, whose last bit differs between machines. */
    for (int i = 0; i < NORMAL_COUNT; i++) {
      for (int term = 0; term < 12; term++)
        normals[i] += emu_uniform (emu_hash (0, term), i) - 0.5f;
      sum += normals[i];
      squares += normals[i] * normals[i];
    }
    for (int i = 0; i < NORMAL_COUNT; i++)
      normals[i] = (normals[i] - sum / NORMAL_COUNT) / sqrt (2 * squares / NORMAL_COUNT);
    memcpy (normals + NORMAL_COUNT, normals, EMU_NORMALS_MAX * sizeof *normals);
    g_once_init_leave (&made, 1);
  }
  return normals;
}

/* Two stretches of the table, added: 2^28 different rows, at one addition a pixel. */
void
emu_draw_normals (guint32 key, guint32 row, float *restrict out, int count)
{
  guint32 hash = emu_hash (key, row);
  const float *a = get_normals () + hash % NORMAL_COUNT;
  const float *b = get_normals () + (hash >> 16) % NORMAL_COUNT;

  for (int x = 0; x < count; x++)
    out[x] = a[x] + b[x];
}
