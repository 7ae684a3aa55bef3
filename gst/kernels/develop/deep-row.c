/* Develops a row to 16 bits, in floats. */
#include "../base/vector.h"
#include "develop-kernels.h"
#include "display-curve.h"

/* Green has to come first. */
static inline void
load_plane (const DevelopSource *source, const DevelopLevels *levels, int plane, int y,
    float *const rgb[DEVELOP_COLORS])
{
  float *row = rgb[plane];
  const float *green = rgb[DEVELOP_GREEN];
  float black = develop_black_of_color (levels->black_codes, plane);
  float scale = levels->scale[plane], ceiling = levels->ceiling;
  int width = source->width;

  develop_read_codes (source, plane, y, row);
  if (source->kind == DEVELOP_SOURCE_PLANAR && plane != DEVELOP_GREEN) {
    float room = levels->vivid_room;
    EACH_LANE (x, width)
    {
      row[x] = light_from_code (row[x], black, scale, ceiling_beside (green[x], ceiling, room));
    }
    return;
  }
  EACH_LANE (x, width)
  {
    row[x] = light_from_code (row[x], black, scale, ceiling);
  }
}

/* Turns a row of tone levels into gains in stops. */
static inline void
look_up_gains (const DeepRows *self, const ToneGrid *grid, const DevelopSource *source, int y)
{
  float *row = self->tone_row;
  float grid_y = tone_grid_row_of (y, source->height);
  int above = MIN ((int) grid_y, TONE_ROWS - 2);
  float line[TONE_COLUMNS * TONE_LEVELS];
  const float *upper = (const float *) grid->gain_stops[above];
  const float *lower = (const float *) grid->gain_stops[above + 1];
  EACH_LANE (i, TONE_COLUMNS * TONE_LEVELS)
  {
    line[i] = mix (upper[i], lower[i], grid_y - (float) above);
  }

  int width = source->width, before = self->columns_before;
  float columns_a_pixel = (TONE_COLUMNS - 1) / (float) (before + width + self->columns_after);
  EACH_LANE (x, width)
  {
    float grid_x = ((float) (before + x) + 0.5f) * columns_a_pixel;
    int left = MIN ((int) grid_x, TONE_COLUMNS - 2);
    int level = (int) row[x], cell = left * TONE_LEVELS + level;
    float share = row[x] - (float) level;
    row[x] = mix (mix (line[cell], line[cell + 1], share),
        mix (line[cell + TONE_LEVELS], line[cell + TONE_LEVELS + 1], share), grid_x - (float) left);
  }
}

static inline void
map_tones (DeepRows *self, const ToneGrid *grid, const DevelopSource *source, int y)
{
  float *red = self->rgb[DEVELOP_RED], *green = self->rgb[DEVELOP_GREEN];
  float *blue = self->rgb[DEVELOP_BLUE], *row = self->tone_row;
  int width = source->width;

  if (source->kind == DEVELOP_SOURCE_MONO) {
    EACH_LANE (x, width)
    {
      row[x] = tone_level_of (red[x]);
    }
    look_up_gains (self, grid, source, y);
    EACH_LANE (x, width)
    {
      red[x] *= from_stops (row[x]);
    }
    return;
  }
  EACH_LANE (x, width)
  {
    row[x] = tone_level_of (at_least (brightness_of (red[x], green[x], blue[x]), 0));
  }
  look_up_gains (self, grid, source, y);
  EACH_LANE (x, width)
  {
    float gain = from_stops (row[x]);
    red[x] *= gain;
    green[x] *= gain;
    blue[x] *= gain;
  }
}

static inline void
apply_matrix (float *const rgb[DEVELOP_COLORS], const DevelopRecipe *recipe, int width)
{
  float *red = rgb[DEVELOP_RED], *green = rgb[DEVELOP_GREEN], *blue = rgb[DEVELOP_BLUE];
  float m[DEVELOP_COLORS][DEVELOP_COLORS];

  memcpy (m, recipe->matrix, sizeof m);
  EACH_LANE (x, width)
  {
    float r = red[x], g = green[x], b = blue[x];
    red[x] = m[0][0] * r + m[0][1] * g + m[0][2] * b;
    green[x] = m[1][0] * r + m[1][1] * g + m[1][2] * b;
    blue[x] = m[2][0] * r + m[2][1] * g + m[2][2] * b;
  }
}

static inline void
merge_to_luminance (float *const rgb[DEVELOP_COLORS], int width)
{
  float *red = rgb[DEVELOP_RED], *green = rgb[DEVELOP_GREEN], *blue = rgb[DEVELOP_BLUE];

  EACH_LANE (x, width)
  {
    red[x] = DEVELOP_RED_LUMINANCE * red[x] + DEVELOP_GREEN_LUMINANCE * green[x] +
        DEVELOP_BLUE_LUMINANCE * blue[x];
  }
}

/* Limits the strongest and the weakest colour of each pixel, by the curve or else by clipping. The
 * third keeps its place between them, and so the hue stays. */
__attribute__ ((always_inline)) static inline void
fit_colors (float *const rgb[DEVELOP_COLORS], DisplayCurve curve, gboolean is_curved, int width)
{
  float *red = rgb[DEVELOP_RED], *green = rgb[DEVELOP_GREEN], *blue = rgb[DEVELOP_BLUE];

  EACH_LANE (x, width)
  {
    float r = red[x], g = green[x], b = blue[x];
    /* If all three are negative, `high` may be any of them: the pixel is black anyway. */
    float low = least_of (r, g, b), high = at_least (r, at_least (g, b));
    float bottom = is_curved ? display_light (curve, low) : within (low * curve.gain, 0, 1);
    float top = is_curved ? display_light (curve, high) : within (high * curve.gain, 0, 1);
    float slope = (top - bottom) / at_least (high - low, 1e-20f);
    red[x] = bottom + (r - low) * slope;
    green[x] = bottom + (g - low) * slope;
    blue[x] = bottom + (b - low) * slope;
  }
}

/* Returns the gain that is still to be applied. */
static inline float
fit_to_display (
    float *const rgb[DEVELOP_COLORS], int colors, const DevelopRecipe *recipe, int width)
{
  const DisplayCurve curve = display_curve_of (recipe);
  float *grey = rgb[0];

  if (!develop_recipe_is_curved (recipe)) {
    if (colors == 1 || !develop_recipe_needs_fit (recipe))
      return recipe->gain;
    fit_colors (rgb, curve, FALSE, width);
  } else if (colors > 1) {
    fit_colors (rgb, curve, TRUE, width);
  } else {
    EACH_LANE (x, width)
    {
      grey[x] = display_light (curve, grey[x]);
    }
  }
  return 1;
}

static inline void
encode_row (float *row, float gain, int width)
{
  EACH_LANE (x, width)
  {
    row[x] = encode_srgb (within (row[x] * gain, 0, 1));
  }
}

static inline guint32
quantise (float value, float scale, float top_code)
{
  return (gint32) within (value * scale + 0.5f, 0, top_code);
}

static inline void
store_word (guint8 *out, int index, guint16 word)
{
  memcpy (out + 2 * (gssize) index, &word, sizeof word);
}

static inline void
store_long (guint8 *out, int index, guint32 word)
{
  memcpy (out + 4 * (gssize) index, &word, sizeof word);
}

static inline void
pack_16_bit (guint8 *out, DevelopLayout layout, const float *a, const float *b, const float *c,
    float gain, int width)
{
  float top = G_MAXUINT16, scale = gain * top;

  if (layout == DEVELOP_LAYOUT_GRAY16_LE) {
    EACH_LANE (x, width)
    {
      store_word (out, x, GUINT16_TO_LE (quantise (a[x], scale, top)));
    }
  } else if (layout == DEVELOP_LAYOUT_RGBA16_LE) {
    EACH_LANE (x, width)
    {
      store_long (out, 2 * x,
          GUINT32_TO_LE (quantise (a[x], scale, top) | quantise (b[x], scale, top) << 16));
      store_long (out, 2 * x + 1, GUINT32_TO_LE (quantise (c[x], scale, top) | 0xffff0000u));
    }
  } else {
    EACH_LANE (x, width)
    {
      store_word (out, 4 * x, G_MAXUINT16);
      store_word (out, 4 * x + 1, quantise (a[x], scale, top));
      store_word (out, 4 * x + 2, quantise (b[x], scale, top));
      store_word (out, 4 * x + 3, quantise (c[x], scale, top));
    }
  }
}

static __attribute__ ((flatten)) void
develop_deep_row (DeepRows *self, const DevelopRecipe *recipe, const DevelopSource *source,
    const DevelopTarget *target, int y)
{
  int width = source->width;
  int colors = source->kind == DEVELOP_SOURCE_MONO ? 1 : DEVELOP_COLORS;
  DevelopLayout layout = target->layout;

  for (int i = 0; i < colors && source->kind != DEVELOP_SOURCE_BAYER; i++)
    load_plane (source, &recipe->levels, (DEVELOP_GREEN + i) % colors, y, self->rgb);
  if (recipe->tone_grid)
    map_tones (self, recipe->tone_grid, source, y);
  if (colors > 1 && recipe->has_matrix)
    apply_matrix (self->rgb, recipe, width);
  if (colors > 1 && layout == DEVELOP_LAYOUT_GRAY16_LE) {
    merge_to_luminance (self->rgb, width);
    colors = 1;
  }

  float gain = fit_to_display (self->rgb, colors, recipe, width);
  if (recipe->srgb) {
    for (int color = 0; color < colors; color++)
      encode_row (self->rgb[color], gain, width);
    gain = 1;
  }

  const float *first = self->rgb[target->blue_first ? colors - 1 : 0];
  const float *second = self->rgb[colors / 2];
  const float *third = self->rgb[target->blue_first ? 0 : colors - 1];
  pack_16_bit (target->data + y * target->stride_bytes, layout, first, second, third, gain, width);
}

void
VECTOR_NAME (deep_row_init) (RawDevelopKernels *kernels)
{
  kernels->deep_row = develop_deep_row;
}
