#include "fixed-recipe.h"

#include "display-curve.h"
#include "follow-green.h"

#define Q15 32768.0f
/* Roots resolve a code of the output while the brightest light is at most this many times white.
 * Light beyond that is clipped. */
#define WIDEST_RANGE 65536.0f
/* A tone grid brings bright light down. With a greater lift than this, light that was clipped could
 * come into view. */
#define GREATEST_LIFT (WIDEST_RANGE / 16)
/* How far a root may fall short, as a share. */
#define ROOT_ERROR 0.0005f
/* Under the top of 15 bits, for the roundings of a gain and the matrix. */
#define ROUNDING_ROOM 4

/* How light maps to levels. */
typedef struct {
  gboolean are_roots;
  float top_light, offset, top_level;
} Scale;

static gint16
to_signed (float value)
{
  return (gint16) lrintf (CLAMP (value, -G_MAXINT16, G_MAXINT16));
}

static float
fourth_root (float value)
{
  return sqrtf (sqrtf (value));
}

static float
level_of (const Scale *scale, float light)
{
  const float share =
      (MIN (light, scale->top_light) + scale->offset) / (scale->top_light + scale->offset);

  return scale->top_level * (scale->are_roots ? fourth_root (share) : share);
}

/* Roots are also taken where even steps of 16 bits would show in the output. */
static Scale
choose_scale (const DevelopRecipe *recipe, const DevelopSource *source)
{
  const gboolean is_bayer = source->kind == DEVELOP_SOURCE_BAYER;
  const gboolean is_directional = is_bayer && recipe->demosaic == DEMOSAIC_DIRECTIONAL;
  float top = MIN (develop_recipe_top_light (recipe), WIDEST_RANGE / recipe->shadow_gain);

  if (source->kind == DEVELOP_SOURCE_MONO && !recipe->tone_grid)
    top = MIN (top, recipe->peak / recipe->gain + recipe->veil);
  top = MAX (top, 0x1p-40f);

  const float top_level = is_directional ? FIXED_TOP_LEVEL : FIXED_PLAIN_TOP_LEVEL;
  const float slope_at_black = (recipe->srgb ? 12.92f : 1) / (recipe->toe > 0 ? 3.0f : 1);
  const float step_codes = top / top_level * recipe->shadow_gain * slope_at_black * G_MAXUINT8;
  /* The directional demosaic rounds many times over. */
  const gboolean is_coarse = step_codes > (is_directional ? 0.2f : 0.6f);

  if (is_coarse || (is_bayer && develop_recipe_wants_roots (recipe)))
    return (Scale){ TRUE, top, develop_recipe_root_offset (recipe), FIXED_TOP_LEVEL };
  return (Scale){ FALSE, top, 0, top_level };
}

static void
init_vivid_room (FixedLevels *self, const DevelopLevels *levels, const Scale *scale)
{
  const float ceiling = level_of (scale, levels->ceiling);
  const float span = ceiling - level_of (scale, (1 - DEVELOP_CLOSING_SHARE) * levels->ceiling);
  const float whole = scale->top_level - ceiling;
  const float half = level_of (scale, levels->ceiling * (1 + levels->vivid_room / 2)) - ceiling;

  /* Clipped green has to close the room, whatever the error of its root. */
  self->ceiling =
      to_signed (scale->are_roots && levels->vivid_room > 0 ? ceiling * (1 - ROOT_ERROR) : ceiling);
  self->closing_span = MAX (to_signed (span), 1);
  self->closing_to_q15 = G_MAXINT16 / self->closing_span;

  /* The whole-number factor falls short of 1, and the parabola is stretched to make up for it. */
  const float end = (float) (self->closing_span * self->closing_to_q15) / Q15;
  const float bulge = CLAMP (4 * half - 2 * whole, 0, whole);
  self->opening[0] = to_signed ((whole + bulge) / end);
  self->opening[1] = to_signed (-bulge / (end * end));
}

static void
init_levels (
    FixedLevels *self, const DevelopLevels *levels, const DevelopSource *source, const Scale *scale)
{
  const float full = scale->top_light + scale->offset;
  const float unit = scale->top_level / (scale->are_roots ? fourth_root (full) : full);
  const gboolean has_room = source->kind == DEVELOP_SOURCE_PLANAR ||
      (source->kind == DEVELOP_SOURCE_BAYER && source->width > 1);

  self->are_roots = scale->are_roots;
  self->least = scale->offset / full;
  self->light = (FixedSite){ -scale->offset, 1 / full, FIXED_TOP_LEVEL };
  init_vivid_room (self, levels, scale);
  for (int site = 0; site < DEVELOP_SITES; site++) {
    const int color = develop_color_of_site (site);
    const float black = source->kind == DEVELOP_SOURCE_BAYER
        ? levels->black_codes[site]
        : develop_black_of_color (levels->black_codes, color);

    self->sites[site] = (FixedSite){ black - scale->offset / levels->scale[color],
      levels->scale[color] / full * (scale->are_roots ? 1 : scale->top_level),
      color != DEVELOP_GREEN && has_room ? (guint16) scale->top_level : self->ceiling };
  }
  self->telling_spread = MAX (to_signed (4 * TELLING_SPREAD * unit * unit / Q15), 1);
}

/* Returns what the matrix was divided by, so that none of its sums overflows. */
static float
init_matrix (FixedRecipe *self, const DevelopRecipe *recipe)
{
  static const float luminance[] = { DEVELOP_RED_LUMINANCE, DEVELOP_GREEN_LUMINANCE,
    DEVELOP_BLUE_LUMINANCE };
  float matrix[DEVELOP_COLORS][DEVELOP_COLORS] = { 0 }, divisor = 1;

  self->exposure.has_matrix = self->colors_in > 1 && (recipe->has_matrix || self->colors_out == 1);
  if (!self->exposure.has_matrix)
    return 1;
  for (int out = 0; out < DEVELOP_COLORS; out++) {
    float gains = 0, losses = 0;

    for (int in = 0; in < DEVELOP_COLORS; in++) {
      for (int via = 0; via < DEVELOP_COLORS; via++)
        matrix[out][in] += (self->colors_out == 1 ? luminance[via] : (float) (via == out)) *
            (recipe->has_matrix ? recipe->matrix[via][in] : (float) (via == in));
      gains += MAX (matrix[out][in], 0);
      losses += MAX (-matrix[out][in], 0);
    }
    divisor = MAX (divisor, MAX (gains, losses));
  }
  for (int out = 0; out < DEVELOP_COLORS; out++)
    for (int in = 0; in < DEVELOP_COLORS; in++)
      self->exposure.matrix_q15[out][in] = to_signed (matrix[out][in] / divisor * Q15);
  return divisor;
}

/* `unit` is what a light of 1 is to become. */
static void
init_exposure (FixedExposure *self, const Scale *scale, float unit)
{
  const float full = scale->top_light + scale->offset, top = scale->top_level;
  const float wanted = scale->are_roots ? Q15 * fourth_root (full * unit / Q15) : full * unit;
  const float gain = MIN (wanted / top, G_MAXINT16);

  self->whole_gain = (guint16) gain;
  self->fraction_gain_q15 = to_signed ((gain - (float) self->whole_gain) * Q15);
  self->root_shift = g_bit_nth_msf (self->whole_gain, -1) + 1;
  self->root_gain_q16 = (guint16) MIN (ldexpf (gain, 16 - self->root_shift) + 0.5f, G_MAXUINT16);
  self->highest_level = (guint16) MIN ((G_MAXINT16 - ROUNDING_ROOM) / gain, G_MAXINT16 - 1);
  self->black = to_signed (scale->offset * unit);
  self->to_full_scale = full / (scale->are_roots ? top * top * top * top : top);
  self->offset = scale->offset / self->to_full_scale;
  self->to_light = self->to_full_scale * unit;
}

/* Each cubic meets the curve at both ends, so there is no step, and black and white are exact. */
static void
fit_curve (FixedCurve *self, const DisplayCurve *tones, gboolean srgb)
{
  static const float nodes[] = { 2, 1.75f, 1.25f, 1 };

  for (int octave = 0; octave < FIXED_OCTAVES; octave++) {
    float at[G_N_ELEMENTS (nodes)];

    for (guint i = 0; i < G_N_ELEMENTS (nodes); i++) {
      float light = FIXED_CURVE_START * ((float) (1 << octave) * nodes[i] - 1) / (2 * FIXED_WHITE);

      light = tones ? tone_light (*tones, light * tones->peak) : light;
      at[i] = FIXED_WHITE * (srgb ? encode_srgb (light) : light);
    }

    const gint16 end = to_signed (at[0]), rise = (gint16) (end - to_signed (at[3]));
    const gint16 square = to_signed ((32 * at[0] - 56 * at[1] + 40 * at[2] - 16 * at[3]) / 3);
    const gint16 cube = to_signed ((16 * at[0] - 32 * at[1] + 32 * at[2] - 16 * at[3]) / 3);
    self->terms[0][octave] = end;
    self->terms[1][octave] = rise + square - cube;
    self->terms[2][octave] = square;
    self->terms[3][octave] = cube;
  }
}

static void
init_display (FixedDisplay *self, const DevelopRecipe *recipe)
{
  const DisplayCurve curve = display_curve_of (recipe);
  const gboolean is_curved = develop_recipe_is_curved (recipe);

  /* What the peak leaves of 15 bits is room for brighter light, which else takes a slower way. */
  self->to_argument = recipe->peak > 2 ? 4 : 8;
  self->peak = 2 * FIXED_WHITE / self->to_argument;
  const float veil =
      is_curved ? recipe->veil * recipe->gain / recipe->peak * (float) self->peak : 0;
  self->veil = to_signed (MIN (veil, (float) (G_MAXINT16 - self->peak)));
  self->keeps_hue = develop_recipe_needs_fit (recipe);
  self->has_curves = is_curved || recipe->srgb;
  fit_curve (&self->toned, is_curved ? &curve : NULL, FALSE);
  fit_curve (&self->encoded, NULL, recipe->srgb);
  fit_curve (&self->both, is_curved ? &curve : NULL, recipe->srgb);
}

/* ITU-R BT.601, 709 and 2020 differ in kr and kb alone. */
static FixedYuv
yuv_of (const DevelopYuv *yuv)
{
  const float luma = Q15 * (yuv->is_full_range ? 1 : 219.0f / 255);
  const float chroma = Q15 * (yuv->is_full_range ? 0.5f : 112.0f / 255);

  return (FixedYuv){
    .luma = { to_signed (luma * yuv->kr), to_signed (luma * yuv->kb) },
    .cb = { to_signed (-chroma * yuv->kr / (1 - yuv->kb)), to_signed (chroma) },
    .cr = { to_signed (chroma), to_signed (-chroma * yuv->kb / (1 - yuv->kr)) },
    .green_to_luma = to_signed (luma),
    .luma_offset = yuv->is_full_range ? 0 : 16 * 128,
  };
}

void
fixed_recipe_init (FixedRecipe *self, const DevelopRecipe *recipe, const DevelopSource *source,
    const DevelopTarget *target)
{
  const Scale scale = choose_scale (recipe, source);

  *self = (FixedRecipe){ .tone_grid = recipe->tone_grid };
  self->colors_in = source->kind == DEVELOP_SOURCE_MONO ? 1 : DEVELOP_COLORS;
  self->colors_out = target->layout == DEVELOP_LAYOUT_GRAY8 ? 1 : self->colors_in;
  self->demosaics_in_floats = scale.are_roots && fixed_recipe_may_need_floats (recipe, source);
  self->is_all_in_floats = recipe->tone_grid &&
      recipe->shadow_gain > GREATEST_LIFT * recipe->gain &&
      recipe->shadow_gain * develop_recipe_top_light (recipe) > WIDEST_RANGE;
  init_levels (&self->levels, &recipe->levels, source, &scale);
  init_display (&self->display, recipe);
  init_exposure (&self->exposure, &scale,
      recipe->gain * (float) self->display.peak / recipe->peak * init_matrix (self, recipe));
  if (target->layout == DEVELOP_LAYOUT_YUV420)
    self->yuv = yuv_of (&target->yuv);
}
