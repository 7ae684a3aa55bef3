/* Applies a piecewise linear curve. Its end segments extend, and results round and clip. */
#pragma once

#include "../base/path.h"
#include "../base/plane.h"

typedef struct {
  double in, out; /* codes; `in` rises from point to point */
} RawKnot;

typedef struct {
  int in_bytes, in_shift;
  int out_bytes, out_shift;
  guint32 out_max_code;
} RawMapperFormat;

typedef struct RawMapper RawMapper;

/* Copies the knots, of which there are at least two. */
RawMapper *raw_mapper_new (
    const RawKnot *knots, guint n_knots, const RawMapperFormat *format, RawPath path);
void raw_mapper_free (RawMapper *mapper);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RawMapper, raw_mapper_free)

/* The curve's exact value, neither rounded nor clipped. */
double raw_knots_evaluate (const RawKnot *knots, guint n_knots, double code);

/* Maps rows first_row to end_row - 1. `in` is read as stored. The planes may be one. */
void raw_mapper_run (
    const RawMapper *mapper, const RawPlane *out, const RawPlane *in, int first_row, int end_row);
