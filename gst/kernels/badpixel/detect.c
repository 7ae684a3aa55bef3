#include "defects.h"

#include <string.h>

/* The margin grows by these multiples of the neighbours' spread, and of the rise that the adjacent
 * pixels share. Optics spread real detail over several pixels; a defect is alone. */
#define SPREAD_WEIGHT 1.0
#define SUPPORT_WEIGHT 2.0

/* The four along the axes come first. */
static const int ring[8][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 }, { -1, -1 }, { 1, 1 },
  { -1, 1 }, { 1, -1 } };

/* Past an edge the opposite neighbour stands in, and failing that the pixel's own line. */
static inline int
reach (int position, int distance, int size)
{
  if ((guint) (position + distance) < (guint) size)
    return position + distance;
  return (guint) (position - distance) < (guint) size ? position - distance : position;
}

static inline gint64
neighbor (const RawPlane *plane, int x, int y, int direction, int distance)
{
  return raw_plane_get (plane, reach (x, ring[direction][0] * distance, plane->width),
      reach (y, ring[direction][1] * distance, plane->height));
}

/* How far the four adjacent pixels lie above (sign 1) or below (-1) the next ones of their colour.
 * The strongest is left out, since it may be a defect too. */
static double
support (const RawDefectRule *rule, const RawPlane *plane, int x, int y, int sign)
{
  gint64 sum = 0, most = 0;

  for (int i = 0; i < 4; i++) {
    gint64 rise = sign * (neighbor (plane, x, y, i, 1) - neighbor (plane, x, y, i, 1 + rule->step));

    sum += MAX (rise, 0);
    most = MAX (most, rise);
  }
  return (sum - most) / 3.0;
}

/* Compares with the second highest and second lowest neighbour, so that pairs are found. */
static gboolean
is_bad (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  gint64 highest = 0, high = 0, lowest = G_MAXUINT32, low = G_MAXUINT32;
  gint64 value = raw_plane_get (plane, x, y);

  for (int i = 0; i < 8; i++) {
    gint64 other = neighbor (plane, x, y, i, rule->step);

    high = MAX (high, MIN (highest, other));
    highest = MAX (highest, other);
    low = MIN (low, MAX (lowest, other));
    lowest = MIN (lowest, other);
  }

  int sign = value > high ? 1 : -1;
  double excess = sign > 0 ? value - high - rule->hot : low - value - rule->cold;

  excess -= SPREAD_WEIGHT * (high - low);
  return excess > 0 && excess > SUPPORT_WEIGHT * support (rule, plane, x, y, sign);
}

static void
examine (const RawDefectRule *rule, const RawPlane *plane, int x, int y, GArray *fixes)
{
  RawFix fix = { x, y };

  if (is_bad (rule, plane, x, y) && !raw_defect_is_known (rule->known, plane->width, x, y) &&
      raw_defect_repair (rule, plane, x, y, &fix.sample))
    g_array_append_val (fixes, fix);
}

/* The screen cannot reach the columns at the edges, so those all get the full rule. */
static void
screen_row (const RawDefectRule *rule, const RawPlane *plane, int y, guint8 *flags)
{
  const int step = rule->step, inner = plane->width - 2 * step;
  const gsize skip = step * plane->sample_bytes;

  if (inner <= 0) {
    memset (flags, 1, plane->width);
    return;
  }
  memset (flags, 1, step);
  memset (flags + step + inner, 1, step);
  rule->screen (flags + step, (guint8 *) raw_plane_row (plane, y) + skip,
      (guint8 *) raw_plane_row (plane, reach (y, -step, plane->height)) + skip,
      (guint8 *) raw_plane_row (plane, reach (y, step, plane->height)) + skip, step, rule->hot,
      rule->cold, inner);
}

void
raw_defects_find (const RawDefectRule *rule, const RawPlane *plane, int first_row, int end_row,
    guint8 *flags, GArray *fixes)
{
  memset (flags + plane->width, 0, 8);
  for (int y = first_row; y < end_row; y++) {
    screen_row (rule, plane, y, flags);
    for (int x = 0; x < plane->width; x += 8) {
      guint64 any;

      memcpy (&any, flags + x, sizeof any);
      for (int i = x; any && i < x + 8; i++) {
        if (flags[i])
          examine (rule, plane, i, y, fixes);
      }
    }
  }
}
