/* The datasheets' binary searches: KAC-9617 section 9.0, LM9617 and LM9627 sections 11.0 and 12.0.
 */
#include "calibration/run.h"

#include <math.h>

#define TARGET_CODES 100.0
/* How far short of the target a search may end when it runs out of range. */
#define TOLERANCE_CODES 4.0

#define KAC_MAGNITUDE_BITS 6
#define LM_OFFSET_BITS 8
#define LM_MAX_GAIN_CODE 63
#define LM_HIGH_GAIN_CODE 31
#define LM_HIGH_GAIN_TERM 3.95 /* 31^0.4 */

typedef struct {
  int offset;
  double black_codes;
} Trial;

typedef struct {
  int bits; /* of the magnitude */
  int sign; /* of the control `offset` */
  gboolean raises; /* whether a greater magnitude raises the black level */
  double progress_from, progress_to;
  const char *cure;
} Search;

static gboolean
try_offset (CalibrationRun *run, int offset, Trial *trial, GError **error)
{
  if (!device_set (run->device, CTL_OFFSET, offset, error))
    return FALSE;

  g_autoptr (Picture) picture = run_take (run, 0, 0, 1, error);
  if (!picture)
    return FALSE;
  *trial = (Trial){ offset, picture_get_black (picture) };
  imager_log (DEVICE, DEBUG, "%s: offset=%d gives a black level of %.1f",
      imager_chip_get_name (run->found->chip), offset, trial->black_codes);
  return TRUE;
}

static double
get_miss (const Trial *trial)
{
  return fabs (trial->black_codes - TARGET_CODES);
}

/* `best` comes in as the trial of offset 0. The search tries the codes on both sides of the target,
 * and the nearer of them is kept, where the datasheets always keep the first. */
static gboolean
search_offset (CalibrationRun *run, const Search *search, Trial *best, GError **error)
{
  gboolean above = best->black_codes >= TARGET_CODES, crossed = FALSE;
  int magnitude = 0;

  for (int bit = search->bits - 1; bit >= 0; bit--) {
    Trial trial;

    if (!try_offset (run, search->sign * (magnitude | 1 << bit), &trial, error))
      return FALSE;
    if ((trial.black_codes < TARGET_CODES) == search->raises)
      magnitude |= 1 << bit;
    crossed |= (trial.black_codes >= TARGET_CODES) != above;
    if (get_miss (&trial) < get_miss (best))
      *best = trial;
    run_report (run,
        search->progress_to - (search->progress_to - search->progress_from) * bit / search->bits);
  }
  if (crossed || get_miss (best) <= TOLERANCE_CODES)
    return TRUE;
  return run_fail (run, error,
      "the black level gets no nearer to %.0f than %.0f codes, at offset=%d. %s", TARGET_CODES,
      best->black_codes, best->offset, search->cure);
}

static void
record (CalibrationRun *run, const Trial *trial)
{
  calibration_set_number (run->found, CTL_OFFSET, trial->offset);
  calibration_set_number (run->found, CTL_CALIBRATED_BLACK, round (trial->black_codes));
}

/* The black level includes the dark signal, so it is measured at the user's exposure. */
static gboolean
restore_exposure (CalibrationRun *run, GError **error)
{
  return run_restore (run, &(ImagerControlId){ CTL_EXPOSURE }, 1, error);
}

gboolean
calibrate_kac_offset (CalibrationRun *run, GError **error)
{
  Trial best;

  if (!restore_exposure (run, error) || !try_offset (run, 0, &best, error))
    return FALSE;

  /* As printed, the comparison suits a negative offset only. For a positive one it turns round. */
  gboolean raises = best.black_codes < TARGET_CODES;
  const Search search = { KAC_MAGNITUDE_BITS, raises ? 1 : -1, raises, 0.1, 0.95,
    "Check that the offset pin is tied to ground; if the sensor is hot, cool it or shorten the "
    "exposure." };
  if (!search_offset (run, &search, &best, error))
    return FALSE;
  record (run, &best);
  return TRUE;
}

static gboolean
search_lm_offset (CalibrationRun *run, int gain_code, double progress, Trial *best, GError **error)
{
  const ImagerControl *gain = chip_find_control (run->found->chip, CTL_GAIN);
  const Search search = { LM_OFFSET_BITS, 1, FALSE, progress, progress + 0.48,
    "Check the circuit on the offset, fine_i and fine_ctrl pins; if the sensor is hot, cool it or "
    "shorten the exposure." };

  return device_set (run->device, CTL_GAIN, 1 + (gain->maximum - 1) * gain_code / LM_MAX_GAIN_CODE,
             error) &&
      try_offset (run, 0, best, error) && search_offset (run, &search, best, error);
}

gboolean
calibrate_lm_offset (CalibrationRun *run, GError **error)
{
  Trial unity, high;

  if (!restore_exposure (run, error) ||
      !device_set (run->device, CTL_OFFSET_GAIN_CONSTANT, 0, error) ||
      !search_lm_offset (run, 0, 0, &unity, error) ||
      !search_lm_offset (run, LM_HIGH_GAIN_CODE, 0.5, &high, error))
    return FALSE;
  record (run, &unity);
  calibration_set_number (run->found, CTL_OFFSET_GAIN_CONSTANT,
      round (100 * (high.offset - unity.offset) / LM_HIGH_GAIN_TERM) / 100);
  return TRUE;
}
