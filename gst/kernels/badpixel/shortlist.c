#include "shortlist.h"

#include "candidates.h"
#include "select.h"

/* The budgets: one pixel in so many may pass the screen, and one in so many is classified. */
#define PIXELS_A_SCREENED 10
#define PIXELS_A_CLASSIFIED 160
#define LEAST_SCREENED_A_ROW 16
#define LEAST_CLASSIFIED 64
/* A row may use the screen's budget of this many more. */
#define ROWS_OF_CREDIT 6
/* Under an automatic threshold, a suspect lies at least this many deviations of the noise from its
 * neighbours' median. */
#define LEAST_DEVIATIONS 4
/* A faint one, off by less than this share of the networks' span, also needs some contrast: its
 * distance over the mean difference between the pixels round it. */
#define FAINT_SHARE 0.08f
#define FAINT_CONTRAST 3
#define PLAIN_CONTRAST 8
/* For each sample of distance, where the prefilter has no whole window: that of a doubtful defect.
 */
#define EDGE_SCORE 100

static int
screened_a_row (int width)
{
  return MAX (width / PIXELS_A_SCREENED, LEAST_SCREENED_A_ROW);
}

void
raw_shortlist_init (RawShortlist *list, int width)
{
  const int room = screened_a_row (width) * (RAW_GROUP_ROWS + ROWS_OF_CREDIT) + 1;

  *list = (RawShortlist){ .columns = g_new (guint16, width),
    .suspects = g_new (RawSuspect, room),
    .keys = g_new (guint64, room),
    .scratch = g_new (guint64, room) };
}

void
raw_shortlist_clear (RawShortlist *list)
{
  g_free (list->columns);
  g_free (list->suspects);
  g_free (list->keys);
  g_free (list->scratch);
}

G_ALWAYS_INLINE static inline gint64
sample_at (const RawPlane *plane, gboolean is_clear, int x, int y, int dx, int dy)
{
  if (is_clear)
    return raw_plane_get (plane, x + dx, y + dy);
  return raw_plane_get (plane, raw_defect_reach_once (x, dx, plane->width),
      raw_defect_reach_once (y, dy, plane->height));
}

/* Lists the pixel if it stands out from the noise and passes the prefilter. The key is the
 * prefilter's score, which grows with the chance of a defect and with its size. */
G_ALWAYS_INLINE static inline void
consider (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane, gboolean is_clear,
    int x, int y)
{
#define AT(dx, dy) sample_at (plane, is_clear, x, y, dx, dy)
  const int step = rule->step;
  const gint64 left = AT (-step, 0), right = AT (step, 0), up = AT (0, -step), down = AT (0, step);
  const gint64 a = MIN (MAX (left, right), MAX (up, down));
  const gint64 b = MAX (MIN (left, right), MIN (up, down));
  const float distance = (float) ABS (2 * AT (0, 0) - a - b) / 2;
  const float noise = raw_levels_noise (&rule->levels, (float) (a + b) / 2);
  const gboolean is_automatic = (2 * AT (0, 0) > a + b ? rule->hot : rule->cold) < 0;

  if (is_automatic && distance < LEAST_DEVIATIONS * noise)
    return;

  const gint64 detail = ABS (AT (-1, -1) - AT (1, 1)) + ABS (AT (1, -1) - AT (-1, 1)) +
      ABS (AT (-1, 0) - AT (-1 - step, 0)) + ABS (AT (1, 0) - AT (1 + step, 0)) +
      ABS (AT (0, -1) - AT (0, -1 - step)) + ABS (AT (0, 1) - AT (0, 1 + step)) + 2 * ABS (a - b);
#undef AT
  const float contrast = distance / ((float) detail / 8 + noise);
  if (is_automatic && contrast < FAINT_CONTRAST &&
      distance < FAINT_SHARE * (float) (rule->top - rule->bottom))
    return;

  const float score = is_clear ? raw_candidate_score (rule, plane, x, y) : EDGE_SCORE * distance;
  const gboolean is_plain = contrast > PLAIN_CONTRAST;
  if (score < 0)
    return;

  list->suspects[list->n] = (RawSuspect){ x, y, (a + b) / 2, is_plain };
  list->keys[list->n] = raw_key_from_float (score) << 32 | list->n;
  list->n++;
  list->n_plain += is_plain;
}

static void
consider_row (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane, int y, int n)
{
  RawPlane words = *plane;

  /* Constants let the compiler make the usual case fast. */
  words.sample_bytes = 2;
  for (int i = 0; i < n; i++) {
    const int x = list->columns[i];

    if (raw_defect_is_known (rule->known, plane->width, x, y))
      continue;

    const gboolean is_clear = raw_candidate_is_clear (rule, plane, x, y);
    if (is_clear && plane->sample_bytes == 2)
      consider (list, rule, &words, TRUE, x, y);
    else
      consider (list, rule, plane, is_clear, x, y);
  }
}

/* Each degree of strictness doubles the thresholds, until no sample can pass. */
static int
screen_strictly (
    const RawDefectRule *rule, const RawPlane *plane, int y, int strictness, guint16 *columns)
{
  const guint64 most = G_MAXUINT32 >> (32 - 8 * plane->sample_bytes);
  RawDefectRule strict;

  if (strictness == 0)
    return raw_candidates_screen (rule, plane, y, columns);
  strict = *rule;
  strict.limits.hot = MIN ((guint64) MAX (rule->limits.hot, 1) << strictness, most);
  strict.limits.cold = MIN ((guint64) MAX (rule->limits.cold, 1) << strictness, most);
  return raw_candidates_screen (&strict, plane, y, columns);
}

void
raw_shortlist_fill (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane,
    int first_row, int end_row)
{
  const int allowance = screened_a_row (plane->width);
  const int budget = MAX (plane->width * RAW_GROUP_ROWS / PIXELS_A_CLASSIFIED, LEAST_CLASSIFIED);
  int credit = ROWS_OF_CREDIT * allowance, strictness = 0;

  list->n = list->n_plain = 0;
  for (int y = first_row; y < end_row; y++) {
    int n;

    credit += allowance;
    while ((n = screen_strictly (rule, plane, y, strictness, list->columns)) > credit)
      strictness++;
    consider_row (list, rule, plane, y, n);
    credit -= n;
    if (strictness > 0 && credit >= ROWS_OF_CREDIT * allowance)
      strictness--;
  }
  /* A few such pixels beyond the budget are more likely glints. */
  list->is_crowded = list->n_plain > budget / 2;
  list->least_key = 0;
  if (list->n > budget) {
    memcpy (list->scratch, list->keys, list->n * sizeof *list->keys);
    list->least_key = raw_select (list->scratch, list->n, list->n - budget);
  }
}
