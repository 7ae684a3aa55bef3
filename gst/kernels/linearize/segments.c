#include "segments.h"

#include <math.h>

#define ONE 65536
/* How far a phase may miss the offset's fraction: to end the search, and at most. */
#define GOOD_MISS (ONE / 512)
#define MAX_MISS (ONE / 8)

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

/* A factor up to `limit` whose product with `fraction` ends just below `wanted`, or else -1. */
static int
find_phase (guint fraction, guint16 wanted, int limit)
{
  /* A miss below the fraction's lowest bit changes no result. */
  const int enough = MAX (fraction ? fraction & -fraction : ONE, GOOD_MISS);
  int best = -1, least = MAX_MISS;

  for (int phase = 0; phase <= limit; phase++) {
    const int miss = (guint16) (wanted - phase * fraction);

    if (miss < enough)
      return phase;
    if (miss < least) {
      least = miss;
      best = phase;
    }
  }
  return best;
}

/* The line is exact in the run's middle, which halves what the slope's rounding costs.
 * FALSE if the run is so long that it leaves no room for a phase. */
static gboolean
append_run (RawSegments *self, const RawKnot *line, int first, int last, double top)
{
  const double from = fmin (fmax (raw_knots_evaluate (line, 2, first), 0), top);
  const double to = fmin (fmax (raw_knots_evaluate (line, 2, last), 0), top);
  const gint64 rise = last > first ? llround ((to - from) / (last - first) * ONE) : 0;
  const gint64 start = llround (((from + to + 1) * ONE - (double) rise * (last - first)) / 2);
  const guint32 slope = (guint64) rise >> 16, fraction = (guint16) rise;
  const int phase = find_phase (fraction, start, G_MAXUINT16 - (last - first));

  if (phase < 0)
    return FALSE;

  const guint32 offset = (guint32) (start >> 16) - slope * first - (phase * fraction >> 16);
  for (int half = 0; half < 2; half++) {
    self->offset[half][self->count] = offset >> 16 * half;
    self->slope[half][self->count] = slope >> 16 * half;
  }
  self->fraction[self->count] = fraction;
  self->phase[self->count] = phase - first;
  self->last_code[self->count++] = last;
  return TRUE;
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
      int last = end_of_zone (&knots[i], first, end, format->out_max_code);

      if (self->count == RAW_MAX_SEGMENTS)
        return FALSE;
      while (!append_run (self, &knots[i], first, last, format->out_max_code))
        last = (first + last) / 2;
      first = last + 1;
    }
  }
  prepare_search (self);
  return TRUE;
}

static guint32
join_halves (const guint16 halves[2][RAW_MAX_SEGMENTS], int run)
{
  return halves[0][run] | (guint32) halves[1][run] << 16;
}

void
raw_segments_tabulate (const RawSegments *self, const RawPlane *table)
{
  for (int run = 0, code = 0; code < table->width; run++) {
    const RawPlane own = *table; /* which no store can change, so the loop is vectorised */
    const guint32 offset = join_halves (self->offset, run), slope = join_halves (self->slope, run);
    const guint32 phase = self->phase[run], fraction = self->fraction[run];
    const int end = MIN (self->last_code[run] + 1, own.width), shift = self->out_shift;

    for (; code < end; code++) {
      const guint32 rest = ((code + phase) & G_MAXUINT16) * fraction >> 16;

      raw_plane_set (&own, code, 0, (offset + slope * code + rest) << shift);
    }
  }
}
