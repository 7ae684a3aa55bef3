#include "meter.h"

#include "base/kernels.h"

/* Above the usual 18 %, since a point is rated by its strongest colour. */
#define MIDDLE_GREY 0.23f
/* Highlights are brought up to at least the first figure, or the second in a featureless frame. */
#define LEAST_HIGHLIGHT 0.6f
#define LEAST_FLAT_HIGHLIGHT 0.33f
/* Lamps lie this many times above the level that this share of the picture stays under. */
#define LAMP_RATIO 8.0f
#define BODY_SHARE 0.8f
/* From this signal-to-noise ratio up, a surface counts as lit. */
#define LIT_RATIO 18.0f
/* Of display white: the most that noise in the shadows is amplified to. */
#define NOISE_DISPLAY_LIGHT 0.03f
/* For a flat frame that may be a pedestal or a dim surface. */
#define DOUBTFUL_GAIN 4.0f
/* A stretch leaves out this share at each end, and spans at least so many standard deviations. */
#define STRETCH_TAIL_SHARE 0.005f
#define STRETCH_LEAST_SIGMAS 24.0f

/* From 0 for mere noise to 1. */
static float
lit_share (float light, float noise)
{
  float share = CLAMP (light / (LIT_RATIO * noise), 0, 1);
  return share * share;
}

void
meter_read (const Survey *survey, float light_per_code, MeterReading *reading)
{
  Histogram histogram;

  histogram_fill (&histogram, survey, survey->strongest);
  float most = histogram_quantile (&histogram, BODY_SHARE);
  *reading = (MeterReading){
    .shadow = histogram_quantile (&histogram, 0.02f),
    .median = histogram_quantile (&histogram, 0.5f),
    .highlight = histogram_quantile (&histogram, 0.99f),
    .lamp = LAMP_RATIO * most,
    .dark_noise = light_per_code *
        survey_noise_codes (
            survey, survey->strongest, 0, 1.02f * histogram_quantile (&histogram, 0.1f)),
    .noise = light_per_code * survey_noise_codes (survey, survey->strongest, 0, 1.02f * most),
  };

  int n_body = survey->count - survey_count_above (survey, survey->strongest, reading->lamp);
  float body = histogram_quantile (&histogram, 0.99f * (float) n_body / (float) survey->count);
  /* Against a background of mere noise, the bright things are the subject. */
  float unlit = 1 - lit_share (most, reading->noise);
  reading->body = body * powf (reading->highlight / body, unlit);
  reading->lamp *= reading->body / body;
}

float
meter_most_gain (const MeterReading *reading, float doubt)
{
  float most_gain = NOISE_DISPLAY_LIGHT / reading->dark_noise;

  /* A frame that is even, and little above its noise, is a night sky or a capped lens. */
  float noise = reading->noise;
  float contrast = (reading->highlight - 2 * noise) / (reading->median + noise);
  float evenness = CLAMP (3 - contrast, 0, 1);
  float lit = lit_share (MAX (reading->median - doubt, noise), noise);
  float night_gain =
      (lit < 1 ? MIDDLE_GREY * lit * (1 + lit * lit) : 1) / MAX (reading->median, noise);
  if (doubt > 0)
    night_gain = MAX (night_gain, DOUBTFUL_GAIN);
  return most_gain * powf (MIN (night_gain / most_gain, 1), evenness);
}

float
meter_wanted_gain (
    const Survey *survey, const MeterReading *reading, float headroom, float lamp_headroom)
{
  float mean_stops = raw_kernels (survey->path)
                         ->survey.mean_stops (
                             survey->strongest, survey->count, reading->lamp, reading->body / 128);
  float gain = MIDDLE_GREY / from_stops (mean_stops);
  float least = mix (LEAST_HIGHLIGHT, LEAST_FLAT_HIGHLIGHT, reading->shadow / reading->body);
  gain = CLAMP (gain, least / reading->body, headroom / reading->body);
  return MIN (gain, lamp_headroom / reading->highlight);
}

void
meter_find_range (
    Survey *survey, float black_codes, const DevelopLevels *given, float *low, float *high)
{
  const DevelopLevels levels = *given;
  const float ceiling = levels.ceiling;

  for (int i = 0; i < survey->count; i++) {
    float weakest = ceiling;
    for (int color = 0; color < DEVELOP_COLORS; color++)
      weakest = light_from_code (survey->rgb[color][i], black_codes, levels.scale[color], weakest);
    survey->values[i] = weakest;
  }
  float bottom = survey_fine_quantile (survey, survey->values, STRETCH_TAIL_SHARE);
  float top = survey_fine_quantile (survey, survey->strongest, 1 - STRETCH_TAIL_SHARE);

  float noise =
      levels.scale[DEVELOP_GREEN] * survey_noise_codes (survey, survey->values, 0, G_MAXFLOAT);
  /* The last term keeps the ends apart in a float, whatever the depth. */
  float span = MAX (MAX (top - bottom, STRETCH_LEAST_SIGMAS * noise), top * 0x1p-16f);
  span = MIN (span, ceiling);
  *low = CLAMP (0.5f * (bottom + top - span), 0, ceiling - span);
  *high = *low + span;
}
