/* Offsets and gains of the LM9810 and LM9820, by sections 1.6 and 1.7 of their datasheet. */
#include "calibration/strip-search.h"

#define OFFSET_STEP_MV 9.75
#define MAX_OFFSET_CODE 31
#define N_PGA_CODES 32
#define FIRST_BOOSTED_CODE 2 /* below it, the PGA alone has the same gain */
#define BOOST 3

#define WHITE_SHARE 0.95 /* of full scale; the rest is for noise, and a last step of offset */
#define NOISE_SIGMAS 4
#define MAX_BLACK_SHARE 0.1

/* Equation 1. The boosted gains follow on from the plain ones. */
static double
get_gain (int code)
{
  if (code < N_PGA_CODES)
    return (14 + code) / 15.0;
  return BOOST * (14 + code - N_PGA_CODES + FIRST_BOOSTED_CODE) / 15.0;
}

static void
set_gains (Strip *strip, const int codes[N_CHANNELS], GError **error)
{
  FOR_EACH_CHANNEL (strip, i)
  {
    strip_set (strip, CTL_GAIN_RED + i / 2, get_gain (codes[i]), error);
  }
}

static void
set_offsets (Strip *strip, const int codes[N_CHANNELS], GError **error)
{
  FOR_EACH_CHANNEL (strip, i)
  {
    strip_set (strip, CTL_OFFSET_RED + i / 2, codes[i] * OFFSET_STEP_MV, error);
  }
}

/* The darkest pixel has to clear zero with its noise. */
static double
get_excess (Strip *strip, int channel)
{
  return strip->black[channel].lowest - NOISE_SIGMAS * strip->black[channel].noise - 1;
}

static gboolean
adjust_black (Strip *strip, GError **error)
{
  static const OffsetSearch search = { -MAX_OFFSET_CODE, MAX_OFFSET_CODE, set_offsets, get_excess };
  int codes[N_CHANNELS];
  guint failed = 0;

  if (!strip_search_offsets (strip, &search, codes, error))
    return FALSE;
  FOR_EACH_CHANNEL (strip, i)
  {
    if (strip->black[i].lowest < 1 || strip->black[i].lowest > MAX_BLACK_SHARE * strip->full_scale)
      failed |= 1U << i;
  }
  return strip_check (strip, failed, OFFSET_TROUBLE, error);
}

gboolean
calibrate_lm9810 (CalibrationRun *run, GError **error)
{
  Strip strip;

  if (!strip_init (&strip, run, error))
    return FALSE;

  const GainSearch search = { 2 * N_PGA_CODES - FIRST_BOOSTED_CODE - 1, get_gain, set_gains,
    adjust_black, WHITE_SHARE * strip.full_scale };
  if (!strip_search_gains (&strip, &search, error) || !strip_show_dark (&strip, error) ||
      !adjust_black (&strip, error))
    return FALSE;
  FOR_EACH_CHANNEL (&strip, i)
  {
    strip_keep (&strip, CTL_GAIN_RED + i / 2);
    strip_keep (&strip, CTL_OFFSET_RED + i / 2);
  }
  return TRUE;
}
