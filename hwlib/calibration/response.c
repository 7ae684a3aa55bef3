/* The KAC-9617's true curve: a picture in piecewise mode, against a bracket of linear ones.
 *
 * ASSUMED: without breakpoints the signal is proportional to the integration time, down to one row
 * and up to LINEAR_LIMIT_CODES. */
#include "calibration/knee-fit.h"
#include "calibration/run.h"

#include <math.h>

#define LINEAR_LIMIT_CODES 3000
#define CLIPPED_CODES (FULL_SCALE_CODES - 16)
/* Below this, the ADC cuts off the lower half of the noise and the black level reads too high. */
#define MIN_BLACK_CODES 12
#define MAX_BLACK_CODES 800

#define SHORTEST_EXPOSURE_US 1 /* rounds up to one row */
#define BRACKET_FACTOR 4
#define N_FRAMES 2

/* Neighbouring exposures have to agree, where both are well above the noise. */
#define BAND_ROWS 8
#define MIN_COMPARED_CODES 1000
#define MIN_COMPARED_PIXELS 1000
#define MAX_MISMATCH 0.02

/* A pixel has changed if it moves by more than this, which is far above its noise. */
#define CHANGE_CODES 32
#define CHANGE_SHARE 0.04
#define MAX_CHANGED_SHARE 0.01
#define MAX_RESIDUAL_CODES 8
/* Of the codes from the last knee to saturation, the scene has to cover this share. */
#define MIN_COVERAGE 0.25

static const ImagerControlId breakpoint_controls[] = { CTL_BREAKPOINT1_LEVEL, CTL_BREAKPOINT1_SLOPE,
  CTL_BREAKPOINT2_LEVEL, CTL_BREAKPOINT2_SLOPE };

static gboolean
has_knee (ImagerDevice *device, int knee)
{
  return device_get (device, breakpoint_controls[2 * knee + 1]) != 0;
}

static Picture *
take_piecewise (CalibrationRun *run, GError **error)
{
  gboolean ready = has_knee (run->user, 0) || has_knee (run->user, 1)
      ? run_restore (run, breakpoint_controls, G_N_ELEMENTS (breakpoint_controls), error)
      : imager_device_load_preset (run->device, "hdr", error);

  if (!ready || !device_set (run->device, CTL_EXPOSURE, 0, error))
    return NULL;
  return run_take (run, 0, 0, N_FRAMES, error);
}

/* Takes the signals that this exposure holds. Returns how far they are from those of the shorter
 * one, as a share, in bands of rows: flicker averages out over a whole frame. */
static double
add_exposure (const Picture *picture, double full_us, gboolean first, float *signals)
{
  double black = picture_get_black (picture), scale = full_us / picture->exposure_us;
  int n_pixels = picture->format.width * picture->format.height, n_compared = 0;
  double total = 0, band_difference = 0, difference = 0;

  for (int i = 0; i < n_pixels; i++) {
    double codes = picture->codes[i] - black, expected = signals[i] / scale;

    /* The shorter exposure decides: this one's own code would favour its low noise. */
    if (first) {
      signals[i] = codes < LINEAR_LIMIT_CODES ? codes * scale : NAN;
    } else if (expected < LINEAR_LIMIT_CODES) {
      if (picture->codes[i] < CLIPPED_CODES)
        signals[i] = codes * scale;
      if (expected > MIN_COMPARED_CODES) {
        band_difference += codes - expected;
        total += expected;
        n_compared++;
      }
    }
    if ((i + 1) % (BAND_ROWS * picture->format.width) == 0) {
      difference += fabs (band_difference);
      band_difference = 0;
    }
  }
  return n_compared >= MIN_COMPARED_PIXELS ? difference / total : 0;
}

/* Gives each pixel's signal at `full_us`, from the longest exposure in which it is still linear. */
static gboolean
take_bracket (CalibrationRun *run, double full_us, float *signals, GError **error)
{
  double wanted_us = SHORTEST_EXPOSURE_US;

  if (!imager_device_load_preset (run->device, "linear", error))
    return FALSE;
  for (int step = 0;; step++) {
    gboolean last = wanted_us >= full_us;

    if (!device_set (run->device, CTL_EXPOSURE, last ? 0 : wanted_us, error))
      return FALSE;

    g_autoptr (Picture) picture = run_take (run, 0, 0, N_FRAMES, error);
    if (!picture)
      return FALSE;

    double mismatch = add_exposure (picture, full_us, step == 0, signals);
    if (mismatch > MAX_MISMATCH)
      return run_fail (run, error,
          "an exposure of %.0f us disagrees with the shorter one by %.0f %%. Use a still scene, "
          "under daylight or a lamp that does not flicker.",
          picture->exposure_us, 100 * mismatch);
    if (last)
      return TRUE;
    run_report (run, 0.8 - 0.6 / (step + 1));
    wanted_us = fmax (wanted_us, picture->exposure_us) * BRACKET_FACTOR;
  }
}

static gboolean
gather (CalibrationRun *run, const Picture *before, const Picture *after, const float *signals,
    KneeFit *fit, GError **error)
{
  double black = (picture_get_black (before) + picture_get_black (after)) / 2;
  int n_pixels = before->format.width * before->format.height, n_changed = 0;

  for (int i = 0; i < n_pixels; i++) {
    double first = before->codes[i], second = after->codes[i], codes = (first + second) / 2 - black;

    if (fabs (first - second) > CHANGE_CODES + CHANGE_SHARE * codes)
      n_changed++;
    else
      knee_fit_add (fit, signals[i], codes, fmax (first, second) >= CLIPPED_CODES);
  }
  if (n_changed <= MAX_CHANGED_SHARE * n_pixels)
    return TRUE;
  return run_fail (run, error,
      "%.0f %% of the picture changed during the measurement. Fix the camera, and use a still "
      "scene under steady light.",
      100.0 * n_changed / n_pixels);
}

static gboolean
solve (CalibrationRun *run, const KneeFit *fit, double black, KneeCurve *curve, GError **error)
{
  int n_knees = has_knee (run->device, 0) + has_knee (run->device, 1);

  if (!knee_fit_solve (fit, n_knees, curve))
    return run_fail (run, error,
        "the scene does not show %s. Use one with every brightness from shadow to a lamp, or lower "
        "the breakpoint levels; and check the resistor on the pwl_ref pin.",
        n_knees == 1 ? "the knee" : "both knees");

  double knee = curve->knees[n_knees - 1].codes;
  if (curve->top_codes < knee + MIN_COVERAGE * (FULL_SCALE_CODES - black - knee))
    return run_fail (run, error,
        "the scene reaches only code %.0f, too near the last knee at %.0f. Add light, or open the "
        "aperture.",
        curve->top_codes + black, knee + black);
  if (curve->residual_codes > MAX_RESIDUAL_CODES)
    return run_fail (run, error,
        "the response is %.0f codes RMS away from straight segments. Use a scene with every "
        "brightness from shadow to a lamp, under light that does not flicker.",
        curve->residual_codes);
  return TRUE;
}

static void
record (CalibrationRun *run, const KneeCurve *curve)
{
  g_autoptr (GString) text = g_string_new (NULL);
  char codes[G_ASCII_DTOSTR_BUF_SIZE], slope[G_ASCII_DTOSTR_BUF_SIZE];

  for (guint i = 0; i < G_N_ELEMENTS (breakpoint_controls); i++)
    g_string_append_printf (text, "%d%c", (int) device_get (run->device, breakpoint_controls[i]),
        i + 1 < G_N_ELEMENTS (breakpoint_controls) ? ':' : '=');
  for (int knee = 0, fitted = 0; knee < MAX_KNEES; knee++) {
    if (knee > 0)
      g_string_append_c (text, ':');
    if (!has_knee (run->device, knee)) {
      g_string_append (text, "0:0");
      continue;
    }
    g_string_append_printf (text, "%s:%s",
        g_ascii_formatd (codes, sizeof codes, "%.2f", curve->knees[fitted].codes),
        g_ascii_formatd (slope, sizeof slope, "%.6g", curve->knees[fitted].slope));
    fitted++;
  }
  calibration_set_text (run->found, MEASURED_RESPONSE, text->str);
}

gboolean
calibrate_response (CalibrationRun *run, GError **error)
{
  if (!run_show (run, IMAGER_VIEW_STILL,
          "Fix the camera on a still scene with every brightness from shadow to a lamp, under "
          "light that does not flicker.",
          error))
    return FALSE;

  g_autoptr (Picture) before = take_piecewise (run, error);
  if (!before)
    return FALSE;

  double black = picture_get_black (before);
  if (black < MIN_BLACK_CODES || black > MAX_BLACK_CODES)
    return run_fail (run, error,
        "the black level is %.0f codes, outside %d to %d. Calibrate the offset first.", black,
        MIN_BLACK_CODES, MAX_BLACK_CODES);

  g_autofree float *signals =
      g_malloc0_n (before->format.height, sizeof (float) * before->format.width);
  if (!take_bracket (run, before->exposure_us, signals, error))
    return FALSE;

  /* A second piecewise picture shows whether the scene has held still. */
  g_autoptr (Picture) after = take_piecewise (run, error);
  KneeFit fit = { 0 };
  KneeCurve curve;
  if (!after || !gather (run, before, after, signals, &fit, error) ||
      !solve (run, &fit, black, &curve, error))
    return FALSE;
  record (run, &curve);
  return TRUE;
}
