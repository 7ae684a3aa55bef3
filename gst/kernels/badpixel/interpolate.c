#include "candidates.h"

#include <math.h>

typedef struct {
  double value;
  int distance; /* 0: there is none */
} Neighbor;

static Neighbor
find_good (const RawDefectRule *rule, const RawPlane *plane, int x, int y, int dx, int dy)
{
  for (int distance = 1; distance <= RAW_INTERPOLATE_REACH; distance++) {
    x += dx * rule->step;
    y += dy * rule->step;
    if (x < 0 || y < 0 || x >= plane->width || y >= plane->height)
      break;
    if (!raw_defect_is_known (rule->known, plane->width, x, y))
      return (Neighbor){ raw_plane_get (plane, x, y), distance };
  }
  return (Neighbor){ 0 };
}

static void
insert_sorted (double *values, int *n, Neighbor neighbor)
{
  if (!neighbor.distance)
    return;

  int i = (*n)++;
  for (; i > 0 && values[i - 1] > neighbor.value; i--)
    values[i] = values[i - 1];
  values[i] = neighbor.value;
}

/* Interpolates along four lines, and trusts each as far as it is smooth and short. A line through
 * another defect is not smooth. At an edge, one short line alone could be such a line, so there
 * the median is used. */
gboolean
raw_defect_interpolate (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y, guint32 *sample)
{
  static const int lines[4][2] = { { 1, 0 }, { 0, 1 }, { 1, 1 }, { 1, -1 } };
  const double code = 1u << rule->shift;
  double sorted[8], sum = 0, weights = 0;
  int n = 0, support = 0;

  for (int i = 0; i < 4; i++) {
    Neighbor a = find_good (rule, plane, x, y, lines[i][0], lines[i][1]);
    Neighbor b = find_good (rule, plane, x, y, -lines[i][0], -lines[i][1]);

    insert_sorted (sorted, &n, a);
    insert_sorted (sorted, &n, b);
    if (!a.distance || !b.distance)
      continue;

    int span = a.distance + b.distance;
    double roughness = (fabs (a.value - b.value) + code) * span * (i < 2 ? 1 : 2);
    double weight = 1 / (roughness * roughness);

    sum += weight * (a.value * b.distance + b.value * a.distance) / span;
    weights += weight;
    support += span - 1;
  }
  if (n == 0)
    return FALSE;

  double value = support > 1 ? sum / weights : (sorted[(n - 1) / 2] + sorted[n / 2]) / 2;
  *sample = (guint32) MIN (value / code + 0.5, sorted[n - 1] / code) << rule->shift;
  return TRUE;
}
