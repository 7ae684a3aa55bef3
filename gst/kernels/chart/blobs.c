/* A threshold falls from white to black, and a union-find forest follows the regions above it, as
 * for maximally stable extremal regions. */
#include "blobs.h"

#include <math.h>

/* Thresholds are spaced evenly in the logarithm, 6% apart. */
#define THRESHOLDS 128
#define CONTRAST_RANGE 2000.0f
#define MIN_AREA 14
/* Area over the root of the covariance's determinant: 12 for any parallelogram, and less for
 * ragged or hollow shapes. */
#define MIN_COMPACTNESS 11.0
#define MAX_ELONGATION 2.6
/* A region that grows more than this in one step has swallowed something else. */
#define MAX_GROWTH 1.6
#define MAX_BLOBS 1500

typedef struct {
  double x, y, xx, xy, yy;
  int area, parent, blob, last_threshold;
  gboolean at_edge;
} Region;

typedef struct {
  int width, height;
  /* For each pixel, its region. Region 0 stands for none. */
  int *labels;
  Region *regions;
  int n_regions;
  GArray *blobs;
} Forest;

/* Pixel indices, brightest first. Those of threshold t end at ends[t]. */
static int *
sort_pixels (const float *grey, int count, int ends[THRESHOLDS])
{
  g_autofree guint8 *bins = g_new (guint8, count);
  int *order = g_new (int, count);
  int sizes[THRESHOLDS] = { 0 };
  float low = grey[0], high = grey[0];

  for (int i = 0; i < count; i++) {
    low = MIN (low, grey[i]);
    high = MAX (high, grey[i]);
  }
  float gain = (CONTRAST_RANGE - 1) / MAX (high - low, 1e-9f);
  float steps = (THRESHOLDS - 1) / logf (CONTRAST_RANGE);
  for (int i = 0; i < count; i++) {
    bins[i] = THRESHOLDS - 1 - (int) (steps * logf (1 + (grey[i] - low) * gain));
    sizes[bins[i]]++;
  }
  for (int t = 0, start = 0; t < THRESHOLDS; start += sizes[t++])
    ends[t] = start;
  for (int i = 0; i < count; i++)
    order[ends[bins[i]]++] = i;
  return order;
}

static int
find_root (Region *regions, int label)
{
  while (regions[label].parent != label)
    label = regions[label].parent = regions[regions[label].parent].parent;
  return label;
}

static int
merge (Region *regions, int a, int b)
{
  int root = regions[a].area >= regions[b].area ? a : b;
  Region *large = &regions[root], *small = &regions[a + b - root];

  small->parent = root;
  large->area += small->area;
  large->x += small->x;
  large->y += small->y;
  large->xx += small->xx;
  large->xy += small->xy;
  large->yy += small->yy;
  large->at_edge |= small->at_edge;
  return root;
}

static void
add_pixel (Forest *forest, int index)
{
  int x = index % forest->width, y = index / forest->width, root = 0;
  const gboolean inside[4] = { x > 0, x + 1 < forest->width, y > 0, y + 1 < forest->height };
  const int steps[4] = { -1, 1, -forest->width, forest->width };

  for (int n = 0; n < 4; n++) {
    int label = inside[n] ? forest->labels[index + steps[n]] : 0;
    if (label == 0 || label == root)
      continue;
    label = find_root (forest->regions, label);
    root = root == 0 || root == label ? label : merge (forest->regions, root, label);
  }
  if (root == 0) {
    root = ++forest->n_regions;
    forest->regions[root] = (Region){ .parent = root, .blob = -1, .last_threshold = -1 };
  }
  Region *region = &forest->regions[root];
  forest->labels[index] = root;
  region->area++;
  region->x += x;
  region->y += y;
  region->xx += (double) x * x;
  region->xy += (double) x * y;
  region->yy += (double) y * y;
  region->at_edge |= !(inside[0] && inside[1] && inside[2] && inside[3]);
}

/* A growing region replaces its earlier blob, because uneven light shifts the smaller ones. */
static void
record_if_compact (Forest *forest, Region *region, int threshold)
{
  double area = region->area, x = region->x / area, y = region->y / area;
  ChartBlob blob = { x, y, area, region->xx / area - x * x + 1.0 / 12, region->xy / area - x * y,
    region->yy / area - y * y + 1.0 / 12, 1 };
  double spread = sqrt (blob.xx * blob.yy - blob.xy * blob.xy);

  region->last_threshold = threshold;
  if (area < MIN_COMPACTNESS * spread ||
      blob.xx + blob.yy > (MAX_ELONGATION + 1 / MAX_ELONGATION) * spread)
    return;
  if (region->blob >= 0) {
    ChartBlob *earlier = &g_array_index (forest->blobs, ChartBlob, region->blob);
    if (area < MAX_GROWTH * earlier->area) {
      blob.thresholds += earlier->thresholds;
      *earlier = blob;
      return;
    }
  }
  region->blob = forest->blobs->len;
  g_array_append_val (forest->blobs, blob);
}

static int
steadiest_first (const void *a, const void *b)
{
  return ((const ChartBlob *) b)->thresholds - ((const ChartBlob *) a)->thresholds;
}

static void
enlarge (ChartBlob *blob, int scale)
{
  blob->x = (blob->x + 0.5) * scale - 0.5;
  blob->y = (blob->y + 0.5) * scale - 0.5;
  blob->area *= scale * scale;
  blob->xx *= scale * scale;
  blob->xy *= scale * scale;
  blob->yy *= scale * scale;
}

GArray *
chart_blobs_find (const float *grey, int width, int height, int scale)
{
  int count = width * height, ends[THRESHOLDS];
  g_autofree int *order = sort_pixels (grey, count, ends);
  g_autofree int *labels = g_new0 (int, count);
  /* No two neighbours both start a region. */
  g_autofree Region *regions = g_new0 (Region, count / 2 + 2);
  Forest forest = { width, height, labels, regions, 0,
    g_array_new (FALSE, FALSE, sizeof (ChartBlob)) };

  for (int t = 0, start = 0; t < THRESHOLDS; start = ends[t++]) {
    for (int i = start; i < ends[t]; i++)
      add_pixel (&forest, order[i]);
    for (int i = start; i < ends[t]; i++) {
      Region *region = &regions[find_root (regions, labels[order[i]])];
      if (region->last_threshold != t && region->area >= MIN_AREA && !region->at_edge)
        record_if_compact (&forest, region, t);
    }
  }
  g_array_sort (forest.blobs, steadiest_first);
  g_array_set_size (forest.blobs, MIN (forest.blobs->len, MAX_BLOBS));
  for (guint i = 0; i < forest.blobs->len; i++)
    enlarge (&g_array_index (forest.blobs, ChartBlob, i), scale);
  return forest.blobs;
}
