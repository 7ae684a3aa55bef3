/* From samples to sensor codes, and on to light. */
#pragma once

#include "develop-frame.h"
#include "develop-math.h"

static inline void
develop_read_codes (const DevelopSource *source, int plane, int y, float *codes)
{
  gconstpointer row = raw_plane_row (&source->planes[plane], y);
  int width = source->width;
  guint shift = source->shift;

  if (source->planes[plane].sample_bytes == 1) {
    EACH_LANE (x, width)
    {
      codes[x] = (float) (((const guint8 *) row)[x] >> shift);
    }
  } else if (source->planes[plane].sample_bytes == 2) {
    EACH_LANE (x, width)
    {
      codes[x] = (float) (((const guint16 *) row)[x] >> shift);
    }
  } else {
    EACH_LANE (x, width)
    {
      codes[x] = (float) (((const guint32 *) row)[x] >> shift);
    }
  }
}

/* From sensor codes to balanced light, where 1 is full scale. */
typedef struct {
  float black_codes;
  float scale[DEVELOP_COLORS];
  float ceiling;
} DevelopLevels;

static inline float
light_from_code (float code, float black_codes, float scale, float ceiling)
{
  return within ((code - black_codes) * scale, 0, ceiling);
}
