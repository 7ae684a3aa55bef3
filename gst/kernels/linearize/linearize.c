#include "linearize.h"

#include <string.h>

#include "base/kernels.h"

/* The samples of a plane as stored that are made native at a time. */
#define PIECE 1024

typedef void (*RowFunc) (const RawMapper *mapper, gpointer out, gconstpointer in, int n);

struct RawMapper {
  RawMapperFormat format;
  RawKnot *knots;
  guint n_knots;
  RowFunc map_row;
  gboolean has_segments;
  RawSegments segments;
  RawSegmentsFunc *map_segments;
  RawPlane table; /* one row: the output sample for each input code */
};

static double
slope_after (const RawKnot *knot)
{
  return (knot[1].out - knot->out) / (knot[1].in - knot->in);
}

double
raw_knots_evaluate (const RawKnot *knots, guint n_knots, double code)
{
  for (guint n = n_knots - 1; n > 1; n -= n / 2)
    knots += knots[n / 2].in <= code ? n / 2 : 0;
  return knots->out + (code - knots->in) * slope_after (knots);
}

static guint32
exact_sample (const RawMapper *mapper, guint32 code)
{
  double value = raw_knots_evaluate (mapper->knots, mapper->n_knots, code) + 0.5;

  return (guint32) CLAMP (value, 0, mapper->format.out_max_code) << mapper->format.out_shift;
}

#define RAW_TEMPLATE "linearize/linearize-template.h"
#include "base/each-sample-size.h"

static void
map_by_segments (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  mapper->map_segments (&mapper->segments, out, in, n);
}

void
raw_linearize_init_c (RawLinearizeKernels *kernels)
{
  *kernels = (RawLinearizeKernels){ 0 };
}

static RawSegmentsFunc *
find_kernel (const RawMapper *mapper, const RawLinearizeKernels *kernels)
{
  const int wide = mapper->format.out_bytes == 4;

  if (!mapper->has_segments)
    return NULL;
  return mapper->segments.count <= RAW_FEW_SEGMENTS ? kernels->few[wide] : kernels->many[wide];
}

/* It covers whatever a sample can hold, so that codes past the stated depth need no check. */
static void
build_table (RawMapper *mapper)
{
  int n = 1 << (8 * mapper->format.in_bytes - mapper->format.in_shift);

  mapper->table =
      (RawPlane){ g_malloc_n (n, mapper->format.out_bytes), 0, n, 1, mapper->format.out_bytes };
  if (mapper->has_segments) {
    raw_segments_tabulate (&mapper->segments, &mapper->table);
    return;
  }
  for (int code = 0; code < n; code++)
    raw_plane_set (&mapper->table, code, 0, exact_sample (mapper, code));
}

RawMapper *
raw_mapper_new (const RawKnot *knots, guint n_knots, const RawMapperFormat *format, RawPath path)
{
  RawMapper *mapper = g_new0 (RawMapper, 1);

  *mapper = (RawMapper){ *format, g_new (RawKnot, n_knots), n_knots };
  memcpy (mapper->knots, knots, n_knots * sizeof *knots);
  mapper->has_segments = format->in_bytes == 2 && format->out_bytes >= 2 &&
      raw_segments_fit (&mapper->segments, knots, n_knots, format);
  mapper->map_segments = find_kernel (mapper, &raw_kernels (path)->linearize);
  if (mapper->map_segments) {
    mapper->map_row = map_by_segments;
    return mapper;
  }
  mapper->map_row = RAW_FOR_SAMPLE_SIZE (general_row_func, format->out_bytes) (format->in_bytes);
  if (format->in_bytes < 4)
    build_table (mapper);
  return mapper;
}

void
raw_mapper_free (RawMapper *mapper)
{
  g_free (mapper->knots);
  g_free (mapper->table.data);
  g_free (mapper);
}

void
raw_mapper_run (
    const RawMapper *mapper, const RawPlane *out, const RawPlane *in, int first_row, int end_row)
{
  const int piece = raw_plane_is_native (in) ? in->width : PIECE;
  guint32 room[PIECE];

  for (int y = first_row; y < end_row; y++) {
    for (int x = 0; x < in->width; x += piece) {
      const int n = MIN (piece, in->width - x);

      mapper->map_row (
          mapper, raw_plane_window (out, x, y, n, 1).data, raw_plane_read (in, x, y, n, room), n);
    }
  }
}
