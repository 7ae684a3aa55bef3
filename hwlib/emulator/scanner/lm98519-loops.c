/* The LM98519's black level and white level loops (7.3.5). Each takes one step a line. */
#include "emulator/scanner/lm98519.h"

#include <math.h>

#define CDAC_MAX (2 * CDAC_CENTER - 1)
#define FDAC_MAX (2 * FDAC_CENTER - 1)

gboolean
emu_lm98519_black_loop_runs (const EmuLm98519 *self)
{
  int limit = self->r[BLKCLP_CTL0] >> 6;

  return (self->r[BLKCLP_CTL0] & BLK_ENABLE) && (!limit || self->state.black_lines < 8 << limit);
}

static EmuWords
get_words (const EmuLm98519 *self, gboolean from_blkclp, int start, int count)
{
  const ImagerLineSensor *sensor = &self->parent.format.sensor;
  int words = emu_line_get_pixels (sensor);

  if (from_blkclp && !sensor->blkclp && !(self->r[BLKCLP_CTL0] & BLK_AUTO_PULSE))
    return (EmuWords){ 0, 0 };
  start *= emu_lm98519_get_count_unit (self);
  count *= emu_lm98519_get_count_unit (self);
  start += from_blkclp ? sensor->dummy : 0;
  return (EmuWords){ MIN (start, words), MIN (start + count, words) };
}

EmuWords
emu_lm98519_get_black_words (const EmuLm98519 *self)
{
  int code = self->r[BLKCLP_CTL1] >> 3;

  return get_words (self, TRUE, 0, code < 16 ? 4 * (code + 1) : 32 * (code - 15));
}

EmuWords
emu_lm98519_get_valid_words (const EmuLm98519 *self)
{
  const guint8 *r = self->r;

  return get_words (self, r[AGC_CONFIG] & AGC_FROM_BLKCLP, r[PK_DET_ST_MSB] << 8 | r[PK_DET_ST_LSB],
      r[PK_DET_WID_MSB] << 8 | r[PK_DET_WID_LSB]);
}

/* The highest mean of `window` successive codes of a channel, or of all if there are fewer.
 * Negative if there is none. */
static double
measure (const EmuLm98519 *self, const guint16 *codes, int channel, EmuWords words, int window)
{
  int turns = emu_lm98519_get_turns (self), count = 0, sum = 0, peak = 0;

  codes += channel / 2;
  for (int x = words.start + (words.start + channel) % turns; x < words.end; x += turns) {
    sum += codes[3 * x];
    if (count == window)
      sum -= codes[3 * (x - turns * window)];
    else
      count++;
    peak = MAX (peak, sum);
  }
  return count ? (double) peak / count : -1;
}

static double
choose_divisor (EmuLm98519 *self, int channel, double error)
{
  const guint8 *r = self->r;
  gboolean *fast = &self->state.fast[channel];
  int threshold = r[HIGH_SPEED] & 0x1f, hysteresis = r[HIGH_SPEED] >> 5;

  *fast = (r[BLKCLP_CTL0] & BLK_FAST) &&
      (*fast ? fabs (error) >= threshold : fabs (error) > threshold + hysteresis);
  if (*fast)
    return r[BLKCLP_CTL0] & BLK_FAST_HALVES ? 2 : 4 / 3.0;
  return 2 << (r[r[AGC_CONFIG] & AGC_ON ? AGC_BLKINT : BLKCLP_CTL1] & 7);
}

/* Trades each `threshold` steps of the fine DAC for one of the coarse. Returns the fine code. */
static int
trade_steps (guint8 *cdac, int fdac, int threshold)
{
  for (; threshold && fdac - FDAC_CENTER >= threshold && *cdac < CDAC_MAX; fdac -= threshold)
    ++*cdac;
  for (; threshold && FDAC_CENTER - fdac >= threshold && *cdac > 1; fdac += threshold)
    --*cdac;
  return fdac;
}

static void
step_black (EmuLm98519 *self, int channel, double black)
{
  guint8 *r = self->r, *own = emu_lm98519_get_channel (self, channel);
  int target = r[TARG_BLK + channel / 2];
  double gain = emu_lm98519_get_gain (self, channel), error = target - black;
  double *remainder = &self->state.fdac_remainder[channel];

  if (gain >= EMU_LM98519_STICKING_GAIN &&
      ((own[CDAC] == CDAC_MAX && black == ADC_MAX) || (own[CDAC] <= 1 && black == 0)))
    return;
  *remainder += error / choose_divisor (self, channel, error) /
      (CODES_PER_V * gain * emu_lm98519_get_fdac_step_v (self, channel));

  int steps = lround (*remainder), fdac = emu_lm98519_get_fdac (own) + steps;

  *remainder -= steps;
  if (!(r[BLKCLP_CTL0] & BLK_FINE_ONLY))
    fdac = trade_steps (&own[CDAC], fdac, r[CDAC_THLD_MSB] << 2 | r[CDAC_THLD_LSB] >> 6);
  fdac = CLAMP (fdac, 0, FDAC_MAX);
  own[FDAC_MSB] = fdac >> 3;
  own[FDAC_LSB] = (fdac & 7) << 5;
}

/* TRUE if the channel is within the tolerance. A clipped white has no known height above black. */
static gboolean
step_white (EmuLm98519 *self, int channel, const guint16 *codes, double black)
{
  guint8 *r = self->r, *gain = emu_lm98519_get_channel (self, channel) + GAIN;
  double white = measure (self, codes, channel, emu_lm98519_get_valid_words (self), 1 << r[PK_AVE]);
  int target = 512 + (r[AGC_TARGET_MSB] << 1 | r[AGC_TARGET_LSB] >> 7);
  int step = MAX (EMU_LM98519_FIRST_GAIN_STEP >> MIN (self->state.white_lines, 8), 1);

  if ((r[AGC_CONFIG] & AGC_LESS_BLACK) && white < ADC_MAX)
    white -= MAX (black, 0);
  if (fabs (white - target) <= r[AGC_TOLERANCE])
    return TRUE;
  if (r[AGC_CONFIG] & AGC_INCREMENTAL)
    step = 1;
  *gain = CLAMP (*gain + (white < target ? step : -step), 0, 255);
  return FALSE;
}

static gboolean
is_pin_asserted (const EmuLm98519 *self)
{
  return !(self->r[AGC_CONFIG] & AGC_PIN_OFF) &&
      !self->levels[PIN_AGC] == !(self->r[INTF_CONFIG] & INTF_AGC_ACTIVE_HIGH);
}

void
emu_lm98519_start_white_loop (EmuLm98519 *self)
{
  guint8 *r = self->r;

  r[AGC_CONFIG] &= ~AGC_ON;
  if (r[AGC_DURATION] == 0)
    return;
  r[AGC_CONFIG] |= AGC_ON;
  self->state.white_lines = 0;
  if (r[INTF_CONFIG] & INTF_MCLK_PRESENT)
    r[AGC_STATUS] = 0;
}

void
emu_lm98519_follow_agc_pin (EmuLm98519 *self)
{
  if (is_pin_asserted (self) && !(self->r[AGC_CONFIG] & AGC_ON))
    emu_lm98519_start_white_loop (self);
}

static void
end_white_line (EmuLm98519 *self, guint8 errors)
{
  self->state.white_lines = MIN (self->state.white_lines + 1, G_MAXUINT8);
  if (self->state.white_lines < self->r[AGC_DURATION] || is_pin_asserted (self))
    return;
  self->r[AGC_STATUS] |= errors;
  self->r[AGC_CONFIG] &= ~AGC_ON;
}

void
emu_lm98519_run_loops (EmuLm98519 *self, const guint16 *codes)
{
  EmuWords black_words = emu_lm98519_get_black_words (self);
  gboolean black_runs = emu_lm98519_black_loop_runs (self) && black_words.end > black_words.start;
  gboolean white_runs = self->r[AGC_CONFIG] & AGC_ON;
  guint8 errors = 0;

  for (int channel = 0; channel < CHANNELS; channel += 2 / emu_lm98519_get_turns (self)) {
    double black = measure (self, codes, channel, black_words, G_MAXINT);

    if (black_runs && black >= 0)
      step_black (self, channel, black);
    if (white_runs && !step_white (self, channel, codes, black))
      errors |= 1 << channel;
  }
  if (black_runs && self->r[BLKCLP_CTL0] >> 6)
    self->state.black_lines++;
  if (white_runs)
    end_white_line (self, errors);
}
