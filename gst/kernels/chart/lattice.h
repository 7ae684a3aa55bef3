/* A square grid of blobs, as a camera sees it: a homography, then radial distortion. */
#pragma once

#include "blobs.h"

/* Cells run from -LATTICE_REACH to LATTICE_REACH each way, with the seed at (0, 0). */
#define LATTICE_REACH 5
#define LATTICE_SIDE (2 * LATTICE_REACH + 1)
#define LATTICE_TERMS 9

typedef struct {
  int u, v;
  const ChartBlob *blob;
} LatticeNode;

typedef struct {
  /* The image's centre and half its diagonal, in pixels. The terms are relative to them. */
  double centre[2], radius;
  /* Eight of the homography, and one of the distortion. */
  double terms[LATTICE_TERMS];
  int n_nodes;
  LatticeNode nodes[LATTICE_SIDE * LATTICE_SIDE];
} Lattice;

/* FALSE if the seed lacks a neighbour along one of the two axes. Nodes point into `blobs`. */
gboolean lattice_grow (
    Lattice *lattice, const GArray *blobs, const ChartBlob *seed, int width, int height);

/* Keeps the nodes that lie in a rectangle of cells and agree with each other, and fits to them. */
void lattice_crop (Lattice *lattice, int u, int v, int columns, int rows);

/* Far from the nodes the result may be anything, or not finite. */
void lattice_project (const Lattice *lattice, double u, double v, double point[2]);
