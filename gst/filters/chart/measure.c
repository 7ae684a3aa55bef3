#include "measure.h"

#include <math.h>

/* Real cameras reach 2 to 5, and anything but a chart stays far above. */
#define MOST_ERROR 8.0
#define MOST_CLIPPED_PATCHES 8
/* More than this multiplies noise, and means that the colours were hardly told apart. */
#define MOST_FACTOR 8.0
#define MOST_GAIN 16.0

#define FAIL(error, ...) \
  (g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, __VA_ARGS__), FALSE)

static gboolean
check_fit (const ChartFit *fit, GError **error)
{
  if (!(fit->error_after <= MOST_ERROR))
    return FAIL (error,
        "The chart fits poorly: the mean error is %.1f (CIEDE2000), and the limit %.0f; light it "
        "evenly and without glare, and check the black level, the Bayer order and any corners",
        fit->error_after, MOST_ERROR);
  for (int i = 0; i < 9; i++) {
    if (fabs (fit->matrix[i]) > MOST_FACTOR)
      return FAIL (error,
          "The chart fits poorly: its colours are so pale that the matrix needs a factor of %.1f; "
          "check the black level, the Bayer order and the infrared filter",
          fit->matrix[i]);
  }
  return TRUE;
}

static gboolean
measure_at (
    const ChartAverage *average, const ChartPlace *place, ChartResult *result, GError **error)
{
  const ChartImage image = { average->width, average->height, average->rgb };
  const ChartFit *fit = &result->fit;
  ChartPatches patches;

  if (!chart_patches_read (&image, average->clipped, place, &patches))
    return FAIL (error, "Part of the chart is outside the frame; bring all 24 patches into view");
  result->n_clipped = 0;
  for (int i = 0; i < CHART_PATCHES; i++)
    result->n_clipped += patches.is_clipped[i];
  for (int i = 0; i < 2 * CHART_PATCHES; i++)
    result->centres[i] = chart_scale_position (place->centres[i / 2][i % 2], average->step);
  if (result->n_clipped > MOST_CLIPPED_PATCHES)
    return FAIL (error, "%d of the chart's 24 patches are clipped; lower the exposure or the gain",
        result->n_clipped);
  if (!chart_fit (&patches, average->lacks_black, &result->fit) ||
      fmax (fabs (log (fit->red_gain)), fabs (log (fit->blue_gain))) > log (MOST_GAIN))
    return FAIL (error,
        "The chart's grey patches are clipped, or black in some colour; use white light, and check "
        "the exposure and the black level");
  result->black_16bit = fit->black * average->white_16bit;
  return check_fit (fit, error);
}

/* Starts with the order as given, whose error is the one to report. */
static gboolean
measure_between (
    const ChartAverage *average, const double *corners, ChartResult *result, GError **error)
{
  g_autoptr (GError) first_error = NULL;

  for (int code = 0; code < 256; code++) {
    const int order[4] = { code >> 6, code >> 4 & 3, code >> 2 & 3, code & 3 };
    double ordered[4][2];
    ChartPlace place;

    if ((1 << order[0] | 1 << order[1] | 1 << order[2] | 1 << order[3]) != 0xf)
      continue;
    for (int i = 0; i < 8; i++)
      ordered[i / 2][i % 2] =
          chart_scale_position (corners[2 * order[i / 2] + i % 2], 1.0 / average->step);
    if (chart_place_from_corners (ordered, &place) &&
        measure_at (average, &place, result, first_error ? NULL : &first_error))
      return TRUE;
  }
  if (!first_error)
    return FAIL (error,
        "corners: the points are not the corners of a four-sided shape; give the centres of the "
        "dark skin, bluish green, white and black patches");
  g_propagate_error (error, g_steal_pointer (&first_error));
  return FALSE;
}

gboolean
chart_measure (
    const ChartAverage *average, const double *corners, ChartResult *result, GError **error)
{
  ChartPlace place;

  if (corners)
    return measure_between (average, corners, result, error);
  if (!chart_average_find (average, &place))
    return FAIL (error,
        "No colour chart was found; show a whole ColorChecker Classic, at least a fifth of the "
        "frame wide and not overexposed, or set corners");
  return measure_at (average, &place, result, error);
}
