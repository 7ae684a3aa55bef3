/* Random numbers without state: a value follows from its keys, whatever was drawn before it. */
#pragma once

#include <glib.h>

static inline guint32
emu_hash (guint32 key, guint32 index)
{
  guint32 h = key * 0x9e3779b1U + (index ^ 0x5bd1e995U) * 0x85ebca6bU;

  h = (h ^ (h >> 16)) * 0x7feb352dU;
  h = (h ^ (h >> 15)) * 0x846ca68bU;
  return h ^ (h >> 16);
}

/* From 0 up to, but without, 1. */
static inline float
emu_uniform (guint32 key, guint32 index)
{
  return (float) (int) (emu_hash (key, index) >> 8) / (1 << 24);
}

/* Within `spread` to either side of 0. */
static inline float
emu_deviate (guint32 key, guint32 index, float spread)
{
  return spread * (2 * emu_uniform (key, index) - 1);
}

#define EMU_NORMALS_MAX 1024

/* Up to EMU_NORMALS_MAX normal deviates of variance 1. */
void emu_draw_normals (guint32 key, guint32 row, float *restrict out, int count);
