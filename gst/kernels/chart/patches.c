#include "patches.h"

#include <math.h>
#include <stdlib.h>

/* Of the disc that is read, as a share of the pitch. A patch's edge is at about 0.42. */
#define RADIUS 0.25
/* Below this share of clipped pixels, the mean moves by a tenth of the noise at most. */
#define MOST_CLIPPED 0.2
#define MIDDLE_GREY 21

static double
turn_at (const double before[2], const double corner[2], const double after[2])
{
  return (corner[0] - before[0]) * (after[1] - corner[1]) -
      (corner[1] - before[1]) * (after[0] - corner[0]);
}

/* Perspective weights each corner by the area of the triangle that the other three span. */
gboolean
chart_place_from_corners (const double corners[4][2], ChartPlace *place)
{
  const double *a = corners[0], *b = corners[1], *c = corners[2], *d = corners[3];
  const double areas[4] = { turn_at (b, d, c), turn_at (d, c, a), turn_at (a, b, d),
    turn_at (c, a, b) };

  for (int i = 0; i < 4; i++) {
    if (!(areas[i] * areas[0] > 0))
      return FALSE;
  }
  place->pitch = G_MAXFLOAT;
  for (int i = 0; i < CHART_PATCHES; i++) {
    const int column = i % CHART_COLUMNS, row = i / CHART_COLUMNS;
    const double u = column / (CHART_COLUMNS - 1.0), v = row / (CHART_ROWS - 1.0);
    const double weights[4] = { (1 - u) * (1 - v) * areas[0], u * (1 - v) * areas[1],
      (1 - u) * v * areas[2], u * v * areas[3] };
    float *centre = place->centres[i];

    for (int axis = 0; axis < 2; axis++)
      centre[axis] = (weights[0] * a[axis] + weights[1] * b[axis] + weights[2] * c[axis] +
                         weights[3] * d[axis]) /
          (weights[0] + weights[1] + weights[2] + weights[3]);
    for (int other = 0; other < i; other++)
      place->pitch = fminf (place->pitch,
          hypotf (centre[0] - place->centres[other][0], centre[1] - place->centres[other][1]));
  }
  return TRUE;
}

static int
compare_floats (const void *a, const void *b)
{
  return (*(const float *) a > *(const float *) b) - (*(const float *) a < *(const float *) b);
}

/* Leaves out hot and dead pixels. A median would too, but it keeps to whole codes. */
static double
robust_mean (float *values, gsize count, double *spread)
{
  double total = 0, kept = 0;

  qsort (values, count, sizeof *values, compare_floats);

  const double low = values[count / 8], high = values[count - 1 - count / 8];
  *spread = high - low;
  for (gsize i = 0; i < count; i++) {
    if (values[i] >= low - *spread && values[i] <= high + *spread) {
      total += values[i];
      kept++;
    }
  }
  return total / kept;
}

/* Gives the indices of the pixels. */
static GArray *
list_disc (const ChartImage *image, const float centre[2], double radius)
{
  GArray *disc = g_array_new (FALSE, FALSE, sizeof (gsize));
  const int right = MIN (centre[0] + radius, image->width - 1);
  const int bottom = MIN (centre[1] + radius, image->height - 1);

  for (int y = MAX (centre[1] - radius, 0); y <= bottom; y++) {
    for (int x = MAX (centre[0] - radius, 0); x <= right; x++) {
      const gsize index = (gsize) y * image->width + x;
      if (hypotf (x - centre[0], y - centre[1]) <= radius)
        g_array_append_val (disc, index);
    }
  }
  return disc;
}

/* A sensor may saturate below its stated white level. The brightest patches then lack noise. */
static void
mark_flat_tops (ChartPatches *patches, double spreads[CHART_PATCHES][3])
{
  double top = 0;

  for (int i = 0; i < 3 * CHART_PATCHES; i++)
    top = MAX (top, patches->rgb[i / 3][i % 3]);
  for (int i = 0; i < 3 * CHART_PATCHES; i++) {
    if (patches->rgb[i / 3][i % 3] > 0.95 * top &&
        spreads[i / 3][i % 3] < 0.25 * spreads[MIDDLE_GREY][i % 3])
      patches->is_clipped[i / 3] = TRUE;
  }
}

gboolean
chart_patches_read (
    const ChartImage *image, const float *clipped, const ChartPlace *place, ChartPatches *patches)
{
  double spreads[CHART_PATCHES][3];

  for (int i = 0; i < CHART_PATCHES; i++) {
    const float *centre = place->centres[i];
    if (!(centre[0] >= -0.5f && centre[0] <= image->width - 0.5f && centre[1] >= -0.5f &&
            centre[1] <= image->height - 0.5f))
      return FALSE;

    g_autoptr (GArray) disc = list_disc (image, centre, MAX (RADIUS * place->pitch, 0.75));
    g_autofree float *values = g_new (float, disc->len);
    double n_clipped = 0;

    for (int color = 0; color < 3; color++) {
      for (guint n = 0; n < disc->len; n++)
        values[n] = image->rgb[3 * g_array_index (disc, gsize, n) + color];
      patches->rgb[i][color] = robust_mean (values, disc->len, &spreads[i][color]);
    }
    for (guint n = 0; n < disc->len; n++)
      n_clipped += clipped[g_array_index (disc, gsize, n)];
    patches->is_clipped[i] = n_clipped > MOST_CLIPPED * disc->len;
  }
  mark_flat_tops (patches, spreads);
  return TRUE;
}
