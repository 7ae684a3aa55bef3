/* Goes down each band of rows: screens a row, prefilters its candidates, queues the rest for the
 * classifier, and writes the fixes of rows that nothing will read again. */
#include <string.h>

#include "candidates.h"

/* Between these probabilities of a defect the pixel moves that share of the way, which gives the
 * least expected squared error. Below them it keeps its value; above them it is replaced. */
#define LEAST_PROBABILITY 0.25f
#define SURE_PROBABILITY 0.9f
#define ROWS_BETWEEN_WRITES 32

typedef struct {
  guint16 x, y;
  guint32 sample;
} Fix;

typedef struct {
  RawBatch batch;
  struct {
    guint16 x, y;
    gboolean is_known;
  } places[RAW_CLASSIFIER_BATCH];
  int n;
} Queue;

typedef struct {
  Queue queues[RAW_N_SITES];
  guint16 *columns;
  Fix *fixes; /* not yet written; the memory stays from frame to frame */
  gsize n_fixes, room;
  guint corrected;
} Band;

struct RawCorrector {
  RawWorkers *workers;
  int width, n_bands;
  Band *bands[RAW_MAX_THREADS];

  /* The present run. */
  const RawDefectRule *rule;
  const RawPlane *in, *out;
};

void
raw_defect_rule_set_path (RawDefectRule *rule, int sample_bytes, RawPath path)
{
  rule->screen = raw_screen_func (sample_bytes, path);
  rule->prefilter = raw_prefilter_func (path);
  rule->classify = raw_classifier_func (path);
}

RawCorrector *
raw_corrector_new (int width, RawWorkers *workers)
{
  RawCorrector *self = g_new0 (RawCorrector, 1);

  self->workers = workers;
  self->width = width;
  self->n_bands = raw_workers_count (workers);
  for (int i = 0; i < self->n_bands; i++) {
    Band *band = self->bands[i] = g_aligned_alloc0 (1, sizeof (Band), 64);

    band->columns = g_new (guint16, width);
    band->room = 2 * (gsize) width;
    band->fixes = g_new (Fix, band->room);
  }
  return self;
}

gboolean
raw_corrector_fits (const RawCorrector *self, int width, const RawWorkers *workers)
{
  return width == self->width && workers == self->workers &&
      raw_workers_count (workers) == self->n_bands;
}

void
raw_corrector_free (RawCorrector *self)
{
  for (int i = 0; i < self->n_bands; i++) {
    g_free (self->bands[i]->columns);
    g_free (self->bands[i]->fixes);
    g_aligned_free (self->bands[i]);
  }
  g_free (self);
}

static inline void
add_fix (const RawCorrector *self, Band *band, int x, int y, guint32 sample)
{
  if (band->n_fixes == band->room) {
    band->room *= 2;
    band->fixes = g_renew (Fix, band->fixes, band->room);
  }
  band->fixes[band->n_fixes++] = (Fix){ x, y, self->rule->mark ? self->rule->white : sample };
  band->corrected++;
}

static void
write_fixes (const RawCorrector *self, Band *band, int first_row, int end_row)
{
  gsize kept = 0;

  for (gsize i = 0; i < band->n_fixes; i++) {
    const Fix fix = band->fixes[i];

    if (fix.y >= first_row && fix.y < end_row)
      raw_plane_set (self->out, fix.x, fix.y, fix.sample);
    else
      band->fixes[kept++] = fix;
  }
  band->n_fixes = kept;
}

/* A known defect is repaired in every frame, so it should never overshoot its eight neighbours. */
static void
keep_within_ring (RawBatch *batch, int place, int step)
{
  gint32 least = G_MAXINT32, most = 0;

  for (int i = 0; i < RAW_CLASSIFIER_TAPS; i++) {
    const int dx = ABS (raw_classifier_taps[i][0]), dy = ABS (raw_classifier_taps[i][1]);

    if ((dx == 0 || dx == step) && (dy == 0 || dy == step)) {
      least = MIN (least, batch->taps[i][place]);
      most = MAX (most, batch->taps[i][place]);
    }
  }
  batch->expected[place] = CLAMP (batch->expected[place], (float) least, (float) most);
}

static void
classify_queue (const RawCorrector *self, Band *band, RawSite site)
{
  const RawDefectRule *rule = self->rule;
  const int dropped_bits = raw_candidate_dropped_bits (self->in, rule);
  const double codes_a_unit = (double) (1 << dropped_bits) / (1u << rule->shift);
  Queue *queue = &band->queues[site];
  RawBatch *batch = &queue->batch;

  rule->classify (batch, queue->n, site, (float) (rule->white >> dropped_bits));
  for (int i = 0; i < queue->n; i++) {
    const float probability = queue->places[i].is_known ? 1 : batch->probability[i];

    if (probability < LEAST_PROBABILITY)
      continue;
    if (queue->places[i].is_known)
      keep_within_ring (batch, i, rule->step);

    const double kept_share = probability > SURE_PROBABILITY ? 0 : 1 - probability;
    const double value =
        (1 - kept_share) * batch->expected[i] + kept_share * (guint32) batch->value[i];
    const guint64 sample = (guint64) (value * codes_a_unit + 0.5) << rule->shift;
    add_fix (self, band, queue->places[i].x, queue->places[i].y, MIN (sample, rule->white));
  }
  queue->n = 0;
}

static inline void
enqueue (const RawCorrector *self, Band *band, int x, int y, gboolean is_known)
{
  const RawDefectRule *rule = self->rule;
  const RawSite site = raw_candidate_site (rule, x, y);
  Queue *queue = &band->queues[site];

  raw_candidate_gather (rule, self->in, x, y, &queue->batch, queue->n);
  queue->places[queue->n].x = x;
  queue->places[queue->n].y = y;
  queue->places[queue->n].is_known = is_known;
  if (++queue->n == RAW_CLASSIFIER_BATCH)
    classify_queue (self, band, site);
}

static void
examine_row (const RawCorrector *self, Band *band, int y)
{
  const RawDefectRule *rule = self->rule;
  int n = rule->detect ? raw_candidates_screen (rule, self->in, y, band->columns) : 0;

  n = raw_candidates_prefilter (rule, self->in, y, band->columns, n);
  for (int i = 0; i < n; i++) {
    if (!raw_defect_is_known (rule->known, self->in->width, band->columns[i], y))
      enqueue (self, band, band->columns[i], y, FALSE);
  }
  n = raw_candidates_known (rule, self->in, y, band->columns);
  for (int i = 0; i < n; i++) {
    const int x = band->columns[i];
    guint32 sample;

    if (raw_candidate_is_clear (rule, self->in, x, y))
      enqueue (self, band, x, y, TRUE);
    else if (raw_defect_interpolate (rule, self->in, x, y, &sample))
      add_fix (self, band, x, y, sample);
  }
}

static void
run_band (gpointer data, int index, int first_row, int end_row)
{
  const RawCorrector *self = data;
  const RawPlane *in = self->in, *out = self->out;
  /* How many rows away a pixel may still be read, by this band or the next. */
  const int reach = RAW_CLASSIFIER_REACH + RAW_INTERPOLATE_REACH * self->rule->step;
  Band *band = self->bands[index];

  for (int y = first_row; y < end_row; y++) {
    if (out->data != in->data)
      memcpy (raw_plane_row (out, y), raw_plane_row (in, y), (gsize) in->width * in->sample_bytes);
    examine_row (self, band, y);
    if (y % ROWS_BETWEEN_WRITES == 0)
      write_fixes (self, band, first_row + reach, y - reach);
  }
  for (RawSite site = 0; site < RAW_N_SITES; site++)
    classify_queue (self, band, site);
  write_fixes (self, band, first_row + reach, end_row - reach);
}

guint
raw_corrector_run (
    RawCorrector *self, const RawDefectRule *rule, const RawPlane *in, const RawPlane *out)
{
  guint corrected = 0;

  self->rule = rule;
  self->in = in;
  self->out = out;
  raw_workers_run (self->workers, in->height, run_band, self);
  for (int i = 0; i < self->n_bands; i++) {
    write_fixes (self, self->bands[i], 0, in->height);
    corrected += self->bands[i]->corrected;
    self->bands[i]->corrected = 0;
  }
  return corrected;
}
