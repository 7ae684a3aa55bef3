/* By Wien's law the logarithm of blue over red is linear in mired, a million over kelvin. */
#include "temperature.h"

#include <math.h>

/* The second radiation constant, and filters centred at 465 and 595 nm. */
#define MIRED_PER_LOG 148.0
/* Assumed of a camera that nothing is known about. */
static const TuningBalance typical = { .n_whites = 1, .whites = { { 4700, 1, 1 } } };
/* Two measurements whose ratios of blue to red differ by less are of one light. */
#define SAME_LIGHT 0.04
#define LEAST_K 1000.0
#define MOST_K 25000.0

static double
blueness_of (const TuningWhite *white)
{
  return log (white->blue / white->red);
}

static double
read_curve (const TuningBalance *curve, double blueness)
{
  const TuningWhite *white = curve->whites;

  while (white < curve->whites + curve->n_whites - 1 && blueness_of (white) < blueness)
    white++;

  const double excess = blueness_of (white) - blueness;
  const double slope = excess > 0 && white > curve->whites
      ? (1e6 / white[-1].temperature_k - 1e6 / white->temperature_k) /
          (blueness_of (white) - blueness_of (white - 1))
      : MIRED_PER_LOG;
  const double mired = 1e6 / white->temperature_k + slope * excess;
  return 10 * round (1e5 / CLAMP (mired, 1e6 / MOST_K, 1e6 / LEAST_K));
}

static gboolean
keeps_order (const TuningBalance *curve, double blueness, double temperature_k)
{
  for (int i = 0; i < curve->n_whites; i++) {
    const TuningWhite *white = &curve->whites[i];
    if ((blueness - blueness_of (white)) * (temperature_k - white->temperature_k) <= 0)
      return FALSE;
  }
  return TRUE;
}

double
chart_estimate_temperature_k (
    double red, double blue, const TuningBalance *known, const TuningBalance *nominal)
{
  const double blueness = log (blue / red);
  const double in_file =
      blueness + (known->n_whites ? log (known->sensitivity_blue / known->sensitivity_red) : 0);
  double least = SAME_LIGHT, same_k = 0;

  for (int i = 0; i < known->n_whites; i++) {
    const double distance = fabs (blueness_of (&known->whites[i]) - in_file);
    if (distance < least) {
      least = distance;
      same_k = known->whites[i].temperature_k;
    }
  }
  if (same_k > 0)
    return same_k;
  if (nominal->n_whites && keeps_order (known, in_file, read_curve (nominal, blueness)))
    return read_curve (nominal, blueness);
  return read_curve (known->n_whites ? known : &typical, in_file);
}
