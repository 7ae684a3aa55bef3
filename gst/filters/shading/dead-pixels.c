#include "dead-pixels.h"

#include <math.h>

/* All in pixels of one colour. */
#define COLUMN_RADIUS 8
#define PIXEL_RADIUS 2
#define MAX_FILL_DISTANCE 16

typedef struct {
  int x, y;
  guint8 distances[4]; /* to the nearest live pixel in each direction; 0 if there is none */
} Dead;

static const struct {
  int x, y;
} directions[4] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };

static float
response_at (const ShadingReference *response, int plane, int x, int y)
{
  if (x < 0 || y < 0 || x >= response->format.width || y >= response->format.height)
    return 0;
  return shading_reference_row (response, plane, y)[x];
}

static gboolean
is_dead (const ShadingReference *response, int plane, int x, int y, double threshold)
{
  const RawFormat *format = &response->format;
  const int step = raw_format_color_step (format);
  const int reach_x = step * (response->per_column ? COLUMN_RADIUS : PIXEL_RADIUS);
  const int reach_y = response->per_column ? 0 : reach_x;
  const float own = response_at (response, plane, x, y);
  int votes = 0;

  for (int v = y - reach_y; v <= y + reach_y && v < format->height; v += step) {
    const float *row = v < 0 ? NULL : shading_reference_row (response, plane, v);

    for (int u = x - reach_x; row && u <= x + reach_x && u < format->width; u += step) {
      if (u >= 0 && row[u] > 0)
        votes += own < threshold * row[u] ? 1 : -1;
    }
  }
  return own <= 0 || votes > 0;
}

static void
find_neighbours (const ShadingReference *response, int plane, Dead *dead)
{
  const int step = raw_format_color_step (&response->format);

  for (int i = 0; i < (response->per_column ? 2 : 4); i++) {
    for (int d = step; d <= step * MAX_FILL_DISTANCE && !dead->distances[i]; d += step) {
      if (response_at (
              response, plane, dead->x + d * directions[i].x, dead->y + d * directions[i].y) > 0)
        dead->distances[i] = d;
    }
  }
}

GArray *
shading_dead_none (void)
{
  return g_array_new (FALSE, FALSE, sizeof (Dead));
}

GArray *
shading_dead_find (ShadingReference *response, int plane, double threshold)
{
  const RawFormat *format = &response->format;
  GArray *list = shading_dead_none ();

  for (int y = format->black.top; y < format->height - format->black.bottom; y++) {
    for (int x = format->black.left; x < format->width - format->black.right; x++) {
      if (is_dead (response, plane, x, y, threshold))
        g_array_append_vals (list, &(Dead){ x, y }, 1);
    }
  }

  Dead *dead = (Dead *) list->data;
  for (guint i = 0; i < list->len; i++)
    shading_reference_row (response, plane, dead[i].y)[dead[i].x] = 0;
  for (guint i = 0; i < list->len; i++)
    find_neighbours (response, plane, &dead[i]);
  return list;
}

/* Weights that fall with the distance make a straight line across a run of dead columns. */
static void
fill_pixel (const Dead *dead, const RawPlane *plane, int y, int shift)
{
  double sum = 0, weight = 0;

  for (int i = 0; i < 4; i++) {
    const int d = dead->distances[i];

    if (d) {
      sum +=
          (double) (raw_plane_get (plane, dead->x + d * directions[i].x, y + d * directions[i].y) >>
              shift) /
          d;
      weight += 1.0 / d;
    }
  }
  if (weight > 0)
    raw_plane_set (plane, dead->x, y, (guint32) llround (sum / weight) << shift);
}

void
shading_dead_fill (const GArray *list, const RawPlane *plane, int period, int shift)
{
  for (guint i = 0; i < list->len; i++) {
    const Dead *dead = &g_array_index (list, Dead, i);

    for (int y = dead->y; y < plane->height; y += period)
      fill_pixel (dead, plane, y, shift);
  }
}
