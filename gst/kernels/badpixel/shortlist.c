#include "shortlist.h"

#include "candidates.h"
#include "select.h"

#define REACH RAW_CLASSIFIER_REACH

/* The budgets: one pixel in so many may pass the screen, get the prefilter's score, and be
 * classified. Each of the three then takes about the same time. */
#define PIXELS_A_SCREENED 12
#define PIXELS_A_SCORED 32
#define PIXELS_A_CLASSIFIED 200
#define LEAST_SCREENED_A_ROW 16
#define LEAST_SCORED 512
#define LEAST_CLASSIFIED 64
/* A row may use the screen's budget of this many more. */
#define ROWS_OF_CREDIT 6
/* A plain defect stands alone, far from its neighbours. */
#define PLAIN_CONTRAST 8
/* For each sample of distance, where the prefilter has no whole window: that of a doubtful defect.
 */
#define EDGE_SCORE 100

G_STATIC_ASSERT (
    G_MAXUINT16 / PIXELS_A_SCREENED * (RAW_GROUP_ROWS + ROWS_OF_CREDIT) <= RAW_MOST_RANKS);

static int
screened_a_row (int width)
{
  return MAX (width / PIXELS_A_SCREENED, LEAST_SCREENED_A_ROW);
}

static int
scored_a_group (int width)
{
  return MAX (width * RAW_GROUP_ROWS / PIXELS_A_SCORED, LEAST_SCORED);
}

static int
classified_a_group (int width)
{
  return MAX (width * RAW_GROUP_ROWS / PIXELS_A_CLASSIFIED, LEAST_CLASSIFIED);
}

void
raw_shortlist_init (RawShortlist *list, int width)
{
  const int room = screened_a_row (width) * (RAW_GROUP_ROWS + ROWS_OF_CREDIT) + RAW_SIEVE_BATCH;

  *list = (RawShortlist){ .chosen = g_new (RawPlace, classified_a_group (width)),
    .spare = g_new (RawPlace, room),
    .columns = g_new (guint16, width),
    .places = g_new (RawPlace, room),
    .sifted = { g_new (float, room), g_new (float, room), g_new (RawRank, room) },
    .scored = g_new (int, scored_a_group (width) + 1),
    .best = g_new (int, classified_a_group (width) + 1),
    .ranks = g_new (RawRank, scored_a_group (width)) };
}

void
raw_shortlist_clear (RawShortlist *list)
{
  g_free (list->chosen);
  g_free (list->spare);
  g_free (list->columns);
  g_free (list->places);
  g_free (list->sifted.distance);
  g_free (list->sifted.contrast);
  g_free (list->sifted.rank);
  g_free (list->scored);
  g_free (list->best);
  g_free (list->ranks);
}

/* The last `n` that passed the screen are in the batch. */
static void
sift_batch (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane, int n)
{
  const RawSieve sieve = { rule->levels, (float) (rule->top - rule->bottom), rule->hot >= 0,
    rule->cold >= 0, raw_candidate_dropped_bits (plane, rule) };
  const int first = list->n_screened - n;
  const RawSieveResults results = { list->sifted.distance + first, list->sifted.contrast + first,
    list->sifted.rank + first };

  rule->sieve (&results, &list->batch, n, &sieve);
}

static void
gather_at_edge (RawSieveBatch *batch, int index, const RawPlane *plane, int step, int x, int y)
{
  const int places[RAW_SIEVE_TAPS][2] = RAW_SIEVE_PLACES (step);

  for (int i = 0; i < RAW_SIEVE_TAPS; i++)
    batch->taps[i][index] =
        raw_plane_get (plane, raw_defect_reach_once (x, places[i][0], plane->width),
            raw_defect_reach_once (y, places[i][1], plane->height));
}

/* Adds `n` pixels of row y to the batch, which has room for them. With constants for the last two
 * arguments, a tap takes one load and one store. */
G_ALWAYS_INLINE static inline void
gather_as (RawShortlist *list, const RawPlane *plane, int y, const guint16 *columns, int n,
    int sample_bytes, int step)
{
  const int taps[RAW_SIEVE_TAPS][2] = RAW_SIEVE_PLACES (step);
  const int first = list->n_screened % RAW_SIEVE_BATCH;
  const int inner_width = raw_candidate_is_inside (plane, REACH, y) ? plane->width - 2 * REACH : 0;
  RawPlace *places = list->places + list->n_screened;
  guint8 *rows[2 * REACH + 1];

  for (int i = 0; i <= 2 * REACH; i++)
    rows[i] = raw_plane_row (plane, inner_width ? y + i - REACH : y);
  for (gssize i = 0; i < n; i++) {
    const gssize x = columns[i];

    places[i] = (RawPlace){ x, y };
    if (G_UNLIKELY ((gsize) (x - REACH) >= (gsize) inner_width)) {
      gather_at_edge (&list->batch, first + (int) i, plane, step, (int) x, y);
      continue;
    }
#pragma GCC unroll 17
    for (int j = 0; j < RAW_SIEVE_TAPS; j++) {
      const RawPlane from_x = { rows[REACH + taps[j][1]] + x * sample_bytes,
        .sample_bytes = sample_bytes };

      list->batch.taps[j][first + i] = raw_plane_get (&from_x, taps[j][0], 0);
    }
  }
  list->n_screened += n;
}

G_ALWAYS_INLINE static inline void
gather_with_step (
    RawShortlist *list, const RawPlane *plane, int y, const guint16 *columns, int n, int step)
{
  if (plane->sample_bytes == 2)
    gather_as (list, plane, y, columns, n, 2, step);
  else if (plane->sample_bytes == 1)
    gather_as (list, plane, y, columns, n, 1, step);
  else
    gather_as (list, plane, y, columns, n, 4, step);
}

static int
drop_known (const RawDefectRule *rule, int width, int y, guint16 *columns, int n)
{
  int kept = 0;

  for (int i = 0; i < n; i++) {
    columns[kept] = columns[i];
    kept += !raw_defect_is_known (rule->known, width, columns[i], y);
  }
  return kept;
}

G_GNUC_NO_INLINE static void
sift_row (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane, int y, int n)
{
  if (rule->known)
    n = drop_known (rule, plane->width, y, list->columns, n);
  for (int first = 0, count; first < n; first += count) {
    count = MIN (n - first, RAW_SIEVE_BATCH - list->n_screened % RAW_SIEVE_BATCH);
    if (rule->step == 2)
      gather_with_step (list, plane, y, list->columns + first, count, 2);
    else
      gather_with_step (list, plane, y, list->columns + first, count, 1);
    if (list->n_screened % RAW_SIEVE_BATCH == 0)
      sift_batch (list, rule, plane, RAW_SIEVE_BATCH);
  }
}

/* Each degree of strictness doubles the thresholds, until no sample can pass. The first spares the
 * hot one, since hot pixels are more common than dead ones. */
static int
screen_strictly (
    const RawDefectRule *rule, const RawPlane *plane, int y, int strictness, guint16 *columns)
{
  const guint64 most = G_MAXUINT32 >> (32 - 8 * plane->sample_bytes);
  RawDefectRule strict;

  if (strictness == 0)
    return raw_candidates_screen (rule, plane, y, columns);
  strict = *rule;
  strict.limits.hot = MIN ((guint64) MAX (rule->limits.hot, 1) << (strictness - 1), most);
  strict.limits.cold = MIN ((guint64) MAX (rule->limits.cold, 1) << MIN (strictness, 32), most);
  return raw_candidates_screen (&strict, plane, y, columns);
}

static void
find_suspects (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane, int first_row,
    int end_row)
{
  const int allowance = screened_a_row (plane->width);
  int credit = ROWS_OF_CREDIT * allowance, strictness = 0;

  list->n_screened = 0;
  for (int y = first_row; y < end_row; y++) {
    int n;

    credit += allowance;
    while ((n = screen_strictly (rule, plane, y, strictness, list->columns)) > credit)
      strictness++;
    sift_row (list, rule, plane, y, n);
    credit -= n;
    if (strictness > 0 && credit >= ROWS_OF_CREDIT * allowance)
      strictness--;
  }
  sift_batch (list, rule, plane, list->n_screened % RAW_SIEVE_BATCH);
}

/* The prefilter's score grows with the chance of a defect and with its size, and the contrast tells
 * a defect from strong detail. A negative score drops the suspect. */
G_GNUC_NO_INLINE static void
rank_by_prefilter (RawShortlist *list, const RawDefectRule *shared, const RawPlane *frame, int n)
{
  const RawDefectRule rule = *shared; /* no call can change a copy */
  const RawPlane plane = *frame;

  for (int i = 0; i < n; i++) {
    const int index = list->scored[i], x = list->places[index].x, y = list->places[index].y;
    const float distance = list->sifted.distance[index];
    const float score = raw_candidate_is_clear (shared, &plane, x, y)
        ? rule.prefilter (&raw_prefilters[raw_candidate_site (&rule, x, y)][distance > 0],
              raw_plane_window (&plane, x, y, 1, 1).data, (gssize) plane.stride, rule.bottom)
        : EDGE_SCORE * fabsf (distance);

    list->ranks[i] = raw_rank_from_float (score * list->sifted.contrast[index]);
  }
}

/* A few plain defects beyond the budget are more likely glints, unless the rows are crowded with
 * them. Those that are dealt with lose their contrast. */
static void
list_spare (RawShortlist *list, int n_scored, int budget)
{
  float *contrast = list->sifted.contrast;
  int n_plain = 0;

  for (int i = 0; i < list->n_screened; i++)
    n_plain += contrast[i] > PLAIN_CONTRAST;
  for (int i = 0; n_plain > budget / 2 && i < n_scored; i++) {
    if (contrast[list->scored[i]] > PLAIN_CONTRAST && list->ranks[i] < 0) {
      contrast[list->scored[i]] = 0;
      n_plain--;
    }
  }
  if (n_plain <= budget / 2)
    return;
  for (int i = 0; i < list->n_chosen; i++)
    contrast[list->scored[list->best[i]]] = 0;
  for (int i = 0; i < list->n_screened; i++) {
    if (contrast[i] > PLAIN_CONTRAST)
      list->spare[list->n_spare++] = list->places[i];
  }
}

void
raw_shortlist_fill (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane,
    int first_row, int end_row)
{
  const int most_scored = scored_a_group (plane->width);
  const int most_chosen = classified_a_group (plane->width);

  find_suspects (list, rule, plane, first_row, end_row);

  const int n_scored =
      raw_select_highest (list->scored, list->sifted.rank, list->n_screened, most_scored);
  rank_by_prefilter (list, rule, plane, n_scored);
  list->n_chosen = raw_select_highest (list->best, list->ranks, n_scored, most_chosen);
  for (int i = 0; i < list->n_chosen; i++)
    list->chosen[i] = list->places[list->scored[list->best[i]]];
  list->n_spare = 0;
  if (list->n_chosen == most_chosen)
    list_spare (list, n_scored, most_chosen);
}
