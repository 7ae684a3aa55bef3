/* From samples to sensor codes, and on to light. */
#pragma once

#include "develop-frame.h"
#include "develop-math.h"

static inline void
codes_from_samples (gconstpointer row, int sample_bytes, guint shift, int width, float *codes)
{
  if (sample_bytes == 1) {
    EACH_LANE (x, width)
    {
      codes[x] = (float) (((const guint8 *) row)[x] >> shift);
    }
  } else if (sample_bytes == 2) {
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

/* A row that is swapped or misaligned goes through the stack, so many samples at a time. */
#define DEVELOP_PIECE_SAMPLES 512

static inline void
develop_read_codes (const DevelopSource *source, int plane, int y, float *codes)
{
  const RawPlane *stored = &source->planes[plane];
  const int piece = raw_plane_is_native (stored) ? source->width : DEVELOP_PIECE_SAMPLES;
  union {
    guint16 words[DEVELOP_PIECE_SAMPLES];
    guint32 wide[DEVELOP_PIECE_SAMPLES];
  } room;

  for (int x = 0; x < source->width; x += piece) {
    const int n = MIN (piece, source->width - x);

    codes_from_samples (
        raw_plane_read (stored, x, y, n, &room), stored->sample_bytes, source->shift, n, codes + x);
  }
}

/* From sensor codes to balanced light, where 1 is white. */
typedef struct {
  float black_codes[DEVELOP_SITES];
  float scale[DEVELOP_COLORS];
  /* Where the first colour saturates. All stop there, so that a burnt-out highlight is neutral. */
  float ceiling;
  /* But beside a green that is not clipped, red and blue may exceed it by this share. */
  float vivid_room;
} DevelopLevels;

static inline float
develop_black_of_color (const float black_codes[DEVELOP_SITES], int color)
{
  return color == DEVELOP_GREEN ? 0.5f * (black_codes[1] + black_codes[2])
                                : black_codes[color == DEVELOP_RED ? 0 : 3];
}

static inline float
light_from_code (float code, float black_codes, float scale, float ceiling)
{
  return within ((code - black_codes) * scale, 0, ceiling);
}

/* The room closes over this share of green's range. */
#define DEVELOP_CLOSING_SHARE 0.2f

/* The limit of red or blue beside this green, which is at most the ceiling. */
static inline float
ceiling_beside (float green, float ceiling, float vivid_room)
{
  return ceiling + vivid_room * at_most ((ceiling - green) * (1 / DEVELOP_CLOSING_SHARE), ceiling);
}
