#include "calibration/strip-search.h"

#include <math.h>

#define MAX_GAIN_ROUNDS 8
#define WHITE_TOLERANCE 0.008 /* of full scale */
#define MIN_WHITE_SHARE 0.9 /* of the target, which has to do at the highest gain */

static gboolean
try_codes (Strip *strip, StripSetter set, const int codes[N_CHANNELS], GError **error)
{
  set (strip, codes, error);
  return !*error && strip_measure (strip, error);
}

gboolean
strip_search_offsets (
    Strip *strip, const OffsetSearch *search, int codes[N_CHANNELS], GError **error)
{
  int low[N_CHANNELS], high[N_CHANNELS];

  for (int i = 0; i < N_CHANNELS; i++) {
    low[i] = search->min_code;
    high[i] = search->max_code;
  }
  for (gboolean open = TRUE; open;) {
    for (int i = 0; i < N_CHANNELS; i++)
      codes[i] = low[i] + (high[i] - low[i]) / 2;
    if (!try_codes (strip, search->set, codes, error))
      return FALSE;

    open = FALSE;
    FOR_EACH_CHANNEL (strip, i)
    {
      if (low[i] == high[i])
        continue;
      open = TRUE;
      if (search->get_excess (strip, i) >= 0)
        high[i] = codes[i];
      else
        low[i] = codes[i] + 1;
    }
  }
  return TRUE;
}

/* The highest code that keeps the strongest pixel under the target, going by the last frame. */
static int
predict_code (const Strip *strip, const GainSearch *search, int channel, int code)
{
  double room = search->white_codes - strip->black[channel].mean;
  double factor = strip->white[channel].highest > strip->full_scale - 1
      ? 0.7
      : room / fmax (strip_get_span (strip, channel), 1);
  double gain = factor * search->get_gain (code);
  int best = 0;

  while (best < search->max_code && search->get_gain (best + 1) <= gain)
    best++;
  return best;
}

/* Moves the codes on, and returns the channels that moved. */
static guint
step_gains (const Strip *strip, const GainSearch *search, int *codes, int *ceilings)
{
  double tolerance = WHITE_TOLERANCE * strip->full_scale;
  guint moved = 0;

  FOR_EACH_CHANNEL (strip, i)
  {
    double excess = strip->white[i].highest - search->white_codes;
    int next = predict_code (strip, search, i, codes[i]);

    if (fabs (excess) <= tolerance)
      continue;
    /* Black moves in steps too, so a code that was too high may look right from the one below. */
    if (excess > 0)
      ceilings[i] = MAX (codes[i] - 1, 0);
    next = MIN (next, ceilings[i]);
    moved |= (guint) (next != codes[i]) << i;
    codes[i] = next;
  }
  return moved;
}

static gboolean
check_white (Strip *strip, const GainSearch *search, const int *codes, GError **error)
{
  guint dim = 0, bright = 0, unsteady = 0;

  FOR_EACH_CHANNEL (strip, i)
  {
    const Levels *white = &strip->white[i];

    if (white->highest < MIN_WHITE_SHARE * search->white_codes)
      *(codes[i] == search->max_code ? &dim : &unsteady) |= 1U << i;
    if (white->highest + 2 * white->noise >= strip->full_scale ||
        white->highest > search->white_codes / MIN_WHITE_SHARE)
      bright |= 1U << i;
  }
  return strip_check (strip, dim, DIM_TROUBLE, error) &&
      strip_check (strip, bright, BRIGHT_TROUBLE, error) &&
      strip_check (strip, unsteady,
          "white does not follow the gain. Let the lamp warm up, and check that input.", error);
}

gboolean
strip_search_gains (Strip *strip, const GainSearch *search, GError **error)
{
  int codes[N_CHANNELS] = { 0 }, ceilings[N_CHANNELS];
  gboolean masked = strip->format.black.left > 0;
  guint moved = 0;

  for (int i = 0; i < N_CHANNELS; i++)
    ceilings[i] = search->max_code;
  for (int round = 0; round < MAX_GAIN_ROUNDS; round++) {
    /* With masked pixels, the white strip can stay where it is. */
    if (!(masked ? strip_show_white (strip, error) : strip_show_dark (strip, error)) ||
        !try_codes (strip, search->set, codes, error) || !search->adjust_black (strip, error) ||
        !strip_show_white (strip, error) || !strip_measure (strip, error) ||
        (round == 0 && !strip_check_lamp (strip, error)))
      return FALSE;
    run_report (strip->run, 0.8 * (round + 1) / (round + 2));
    moved = step_gains (strip, search, codes, ceilings);
    if (!moved)
      return check_white (strip, search, codes, error);
  }
  return strip_check (strip, moved, "white does not hold still. Let the lamp warm up.", error);
}
