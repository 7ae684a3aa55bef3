#include "candidates.h"

#include <string.h>

#define REACH RAW_CLASSIFIER_REACH

G_ALWAYS_INLINE static inline int
screen_edge (
    const RawScreenRow *row, int sample_bytes, int width, int first, int end, guint16 *columns)
{
  const RawPlane center = { (guint8 *) row->center, .sample_bytes = sample_bytes };
  const RawPlane up = { (guint8 *) row->up, .sample_bytes = sample_bytes };
  const RawPlane down = { (guint8 *) row->down, .sample_bytes = sample_bytes };
  int n = 0;

  for (int x = first; x < end; x++) {
    if (raw_screen_passes (&row->limits, raw_plane_get (&center, x, 0),
            raw_plane_get (&center, raw_defect_reach_once (x, -row->step, width), 0),
            raw_plane_get (&center, raw_defect_reach_once (x, row->step, width), 0),
            raw_plane_get (&up, x, 0), raw_plane_get (&down, x, 0)))
      columns[n++] = x;
  }
  return n;
}

G_ALWAYS_INLINE static inline int
screen_row (
    RawScreenFunc *screen, const RawScreenRow *row, int sample_bytes, int width, guint16 *columns)
{
  const int first = MIN (row->step, width), end = MAX (width - row->step, first);
  int n = screen_edge (row, sample_bytes, width, 0, first, columns);

  n += screen (columns + n, row, first, end);
  return n + screen_edge (row, sample_bytes, width, end, width, columns + n);
}

int
raw_candidates_screen (const RawDefectRule *rule, const RawPlane *plane, int y, guint16 *columns)
{
  const RawScreenRow row = { raw_plane_row (plane, y),
    raw_plane_row (plane, raw_defect_reach_once (y, -rule->step, plane->height)),
    raw_plane_row (plane, raw_defect_reach_once (y, rule->step, plane->height)),
    raw_plane_row (plane, MIN (y + REACH + 1, plane->height - 1)), rule->step, rule->limits };

  return plane->sample_bytes == 2
      ? screen_row (rule->screen, &row, 2, plane->width, columns)
      : screen_row (rule->screen, &row, plane->sample_bytes, plane->width, columns);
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
raw_candidate_is_near_known (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  for (int dy = -REACH; dy <= REACH; dy++) {
    if (known_bits (rule, plane, x - REACH, y + dy, 2 * REACH + 1) & ~(dy ? 0u : 1u << REACH))
      return TRUE;
  }
  return FALSE;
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

guint32
raw_candidate_median (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  guint64 most[2] = { 0, 0 }, least[2] = { G_MAXUINT32, G_MAXUINT32 };

  for (int i = 0; i < 4; i++) {
    const int is_vertical = i / 2, distance = i % 2 ? rule->step : -rule->step;
    const guint32 sample = is_vertical
        ? raw_plane_get (plane, x, raw_defect_reach_once (y, distance, plane->height))
        : raw_plane_get (plane, raw_defect_reach_once (x, distance, plane->width), y);

    most[is_vertical] = MAX (most[is_vertical], sample);
    least[is_vertical] = MIN (least[is_vertical], sample);
  }
  return (MIN (most[0], most[1]) + MAX (least[0], least[1])) / 2;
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
