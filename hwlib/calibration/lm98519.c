/* Offsets and gains of the LM98519: by its own loops, or by hand (datasheet 7.3.5). */
#include "calibration/strip-search.h"

#include <math.h>

#define CDS_GAIN 2.1
#define MAX_CDAC_CODE 15
#define CDAC_STEP_MV (277.0 / MAX_CDAC_CODE)
#define CDAC_AUTOMATIC (-16)
/* The fine search spans one and a half coarse steps each way, in steps of the small FDAC range. */
#define FINE_STEP_MV (60.0 / 1023)
#define MAX_FINE_CODE 511
#define PGA_CONSTANT 283.0
#define MAX_PGA_CODE 255
#define N_PLAIN_CODES 149 /* the PGA's codes that give less than the CDS gain */

#define BLACK_TOLERANCE_CODES 4
#define MIN_WHITE_TARGET 512
#define WHITE_LOOP_LINES 64
#define WHITE_NOISE_CODES 4 /* of one line's peak, at unity gain */
#define MAX_WHITE_TOLERANCE 40
#define MAX_LOOP_LINES 8192
#define READ_BACK_S 0.11 /* the driver reads the DACs every 100 ms */
#define CDS_MARGIN 1.15 /* leaves the PGA room to go down */

enum {
  CDS_1X = 1,
  CDS_2X
};

static double
get_excess (Strip *strip, int channel)
{
  return strip->black[channel].mean -
      device_get (strip->run->device, CTL_BLACK_TARGET_RED + channel / 2);
}

static guint
find_black_errors (Strip *strip, double tolerance_codes)
{
  guint channels = 0;

  FOR_EACH_CHANNEL (strip, i)
  {
    channels |= (guint) (fabs (get_excess (strip, i)) > tolerance_codes) << i;
  }
  return channels;
}

/* Starts from plain channels, whatever an earlier calibration left. */
static gboolean
prepare (Strip *strip, CalibrationRun *run, const char *black_loop, GError **error)
{
  if (!strip_init (strip, run, error))
    return FALSE;
  for (int color = 0; color < N_COLORS; color++) {
    strip_set (strip, CTL_GAIN_RED_TRIM + color, 1, error);
    strip_set (strip, CTL_CDS_GAIN_RED + color, CDS_1X, error);
    strip_set (strip, CTL_OFFSET_RED + color, 0, error);
    strip_set (strip, CTL_OFFSET_RED_TRIM + color, 0, error);
    strip_set (strip, CTL_CDAC_RED1 + color, CDAC_AUTOMATIC, error);
    strip_set (strip, CTL_CDAC_RED2 + color, CDAC_AUTOMATIC, error);
  }
  return !*error && device_set_text (run->device, CTL_BLACK_LOOP, black_loop, error);
}

/* black-loop is no finding: `auto` rests once there are offsets, and the user's choice stays. */
static void
keep_findings (Strip *strip)
{
  for (int color = 0; color < N_COLORS; color++) {
    strip_keep (strip, CTL_CDS_GAIN_RED + color);
    strip_keep (strip, CTL_GAIN_RED + color);
    strip_keep (strip, CTL_OFFSET_RED + color);
    strip_keep (strip, CTL_CDAC_RED1 + color);
    if (!strip->paired)
      continue;
    strip_keep (strip, CTL_GAIN_RED_TRIM + color);
    strip_keep (strip, CTL_OFFSET_RED_TRIM + color);
    strip_keep (strip, CTL_CDAC_RED2 + color);
  }
}

/* By hand. */

/* Equation 3. The gains with the CDS stage follow on from those without. */
static double
get_gain (int code)
{
  if (code < N_PLAIN_CODES)
    return PGA_CONSTANT / (PGA_CONSTANT - code);
  return CDS_GAIN * (PGA_CONSTANT / (PGA_CONSTANT - (code - N_PLAIN_CODES)));
}

static void
set_gains (Strip *strip, const int codes[N_CHANNELS], GError **error)
{
  for (int i = 0; i < N_CHANNELS; i += 2) {
    double first = get_gain (codes[i]), second = get_gain (codes[i + strip->paired]);

    strip_set (
        strip, CTL_CDS_GAIN_RED + i / 2, fmin (first, second) < CDS_GAIN ? CDS_1X : CDS_2X, error);
    strip_set (strip, CTL_GAIN_RED + i / 2, first, error);
    strip_set (strip, CTL_GAIN_RED_TRIM + i / 2, second / first, error);
  }
}

static void
set_fine (Strip *strip, const int codes[N_CHANNELS], GError **error)
{
  for (int i = 0; i < N_CHANNELS; i += 2) {
    double first_mv = strip->coarse[i] * CDAC_STEP_MV + codes[i] * FINE_STEP_MV;
    double second_mv = strip->coarse[i + 1] * CDAC_STEP_MV + codes[i + 1] * FINE_STEP_MV;

    strip_set (strip, CTL_OFFSET_RED + i / 2, first_mv, error);
    strip_set (strip, CTL_OFFSET_RED_TRIM + i / 2, strip->paired ? second_mv - first_mv : 0, error);
  }
}

static void
set_coarse (Strip *strip, const int codes[N_CHANNELS], GError **error)
{
  FOR_EACH_CHANNEL (strip, i)
  {
    strip->coarse[i] = codes[i];
    strip_set (strip, (i % 2 ? CTL_CDAC_RED2 : CTL_CDAC_RED1) + i / 2, codes[i], error);
  }
  set_fine (strip, (const int[N_CHANNELS]){ 0 }, error);
}

static gboolean
adjust_black (Strip *strip, GError **error)
{
  static const OffsetSearch coarse = { -MAX_CDAC_CODE, MAX_CDAC_CODE, set_coarse, get_excess };
  static const OffsetSearch fine = { -MAX_FINE_CODE, MAX_FINE_CODE, set_fine, get_excess };
  int codes[N_CHANNELS];

  return strip_search_offsets (strip, &coarse, codes, error) &&
      strip_search_offsets (strip, &fine, codes, error) &&
      strip_check (strip, find_black_errors (strip, BLACK_TOLERANCE_CODES), OFFSET_TROUBLE, error);
}

gboolean
calibrate_lm98519_by_search (CalibrationRun *run, GError **error)
{
  const GainSearch search = { N_PLAIN_CODES + MAX_PGA_CODE, get_gain, set_gains, adjust_black,
    device_get (run->device, CTL_WHITE_TARGET) };
  Strip strip;

  if (!prepare (&strip, run, "off", error) || !strip_search_gains (&strip, &search, error))
    return FALSE;
  keep_findings (&strip);
  return TRUE;
}

/* By the loops. */

/* What the user has changed stays. */
static gboolean
replace_default (Strip *strip, ImagerControlId id, double value, GError **error)
{
  const ImagerControl *control = chip_find_control (strip->run->found->chip, id);

  return device_get (strip->run->user, id) != control->initial ||
      device_set (strip->run->device, id, value, error);
}

/* white-target is meant for the strongest pixel, from code 0. With the chip's reset values, a wide
 * tolerance round the mean of 16 pixels, that one could clip. */
static gboolean
tune_loops (Strip *strip, GError **error)
{
  ImagerDevice *device = strip->run->device;
  double target = device_get (device, CTL_WHITE_TARGET);

  if (device_get (device, CTL_WHITE_LOOP_BLACK) != 0)
    target -= device_get (strip->run->device, CTL_BLACK_TARGET_GREEN);
  return device_set (device, CTL_WHITE_TARGET, fmax (target, MIN_WHITE_TARGET), error) &&
      replace_default (strip, CTL_WHITE_LOOP_AVERAGE, 0, error) &&
      replace_default (strip, CTL_WHITE_LOOP_LINES, WHITE_LOOP_LINES, error) &&
      replace_default (strip, CTL_BLACK_LOOP_FAST, TRUE, error);
}

static gboolean
await_black (Strip *strip, GError **error)
{
  for (int lines = 0; lines < MAX_LOOP_LINES; lines += strip->format.height) {
    if (!strip_watch (strip, error))
      return FALSE;
    if (!find_black_errors (strip, BLACK_TOLERANCE_CODES / 2.0))
      return TRUE;
  }
  return strip_check (
      strip, find_black_errors (strip, BLACK_TOLERANCE_CODES), OFFSET_TROUBLE, error);
}

/* From a frame at unity gain. The white loop moves only the PGA, so the stage before it is chosen
 * here. The tolerance has to cover a step of the PGA, and those grow with its gain. */
static gboolean
plan_white_loop (Strip *strip, GError **error)
{
  double white_codes = device_get (strip->run->user, CTL_WHITE_TARGET), top_gain = 1;

  for (int i = 0; i < N_CHANNELS; i += 2) {
    double span = fmax (strip_get_span (strip, i), strip_get_span (strip, i + strip->paired));
    double gain = (white_codes - strip->black[i].mean) / fmax (span, 1);

    if (gain > CDS_GAIN * CDS_MARGIN) {
      strip_set (strip, CTL_CDS_GAIN_RED + i / 2, CDS_2X, error);
      strip_set (strip, CTL_GAIN_RED + i / 2, CDS_GAIN, error);
      gain /= CDS_GAIN;
    }
    top_gain = fmax (top_gain, gain);
  }
  if (*error)
    return FALSE;

  double tolerance = ceil (WHITE_NOISE_CODES * top_gain + white_codes * top_gain / PGA_CONSTANT);
  return replace_default (
             strip, CTL_WHITE_TOLERANCE, fmin (tolerance, MAX_WHITE_TOLERANCE), error) &&
      strip_measure (strip, error);
}

/* The chip's verdict is left for check_white (), which can also tell the cause. */
static gboolean
run_white_loop (Strip *strip, GError **error)
{
  ImagerDevice *device = strip->run->device;
  double runs = device_get (device, CTL_WHITE_LOOP_RUNS);

  if (!imager_device_trigger (device, error))
    return FALSE;
  for (int lines = 0; lines < MAX_LOOP_LINES; lines += strip->format.height) {
    g_autoptr (GError) cause = NULL;
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (device, &cause);

    if (!frame && !g_error_matches (cause, IMAGER_ERROR, IMAGER_ERROR_REFUSED)) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return FALSE;
    }
    gboolean refusal_due = frame && device_get (device, CTL_WHITE_LOOP_ERRORS) != 0;
    if (device_get (device, CTL_WHITE_LOOP_RUNS) > runs && !refusal_due)
      return TRUE;
  }
  return run_fail (strip->run, error,
      "the white loop did not end within %d lines. Check CLPIN, and white-loop-start.",
      MAX_LOOP_LINES);
}

static gboolean
check_white (Strip *strip, guint unconverged, GError **error)
{
  double white_codes = device_get (strip->run->user, CTL_WHITE_TARGET);
  guint dim = 0, at_top = 0, bright = 0, clipped = 0;

  FOR_EACH_CHANNEL (strip, i)
  {
    double gain = device_get (strip->run->device, CTL_GAIN_RED + i / 2);

    dim |= (guint) (strip->white[i].highest < 0.9 * white_codes) << i;
    at_top |= (guint) (gain > PGA_CONSTANT / (PGA_CONSTANT - MAX_PGA_CODE) * CDS_GAIN * 0.9) << i;
    bright |= (guint) (strip->white[i].highest > white_codes && gain < CDS_MARGIN) << i;
    clipped |= (guint) (strip->white[i].highest > strip->full_scale - 1) << i;
  }
  return strip_check (strip, dim & at_top & unconverged, DIM_TROUBLE, error) &&
      strip_check (strip, bright & (unconverged | clipped), BRIGHT_TROUBLE, error) &&
      strip_check (strip, clipped, "the strongest pixels clip. Lower white-target.", error) &&
      strip_check (strip, dim | unconverged,
          "the white loop missed white-target. Raise white-tolerance or white-loop-lines, or use "
          "the procedure `manual`.",
          error);
}

static gboolean
await_read_back (Strip *strip, GError **error)
{
  for (int i = 0; i <= READ_BACK_S * strip->format.rate_hz; i++) {
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (strip->run->device, error);

    if (!frame)
      return FALSE;
  }
  return TRUE;
}

/* What the loops reached has to hold without them, as it will when the file is loaded. */
static gboolean
check_findings (Strip *strip, GError **error)
{
  CalibrationRun *run = strip->run;

  return imager_calibration_apply (run->found, run->device, TRUE, error) &&
      device_set_text (run->device, CTL_BLACK_LOOP, "off", error) && strip_measure (strip, error) &&
      strip_check (strip, find_black_errors (strip, 2 * BLACK_TOLERANCE_CODES),
          "black does not stay where the loop left it. Raise black-loop-smoothing, or use the "
          "procedure `manual`.",
          error) &&
      check_white (strip, 0, error);
}

gboolean
calibrate_lm98519_by_loops (CalibrationRun *run, GError **error)
{
  Strip strip;

  /* What the loops find can only be read from the chip. */
  if (device_get (run->device, CTL_WRITE_ONLY) != 0)
    return calibrate_lm98519_by_search (run, error);
  if (!prepare (&strip, run, "both", error))
    return FALSE;
  if (strip.format.black.left == 0)
    return run_fail (run, error,
        "black-pixels is 0, and the black loop needs some. Set it, or use the procedure `manual`.");
  if (!tune_loops (&strip, error) || !strip_show_white (&strip, error) ||
      !strip_measure (&strip, error) || !await_black (&strip, error) ||
      !strip_check_lamp (&strip, error) || !plan_white_loop (&strip, error) ||
      !await_black (&strip, error))
    return FALSE;
  run_report (run, 0.3);
  if (!run_white_loop (&strip, error) || !await_black (&strip, error) ||
      !check_white (&strip, (guint) device_get (run->device, CTL_WHITE_LOOP_ERRORS), error))
    return FALSE;
  run_report (run, 0.6);
  if (!await_read_back (&strip, error))
    return FALSE;
  keep_findings (&strip);
  return check_findings (&strip, error);
}
