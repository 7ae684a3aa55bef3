/* From levels to light: the gains and the colour matrix. */
#include "../base/fixed.h"
#include "develop-kernels.h"

#define EACH_COLOR(count) _Pragma ("GCC unroll 3") for (int c = 0; c < (count); c++)

#define Q10 1024

G_STATIC_ASSERT (TONE_LEVELS == LONG_TABLE_SIZE);

typedef struct {
  Words of[DEVELOP_COLORS];
} Colors;

VECTOR_INLINE Colors
load_colors (const Strip *strip, int odd, int i, int count)
{
  Colors colors = { 0 };

  EACH_COLOR (count)
  {
    colors.of[c] = words_load (strip->rgb[c][odd] + i);
  }
  return colors;
}

VECTOR_INLINE Words
strongest_of (Colors colors, gboolean with_negative)
{
  EACH_COLOR (DEVELOP_COLORS)
  {
    colors.of[c] = with_negative ? signed_abs (signed_max (colors.of[c], signed_all (-G_MAXINT16)))
                                 : colors.of[c];
  }
  return signed_max (colors.of[0], signed_max (colors.of[1], colors.of[2]));
}

/* One half of the lanes, in proportion to light. */
VECTOR_INLINE Floats
floats_from_levels (Words levels, int half, gboolean are_roots, float offset)
{
  if (!are_roots)
    return floats_q16_from_signed (levels, half) * 0x1p-16f;

  const Floats root = floats_from_words (signed_max (levels, words_all (0)), half);
  return (root * root) * (root * root) - offset;
}

/* The vectors of a half row in which some light has overflowed 16 bits. */
typedef struct {
  struct {
    Colors levels;
    Words has_overflowed; /* 0 where it has not */
    Floats gains[2];
    int at;
  } vectors[STRIP_PAIRS / LANES];
} Bright;

/* Such light goes through the matrix as floats, and is brought into the display's range at once.
 * Its middle colour keeps its place between the other two, and so the hue stays. */
VECTOR_INLINE Colors
expose_bright (const FixedRecipe *recipe, Colors levels, const Floats gains[2])
{
  const FixedExposure *exposure = &recipe->exposure;
  Colors light;
  const Floats black = floats_all (recipe->display.veil),
               white = black + (float) recipe->display.peak;
  Floats fitted[DEVELOP_COLORS][2];

#pragma GCC unroll 2
  for (int half = 0; half < 2; half++) {
    Floats in[DEVELOP_COLORS], out[DEVELOP_COLORS];

    EACH_COLOR (DEVELOP_COLORS)
    {
      in[c] = out[c] = gains[half] *
          floats_from_levels (levels.of[c], half, recipe->levels.are_roots, exposure->offset);
    }
    EACH_COLOR (DEVELOP_COLORS)
    {
      const gint16 *row = exposure->matrix_q15[c];

      if (exposure->has_matrix)
        out[c] =
            (in[0] * (float) row[0] + in[1] * (float) row[1] + in[2] * (float) row[2]) * 0x1p-15f;
    }

    const Floats low = floats_min (out[0], floats_min (out[1], out[2]));
    const Floats high = floats_max (out[0], floats_max (out[1], out[2]));
    const Floats bottom = floats_min (floats_max (low, black), white);
    const Floats top = floats_min (floats_max (high, black), white);
    const Floats slope = (top - bottom) / floats_max (high - low, floats_all (1));
    EACH_COLOR (DEVELOP_COLORS)
    {
      fitted[c][half] = bottom + (out[c] - low) * slope + 0.5f;
    }
  }
  EACH_COLOR (DEVELOP_COLORS)
  {
    light.of[c] = signed_from_halves (fitted[c][0], fitted[c][1]);
  }
  return light;
}

static __attribute__ ((noinline)) void
mend_bright (Strip *strip, const FixedRecipe *recipe, int odd, const Bright *bright, int count)
{
  for (int k = 0; k < count; k++) {
    const Colors light =
        expose_bright (recipe, bright->vectors[k].levels, bright->vectors[k].gains);

    EACH_COLOR (DEVELOP_COLORS)
    {
      guint16 *place = strip->rgb[c][odd] + bright->vectors[k].at;

      words_store (place,
          words_where_equal (
              bright->vectors[k].has_overflowed, words_all (0), words_load (place), light.of[c]));
    }
  }
}

/* What a row's loop keeps in registers. */
typedef struct {
  gboolean is_used;
  Colors rows[DEVELOP_COLORS];
} Matrix;

VECTOR_INLINE Matrix
matrix_of (const FixedExposure *exposure)
{
  Matrix matrix = { exposure->has_matrix };

#pragma GCC unroll 9
  for (int k = 0; k < DEVELOP_COLORS * DEVELOP_COLORS; k++)
    matrix.rows[k / 3].of[k % 3] = signed_all (exposure->matrix_q15[k / 3][k % 3]);
  return matrix;
}

VECTOR_INLINE Colors
apply_matrix (const Matrix *matrix, Colors in, gboolean may_overflow)
{
  Colors out;

  if (!matrix->is_used)
    return in;
  EACH_COLOR (DEVELOP_COLORS)
  {
    const Words *row = matrix->rows[c].of;
    const Words red = signed_scale (in.of[0], row[0]), green = signed_scale (in.of[1], row[1]);
    const Words blue = signed_scale (in.of[2], row[2]);

    out.of[c] = may_overflow ? signed_add (signed_add (red, green), blue) : red + green + blue;
  }
  return out;
}

/* Notes the pixels whose `strongest` is above `most`, while the strip still has their levels.
 * Returns the new count. */
VECTOR_INLINE int
note_bright (Bright *bright, int count, const Strip *strip, int odd, int i, Words strongest,
    Words most, Floats first_gains, Floats second_gains)
{
  if (G_LIKELY (!signed_any_greater (strongest, most)))
    return count;
  bright->vectors[count].levels = load_colors (strip, odd, i, DEVELOP_COLORS);
  bright->vectors[count].has_overflowed = signed_max (strongest, most) - most;
  bright->vectors[count].gains[0] = first_gains;
  bright->vectors[count].gains[1] = second_gains;
  bright->vectors[count].at = i;
  return count + 1;
}

VECTOR_INLINE void
store_light (Strip *strip, int odd, int i, Colors light, int count)
{
  EACH_COLOR (count)
  {
    words_store (strip->rgb[c][odd] + i, light.of[c]);
  }
}

VECTOR_INLINE void
expose_as (Strip *strip, const FixedRecipe *recipe, int count, gboolean are_roots, int odd)
{
  const FixedExposure *exposure = &recipe->exposure;
  const Matrix matrix = matrix_of (exposure);
  const Words whole = words_all (exposure->whole_gain), black = words_all (exposure->black);
  const Words fraction = words_all (exposure->fraction_gain_q15);
  const Words root_gain = words_all (exposure->root_gain_q16);
  const int shift = exposure->root_shift;
  const Words highest = words_all (exposure->highest_level);
  const Floats gain = floats_all (exposure->to_light);
  Bright bright;
  int n_bright = 0;

  for (int i = 0, pairs = strip->pairs; i < pairs; i += LANES) {
    Colors colors = load_colors (strip, odd, i, count);

    if (count == 1)
      colors.of[0] = signed_min (colors.of[0], highest);
    else
      n_bright = note_bright (
          &bright, n_bright, strip, odd, i, strongest_of (colors, !are_roots), highest, gain, gain);
    EACH_COLOR (count)
    {
      Words value = colors.of[c];

      if (are_roots) {
        value = words_multiply_high (signed_max (value, words_all (0)) << shift, root_gain);
        value = signed_scale (value, value);
        value = signed_scale (value, value) - black;
      } else {
        value = value * whole + signed_scale (value, fraction);
      }
      colors.of[c] = value;
    }
    /* What black takes from the top of a root's light is all that it can lie under 0. */
    store_light (
        strip, odd, i, count > 1 ? apply_matrix (&matrix, colors, !are_roots) : colors, count);
  }
  if (n_bright > 0)
    mend_bright (strip, recipe, odd, &bright, n_bright);
}

#define FOR_EACH_FORM(function, strip, recipe, ...) \
  G_STMT_START \
  { \
    if ((recipe)->colors_in == 1) \
      function (strip, recipe, 1, (recipe)->levels.are_roots, __VA_ARGS__); \
    else if ((recipe)->levels.are_roots) \
      function (strip, recipe, DEVELOP_COLORS, TRUE, __VA_ARGS__); \
    else \
      function (strip, recipe, DEVELOP_COLORS, FALSE, __VA_ARGS__); \
  } \
  G_STMT_END

static void
develop_expose (Strip *strip, const FixedRecipe *recipe)
{
  for (int odd = 0; odd < 2; odd++)
    FOR_EACH_FORM (expose_as, strip, recipe, odd);
}

/* The tone grid at one row of the frame: Q10 stops by column and level. */
typedef struct {
  guint16 gains[(TONE_COLUMNS + 1) * TONE_LEVELS];
} ToneLine;

VECTOR_INLINE void
find_line (ToneLine *line, const Strip *strip, const ToneGrid *grid, float grid_y)
{
  const int above = MIN ((int) grid_y, TONE_ROWS - 2);
  const float *upper = (const float *) grid->gain_stops[above];
  const float *lower = (const float *) grid->gain_stops[above + 1];
  const int first = TONE_LEVELS * (strip->grid_x[0][0] >> STRIP_GRID_BITS);
  const int end = TONE_LEVELS * ((strip->grid_x[1][strip->pairs - 1] >> STRIP_GRID_BITS) + 2);

  for (int k = first; k < end; k += LANES) {
    Ints halves[2];

    for (int half = 0; half < 2; half++) {
      const Floats from = floats_load (upper + k + half * LANES / 2);
      const Floats to = floats_load (lower + k + half * LANES / 2);

      halves[half] = __builtin_convertvector(
          (from + (to - from) * (grid_y - (float) above)) * Q10 + 0.5f, Ints);
    }
    words_store (line->gains + k,
        signed_max (signed_from_ints (halves[0], halves[1]), signed_all (-G_MAXINT16)));
  }
  line->gains[end] = 0;
}

/* The share of f * (1 - f), for the fraction f of a number in Q10, as to_stops () and from_stops ()
 * add it to the bits of a float. */
VECTOR_INLINE Words
arch_of (Words q10, float share)
{
  const Words fraction = q10 << 6 >> 1;

  return signed_scale (
      signed_scale (fraction, G_MAXINT16 - fraction), words_all ((guint16) (share * Q10 + 0.5f)));
}

/* These two make tone_level_of (), in Q10. */
VECTOR_INLINE Words
rough_levels_of (const Floats brightness[2])
{
  const gint32 lowest = (FLOAT_EXPONENT_BIAS + TONE_LOW_STOPS) * Q10;

  return signed_from_zipped (
      ((Ints) brightness[0] >> 13) - lowest, ((Ints) brightness[1] >> 13) - lowest);
}

VECTOR_INLINE Words
true_levels_of (Words rough)
{
  rough = signed_clamp (rough, 0, (TONE_LEVELS - 1) * Q10 - 2);
  return rough + arch_of (rough, TO_STOPS_ARCH);
}

VECTOR_INLINE Words
gains_at (const guint16 *gains, Words level)
{
  return words_mix (long_table_get (gains, level >> 10), long_table_get (gains + 1, level >> 10),
      level << 6 >> 1);
}

/* Adds up the steps from column to column. A step counts exactly in full, or for nothing, outside
 * its own pixels. So it does no harm that wider vectors visit more of them. */
VECTOR_INLINE Words
look_up_gains (const ToneLine *line, const guint16 *grid_x, Words level)
{
  const gssize first = grid_x[0] >> STRIP_GRID_BITS, last = grid_x[LANES - 1] >> STRIP_GRID_BITS;
  const guint16 *gains = line->gains + first * TONE_LEVELS;
  Words ahead = words_load (grid_x) - (words_all (grid_x[0]) & words_all (-STRIP_GRID_COLUMN));
  Words before = gains_at (gains, level), stops = before;

  for (gssize column = first; column <= last; column++) {
    const Words after = gains_at (gains += TONE_LEVELS, level);
    const Words part = words_min (ahead, words_all (STRIP_GRID_COLUMN));

    stops += signed_scale (before - after, -(part << (15 - STRIP_GRID_BITS)));
    ahead -= part;
    before = after;
  }
  return stops;
}

/* As from_stops (), of Q10. */
VECTOR_INLINE Floats
gains_from_stops (Words stops, int half)
{
  const Ints bits =
      (Ints) words_zip (words_all (0), stops - arch_of (stops, FROM_STOPS_ARCH), half);

  return (Floats) ((bits >> 3) + (FLOAT_EXPONENT_BIAS << FLOAT_FRACTION_BITS));
}

/* A vector of pixels on its way through map_tones_as (). */
typedef struct {
  Floats rgb[2][DEVELOP_COLORS];
  Words stops; /* of brightness, and then of gain */
  Floats gains[2];
} Toned;

VECTOR_INLINE void
rate_brightness (
    Toned *toned, Colors levels, const FixedExposure *exposure, int count, gboolean are_roots)
{
  Floats brightness[2];

#pragma GCC unroll 2
  for (int half = 0; half < 2; half++) {
    Floats rgb[DEVELOP_COLORS];

    EACH_COLOR (count)
    {
      toned->rgb[half][c] = rgb[c] =
          floats_from_levels (levels.of[c], half, are_roots, exposure->offset);
    }
    /* As brightness_of (). */
    brightness[half] = count == 1 ? rgb[0] * exposure->to_full_scale
                                  : (0.25f * (rgb[0] + rgb[2]) + 0.5f * rgb[1] +
                                        floats_max (rgb[0], floats_max (rgb[1], rgb[2]))) *
            (0.5f * exposure->to_full_scale);
  }
  toned->stops = rough_levels_of (brightness);
}

/* Roots are never far under black. */
VECTOR_INLINE Floats
keep_convertible (Floats light, gboolean are_roots)
{
  const Floats most = floats_all (2 * G_MAXINT16);

  return floats_min (are_roots ? light : floats_max (light, -most), most);
}

VECTOR_INLINE void
map_tones_as (Strip *strip, const FixedRecipe *recipe, int count, gboolean are_roots,
    const ToneLine *line, int odd)
{
  const Matrix matrix = matrix_of (&recipe->exposure);
  const FixedExposure exposure = recipe->exposure;
  const int vectors = strip->pairs / LANES;
  Toned toned[STRIP_PAIRS / LANES];
  Bright bright;
  int n_bright = 0;

  for (int k = 0; k < vectors; k++)
    rate_brightness (
        &toned[k], load_colors (strip, odd, k * LANES, count), &exposure, count, are_roots);
  for (int k = 0; k < vectors; k++)
    toned[k].stops = true_levels_of (toned[k].stops);
  for (int k = 0; k < vectors; k++)
    toned[k].stops = look_up_gains (line, strip->grid_x[odd] + (gssize) k * LANES, toned[k].stops);
  for (int k = 0; k < vectors; k++) {
    const Words stops = toned[k].stops;

    toned[k].gains[0] = gains_from_stops (stops, 0) * exposure.to_light;
    toned[k].gains[1] = gains_from_stops (stops, 1) * exposure.to_light;
  }
  for (int k = 0; k < vectors; k++) {
    const Floats first = toned[k].gains[0], second = toned[k].gains[1];
    Colors light = { 0 };

    EACH_COLOR (count)
    {
      light.of[c] = signed_from_halves (keep_convertible (toned[k].rgb[0][c] * first, are_roots),
          keep_convertible (toned[k].rgb[1][c] * second, are_roots));
    }
    if (count > 1)
      n_bright = note_bright (&bright, n_bright, strip, odd, k * LANES,
          strongest_of (light, !are_roots), words_all (G_MAXINT16 - 1), first, second);
    store_light (
        strip, odd, k * LANES, count > 1 ? apply_matrix (&matrix, light, TRUE) : light, count);
  }
  if (n_bright > 0)
    mend_bright (strip, recipe, odd, &bright, n_bright);
}

static void
develop_map_tones (Strip *strip, const FixedRecipe *recipe, float grid_y)
{
  ToneLine line;

  find_line (&line, strip, recipe->tone_grid, grid_y);
  for (int odd = 0; odd < 2; odd++)
    FOR_EACH_FORM (map_tones_as, strip, recipe, &line, odd);
}

void
VECTOR_NAME (strip_expose_init) (RawDevelopKernels *kernels)
{
  kernels->expose = develop_expose;
  kernels->map_tones = develop_map_tones;
}
