/* A point counts by its weakest colour, which is high only on a bright and pale surface, so a large
 * coloured object has little say. The estimate then moves to the densest colour near that mean. */
#include "balance.h"

#define REFINEMENTS 3
/* Points this far from the estimate count a quarter. */
#define SPREAD_STOPS 0.5f

static gboolean
is_usable (const float rgb[DEVELOP_COLORS], float black_codes, float clip_codes)
{
  return MAX (MAX (rgb[0], rgb[1]), rgb[2]) < 0.97f * clip_codes &&
      MIN (MIN (rgb[0], rgb[1]), rgb[2]) > black_codes;
}

static BalanceCast
cast_of (const float rgb[DEVELOP_COLORS], float black_codes)
{
  float green_stops = to_stops (rgb[DEVELOP_GREEN] - black_codes);
  return (BalanceCast){ to_stops (rgb[DEVELOP_RED] - black_codes) - green_stops,
    to_stops (rgb[DEVELOP_BLUE] - black_codes) - green_stops };
}

/* Generous bounds for white between candle light and shade, on a sensor most sensitive to green. */
static gboolean
could_be_white (BalanceCast cast)
{
  float sum = cast.red_stops + cast.blue_stops;
  return MIN (cast.red_stops, cast.blue_stops) > -2.3f &&
      MAX (cast.red_stops, cast.blue_stops) < 0.8f && sum > -3.2f && sum < 0.5f;
}

static void
weigh_points (Survey *survey, float black_codes, float clip_codes)
{
  for (int i = 0; i < survey->count; i++) {
    const float *rgb = survey->rgb[i];
    gboolean counts =
        is_usable (rgb, black_codes, clip_codes) && could_be_white (cast_of (rgb, black_codes));
    survey->values[i] = counts ? MIN (MIN (rgb[0], rgb[1]), rgb[2]) - black_codes : 0;
  }

  /* The cap keeps a lamp or a glint from deciding alone. */
  Histogram histogram;
  histogram_fill (&histogram, survey);
  float cap = histogram_quantile (&histogram, 0.98f);
  for (int i = 0; i < survey->count; i++) {
    float share = MIN (survey->values[i] / cap, 1);
    survey->values[i] = share * share * share;
  }
}

static gboolean
move_to_mean (const Survey *survey, float black_codes, float falloff, BalanceCast *cast)
{
  float total = 0, red = 0, blue = 0;

  for (int i = 0; i < survey->count; i++) {
    if (survey->values[i] < 0.01f)
      continue;
    BalanceCast point = cast_of (survey->rgb[i], black_codes);
    float red_off = point.red_stops - cast->red_stops;
    float blue_off = point.blue_stops - cast->blue_stops;
    float distance = 1 + falloff * (red_off * red_off + blue_off * blue_off);
    float weight = survey->values[i] / (distance * distance);
    total += weight;
    red += weight * red_off;
    blue += weight * blue_off;
  }
  if (total == 0)
    return FALSE;
  cast->red_stops += red / total;
  cast->blue_stops += blue / total;
  return TRUE;
}

gboolean
balance_estimate (Survey *survey, float black_codes, float clip_codes, BalanceCast *cast)
{
  weigh_points (survey, black_codes, clip_codes);
  *cast = (BalanceCast){ 0, 0 };
  if (!move_to_mean (survey, black_codes, 0, cast))
    return FALSE;
  for (int pass = 0; pass < REFINEMENTS; pass++)
    move_to_mean (survey, black_codes, 1 / (SPREAD_STOPS * SPREAD_STOPS), cast);
  return TRUE;
}
