/* A piecewise linear response curve: a GArray of at least two CurvePoint, whose codes rise. */
#pragma once

#include "file-error.h"

#define CURVE_MAX_VALUE 4294967296.0 /* on both axes, either side of zero */
#define CURVE_MAX_STRING_BYTES (4u << 20)

typedef struct {
  double code, linear;
} CurvePoint;

static inline CurvePoint *
curve_point (const GArray *curve, guint index)
{
  return &g_array_index (curve, CurvePoint, index);
}

GArray *curve_new (void);
/* NULL, or why the point cannot be added. */
const char *curve_append (GArray *curve, CurvePoint point);
/* A new reference, or an error about `name` if there are too few points. */
GArray *curve_finish (GArray *curve, const char *name, GError **error);

/* From "code:linear,code:linear,...". */
GArray *curve_parse (const char *text, GError **error);
char *curve_to_string (const GArray *curve);

/* From a file of pairs, or of one value a code. `doubt`, unless NULL, gets NULL or a static text
 * that says why the file may not mean this curve. */
GArray *curve_load (const char *path, const char **doubt, GError **error);

/* Swaps the axes. Fails where the linear values fall; of a flat run, the first point stays. */
GArray *curve_invert (const GArray *curve, GError **error);

/* The highest linear value of any point. */
double curve_top (const GArray *curve);
