/* Blobs are joined into lattices, and the chart is tried on each lattice in every position and
 * orientation. The colours decide. */
#include "find.h"

#include "lattice.h"
#include "likeness.h"

#include <math.h>
#include <string.h>

#define MIN_LIKENESS 0.8
/* The patches that have to be seen as blobs. */
#define MIN_NODES 8
/* Support is the number of such patches. Small ones have less exact centres, and count half at
 * this pitch in the reduced image. */
#define HALF_SUPPORT_PITCH 4.0
#define AMPLE_SUPPORT 18.0
/* The image is reduced by this first, then by half of it, and so on. */
#define COARSEST_SCALE 4
#define MIN_SIDE 16
/* A cell's colour is the mean of a square of points, which reach 0.2 cells from its centre. */
#define SAMPLE_REACH 3
#define SAMPLE_STEP (0.2 / SAMPLE_REACH)

typedef struct {
  const ChartImage *image;
  ChartSignature reference;
  /* The best chart so far. */
  ChartPlace place;
  double support;
} Search;

/* The rectangle of cells that the chart covers, and which of 8 ways it lies there. */
typedef struct {
  int u, v, orientation;
} Layout;

enum {
  FLIP_COLUMNS = 1,
  FLIP_ROWS = 2,
  TRANSPOSE = 4,
  ORIENTATIONS = 8
};

typedef struct {
  gboolean in_view;
  double rgb[3];
} CellColor;

typedef struct {
  CellColor at[LATTICE_SIDE][LATTICE_SIDE];
} CellColors;

/* Also turns NaN into a number. */
static inline float
bounded (float value)
{
  return value > -1 ? MIN (value, 16) : -1;
}

static CellColor
sample_cell (const ChartImage *image, const Lattice *lattice, int u, int v)
{
  const int side = 2 * SAMPLE_REACH + 1;
  CellColor color = { 0 };

  for (int j = -SAMPLE_REACH; j <= SAMPLE_REACH; j++)
    for (int i = -SAMPLE_REACH; i <= SAMPLE_REACH; i++) {
      double at[2];
      lattice_project (lattice, u + i * SAMPLE_STEP, v + j * SAMPLE_STEP, at);
      if (!(at[0] >= 0 && at[0] <= image->width - 1 && at[1] >= 0 && at[1] <= image->height - 1))
        return color;
      gsize pixel = (gsize) (at[1] + 0.5) * image->width + (gsize) (at[0] + 0.5);
      for (int c = 0; c < 3; c++)
        color.rgb[c] += bounded (image->rgb[3 * pixel + c]) / (side * side);
    }
  color.in_view = TRUE;
  return color;
}

static void
sample_cells (const ChartImage *image, const Lattice *lattice, CellColors *cells)
{
  for (int v = 0; v < LATTICE_SIDE; v++)
    for (int u = 0; u < LATTICE_SIDE; u++)
      cells->at[v][u] = sample_cell (image, lattice, u - LATTICE_REACH, v - LATTICE_REACH);
}

static void
cell_of_patch (Layout layout, int patch, int *u, int *v)
{
  int column = patch % CHART_COLUMNS, row = patch / CHART_COLUMNS;

  if (layout.orientation & FLIP_COLUMNS)
    column = CHART_COLUMNS - 1 - column;
  if (layout.orientation & FLIP_ROWS)
    row = CHART_ROWS - 1 - row;
  *u = layout.u + (layout.orientation & TRANSPOSE ? row : column);
  *v = layout.v + (layout.orientation & TRANSPOSE ? column : row);
}

static double
layout_likeness (const Search *search, const CellColors *cells, Layout layout)
{
  ChartColors colors;

  for (int p = 0; p < CHART_PATCHES; p++) {
    int u, v;
    cell_of_patch (layout, p, &u, &v);
    if (u > LATTICE_REACH || v > LATTICE_REACH)
      return 0;
    const CellColor *cell = &cells->at[v + LATTICE_REACH][u + LATTICE_REACH];
    if (!cell->in_view)
      return 0;
    memcpy (colors.rgb[p], cell->rgb, sizeof cell->rgb);
  }
  return chart_likeness (&search->reference, &colors);
}

static gboolean
choose_layout (const Search *search, const CellColors *cells, Layout *best)
{
  double most = MIN_LIKENESS;

  for (int v = -LATTICE_REACH; v <= 0; v++)
    for (int u = -LATTICE_REACH; u <= 0; u++)
      for (int orientation = 0; orientation < ORIENTATIONS; orientation++) {
        Layout layout = { u, v, orientation };
        double likeness = layout_likeness (search, cells, layout);
        if (likeness > most) {
          most = likeness;
          *best = layout;
        }
      }
  return most > MIN_LIKENESS;
}

static ChartPlace
place_of (const Lattice *lattice, Layout layout)
{
  ChartPlace place = { 0 };
  double at[CHART_PATCHES][2], sum = 0;

  for (int p = 0; p < CHART_PATCHES; p++) {
    int u, v;
    cell_of_patch (layout, p, &u, &v);
    lattice_project (lattice, u, v, at[p]);
    place.centres[p][0] = at[p][0];
    place.centres[p][1] = at[p][1];
    if (p % CHART_COLUMNS > 0)
      sum += hypot (at[p][0] - at[p - 1][0], at[p][1] - at[p - 1][1]);
    if (p >= CHART_COLUMNS)
      sum += hypot (at[p][0] - at[p - CHART_COLUMNS][0], at[p][1] - at[p - CHART_COLUMNS][1]);
  }
  place.pitch = sum / (2 * CHART_PATCHES - CHART_COLUMNS - CHART_ROWS);
  return place;
}

static void
try_lattice (Search *search, Lattice *lattice, int scale)
{
  CellColors cells;
  Layout layout = { 0 };

  sample_cells (search->image, lattice, &cells);
  if (!choose_layout (search, &cells, &layout))
    return;
  gboolean upright = !(layout.orientation & TRANSPOSE);
  lattice_crop (lattice, layout.u, layout.v, upright ? CHART_COLUMNS : CHART_ROWS,
      upright ? CHART_ROWS : CHART_COLUMNS);
  ChartPlace place = place_of (lattice, layout);
  double support = lattice->n_nodes * place.pitch / (place.pitch + HALF_SUPPORT_PITCH * scale);
  if (lattice->n_nodes < MIN_NODES || support <= search->support)
    return;
  sample_cells (search->image, lattice, &cells);
  if (layout_likeness (search, &cells, layout) > MIN_LIKENESS) {
    search->place = place;
    search->support = support;
  }
}

static void
search_grey (Search *search, const float *grey, int scale)
{
  int width = search->image->width, height = search->image->height;
  g_autoptr (GArray) blobs = chart_blobs_find (grey, width / scale, height / scale, scale);
  g_autofree guint8 *visits = g_new0 (guint8, blobs->len);
  const ChartBlob *first = (const ChartBlob *) (void *) blobs->data;

  for (guint i = 0; i < blobs->len && search->support < AMPLE_SUPPORT; i++) {
    Lattice lattice;
    /* A blob that several lattices have held would only seed the same one again. */
    if (visits[i] >= 3 || !lattice_grow (&lattice, blobs, first + i, width, height) ||
        lattice.n_nodes < MIN_NODES)
      continue;
    for (int n = 0; n < lattice.n_nodes; n++) {
      guint8 *count = &visits[lattice.nodes[n].blob - first];
      *count += *count < G_MAXUINT8;
    }
    try_lattice (search, &lattice, scale);
  }
}

static float *
reduce_to_grey (const ChartImage *image, int scale)
{
  gsize width = image->width / scale, height = image->height / scale;
  float *grey = g_new0 (float, width *height);

  for (gsize y = 0; y < height * scale; y++) {
    const float *in = image->rgb + 3 * y * image->width;
    float *out = grey + y / scale * width;
    for (gsize x = 0; x < width; x++)
      for (int i = 0; i < 3 * scale; i++)
        out[x] += bounded (*in++);
  }
  return grey;
}

/* In place, with weights 1, 2, 1. */
static void
smooth_line (float *line, int count, gsize step)
{
  float before = line[0];

  for (int i = 0; i < count; i++) {
    float here = line[i * step];
    line[i * step] = (before + 2 * here + line[MIN (i + 1, count - 1) * step]) / 4;
    before = here;
  }
}

/* Narrow gaps between patches need the sharp image, and noise needs the smooth one. */
static void
search_scale (Search *search, int scale)
{
  int width = search->image->width / scale, height = search->image->height / scale;

  if (width < MIN_SIDE || height < MIN_SIDE)
    return;
  g_autofree float *grey = reduce_to_grey (search->image, scale);
  search_grey (search, grey, scale);
  if (search->support >= AMPLE_SUPPORT)
    return;
  for (int y = 0; y < height; y++)
    smooth_line (grey + (gsize) y * width, width, 1);
  for (int x = 0; x < width; x++)
    smooth_line (grey + x, height, width);
  search_grey (search, grey, scale);
}

gboolean
chart_find (const ChartImage *image, ChartPlace *place)
{
  Search search = { .image = image, .reference = chart_reference_signature () };

  for (int scale = COARSEST_SCALE; scale >= 1 && search.support < AMPLE_SUPPORT; scale /= 2)
    search_scale (&search, scale);
  if (search.support > 0)
    *place = search.place;
  return search.support > 0;
}
