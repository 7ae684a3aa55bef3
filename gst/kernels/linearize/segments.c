#include "segments.h"

#include <math.h>

#define ONE 65536.0

/* -1 below the output's range, 1 above it, else 0. */
static int
zone_of (const RawKnot *line, int code, double top)
{
  const double value = raw_knots_evaluate (line, 2, code);

  return value < 0 ? -1 : value > top;
}

/* The last code, up to `last`, in the zone of `first`. */
static int
end_of_zone (const RawKnot *line, int first, int last, double top)
{
  const int zone = zone_of (line, first, top);

  while (first < last) {
    const int middle = (first + last + 1) / 2;

    if (zone_of (line, middle, top) == zone)
      first = middle;
    else
      last = middle - 1;
  }
  return first;
}

/* The line is exact in the run's middle, which halves what the slope's rounding costs. */
static void
append_run (RawSegments *self, const RawKnot *line, int first, int last, double top)
{
  const double from = fmin (fmax (raw_knots_evaluate (line, 2, first), 0), top);
  const double to = fmin (fmax (raw_knots_evaluate (line, 2, last), 0), top);
  const gint64 slope = last > first ? llround ((to - from) / (last - first) * ONE) : 0;
  const gint64 start = llround (((from + to + 1) * ONE - (double) slope * (last - first)) / 2);
  const guint64 offset = (guint64) start - 1 - (guint64) slope * first;

  for (int part = 0; part < 3; part++) {
    self->offset[part][self->count] = offset >> 16 * part;
    self->slope[part][self->count] = (guint64) slope >> 16 * part;
  }
  self->last_code[self->count++] = last;
}

static void
prepare_search (RawSegments *self)
{
  for (int run = self->count - 1; run < RAW_MAX_SEGMENTS; run++)
    self->last_code[run] = G_MAXUINT16;
  for (int i = 0; i < RAW_SEGMENTS_SEARCH_STEPS; i++) {
    for (int run = 0; run + (1 << i) <= RAW_MAX_SEGMENTS; run++)
      self->bounds[i][run] = self->last_code[run + (1 << i) - 1] ^ 0x8000;
  }
}

gboolean
raw_segments_fit (
    RawSegments *self, const RawKnot *knots, guint n_knots, const RawMapperFormat *format)
{
  const int max_code = G_MAXUINT16 >> format->in_shift;
  int first = 0;

  *self = (RawSegments){ .in_shift = format->in_shift, .out_shift = format->out_shift };
  for (guint i = 0; i + 1 < n_knots; i++) {
    const int end = i + 2 == n_knots ? max_code : CLAMP (floor (knots[i + 1].in), -1, max_code);

    while (first <= end) {
      const int last = end_of_zone (&knots[i], first, end, format->out_max_code);

      if (self->count == RAW_MAX_SEGMENTS)
        return FALSE;
      append_run (self, &knots[i], first, last, format->out_max_code);
      first = last + 1;
    }
  }
  prepare_search (self);
  return TRUE;
}

static guint64
join_parts (const guint16 parts[3][RAW_MAX_SEGMENTS], int run)
{
  return parts[0][run] | (guint64) parts[1][run] << 16 | (guint64) parts[2][run] << 32;
}

guint32
raw_segments_evaluate (const RawSegments *self, guint code)
{
  int run = 0;

  while (code > self->last_code[run])
    run++;

  const guint64 sum = join_parts (self->offset, run) + 1 + join_parts (self->slope, run) * code;
  return (guint32) (sum >> 16) << self->out_shift;
}
