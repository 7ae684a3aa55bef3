#include "sightings.h"

#include <math.h>

#include "candidates.h"

#define LEAST_STRENGTH 4
/* Optics give the pixels beside a point of light more than this share of its height. */
#define MOST_SUPPORT 0.35

static inline double
neighbor (const RawPlane *plane, int x, int y, int dx, int dy)
{
  return raw_plane_get (
      plane, raw_defect_reach (x, dx, plane->width), raw_defect_reach (y, dy, plane->height));
}

static double
median_of_ring (const RawPlane *plane, int x, int y, int step)
{
  double sorted[8];
  int n = 0;

  for (int i = 0; i < 9; i++) {
    if (i == 4)
      continue;

    const double value = neighbor (plane, x, y, (i % 3 - 1) * step, (i / 3 - 1) * step);
    int j = n++;
    for (; j > 0 && sorted[j - 1] > value; j--)
      sorted[j] = sorted[j - 1];
    sorted[j] = value;
  }
  return (sorted[3] + sorted[4]) / 2;
}

/* Of the 24 nearest pixels of its colour; the farthest from `level` may be a defect too. */
static double
spread_round (const RawPlane *plane, int x, int y, int step, double level)
{
  double sum = 0, most = 0;

  for (int i = 0; i < 25; i++) {
    const double distance =
        i == 12 ? 0 : fabs (neighbor (plane, x, y, (i % 5 - 2) * step, (i / 5 - 2) * step) - level);

    sum += distance;
    most = MAX (most, distance);
  }
  return (sum - most) / 23;
}

/* How far the four adjacent pixels lie above the next ones of their colour. */
static double
support (const RawPlane *plane, int x, int y, int step)
{
  static const int sides[4][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };
  double sum = 0;

  for (int i = 0; i < 4; i++)
    sum += neighbor (plane, x, y, sides[i][0], sides[i][1]) -
        neighbor (plane, x, y, sides[i][0] * (1 + step), sides[i][1] * (1 + step));
  return sum / 4;
}

void
raw_sightings_find (
    const RawDefectRule *rule, const RawPlane *plane, guint16 *columns, GArray *sightings)
{
  const double half_code = 0.5 * (1u << rule->shift);

  for (int y = 0; y < plane->height; y++) {
    const int n = raw_candidates_screen (rule, plane, y, columns);

    for (int i = 0; i < n; i++) {
      const int x = columns[i];

      if (raw_defect_is_known (rule->known, plane->width, x, y))
        continue;

      const double level = median_of_ring (plane, x, y, rule->step);
      const double height = raw_plane_get (plane, x, y) - level;
      const double strength = height / (spread_round (plane, x, y, rule->step, level) + half_code);
      if (fabs (strength) > LEAST_STRENGTH &&
          support (plane, x, y, rule->step) / height < MOST_SUPPORT)
        g_array_append_vals (sightings, &(RawSighting){ (guint32) y << 16 | x, strength }, 1);
    }
  }
}
