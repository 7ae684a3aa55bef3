#include "candidates.h"

#include <string.h>

#define REACH RAW_CLASSIFIER_REACH
#define WINDOW_STRIDE 8

/* For the four nearest of a colour. A mirror would show a twin twice, and hide the pair. */
static inline int
reach_once (int position, int distance, int size)
{
  if ((guint) (position + distance) < (guint) size)
    return position + distance;
  if ((guint) (position - 2 * distance) < (guint) size)
    return position - 2 * distance;
  return raw_defect_reach (position, distance, size);
}

static int
screen_edge (const RawDefectRule *rule, const RawPlane *plane, int y, const int rows[2], int first,
    int end, guint16 *columns)
{
  int n = 0;

  for (int x = first; x < end; x++) {
    const int left = reach_once (x, -rule->step, plane->width);
    const int right = reach_once (x, rule->step, plane->width);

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
  const int rows[2] = { reach_once (y, -step, plane->height), reach_once (y, step, plane->height) };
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

static inline gboolean
passes_prefilter (const RawDefectRule *rule, RawSite site, const guint16 *candidate, gssize stride)
{
  const gssize across = rule->step, down = across * stride;
  const gboolean is_hot =
      4 * *candidate > candidate[-across] + candidate[across] + candidate[-down] + candidate[down];

  return rule->prefilter (&raw_prefilters[site][is_hot], candidate, stride) >= 0;
}

static gboolean
bytes_pass_prefilter (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  guint16 window[(2 * REACH + 1) * WINDOW_STRIDE];

  for (int dy = -REACH; dy <= REACH; dy++) {
    const guint8 *row = (const guint8 *) raw_plane_row (plane, y + dy) + x;

    for (int dx = -REACH; dx <= REACH; dx++)
      window[(dy + REACH) * WINDOW_STRIDE + dx + REACH] = row[dx];
  }
  return passes_prefilter (
      rule, raw_candidate_site (rule, x, y), &window[REACH * WINDOW_STRIDE + REACH], WINDOW_STRIDE);
}

int
raw_candidates_prefilter (
    const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns, int n)
{
  const guint16 *row = raw_plane_row (plane, y);
  int kept = 0;

  /* Cut to the prefilter's 16 bits, the shadows of a wide frame would have no detail left. */
  if (plane->sample_bytes == 4)
    return n;
  for (int i = 0; i < n; i++) {
    const int x = columns[kept] = columns[i];

    if (!raw_candidate_is_clear (rule, plane, x, y))
      kept++;
    else if (plane->sample_bytes == 1)
      kept += bytes_pass_prefilter (rule, plane, x, y);
    else
      kept += passes_prefilter (
          rule, raw_candidate_site (rule, x, y), row + x, (gssize) plane->stride / 2);
  }
  return kept;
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
  const int column = (is_nearest ? reach_once : raw_defect_reach) (x, tap[0], plane->width);
  const int row = (is_nearest ? reach_once : raw_defect_reach) (y, tap[1], plane->height);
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
