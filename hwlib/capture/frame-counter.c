#include "capture/frame-counter.h"

void
imager_frame_counter_start (ImagerFrameCounter *counter, gint64 period_ns, gboolean interlaced)
{
  *counter = (ImagerFrameCounter){ .interlaced = interlaced, .period_ns = period_ns };
}

void
imager_frame_counter_set_period (ImagerFrameCounter *counter, gint64 period_ns)
{
  counter->period_seen &= period_ns == counter->period_ns;
  counter->period_ns = period_ns;
}

/* A loss leaves a whole number of periods between two buffers. A late interrupt or a stretched
 * frame leaves a fraction, and a stream at another rate than we think never shows one period. */
static guint64
count_missed (ImagerFrameCounter *counter, gint64 time_ns)
{
  gint64 period_ns = counter->period_ns, interval_ns = time_ns - counter->time_ns;

  if (period_ns <= 0 || time_ns == 0 || counter->time_ns == 0)
    return 0;

  gint64 n_periods = (interval_ns + period_ns / 2) / period_ns;
  gint64 slack_ns = period_ns / 5 + interval_ns / 50; /* for jitter, and a clock that is 2% off */

  if (n_periods < 1 || ABS (interval_ns - n_periods * period_ns) > slack_ns)
    counter->period_seen = FALSE;
  else if (n_periods == 1)
    counter->period_seen = TRUE;
  return counter->period_seen ? n_periods - 1 : 0;
}

/* V4L2 gives both fields of a frame one number. Some drivers do not count at all. */
guint64
imager_frame_counter_next (
    ImagerFrameCounter *counter, guint32 driver_sequence, gint64 time_ns, gboolean second_field)
{
  guint n_fields = counter->interlaced ? 2 : 1;
  gint32 step = counter->next_sequence ? (gint32) (driver_sequence - counter->driver_sequence) : 0;

  counter->driver_counts |= step > 1;

  guint64 missed = counter->driver_counts ? 0 : count_missed (counter, time_ns);
  counter->n_frames += MAX (step, 0) + missed / n_fields;

  guint64 sequence = MAX (n_fields * counter->n_frames, counter->next_sequence + missed);
  if (counter->interlaced)
    sequence += (sequence & 1) != (guint) second_field;
  counter->driver_sequence = driver_sequence;
  counter->time_ns = time_ns;
  counter->next_sequence = sequence + 1;
  return sequence;
}
