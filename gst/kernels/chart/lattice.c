#include "lattice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIT_STEPS 3
#define MAX_AREA_RATIO 2.2
/* The distance between neighbours, in sides of a patch. */
#define MIN_SPACING 0.9
#define MAX_SPACING 1.9
/* The cosine of the angle between the axes, once the seed is made square. */
#define MAX_SKEW 0.4
/* How far a blob may lie from the centre of its cell, in cells: at first, and in the end. */
#define GROW_TOLERANCE 0.22
#define CROP_TOLERANCE 0.07
/* The share of its cell that a blob covers. */
#define MIN_COVER 0.25
#define MAX_COVER 1.1

/* Pull perspective and distortion to 0 while the nodes are too few to tell them. */
static const double priors[LATTICE_TERMS] = { [6] = 1e-3, [7] = 1e-3, [8] = 1e-4 };

/* Relative to the image's centre and radius. */
static void
project (const double *terms, double u, double v, double point[2])
{
  double w = 1 + terms[6] * u + terms[7] * v;
  double x = (terms[0] * u + terms[1] * v + terms[2]) / w;
  double y = (terms[3] * u + terms[4] * v + terms[5]) / w;
  double stretch = 1 + terms[8] * (x * x + y * y);

  point[0] = x * stretch;
  point[1] = y * stretch;
}

void
lattice_project (const Lattice *lattice, double u, double v, double point[2])
{
  project (lattice->terms, u, v, point);
  for (int c = 0; c < 2; c++)
    point[c] = lattice->centre[c] + point[c] * lattice->radius;
}

static void
add_equations (const Lattice *lattice, const LatticeNode *node, double normal[][LATTICE_TERMS + 1])
{
  const double delta = 1e-6, seen[2] = { node->blob->x, node->blob->y };
  double at[2], moved[2], rows[2][LATTICE_TERMS + 1];

  project (lattice->terms, node->u, node->v, at);
  for (int i = 0; i < LATTICE_TERMS; i++) {
    double terms[LATTICE_TERMS];
    memcpy (terms, lattice->terms, sizeof terms);
    terms[i] += delta;
    project (terms, node->u, node->v, moved);
    for (int c = 0; c < 2; c++)
      rows[c][i] = (moved[c] - at[c]) / delta;
  }
  for (int c = 0; c < 2; c++) {
    rows[c][LATTICE_TERMS] = (seen[c] - lattice->centre[c]) / lattice->radius - at[c];
    for (int i = 0; i < LATTICE_TERMS; i++)
      for (int j = 0; j <= LATTICE_TERMS; j++)
        normal[i][j] += rows[c][i] * rows[c][j];
  }
}

/* Gauss-Newton. The normal equations are positive definite, so they need no pivoting. */
static void
fit (Lattice *lattice)
{
  for (int step = 0; step < FIT_STEPS; step++) {
    double normal[LATTICE_TERMS][LATTICE_TERMS + 1] = { { 0 } };

    for (int i = 0; i < LATTICE_TERMS; i++) {
      normal[i][i] = priors[i] + 1e-9;
      normal[i][LATTICE_TERMS] = -priors[i] * lattice->terms[i];
    }
    for (int n = 0; n < lattice->n_nodes; n++)
      add_equations (lattice, &lattice->nodes[n], normal);
    for (int i = 0; i < LATTICE_TERMS; i++)
      for (int row = 0; row < LATTICE_TERMS; row++) {
        double factor = row == i ? 0 : normal[row][i] / normal[i][i];
        for (int j = i; j <= LATTICE_TERMS; j++)
          normal[row][j] -= factor * normal[i][j];
      }
    for (int i = 0; i < LATTICE_TERMS; i++)
      lattice->terms[i] += normal[i][LATTICE_TERMS] / normal[i][i];
  }
}

/* A cell's centre, its two axes and its signed area, in pixels. */
typedef struct {
  double at[2], u[2], v[2], area;
} Cell;

static Cell
cell_at (const Lattice *lattice, int u, int v)
{
  const double delta = 0.01;
  Cell cell;

  lattice_project (lattice, u, v, cell.at);
  lattice_project (lattice, u + delta, v, cell.u);
  lattice_project (lattice, u, v + delta, cell.v);
  for (int c = 0; c < 2; c++) {
    cell.u[c] = (cell.u[c] - cell.at[c]) / delta;
    cell.v[c] = (cell.v[c] - cell.at[c]) / delta;
  }
  cell.area = cell.u[0] * cell.v[1] - cell.u[1] * cell.v[0];
  return cell;
}

/* In cells. */
static double
squared_offset (const Cell *cell, const ChartBlob *blob)
{
  double x = blob->x - cell->at[0], y = blob->y - cell->at[1];
  double u = x * cell->v[1] - y * cell->v[0], v = y * cell->u[0] - x * cell->u[1];

  return (u * u + v * v) / (cell->area * cell->area);
}

static const ChartBlob *
blob_in_cell (const GArray *blobs, Cell cell)
{
  const ChartBlob *best = NULL;
  double least = GROW_TOLERANCE * GROW_TOLERANCE, area = fabs (cell.area);

  for (guint i = 0; i < blobs->len; i++) {
    const ChartBlob *blob = &g_array_index (blobs, ChartBlob, i);
    if (blob->area < MIN_COVER * area || blob->area > MAX_COVER * area)
      continue;
    double offset = squared_offset (&cell, blob);
    if (offset < least) {
      least = offset;
      best = blob;
    }
  }
  return best;
}

/* The dot product of the steps to a and b, in a view where the seed is a square of side 1. */
static double
seed_dot (const ChartBlob *seed, const ChartBlob *a, const ChartBlob *b)
{
  double ax = a->x - seed->x, ay = a->y - seed->y, bx = b->x - seed->x, by = b->y - seed->y;

  return (ax * bx * seed->yy - (ax * by + ay * bx) * seed->xy + ay * by * seed->xx) /
      (12 * (seed->xx * seed->yy - seed->xy * seed->xy));
}

/* The nearest blob of the seed's size; with `across`, only at a right angle to that one. */
static const ChartBlob *
neighbour (const GArray *blobs, const ChartBlob *seed, const ChartBlob *across)
{
  const ChartBlob *best = NULL;
  double least = MAX_SPACING * MAX_SPACING;

  for (guint i = 0; i < blobs->len; i++) {
    const ChartBlob *blob = &g_array_index (blobs, ChartBlob, i);
    if (blob->area > MAX_AREA_RATIO * seed->area || seed->area > MAX_AREA_RATIO * blob->area)
      continue;
    double squared = seed_dot (seed, blob, blob);
    if (squared < MIN_SPACING * MIN_SPACING || squared >= least)
      continue;
    if (across &&
        fabs (seed_dot (seed, blob, across)) >
            MAX_SKEW * sqrt (squared * seed_dot (seed, across, across)))
      continue;
    least = squared;
    best = blob;
  }
  return best;
}

/* Fills the empty cells that touch a node. FALSE if there was no blob for any. */
static gboolean
add_ring (Lattice *lattice, const GArray *blobs)
{
  int known = lattice->n_nodes;

  for (int v = -LATTICE_REACH; v <= LATTICE_REACH; v++)
    for (int u = -LATTICE_REACH; u <= LATTICE_REACH; u++) {
      int distance = LATTICE_SIDE;
      for (int n = 0; n < known; n++)
        distance =
            MIN (distance, MAX (abs (lattice->nodes[n].u - u), abs (lattice->nodes[n].v - v)));
      const ChartBlob *blob = distance == 1 ? blob_in_cell (blobs, cell_at (lattice, u, v)) : NULL;
      if (blob)
        lattice->nodes[lattice->n_nodes++] = (LatticeNode){ u, v, blob };
    }
  return lattice->n_nodes > known;
}

gboolean
lattice_grow (Lattice *lattice, const GArray *blobs, const ChartBlob *seed, int width, int height)
{
  const ChartBlob *a = neighbour (blobs, seed, NULL), *b = a ? neighbour (blobs, seed, a) : NULL;
  double x = (width - 1) / 2.0, y = (height - 1) / 2.0, r = hypot (width, height) / 2;

  if (!b)
    return FALSE;
  *lattice = (Lattice){ .centre = { x, y },
    .radius = r,
    .terms = { (a->x - seed->x) / r, (b->x - seed->x) / r, (seed->x - x) / r, (a->y - seed->y) / r,
        (b->y - seed->y) / r, (seed->y - y) / r },
    .n_nodes = 3,
    .nodes = { { 0, 0, seed }, { 1, 0, a }, { 0, 1, b } } };
  while (add_ring (lattice, blobs))
    fit (lattice);
  return TRUE;
}

/* FALSE if all are near enough to their cells. */
static gboolean
drop_worst_node (Lattice *lattice)
{
  double most = CROP_TOLERANCE * CROP_TOLERANCE;
  int worst = -1;

  for (int n = 0; n < lattice->n_nodes; n++) {
    Cell cell = cell_at (lattice, lattice->nodes[n].u, lattice->nodes[n].v);
    double offset = squared_offset (&cell, lattice->nodes[n].blob);
    if (offset > most) {
      most = offset;
      worst = n;
    }
  }
  if (worst >= 0)
    lattice->nodes[worst] = lattice->nodes[--lattice->n_nodes];
  return worst >= 0;
}

void
lattice_crop (Lattice *lattice, int u, int v, int columns, int rows)
{
  int kept = 0;

  for (int n = 0; n < lattice->n_nodes; n++) {
    LatticeNode node = lattice->nodes[n];
    if (node.u >= u && node.u < u + columns && node.v >= v && node.v < v + rows)
      lattice->nodes[kept++] = node;
  }
  lattice->n_nodes = kept;
  do
    fit (lattice);
  while (drop_worst_node (lattice));
}
