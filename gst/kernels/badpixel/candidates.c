#include "candidates.h"

#include <string.h>

#define REACH RAW_CLASSIFIER_REACH
#define WINDOW_STRIDE 8

static int
screen_edge (const RawDefectRule *rule, const RawPlane *plane, int y, const int rows[2], int first,
    int end, guint16 *columns)
{
  int n = 0;

  for (int x = first; x < end; x++) {
    const int left = raw_defect_reach_once (x, -rule->step, plane->width);
    const int right = raw_defect_reach_once (x, rule->step, plane->width);

    if (raw_screen_passes (&rule->limits, raw_plane_get (plane, x, y),
            raw_plane_get (plane, left, y), raw_plane_get (plane, right, y),
            raw_plane_get (plane, x, rows[0]), raw_plane_get (plane, x, rows[1])))
      columns[n++] = x;
  }
  return n;
}

int
raw_candidates_screen (const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns)
{
  const int step = rule->step, first = MIN (step, plane->width);
  const int end = MAX (plane->width - step, first);
  const int rows[2] = { raw_defect_reach_once (y, -step, plane->height),
    raw_defect_reach_once (y, step, plane->height) };
  const RawScreenRow row = { raw_plane_row (plane, y), raw_plane_row (plane, rows[0]),
    raw_plane_row (plane, rows[1]), raw_plane_row (plane, MIN (y + REACH + 1, plane->height - 1)),
    step, rule->limits };
  int n = screen_edge (rule, plane, y, rows, 0, first, columns);

  n += rule->screen (columns + n, &row, first, end);
  return n + screen_edge (rule, plane, y, rows, end, plane->width, columns + n);
}

/* The mask's bits for `count` pixels, at most 56, from (x, y) on. */
static inline guint64
known_bits (const RawDefectRule *rule, const RawPlane *plane, int x, int y, int count)
{
  const gsize bit = (gsize) y * plane->width + x;
  guint64 word;

  memcpy (&word, rule->known + bit / 8, sizeof word);
  return GUINT64_FROM_LE (word) >> bit % 8 & ((G_GUINT64_CONSTANT (1) << count) - 1);
}

int
raw_candidates_known (const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns)
{
  int n = 0;

  for (int x = 0; rule->known && x < plane->width; x += 56) {
    for (guint64 bits = known_bits (rule, plane, x, y, MIN (plane->width - x, 56)); bits;
         bits &= bits - 1)
      columns[n++] = x + __builtin_ctzll (bits);
  }
  return n;
}

gboolean
raw_candidate_is_clear (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  if (x < REACH || y < REACH || x >= plane->width - REACH || y >= plane->height - REACH)
    return FALSE;
  for (int dy = -REACH; rule->known && dy <= REACH; dy++) {
    if (known_bits (rule, plane, x - REACH, y + dy, 2 * REACH + 1) & ~(dy ? 0u : 1u << REACH))
      return FALSE;
  }
  return TRUE;
}

static inline float
score (
    const RawDefectRule *rule, RawSite site, const guint16 *candidate, gssize stride, guint16 zero)
{
  const gssize across = rule->step, down = across * stride;
  const gboolean is_hot =
      4 * *candidate > candidate[-across] + candidate[across] + candidate[-down] + candidate[down];

  return (float) rule->prefilter (&raw_prefilters[site][is_hot], candidate, stride, zero);
}

float
raw_candidate_score (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  const RawSite site = raw_candidate_site (rule, x, y);
  guint32 wide[2 * REACH + 1][WINDOW_STRIDE] = { 0 }, any = rule->bottom;
  guint16 window[(2 * REACH + 1) * WINDOW_STRIDE];

  if (plane->sample_bytes == 2)
    return score (rule, site, (const guint16 *) raw_plane_row (plane, y) + x,
        (gssize) plane->stride / 2, rule->bottom);
  for (int dy = -REACH; dy <= REACH; dy++) {
    for (int dx = -REACH; dx <= REACH; dx++)
      any |= wide[dy + REACH][dx + REACH] = raw_plane_get (plane, x + dx, y + dy);
  }

  /* Each window keeps its own highest 16 bits, so the shadows of a wide frame keep their detail. */
  const int dropped_bits = MAX ((int) g_bit_storage (any) - 16, 0);
  for (guint i = 0; i < G_N_ELEMENTS (window); i++)
    window[i] = wide[i / WINDOW_STRIDE][i % WINDOW_STRIDE] >> dropped_bits;
  return (float) (1 << dropped_bits) *
      score (rule, site, &window[REACH * WINDOW_STRIDE + REACH], WINDOW_STRIDE,
          rule->bottom >> dropped_bits);
}

G_ALWAYS_INLINE static inline void
gather_clear (RawPlane window, int sample_bytes, int dropped_bits, RawBatch *batch, int place)
{
  window.sample_bytes = sample_bytes;
#pragma GCC unroll 36
  for (int i = 0; i < RAW_CLASSIFIER_TAPS; i++)
    batch->taps[i][place] = raw_plane_get (&window, REACH + raw_classifier_taps[i][0],
                                REACH + raw_classifier_taps[i][1]) >>
        dropped_bits;
}

/* An estimate stands in for a known defect, and for the candidate where a tiny frame reflects it.
 */
static guint32
careful_tap (const RawDefectRule *rule, const RawPlane *plane, int x, int y, const int tap[2])
{
  const gboolean is_nearest = tap[0] * tap[1] == 0 && ABS (tap[0] + tap[1]) == rule->step;
  const int column =
      (is_nearest ? raw_defect_reach_once : raw_defect_reach) (x, tap[0], plane->width);
  const int row =
      (is_nearest ? raw_defect_reach_once : raw_defect_reach) (y, tap[1], plane->height);
  guint32 sample = raw_plane_get (plane, column, row);

  if ((column == x && row == y) || raw_defect_is_known (rule->known, plane->width, column, row))
    raw_defect_interpolate (rule, plane, column, row, &sample);
  return sample;
}

void
raw_candidate_gather (
    const RawDefectRule *rule, const RawPlane *plane, int x, int y, RawBatch *batch, int place)
{
  const int dropped_bits = raw_candidate_dropped_bits (plane, rule);

  batch->value[place] = raw_plane_get (plane, x, y) >> dropped_bits;
  if (!raw_candidate_is_clear (rule, plane, x, y)) {
    for (int i = 0; i < RAW_CLASSIFIER_TAPS; i++)
      batch->taps[i][place] =
          careful_tap (rule, plane, x, y, raw_classifier_taps[i]) >> dropped_bits;
    return;
  }

  const RawPlane window =
      raw_plane_window (plane, x - REACH, y - REACH, 2 * REACH + 1, 2 * REACH + 1);
  if (plane->sample_bytes == 2)
    gather_clear (window, 2, 0, batch, place);
  else if (plane->sample_bytes == 1)
    gather_clear (window, 1, 0, batch, place);
  else
    gather_clear (window, 4, dropped_bits, batch, place);
}
