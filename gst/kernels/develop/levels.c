#include "levels.h"

/* Cameras put black at up to an eighth of full scale. */
#define HIGHEST_BLACK_SHARE 0.135f
/* Points are measured in groups, or the troughs of the noise would pass for black. */
#define GROUP_POINTS 4

static void
add_group (const Survey *survey, int first, float sums[DEVELOP_COLORS])
{
  for (int i = first; i < first + GROUP_POINTS; i++)
    for (int color = 0; color < DEVELOP_COLORS; color++)
      sums[color] += survey->rgb[MIN (i, survey->count - 1)][color] / GROUP_POINTS;
}

/* Takes the darkest part of the picture for black, unless the picture is too flat to tell. */
float
levels_estimate_black (Survey *survey, float white_codes)
{
  for (int i = 0; i < survey->count; i++) {
    float rgb[DEVELOP_COLORS] = { 0 };
    add_group (survey, i, rgb);
    survey->values[i] = (rgb[0] + rgb[1] + rgb[2]) / DEVELOP_COLORS;
  }
  Histogram histogram;
  histogram_fill (&histogram, survey);
  float limit = 1.01f * histogram_quantile (&histogram, 0.005f);

  float dark[DEVELOP_COLORS] = { 0 };
  int count = 0;
  for (int i = 0; i < survey->count; i++) {
    if (survey->values[i] <= limit) {
      add_group (survey, i, dark);
      count++;
    }
  }
  /* Light gives about twice as much green as red or blue. So green's lead over them is the light
   * that they still hold. */
  float lead = MAX (dark[DEVELOP_GREEN] - MAX (dark[DEVELOP_RED], dark[DEVELOP_BLUE]), 0);
  float black = (MIN (MIN (dark[0], dark[1]), dark[2]) - lead) / MAX (count, 1);
  black = MIN (black, 0.8f * histogram_quantile (&histogram, 0.999f));

  /* Darks far above any black level are the scene's own. */
  float highest = HIGHEST_BLACK_SHARE * white_codes;
  return MAX (MIN (black, 2 * highest - black), 0);
}

/* Sensors often saturate short of the top code, which shows as greens piled up at one level. */
float
levels_estimate_clip (const Survey *survey, float lowest_codes, float white_codes)
{
  float top[2] = { 0, 0 };
  for (int i = 0; i < survey->count; i++) {
    float green = survey->rgb[i][DEVELOP_GREEN];
    top[1] = MAX (top[1], MIN (top[0], green));
    top[0] = MAX (top[0], green);
  }

  /* The second highest, since the highest may be a hot pixel. */
  int piled = 0, just_under = 0;
  for (int i = 0; i < survey->count; i++) {
    float green = survey->rgb[i][DEVELOP_GREEN];
    piled += green > 0.99f * top[1];
    just_under += green > 0.97f * top[1] && green <= 0.99f * top[1];
  }
  gboolean clipped = top[1] > lowest_codes && piled >= 4 && piled > just_under;
  return clipped ? MIN (top[1], white_codes) : white_codes;
}
