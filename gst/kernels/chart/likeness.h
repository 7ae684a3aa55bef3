/* Tells a ColorChecker's colours from others, whatever the camera, the light and the black level.
 */
#pragma once

#include "colorchecker.h"

typedef struct {
  double rgb[CHART_PATCHES][3];
} ChartColors;

/* Lightness, red against green and blue against green, each with mean 0 and length 1. */
typedef struct {
  double axes[3][CHART_PATCHES];
} ChartSignature;

ChartSignature chart_reference_signature (void);

/* The mean of the three axes' correlations, up to 1. It is 0 unless the greys fall from white to
 * black. */
double chart_likeness (const ChartSignature *reference, const ChartColors *colors);
