/* A recipe in the 16-bit numbers that develop a frame to 8 bits. A sample goes through three forms:
 *
 * - A level is balanced light or its fourth root, scaled so that the brightest fills the range.
 * - Light comes after all gains and the matrix, and is scaled to the display's range.
 * - What is shown is the output code, in Q7. */
#pragma once

#include "recipe.h"

/* The range of levels. Differences of differences need room for 2.8 times as much. */
#define FIXED_TOP_LEVEL (255 * 45)
/* For a demosaic that takes no differences. Both are whole steps of an 8-bit code. */
#define FIXED_PLAIN_TOP_LEVEL (255 * 128)
#define FIXED_WHITE (255 * 128)

#define FIXED_OCTAVES 8
/* A curve's argument runs from here to 65535. */
#define FIXED_CURVE_START 256

/* From the codes of one site or plane to levels. */
typedef struct {
  float zero_codes;
  float scale; /* to levels, or for roots to 1 at the top */
  guint16 limit;
} FixedSite;

typedef struct {
  gboolean are_roots;
  float least; /* roots: black, as a share of the top */
  FixedSite sites[DEVELOP_SITES];
  FixedSite light; /* roots: for floats that are balanced light already */
  /* ceiling_beside (), as a parabola in how far green lies under the ceiling. */
  guint16 ceiling, closing_span, closing_to_q15, opening[2];
  guint16 telling_spread;
} FixedLevels;

typedef struct {
  /* Without a tone grid: a factor for levels, in one form for even steps and one for roots, the
   * highest level that it suits, and black after it. */
  guint16 whole_gain, fraction_gain_q15, root_shift, root_gain_q16, highest_level, black;
  /* For floats: a level, or its fourth power, less `offset` is light after these factors. */
  float offset, to_full_scale, to_light;
  gboolean has_matrix;
  gint16 matrix_q15[DEVELOP_COLORS][DEVELOP_COLORS];
} FixedExposure;

/* A cubic for each octave of the argument, in Octave's `rest`. */
typedef struct {
  guint16 terms[4][FIXED_OCTAVES];
} FixedCurve;

typedef struct {
  guint16 veil, peak; /* in light; the peak is counted from the veil */
  guint16 to_argument; /* a factor that takes the peak to the end of a curve */
  gboolean keeps_hue; /* else no colour can leave the display's range */
  gboolean has_curves; /* else light is shown in proportion */
  FixedCurve toned; /* from light to toned light, where FIXED_WHITE is white */
  FixedCurve encoded; /* from toned light to shown */
  FixedCurve both;
} FixedDisplay;

/* Factors for red and blue minus green, all shown, in Q15. */
typedef struct {
  gint16 luma[2], cb[2], cr[2];
  gint16 green_to_luma, luma_offset;
} FixedYuv;

typedef struct {
  int colors_in, colors_out; /* 1 or 3, before and after the matrix */
  gboolean demosaics_in_floats;
  gboolean is_all_in_floats; /* up to what is shown */
  FixedLevels levels;
  const ToneGrid *tone_grid;
  FixedExposure exposure;
  FixedDisplay display;
  FixedYuv yuv;
} FixedRecipe;

/* A demosaic that works on light itself cannot be given roots. Where the range is too wide for
 * anything else, it runs in floats, and the roots are taken afterwards. */
static inline gboolean
fixed_recipe_may_need_floats (const DevelopRecipe *recipe, const DevelopSource *source)
{
  return source->kind == DEVELOP_SOURCE_BAYER && recipe->demosaic != DEMOSAIC_NONE &&
      !develop_recipe_wants_roots (recipe);
}

void fixed_recipe_init (FixedRecipe *self, const DevelopRecipe *recipe, const DevelopSource *source,
    const DevelopTarget *target);
