/* The ColorChecker Classic: 24 patches, counted row by row from dark skin to black. */
#pragma once

#define CHART_COLUMNS 6
#define CHART_ROWS 4
#define CHART_PATCHES (CHART_COLUMNS * CHART_ROWS)
/* The last row is grey, from white to black. */
#define CHART_WHITE 18
#define CHART_BLACK 23

/* X-Rite's CIELAB values under D50, for charts made from November 2014. */
extern const double colorchecker_lab[CHART_PATCHES][3];

/* 1 is a perfect white. Cyan lies outside sRGB, so its red is negative. */
void colorchecker_linear_srgb (int patch, double rgb[3]);
