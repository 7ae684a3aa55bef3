#include "levels.h"

#include "select.h"

/* A tile is two rows of so many samples of one colour. */
#define TILE_WIDTH 12
#define MOST_TILES 512
#define LEAST_TILES 16
#define PIXELS_A_TILE 64
/* 65536 over the golden ratio, which spreads the tiles evenly across the frame. */
#define GOLDEN_STEP 40503
#define TILES_AHEAD 12
/* Of rounding, in codes squared. */
#define LEAST_VARIANCE 0.09f
/* On Gaussian noise, the deviation over the roughness that a third of the tiles stay below. */
#define NOISE_A_ROUGHNESS 0.043f
/* Gives a flat picture a range. */
#define RANGE_DEVIATIONS 16

static inline RawPlane
tile_at (const RawPlane *plane, int step, int i, int n)
{
  const int span = (TILE_WIDTH - 1) * step;
  const int x = (int) ((gint64) (i * GOLDEN_STEP & 0xffff) * (plane->width - span) >> 16);

  return raw_plane_window (plane, x, i * (plane->height - step) / n, span + 1, step + 1);
}

/* The tile's level in the high half, and in the low half its roughness, to which slopes and
 * straight edges along a row or column add nothing. */
G_ALWAYS_INLINE static inline guint64
tile_key (RawPlane tile, int sample_bytes, int step)
{
  gint64 sum = 0, least = G_MAXUINT32, most = 0, roughness = 0, rises[TILE_WIDTH];

  tile.sample_bytes = sample_bytes;
#pragma GCC unroll 12
  for (int i = 0; i < TILE_WIDTH; i++) {
    const gint64 upper = raw_plane_get (&tile, i * step, 0);
    const gint64 lower = raw_plane_get (&tile, i * step, step);

    sum += upper + lower;
    least = MIN (least, MIN (upper, lower));
    most = MAX (most, MAX (upper, lower));
    rises[i] = upper - lower;
    if (i >= 2)
      roughness += ABS (rises[i] - 2 * rises[i - 1] + rises[i - 2]);
  }
  return raw_key_from_float ((float) (sum - least - most) / (2 * TILE_WIDTH - 2)) << 32 |
      raw_key_from_float ((float) roughness);
}

static void
read_tiles (const RawPlane *plane, int step, guint64 *keys, int n)
{
  for (int i = 0; i < n; i++) {
    const RawPlane tile = tile_at (plane, step, i, n);
    const RawPlane ahead = tile_at (plane, step, MIN (i + TILES_AHEAD, n - 1), n);

    for (int y = 0; y <= step; y += step) {
      const guint8 *row = raw_plane_row (&ahead, y);

      __builtin_prefetch (row);
      __builtin_prefetch (row + (gsize) (ahead.width - 1) * ahead.sample_bytes);
    }
    keys[i] = tile.sample_bytes == 2 ? tile_key (tile, 2, step)
                                     : tile_key (tile, tile.sample_bytes, step);
  }
}

static float
level_of_rank (guint64 *keys, int n, int rank)
{
  return raw_key_to_float (raw_select (keys, n, rank) >> 32);
}

/* Detail can only add to roughness. So the smoother tiles of each quarter give its noise, and the
 * line is the lowest that the quarters allow. */
static void
fit_noise (RawLevels *levels, guint64 *keys, int n)
{
  const int size = n / 4;
  float middles[4], variances[4], least = G_MAXFLOAT, gain = G_MAXFLOAT;

  for (int i = 0; i < 4; i++, keys += size, n -= size) {
    if (size < n)
      raw_select (keys, n, size);
    middles[i] = level_of_rank (keys, size, size / 2);
    for (int j = 0; j < size; j++)
      keys[j] &= G_MAXUINT32;

    const float noise = NOISE_A_ROUGHNESS * raw_key_to_float (raw_select (keys, size, size / 3));
    variances[i] = noise * noise;
    least = MIN (least, variances[i]);
  }
  levels->dark = middles[0];
  levels->bright = middles[3];
  levels->variance = MAX (levels->variance, least);
  for (int i = 1; i < 4; i++) {
    const float rise = middles[i] - middles[0] + sqrtf (levels->variance);

    gain = MIN (gain, (variances[i] - levels->variance) / rise);
  }
  levels->gain = MAX (gain, 0);
}

RawLevels
raw_levels_measure (const RawPlane *plane, int step, guint32 code, guint32 white)
{
  const int n = (int) MIN ((gint64) plane->width * plane->height / PIXELS_A_TILE, MOST_TILES);
  RawLevels levels = { .range = (float) white,
    .variance = LEAST_VARIANCE * (float) code * (float) code };
  guint64 keys[MOST_TILES];
  int n_rough = 0;

  if (n < LEAST_TILES || plane->width < TILE_WIDTH * step || plane->height <= step)
    return levels;
  read_tiles (plane, step, keys, n);
  levels.black = levels.dark = levels.bright = level_of_rank (keys, n, n / 50);
  levels.range = level_of_rank (keys, n, n - 1 - n / 50) - levels.black;

  /* Clipped areas and drawn borders have no noise, and say nothing of the rest. */
  for (int i = 0; i < n; i++) {
    keys[n_rough] = keys[i];
    n_rough += (guint32) keys[i] != 0;
  }
  if (n_rough >= MAX (LEAST_TILES, n / 8))
    fit_noise (&levels, keys, n_rough);
  levels.range += RANGE_DEVIATIONS * sqrtf (levels.variance);
  return levels;
}
