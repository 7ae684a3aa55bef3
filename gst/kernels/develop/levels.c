#include "levels.h"

#include "balance.h"
#include "base/kernels.h"

/* Cameras put black at up to an eighth of full scale. */
#define HIGHEST_BLACK_SHARE 0.135f
/* Points are measured in groups, or the troughs of the noise would pass for black. */
#define GROUP_POINTS 4
/* Light whose colours differ by less than this variance cannot be told from a pedestal by colour.
 */
#define LEAST_CAST_VARIANCE 0.003f
/* Shot noise at this signal-to-noise ratio is 144 electrons' worth, which read noise seldom is. */
#define LEAST_LIT_RATIO 12.0f

/* Lets the last groups run past the end. */
static void
repeat_last_point (Survey *survey)
{
  for (int color = 0; color < DEVELOP_COLORS; color++)
    for (int i = survey->count; i < survey->count + GROUP_POINTS - 1; i++)
      survey->rgb[color][i] = survey->rgb[color][survey->count - 1];
}

static inline float
group_mean (const Survey *survey, int color, int first)
{
  float sum = survey->rgb[color][first];

  for (int i = 1; i < GROUP_POINTS; i++)
    sum += survey->rgb[color][first + i];
  return sum / GROUP_POINTS;
}

static void
find_darkest (const Survey *survey, float limit, float dark[DEVELOP_COLORS])
{
  float sums[DEVELOP_COLORS] = { 0 };
  int count = 0;

  for (int i = 0; i < survey->count; i++) {
    if (survey->values[i] <= limit) {
      for (int color = 0; color < DEVELOP_COLORS; color++)
        for (int point = i; point < i + GROUP_POINTS; point++)
          sums[color] += survey->rgb[color][point] / GROUP_POINTS;
      count++;
    }
  }
  for (int color = 0; color < DEVELOP_COLORS; color++)
    dark[color] = sums[color] / (float) MAX (count, 1);
}

/* Shot noise grows with the light, so a line through the variance of the darks and of the
 * mid-tones meets 0 at or under black. Gives 0 where it shows the darks to be all light, else 1. */
static float
pedestal_share_by_noise (const Survey *survey, const Histogram *histogram)
{
  float dark = histogram_quantile (histogram, 0.025f), mid = histogram_quantile (histogram, 0.7f);

  if (mid < 3 * dark)
    return 1;
  float dark_noise = survey_noise_codes (survey, survey->values, 0, 1.05f * dark);
  if (dark < LEAST_LIT_RATIO * dark_noise)
    return 1;
  float mid_noise = survey_noise_codes (survey, survey->values, 0.8f * mid, 1.2f * mid);
  if (mid_noise < 1.5f * dark_noise)
    return 1;
  float ratio = mid_noise / dark_noise;
  float light = (mid - dark) / (ratio * ratio - 1);
  return CLAMP (4 - 5 * light / dark, 0, 1);
}

/* A pedestal is the same in all colours, and a dark grey has the colour of the light. So a line
 * through the darks' colours against the light's meets 0 at black. */
static gboolean
fit_black_by_color (
    Survey *survey, const float dark[DEVELOP_COLORS], float white_codes, float *black)
{
  static const ColorModel any_light = { 0 };
  BalanceCast cast, kept;

  if (!balance_estimate (survey, &any_light, *black, white_codes, &cast, &kept))
    return FALSE;

  float light[DEVELOP_COLORS] = { exp2f (cast.red_stops), 1, exp2f (cast.blue_stops) };
  float mean_light = (light[0] + light[1] + light[2]) / DEVELOP_COLORS;
  float mean_dark = (dark[0] + dark[1] + dark[2]) / DEVELOP_COLORS;
  float variance = 0, covariance = 0;
  for (int color = 0; color < DEVELOP_COLORS; color++) {
    variance += (light[color] - mean_light) * (light[color] - mean_light) / DEVELOP_COLORS;
    covariance += (light[color] - mean_light) * (dark[color] - mean_dark) / DEVELOP_COLORS;
  }
  if (variance < LEAST_CAST_VARIANCE)
    return FALSE;
  *black = MIN (*black, mean_dark - mean_light * covariance / variance);
  return TRUE;
}

/* Takes the darkest part of the picture for black, less the light that it is seen to hold. */
float
levels_estimate_black (Survey *survey, float white_codes, float *doubt_codes)
{
  repeat_last_point (survey);
  for (int i = 0; i < survey->count; i++)
    survey->values[i] =
        (group_mean (survey, 0, i) + group_mean (survey, 1, i) + group_mean (survey, 2, i)) /
        DEVELOP_COLORS;
  Histogram histogram;
  histogram_fill (&histogram, survey, survey->values);
  float dark[DEVELOP_COLORS];
  find_darkest (survey, 1.01f * histogram_quantile (&histogram, 0.005f), dark);

  /* Most light gives about twice as much green as red or blue. So green's lead over them is light
   * that they still hold. */
  float lead = MAX (dark[DEVELOP_GREEN] - MAX (dark[DEVELOP_RED], dark[DEVELOP_BLUE]), 0);
  float black = MIN (MIN (dark[0], dark[1]), dark[2]) - lead;
  gboolean is_mono = dark[0] == dark[1] && dark[1] == dark[2];
  if (is_mono || !fit_black_by_color (survey, dark, white_codes, &black))
    black *= pedestal_share_by_noise (survey, &histogram);

  *doubt_codes = MAX (black - 0.8f * histogram_quantile (&histogram, 0.999f), 0);
  black -= *doubt_codes;

  /* Darks far above any black level are the scene's own. */
  float highest = HIGHEST_BLACK_SHARE * white_codes;
  return MAX (MIN (black, 2 * highest - black), 0);
}

/* Sensors often saturate short of the top code, which shows as greens piled up at one level. */
float
levels_estimate_clip (const Survey *survey, float lowest_codes, float white_codes)
{
  const SurveyKernels *kernels = &raw_kernels (survey->path)->survey;
  const float *greens = survey->rgb[DEVELOP_GREEN];

  if (survey_count_above (survey, greens, lowest_codes) < 2)
    return white_codes;

  /* The second highest, since the highest may be a hot pixel. */
  const float highest = kernels->highest_below (greens, survey->count, G_MAXFLOAT);
  const float next = kernels->highest_below (greens, survey->count, highest);
  const float top = survey_count_above (survey, greens, next) > 1 ? highest : next;
  const int piled = survey_count_above (survey, greens, 0.99f * top);
  const int just_under = survey_count_above (survey, greens, 0.97f * top) - piled;
  return piled >= 4 && piled > just_under ? MIN (top, white_codes) : white_codes;
}
