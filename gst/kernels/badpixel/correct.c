/* Goes down each band in groups of rows: shortlists a group's suspects, queues them for the
 * classifier, and writes the fixes of rows that nothing will read again. */
#include <string.h>

#include "base/kernels.h"
#include "candidates.h"
#include "shortlist.h"

/* Between these probabilities of a defect the pixel moves that share of the way, which gives the
 * least expected squared error. Below them it keeps its value; above them it is replaced. */
#define LEAST_PROBABILITY 0.25f
#define SURE_PROBABILITY 0.9f
/* The automatic thresholds, in deviations of the noise, and their least value in codes. */
#define AUTO_DEVIATIONS 3
#define LEAST_AUTO_CODES 2
/* They also grow by this share of the light, since a weaker defect hardly shows. */
#define UNSEEN_SHARE 0.125
/* The networks were fitted on pictures that fill a good part of full scale. So they get a span that
 * reaches only so many of the picture's ranges below and above its black. */
#define RANGES_BELOW 0.4
#define RANGES_ABOVE 2.5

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
  RawShortlist shortlist;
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
  const RawBadPixelKernels *kernels = &raw_kernels (path)->badpixel;

  rule->screen = kernels->screen[raw_size_index (sample_bytes)];
  rule->sieve = kernels->sieve;
  rule->prefilter = kernels->prefilter[raw_size_index (sample_bytes)];
  rule->classify = kernels->classify;
}

/* The screen follows the noise along a straight line, from the picture's dark parts to its bright
 * ones. A threshold set by hand holds at every level. */
void
raw_defect_rule_adapt (RawDefectRule *rule, const RawPlane *plane)
{
  const guint32 code = 1u << rule->shift;
  const RawLevels levels = raw_levels_measure (plane, rule->step, code, rule->white);
  const double dark = AUTO_DEVIATIONS * raw_levels_noise (&levels, levels.dark);
  const double bright = AUTO_DEVIATIONS * raw_levels_noise (&levels, levels.bright);
  const double slope = UNSEEN_SHARE + (bright - dark) / (levels.bright - levels.dark + dark);
  const double automatic = MAX (dark, (double) LEAST_AUTO_CODES * code);

  rule->levels = levels;
  rule->bottom = (guint32) CLAMP (
      levels.black - RANGES_BELOW * (double) levels.range, 0, rule->white / 8.0 * 7);
  rule->top = (guint32) MIN (levels.black + RANGES_ABOVE * (double) levels.range, rule->white);
  rule->limits = (RawScreenLimits){
    .hot = (guint32) MIN (rule->hot < 0 ? automatic : (double) rule->hot, rule->white),
    .cold = (guint32) MIN (rule->cold < 0 ? automatic : (double) rule->cold, rule->white),
    .base = (guint32) MIN ((double) levels.dark, rule->white),
    .slope = rule->hot < 0 && rule->cold < 0 ? (guint16) MIN (slope * 65536, G_MAXUINT16) : 0,
  };
  if (plane->sample_bytes == 1)
    rule->limits.slope &= 0xff00;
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

    raw_shortlist_init (&band->shortlist, width);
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
    raw_shortlist_clear (&self->bands[i]->shortlist);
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

static double
blend (double span, double value, double expected, float probability)
{
  if (probability > SURE_PROBABILITY)
    return expected;
  /* In a dim picture, even a small share of a strong defect would still show as white. */
  if (probability > 0.5f)
    value = MIN (value, expected + span);
  return value + probability * (expected - value);
}

static void
classify_queue (const RawCorrector *self, Band *band, RawSite site)
{
  const RawDefectRule *rule = self->rule;
  const int dropped_bits = raw_candidate_dropped_bits (self->in, rule);
  const double codes_a_unit = (double) (1 << dropped_bits) / (1u << rule->shift);
  const RawSpan span = { (float) (rule->bottom >> dropped_bits),
    (float) (rule->top >> dropped_bits), (float) (rule->white >> dropped_bits) };
  Queue *queue = &band->queues[site];
  RawBatch *batch = &queue->batch;

  rule->classify (batch, queue->n, site, span);
  for (int i = 0; i < queue->n; i++) {
    const float probability = queue->places[i].is_known ? 1 : batch->probability[i];

    if (probability < LEAST_PROBABILITY)
      continue;
    if (queue->places[i].is_known)
      keep_within_ring (batch, i, rule->step);

    const double value =
        blend (span.top - span.bottom, batch->value[i], batch->expected[i], probability);
    const guint64 sample = (guint64) (MAX (value, 0) * codes_a_unit + 0.5) << rule->shift;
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
detect_in_group (const RawCorrector *self, Band *band, int first_row, int end_row)
{
  const RawDefectRule *rule = self->rule;
  RawShortlist *list = &band->shortlist;

  raw_shortlist_fill (list, rule, self->in, first_row, end_row);
  for (int i = 0; i < list->n_chosen; i++)
    enqueue (self, band, list->chosen[i].x, list->chosen[i].y, FALSE);
  for (int i = 0; i < list->n_spare; i++) {
    const int x = list->spare[i].x, y = list->spare[i].y;

    add_fix (self, band, x, y,
        raw_candidate_median (rule, self->in, x, y) >> rule->shift << rule->shift);
  }
}

static void
repair_known (const RawCorrector *self, Band *band, int y)
{
  const RawDefectRule *rule = self->rule;
  const int n = raw_candidates_known (rule, self->in, y, band->shortlist.columns);

  for (int i = 0; i < n; i++) {
    const int x = band->shortlist.columns[i];
    guint32 sample;

    if (raw_candidate_is_clear (rule, self->in, x, y))
      enqueue (self, band, x, y, TRUE);
    else if (raw_defect_interpolate (rule, self->in, x, y, &sample))
      add_fix (self, band, x, y, sample);
  }
}

/* Bands start at even numbers, so the workers count halves of groups. */
static void
run_band (gpointer data, int index, int first_half, int end_half)
{
  const RawCorrector *self = data;
  const RawPlane *in = self->in, *out = self->out;
  const int first_row = first_half * RAW_GROUP_ROWS / 2;
  const int end_row = MIN (end_half * RAW_GROUP_ROWS / 2, in->height);
  /* How many rows away a pixel may still be read, by this band or the next. */
  const int reach = RAW_CLASSIFIER_REACH + RAW_INTERPOLATE_REACH * self->rule->step;
  Band *band = self->bands[index];

  for (int top = first_row; top < end_row; top += RAW_GROUP_ROWS) {
    const int bottom = MIN (top + RAW_GROUP_ROWS, end_row);

    for (int y = top; out->data != in->data && y < bottom; y++)
      memcpy (raw_plane_row (out, y), raw_plane_row (in, y), (gsize) in->width * in->sample_bytes);
    if (self->rule->detect)
      detect_in_group (self, band, top, bottom);
    for (int y = top; self->rule->known && y < bottom; y++)
      repair_known (self, band, y);
    write_fixes (self, band, first_row + reach, bottom - reach);
  }
  for (RawSite site = 0; site < RAW_N_SITES; site++)
    classify_queue (self, band, site);
  write_fixes (self, band, first_row + reach, end_row - reach);
}

guint
raw_corrector_run (
    RawCorrector *self, const RawDefectRule *rule, const RawPlane *in, const RawPlane *out)
{
  const int n_groups = (in->height + RAW_GROUP_ROWS - 1) / RAW_GROUP_ROWS;
  guint corrected = 0;

  self->rule = rule;
  self->in = in;
  self->out = out;
  raw_workers_run (self->workers, 2 * n_groups, run_band, self);
  for (int i = 0; i < self->n_bands; i++) {
    write_fixes (self, self->bands[i], 0, in->height);
    corrected += self->bands[i]->corrected;
    self->bands[i]->corrected = 0;
  }
  return corrected;
}
