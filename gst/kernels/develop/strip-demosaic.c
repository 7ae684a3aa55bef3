/* The methods of deep-demosaic.c in fixed point. The directional one weighs its estimates in pairs,
 * by the logarithms of their roughness, which needs no division.
 *
 * Differences and found greens can be negative. They are stored with the sign bit flipped, so that
 * unsigned means work on them. */
#include "../base/fixed.h"
#include "develop-kernels.h"
#include "follow-green.h"

#define HALF_Q15 16384

/* The lanes of a half row from pair i + offset on. */
#define AT(half_row, offset) words_load ((const guint16 *) (half_row) + i + (offset))
#define PUT(half_row, words) words_store ((guint16 *) (half_row) + i, words)
#define EACH_VECTOR(pairs) for (gssize i = 0, end_ = (pairs); i < end_; i += LANES)

/* The neighbours' mean, corrected by the curvature of the pixel's own colour, minus the pixel. */
VECTOR_INLINE Words
lead_of_neighbours (Words far_before, Words before, Words centre, Words after, Words far_after)
{
  const Words share = words_all ((guint16) (CURVATURE_SHARE * 32768));

  return words_mean (before, after) - words_mix (centre, words_mean (far_before, far_after), share);
}

VECTOR_INLINE void
estimate_differences (Strip *strip, int y, int cx)
{
  const BayerRow *here = STRIP_ROW (strip->levels, y);
  const BayerRow *up = STRIP_ROW (strip->levels, y - 1), *down = STRIP_ROW (strip->levels, y + 1);
  const BayerRow *top = STRIP_ROW (strip->levels, y - 2),
                 *bottom = STRIP_ROW (strip->levels, y + 2);
  BayerRow *rows = STRIP_ROW (strip->row_difference, y);
  BayerRow *columns = STRIP_ROW (strip->column_difference, y);

  EACH_VECTOR (strip->pairs)
  {
    const Words color = AT (here->color, 0), green = AT (here->green, 0);
    const Words colors[] = { AT (here->color, -1), color, AT (here->color, 1) };
    const Words greens[] = { AT (here->green, -1), green, AT (here->green, 1) };

    PUT (rows->color,
        SIGN_BIT + lead_of_neighbours (colors[0], greens[cx], color, greens[cx + 1], colors[2]));
    PUT (rows->green,
        SIGN_BIT -
            lead_of_neighbours (greens[0], colors[1 - cx], green, colors[2 - cx], greens[2]));
    PUT (columns->color,
        SIGN_BIT +
            lead_of_neighbours (AT (top->color, 0), AT (up->green, 0), color, AT (down->green, 0),
                AT (bottom->color, 0)));
    PUT (columns->green,
        SIGN_BIT -
            lead_of_neighbours (AT (top->green, 0), AT (up->color, 0), green, AT (down->color, 0),
                AT (bottom->green, 0)));
  }
}

VECTOR_INLINE Words
change_between (Words difference, Words next_difference, Words level, Words next_level)
{
  return words_mean (
      signed_abs (next_difference - difference), signed_abs (next_level - level) >> STEP_SHIFT);
}

/* Adds a row's changes to the two rows above, and keeps it in place of the upper one. */
VECTOR_INLINE void
sum_changes (BayerRow *sum, BayerRow *upper, const BayerRow *middle, gssize i, Words at_color,
    Words at_green)
{
  const Words ends_at_green = words_add_clipped (AT (upper->color, 0), at_color);
  const Words ends_at_color = words_add_clipped (AT (upper->green, 0), at_green);

  PUT (sum->green, words_add_clipped (ends_at_green, AT (middle->green, 0)));
  PUT (sum->color, words_add_clipped (ends_at_color, AT (middle->color, 0)));
  PUT (upper->color, at_color);
  PUT (upper->green, at_green);
}

VECTOR_INLINE void
measure_row_changes (Strip *strip, int y, int cx)
{
  const BayerRow *levels = STRIP_ROW (strip->levels, y);
  const BayerRow *differences = STRIP_ROW (strip->row_difference, y);
  BayerRow *upper = STRIP_ROW (strip->row_change, y),
           *middle = STRIP_ROW (strip->row_change, y - 1);

  EACH_VECTOR (strip->pairs)
  {
    sum_changes (&strip->row_change_sum, upper, middle, i,
        change_between (AT (differences->green, cx - 1), AT (differences->green, cx),
            AT (levels->green, cx - 1), AT (levels->green, cx)),
        change_between (AT (differences->color, -cx), AT (differences->color, 1 - cx),
            AT (levels->color, -cx), AT (levels->color, 1 - cx)));
  }
}

VECTOR_INLINE void
measure_column_changes (Strip *strip, int y)
{
  const BayerRow *up = STRIP_ROW (strip->levels, y - 1), *down = STRIP_ROW (strip->levels, y + 1);
  const BayerRow *above = STRIP_ROW (strip->column_difference, y - 1);
  const BayerRow *below = STRIP_ROW (strip->column_difference, y + 1);
  BayerRow *upper = STRIP_ROW (strip->column_change, y);
  const BayerRow *middle = STRIP_ROW (strip->column_change, y - 1);

  EACH_VECTOR (strip->pairs)
  {
    sum_changes (&strip->column_change_sum, upper, middle, i,
        change_between (
            AT (above->green, 0), AT (below->green, 0), AT (up->green, 0), AT (down->green, 0)),
        change_between (
            AT (above->color, 0), AT (below->color, 0), AT (up->color, 0), AT (down->color, 0)));
  }
}

VECTOR_INLINE Words
sum_of_three (Words a, Words b, Words c)
{
  return words_add_clipped (words_add_clipped (a, b), c);
}

/* The roughness of one side of a red or blue pixel is that of the pixel and of the next of its
 * colour that way. It is kept at the green between them: along row y, and across row y - 1. */
VECTOR_INLINE void
rate_sides (Strip *strip, int y, int cx)
{
  const BayerRow *rows = &strip->row_change_sum, *columns = &strip->column_change_sum;
  HalfRow *roughness = STRIP_ROW (strip->column_roughness, y);
  HalfRow *row_stops = STRIP_ROW (strip->row_stops, y);
  HalfRow *column_stops = STRIP_ROW (strip->column_stops, y - 1);

  EACH_VECTOR (strip->pairs)
  {
    const Words between = AT (rows->green, 0);
    const Words left = sum_of_three (AT (rows->green, -1), AT (rows->color, -cx), between);
    const Words right = sum_of_three (AT (rows->green, 1), AT (rows->color, 1 - cx), between);
    const Words below =
        sum_of_three (AT (columns->green, cx - 1), AT (columns->color, 0), AT (columns->green, cx));

    PUT (row_stops, words_rough_log2 (words_mean (left, right)));
    PUT (column_stops, words_rough_log2 (words_mean (AT (roughness, 0), below)));
    PUT (roughness, below);
  }
}

/* How far the share of the second of two estimates is above a half, in Q15. It follows a logistic
 * curve of their stops, and the smoother one takes all from 16 / steepness stops apart. */
VECTOR_INLINE Words
lean_to_second (Words first_stops, Words second_stops, guint16 steepness)
{
  const int most = (G_MAXINT16 - 256) / steepness;
  const Words lead = signed_clamp (first_stops - second_stops, -most, most) * steepness;

  return lead - signed_scale (lead, signed_abs (lead) >> 1);
}

/* For weights by the inverse square of the roughness, and by its inverse. */
#define SQUARE_STEEPNESS 6
#define PLAIN_STEEPNESS 3

typedef struct {
  Words difference, stops;
} Estimate;

/* Two that are equally rough count as half a stop smoother than one alone. */
VECTOR_INLINE Estimate
blend (Estimate first, Estimate second)
{
  const Words lean = lean_to_second (first.stops, second.stops, SQUARE_STEEPNESS);

  return (Estimate){ words_mix (first.difference, second.difference, lean + HALF_Q15),
    signed_add (signed_min (first.stops, second.stops), signed_abs (lean) >> 4) };
}

VECTOR_INLINE Estimate
side_of (Words near, Words far, Words stops)
{
  return (Estimate){ words_mean (near, words_mean (near, far)), stops };
}

VECTOR_INLINE void
blend_sides (Strip *strip, int y, int cx)
{
  const BayerRow *levels = STRIP_ROW (strip->levels, y),
                 *row = STRIP_ROW (strip->row_difference, y);
  const BayerRow *column[5];
  const HalfRow *row_stops = STRIP_ROW (strip->row_stops, y);
  const HalfRow *up_stops = STRIP_ROW (strip->column_stops, y - 1);
  const HalfRow *down_stops = STRIP_ROW (strip->column_stops, y + 1);
  FoundRow *found = STRIP_ROW (strip->found, y);

  for (int k = 0; k < 5; k++)
    column[k] = STRIP_ROW (strip->column_difference, y + k - 2);
  EACH_VECTOR (strip->pairs)
  {
    Estimate across =
        blend (side_of (AT (row->green, cx - 1), AT (row->color, -1), AT (row_stops, cx - 1)),
            side_of (AT (row->green, cx), AT (row->color, 1), AT (row_stops, cx)));
    Estimate along =
        blend (side_of (AT (column[1]->green, 0), AT (column[0]->color, 0), AT (up_stops, 0)),
            side_of (AT (column[3]->green, 0), AT (column[4]->color, 0), AT (down_stops, 0)));

    across.difference = words_mean (across.difference, AT (row->color, 0));
    along.difference = words_mean (along.difference, AT (column[2]->color, 0));

    const Words own = blend (across, along).difference;
    PUT (found->own, own);
    PUT (found->green, own + AT (levels->color, 0));
  }
}

/* Four neighbours, as two opposite pairs: their weighted mean, and the three ways in which they can
 * differ, whose squares add up to their spread. */
typedef struct {
  Words mean, steps[3];
} Four;

VECTOR_INLINE Four
four_of (Words a, Words opposite_a, Words b, Words opposite_b, const Words *share_of_b)
{
  const Words first = words_mean (a, opposite_a), second = words_mean (b, opposite_b);

  return (Four){ share_of_b ? words_mix (first, second, *share_of_b) : words_mean (first, second),
    { a - opposite_a, b - opposite_b, second - first } };
}

/* What follow_green () needs to know of the greens. */
typedef struct {
  Words factors[3], lead;
  Floats inverse_spread[2];
} Greens;

VECTOR_INLINE Words
weigh_steps (const Greens *greens, const Four *four)
{
  return signed_add (signed_add (signed_scale (greens->factors[0], four->steps[0]),
                         signed_scale (greens->factors[1], four->steps[1])),
      signed_scale (greens->factors[2], four->steps[2]));
}

VECTOR_INLINE Words
twice (Words words)
{
  return signed_add (words, words);
}

VECTOR_INLINE Greens
greens_of (Four around, Words centre, Words telling_spread)
{
  Greens greens = { { twice (around.steps[0]), twice (around.steps[1]),
                        twice (twice (around.steps[2])) },
    centre - around.mean };
  const Words spread = weigh_steps (&greens, &around) + telling_spread;

  for (int half = 0; half < 2; half++)
    greens.inverse_spread[half] = 0.5f / floats_from_words (spread, half);
  return greens;
}

VECTOR_INLINE Words
follow_greens (const Greens *greens, Four differences)
{
  const Words covariance = weigh_steps (greens, &differences);
  const Words slope =
      signed_from_halves (floats_q16_from_signed (covariance, 0) * greens->inverse_spread[0],
          floats_q16_from_signed (covariance, 1) * greens->inverse_spread[1]);
  const Words least = signed_all ((int) ((1 - STEEPEST_SLOPE) * 32768));

  return differences.mean + signed_scale (signed_max (slope, least), greens->lead);
}

VECTOR_INLINE void
follow_diagonals (Strip *strip, Words telling_spread, int y, int cx)
{
  const FoundRow *up = STRIP_ROW (strip->found, y - 1), *down = STRIP_ROW (strip->found, y + 1);
  FoundRow *here = STRIP_ROW (strip->found, y);

  EACH_VECTOR (strip->pairs)
  {
    const Greens greens = greens_of (four_of (AT (up->green, cx - 1), AT (down->green, cx),
                                         AT (up->green, cx), AT (down->green, cx - 1), NULL),
        AT (here->green, 0), telling_spread);

    PUT (here->other,
        follow_greens (&greens,
            four_of (AT (up->own, cx - 1), AT (down->own, cx), AT (up->own, cx),
                AT (down->own, cx - 1), NULL)));
  }
}

VECTOR_INLINE void
find_directions_at (Strip *strip, const FixedRecipe *recipe, int y, int cx)
{
  estimate_differences (strip, y - 2, cx);
  measure_row_changes (strip, y - 3, !cx);
  measure_column_changes (strip, y - 3);
  rate_sides (strip, y - 4, cx);
  blend_sides (strip, y - 6, cx);
  follow_diagonals (strip, words_all (recipe->levels.telling_spread), y - 7, !cx);
}

static void
develop_find_directions (Strip *strip, const FixedRecipe *recipe, int y)
{
  if (strip_color_column (strip, y))
    find_directions_at (strip, recipe, y, 1);
  else
    find_directions_at (strip, recipe, y, 0);
}

/* An output row, by role: "own" is whichever of red and blue the row has samples of. */
typedef struct {
  HalfRow *own, *green, *other;
} RowColors;

VECTOR_INLINE RowColors
colors_of_row (Strip *strip, int y)
{
  const int own = (y ^ strip->red_row) & 1 ? DEVELOP_BLUE : DEVELOP_RED;

  return (RowColors){ strip->rgb[own], strip->rgb[DEVELOP_GREEN], strip->rgb[DEVELOP_BLUE - own] };
}

VECTOR_INLINE void
write_directional (Strip *strip, const FixedRecipe *recipe, int y, int cx)
{
  const BayerRow *levels = STRIP_ROW (strip->levels, y);
  const FoundRow *up = STRIP_ROW (strip->found, y - 1), *here = STRIP_ROW (strip->found, y);
  const FoundRow *down = STRIP_ROW (strip->found, y + 1);
  const HalfRow *row_stops = STRIP_ROW (strip->row_stops, y);
  const HalfRow *column_stops = STRIP_ROW (strip->column_stops, y);
  const Words telling_spread = words_all (recipe->levels.telling_spread);
  const RowColors out = colors_of_row (strip, y);

  EACH_VECTOR (strip->pairs)
  {
    const Words green = AT (levels->green, 0), flipped = green ^ SIGN_BIT;
    const Words share =
        lean_to_second (AT (row_stops, 0), AT (column_stops, 0), PLAIN_STEEPNESS) + HALF_Q15;
    const Greens greens = greens_of (four_of (AT (here->green, -cx), AT (here->green, 1 - cx),
                                         AT (up->green, 0), AT (down->green, 0), &share),
        flipped, telling_spread);
    const Words own = follow_greens (&greens,
        four_of (AT (here->own, -cx), AT (here->own, 1 - cx), AT (up->other, 0),
            AT (down->other, 0), &share));
    const Words other = follow_greens (&greens,
        four_of (AT (here->other, -cx), AT (here->other, 1 - cx), AT (up->own, 0),
            AT (down->own, 0), &share));
    const Words found_green = AT (here->green, 0), found_other = found_green - AT (here->other, 0);

    PUT (out.own[cx], AT (levels->color, 0));
    PUT (out.green[cx], found_green ^ SIGN_BIT);
    PUT (out.other[cx], found_other);
    PUT (out.own[!cx], flipped - own);
    PUT (out.green[!cx], green);
    PUT (out.other[!cx], flipped - other);
  }
}

/* Wrong values could be too bright for the quick way through the exposure. */
VECTOR_INLINE void
clear_ends (Strip *strip)
{
  const int pairs = DIRECTIONAL_REACH / 2, last = strip->pairs - pairs;

#pragma GCC unroll 6
  for (int k = 0; k < 2 * DEVELOP_COLORS; k++) {
    memset (strip->rgb[k / 2][k % 2], 0, pairs * sizeof (guint16));
    memset (strip->rgb[k / 2][k % 2] + last, 0, pairs * sizeof (guint16));
  }
}

static void
develop_directional (Strip *strip, const FixedRecipe *recipe, int y)
{
  if (strip_color_column (strip, y))
    write_directional (strip, recipe, y, 1);
  else
    write_directional (strip, recipe, y, 0);
  clear_ends (strip);
}

static void
develop_bilinear (Strip *strip, const FixedRecipe *recipe, int y)
{
  const BayerRow *up = STRIP_ROW (strip->levels, y - 1), *here = STRIP_ROW (strip->levels, y);
  const BayerRow *down = STRIP_ROW (strip->levels, y + 1);
  const RowColors out = colors_of_row (strip, y);
  const int cx = strip_color_column (strip, y);

  EACH_VECTOR (strip->pairs)
  {
    PUT (out.own[cx], AT (here->color, 0));
    PUT (out.green[cx],
        words_mean (words_mean (AT (here->green, cx - 1), AT (here->green, cx)),
            words_mean (AT (up->green, 0), AT (down->green, 0))));
    PUT (out.other[cx],
        words_mean (words_mean (AT (up->color, cx - 1), AT (up->color, cx)),
            words_mean (AT (down->color, cx - 1), AT (down->color, cx))));
    PUT (out.own[!cx], words_mean (AT (here->color, -cx), AT (here->color, 1 - cx)));
    PUT (out.green[!cx], AT (here->green, 0));
    PUT (out.other[!cx], words_mean (AT (up->color, 0), AT (down->color, 0)));
  }
}

void
VECTOR_NAME (strip_demosaic_init) (RawDevelopKernels *kernels)
{
  kernels->find_directions = develop_find_directions;
  kernels->directional = develop_directional;
  kernels->bilinear = develop_bilinear;
}
