#include "linearize.h"

#include <math.h>
#include <string.h>

#include "linearize-orc.h"

/* While every partial sum is below this, all float roundings together stay under half a code. */
#define HINGE_MAX_SUM 524288.0

typedef void (*RowFunc) (const RawMapper *mapper, gpointer out, gconstpointer in, int n);

/* offset + slope * code + the sum of bend * max (code - knee, 0) */
typedef struct {
  float offset, slope, bend[2];
  int knee[2];
} Hinges;

struct RawMapper {
  RawMapperFormat format;
  RawKnot *knots;
  guint n_knots;
  RowFunc map_row;
  Hinges hinges;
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
hinges (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  const Hinges h = mapper->hinges;
  const float top = mapper->format.out_max_code;
  const int shift = mapper->format.in_shift;

  for (int x = 0; x < n; x++) {
    int code = ((const guint16 *) in)[x] >> shift;
    float sum = code * h.slope + h.offset;

    sum += MAX (code - h.knee[0], 0) * h.bend[0];
    sum += MAX (code - h.knee[1], 0) * h.bend[1];
    ((guint16 *) out)[x] = CLAMP (sum, 0, top);
  }
}

static void
hinges_orc (const RawMapper *mapper, gpointer out, gconstpointer in, int n)
{
  const Hinges *h = &mapper->hinges;

  raw_orc_linearize_hinges (out, in, mapper->format.in_shift, h->knee[0], h->knee[1], h->offset,
      h->slope, h->bend[0], h->bend[1], mapper->format.out_max_code, n);
}

/* Whether the curve is a sum of two hinges that floats compute well enough. */
static gboolean
fit_hinges (RawMapper *mapper)
{
  const RawMapperFormat *format = &mapper->format;
  const RawKnot *knots = mapper->knots;

  if (format->in_bytes != 2 || format->out_bytes != 2 || format->out_shift || mapper->n_knots > 4)
    return FALSE;

  /* Errors past the last knot do not count where the results there are clipped. */
  double offset = knots->out - knots->in * slope_after (knots) + 0.5;
  double reach = knots[mapper->n_knots - 1].out >= format->out_max_code - 0.5
      ? fabs (knots[mapper->n_knots - 1].in)
      : G_MAXUINT16 >> format->in_shift;
  double bound = fabs (offset) + fabs (slope_after (knots)) * reach;

  mapper->hinges = (Hinges){ .offset = offset, .slope = slope_after (knots) };
  for (guint i = 1; i + 1 < mapper->n_knots; i++) {
    double knee = knots[i].in, bend = slope_after (&knots[i]) - slope_after (&knots[i - 1]);

    if (knee != floor (knee) || knee < 0 || knee > G_MAXUINT16)
      return FALSE;
    mapper->hinges.knee[i - 1] = knee;
    mapper->hinges.bend[i - 1] = bend;
    bound += fabs (bend) * fabs (reach - knee);
  }
  return bound < HINGE_MAX_SUM && slope_after (&knots[mapper->n_knots - 2]) >= 1;
}

/* It covers whatever a sample can hold, so that codes past the stated depth need no check. */
static void
build_table (RawMapper *mapper)
{
  int n = 1 << (8 * mapper->format.in_bytes - mapper->format.in_shift);

  mapper->table =
      (RawPlane){ g_malloc_n (n, mapper->format.out_bytes), 0, n, 1, mapper->format.out_bytes };
  for (int code = 0; code < n; code++)
    raw_plane_set (&mapper->table, code, 0, exact_sample (mapper, code));
}

RawMapper *
raw_mapper_new (const RawKnot *knots, guint n_knots, const RawMapperFormat *format, RawPath path)
{
  RawMapper *mapper = g_new0 (RawMapper, 1);

  *mapper = (RawMapper){ *format, g_new (RawKnot, n_knots), n_knots };
  memcpy (mapper->knots, knots, n_knots * sizeof *knots);
  if (fit_hinges (mapper)) {
    mapper->map_row = path >= RAW_PATH_ORC ? hinges_orc : hinges;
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
  for (int y = first_row; y < end_row; y++)
    mapper->map_row (mapper, raw_plane_row (out, y), raw_plane_row (in, y), in->width);
}
