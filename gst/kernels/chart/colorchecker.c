#include "colorchecker.h"

const double colorchecker_lab[CHART_PATCHES][3] = {
  { 37.54, 14.37, 14.92 },
  { 64.66, 19.27, 17.50 },
  { 49.32, -3.82, -22.54 },
  { 43.46, -12.74, 22.72 },
  { 54.94, 9.61, -24.79 },
  { 70.48, -32.26, -0.37 },
  { 62.73, 35.83, 56.50 },
  { 39.43, 10.75, -45.17 },
  { 50.57, 48.64, 16.67 },
  { 30.10, 22.54, -20.87 },
  { 71.77, -24.13, 58.19 },
  { 71.51, 18.24, 67.37 },
  { 28.37, 15.42, -49.80 },
  { 54.38, -39.72, 32.27 },
  { 42.43, 51.05, 28.62 },
  { 81.80, 2.67, 80.41 },
  { 50.63, 51.28, -14.12 },
  { 49.57, -29.71, -28.32 },
  { 95.19, -1.03, 2.93 },
  { 81.29, -0.57, 0.44 },
  { 66.89, -0.75, -0.06 },
  { 50.76, -0.13, 0.14 },
  { 35.63, -0.46, -0.48 },
  { 20.64, 0.07, -0.46 },
};

/* From XYZ, each over that of D50, to linear sRGB, with Bradford adaptation. */
static const double srgb_from_xyz[3][3] = {
  { 3.021701, -1.616849, -0.404852 },
  { -0.943720, 1.916122, 0.027597 },
  { 0.069371, -0.228983, 1.159612 },
};

static double
expand (double f)
{
  return f > 6.0 / 29 ? f * f * f : (116 * f - 16) * 27 / 24389;
}

void
colorchecker_linear_srgb (int patch, double rgb[3])
{
  const double *lab = colorchecker_lab[patch];
  double fy = (lab[0] + 16) / 116;
  double x = expand (fy + lab[1] / 500), y = expand (fy), z = expand (fy - lab[2] / 200);

  for (int c = 0; c < 3; c++)
    rgb[c] = srgb_from_xyz[c][0] * x + srgb_from_xyz[c][1] * y + srgb_from_xyz[c][2] * z;
}
