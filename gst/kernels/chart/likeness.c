#include "likeness.h"

#include <glib.h>
#include <math.h>

/* The share of grey in the reference colours, which makes them about as pale as a sensor's. */
#define PALENESS 0.4
/* Added before the logarithm, as a share of the range, so that noise near black counts little. */
#define FLOOR 0.08

static void
normalise (double values[CHART_PATCHES])
{
  double mean = 0, squares = 1e-9;

  for (int p = 0; p < CHART_PATCHES; p++)
    mean += values[p] / CHART_PATCHES;
  for (int p = 0; p < CHART_PATCHES; p++) {
    values[p] -= mean;
    squares += values[p] * values[p];
  }
  for (int p = 0; p < CHART_PATCHES; p++)
    values[p] /= sqrt (squares);
}

/* Each channel is measured from its darkest patch to a light grey, which is seldom clipped. That
 * removes its gain and its offset. */
static ChartSignature
signature_of (const ChartColors *colors)
{
  double logs[3][CHART_PATCHES];
  ChartSignature signature;

  for (int c = 0; c < 3; c++) {
    double low = colors->rgb[0][c];
    for (int p = 0; p < CHART_PATCHES; p++)
      low = MIN (low, colors->rgb[p][c]);
    double range = MAX (colors->rgb[CHART_WHITE + 1][c] - low, 1e-9);
    for (int p = 0; p < CHART_PATCHES; p++)
      logs[c][p] = log ((colors->rgb[p][c] - low) / range + FLOOR);
  }
  for (int p = 0; p < CHART_PATCHES; p++) {
    signature.axes[0][p] = logs[0][p] + logs[1][p] + logs[2][p];
    signature.axes[1][p] = logs[0][p] - logs[1][p];
    signature.axes[2][p] = logs[2][p] - logs[1][p];
  }
  for (int axis = 0; axis < 3; axis++)
    normalise (signature.axes[axis]);
  return signature;
}

ChartSignature
chart_reference_signature (void)
{
  ChartColors colors;

  for (int p = 0; p < CHART_PATCHES; p++) {
    double *rgb = colors.rgb[p];
    colorchecker_linear_srgb (p, rgb);
    double grey = (rgb[0] + 2 * rgb[1] + rgb[2]) / 4;
    for (int c = 0; c < 3; c++)
      rgb[c] += PALENESS * (grey - rgb[c]);
  }
  return signature_of (&colors);
}

/* Two steps apart, because clipping or noise may make neighbours equal. */
static gboolean
greys_fall (const ChartColors *colors)
{
  for (int p = CHART_WHITE; p + 2 <= CHART_BLACK; p++) {
    const double *light = colors->rgb[p], *dark = colors->rgb[p + 2];
    if (light[0] + light[1] + light[2] <= dark[0] + dark[1] + dark[2])
      return FALSE;
  }
  return TRUE;
}

double
chart_likeness (const ChartSignature *reference, const ChartColors *colors)
{
  double sum = 0;

  if (!greys_fall (colors))
    return 0;
  ChartSignature signature = signature_of (colors);
  for (int axis = 0; axis < 3; axis++)
    for (int p = 0; p < CHART_PATCHES; p++)
      sum += signature.axes[axis][p] * reference->axes[axis][p];
  return sum / 3;
}
