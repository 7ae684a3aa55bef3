/* The directional method interpolates green minus colour, which is far smoother than either. It
 * estimates that difference along rows and along columns, and blends the estimates from the four
 * sides of a pixel by how steady each is. Red and blue then follow green.
 *
 * Every stage keeps a ring of rows. A row is stored as its even and its odd columns, so that the
 * pixels of one colour lie side by side and each loop is plain vector work. */
#include "../base/vector.h"
#include "develop-kernels.h"
#include "follow-green.h"

typedef enum {
  LIGHT,
  ROW_DIFFERENCE,
  COLUMN_DIFFERENCE,
  ROW_CHANGE,
  COLUMN_CHANGE,
  /* These exist at red and blue pixels only. */
  ROW_ROUGHNESS,
  COLUMN_ROUGHNESS,
  FOUND_GREEN,
  OWN_DIFFERENCE, /* green minus the pixel's colour */
  OTHER_DIFFERENCE, /* green minus the colour on its diagonals */
  STAGES,
} Stage;

G_STATIC_ASSERT (STAGES == DEEP_STAGES);

/* Keeps the weights finite on flat areas. Well under one code of 16 bits. */
#define LEAST_ROUGHNESS 1e-6f
#define STEP_SHARE (1.0f / (1 << STEP_SHIFT))

/* A stage's values at columns x, x + 2, x + 4 and so on. */
static inline float *
at (const DeepDemosaic *self, Stage stage, int x, int y)
{
  gsize row = stage * DEEP_RING_ROWS + (y + 2 * DEEP_RING_ROWS) % DEEP_RING_ROWS;
  return self->rings + (2 * row + (x & 1)) * self->half_row_floats + 2 * DEEP_MARGIN_PAIRS +
      (x >> 1);
}

#define FIRST_COLUMN (-2 * DEEP_MARGIN_PAIRS)

static inline int
padded_pairs (const DeepDemosaic *self)
{
  return self->pairs + 2 * DEEP_MARGIN_PAIRS;
}

/* 0 or 1: the first column of a row that is not green. */
static inline int
color_column (const DeepDemosaic *self, int y)
{
  return (self->source->red_x ^ self->source->red_y ^ y) & 1;
}

/* Loads a row's red or blue again, with the room that the greens beside each sample leave. A white
 * highlight has none up to its very edge, so it gets no coloured fringe. */
static inline void
load_vivid (DeepDemosaic *self, int row, int y)
{
  const DevelopLevels *levels = &self->recipe->levels;
  int column = color_column (self, row), site = develop_source_site_at (self->source, column, row);
  float black = levels->black_codes[site], scale = levels->scale[develop_color_of_site (site)];
  float ceiling = levels->ceiling, room = levels->vivid_room;
  int x = FIRST_COLUMN + 2 + column, count = padded_pairs (self) - 2;
  const float *codes = self->codes + 2 + column;
  const float *left = at (self, LIGHT, x - 1, y), *right = at (self, LIGHT, x + 1, y);
  float *out = at (self, LIGHT, x, y);

  EACH_LANE (i, count)
  {
    out[i] = light_from_code (
        codes[2 * i], black, scale, ceiling_beside (at_least (left[i], right[i]), ceiling, room));
  }
}

static inline void
load_light (DeepDemosaic *self, int y)
{
  const DevelopSource *source = self->source;
  int row = develop_reflect (y, source->height);
  float *codes = self->codes - FIRST_COLUMN;

  develop_read_codes (source, 0, row, codes);
  for (int x = FIRST_COLUMN; x < 0; x++)
    codes[x] = codes[develop_reflect (x, source->width)];
  for (int x = source->width; x < 2 * (self->pairs + DEEP_MARGIN_PAIRS); x++)
    codes[x] = codes[develop_reflect (x, source->width)];

  int even_site = develop_source_site_at (source, 0, row);
  int odd_site = develop_source_site_at (source, develop_reflect (1, source->width), row);
  const DevelopLevels *levels = &self->recipe->levels;
  float even_scale = levels->scale[develop_color_of_site (even_site)];
  float odd_scale = levels->scale[develop_color_of_site (odd_site)];
  float even_black = levels->black_codes[even_site], odd_black = levels->black_codes[odd_site];
  float ceiling = levels->ceiling, offset = develop_recipe_root_offset (self->recipe);
  float *even = at (self, LIGHT, FIRST_COLUMN, y), *odd = at (self, LIGHT, FIRST_COLUMN + 1, y);
  int count = padded_pairs (self);

  codes += FIRST_COLUMN;
  EACH_LANE (i, count)
  {
    even[i] = light_from_code (codes[2 * i], even_black, even_scale, ceiling);
    odd[i] = light_from_code (codes[2 * i + 1], odd_black, odd_scale, ceiling);
  }
  if (levels->vivid_room > 0 && source->width > 1)
    load_vivid (self, row, y);
  if (develop_recipe_wants_roots (self->recipe)) {
    EACH_LANE (i, count)
    {
      even[i] = sqrtf (sqrtf (even[i] + offset));
      odd[i] = sqrtf (sqrtf (odd[i] + offset));
    }
  }
}

/* The neighbours' mean, corrected by the curvature of the pixel's own colour, minus the pixel. */
static inline void
estimate_difference (DeepDemosaic *self, Stage stage, int x, int y, int dx, int dy)
{
  const float *centre = at (self, LIGHT, x, y);
  const float *before = at (self, LIGHT, x - dx, y - dy), *after = at (self, LIGHT, x + dx, y + dy);
  const float *far_before = at (self, LIGHT, x - 2 * dx, y - 2 * dy);
  const float *far_after = at (self, LIGHT, x + 2 * dx, y + 2 * dy);
  float *out = at (self, stage, x, y);
  float half = (x & 1) == color_column (self, y) ? 0.5f : -0.5f;
  int count = padded_pairs (self);

  EACH_LANE (i, count)
  {
    float twice = 2 * centre[i], curvature = twice - far_before[i] - far_after[i];
    out[i] = half * (before[i] + after[i] - twice + CURVATURE_SHARE * curvature);
  }
}

static inline void
measure_change (DeepDemosaic *self, Stage stage, Stage difference, int x, int y, int dx, int dy)
{
  const float *before = at (self, difference, x - dx, y - dy);
  const float *after = at (self, difference, x + dx, y + dy);
  const float *light_before = at (self, LIGHT, x - dx, y - dy);
  const float *light_after = at (self, LIGHT, x + dx, y + dy);
  float *out = at (self, stage, x, y);
  int count = padded_pairs (self);

  EACH_LANE (i, count)
  {
    out[i] = fabsf (after[i] - before[i]) + STEP_SHARE * fabsf (light_after[i] - light_before[i]);
  }
}

static inline void
sum_roughness (DeepDemosaic *self, Stage stage, Stage change, int x, int y)
{
  const float *taps[9];
  for (int k = 0; k < 9; k++)
    taps[k] = at (self, change, x + k % 3 - 1, y + k / 3 - 1);
  float *out = at (self, stage, x, y);
  int count = padded_pairs (self);

  EACH_LANE (i, count)
  {
    out[i] = (taps[0][i] + taps[1][i] + taps[2][i]) + (taps[3][i] + taps[4][i] + taps[5][i]) +
        (taps[6][i] + taps[7][i] + taps[8][i]) + LEAST_ROUGHNESS;
  }
}

/* One side of a pixel: the differences that lead away from it, and how rough they are. */
typedef struct {
  const float *difference[3];
  const float *roughness[2];
} Side;

static inline Side
side_of (const DeepDemosaic *self, int x, int y, int dx, int dy)
{
  Stage difference = dx ? ROW_DIFFERENCE : COLUMN_DIFFERENCE;
  Stage roughness = dx ? ROW_ROUGHNESS : COLUMN_ROUGHNESS;
  return (Side){
    { at (self, difference, x, y), at (self, difference, x + dx, y + dy),
        at (self, difference, x + 2 * dx, y + 2 * dy) },
    { at (self, roughness, x, y), at (self, roughness, x + 2 * dx, y + 2 * dy) },
  };
}

static inline float
side_weight (const Side *side, int i)
{
  float roughness = side->roughness[0][i] + side->roughness[1][i];
  return 1 / (roughness * roughness);
}

static inline float
side_difference (const Side *side, int i)
{
  return 0.5f * side->difference[0][i] + 0.375f * side->difference[1][i] +
      0.125f * side->difference[2][i];
}

static inline void
blend_sides (DeepDemosaic *self, int x, int y)
{
  Side left = side_of (self, x, y, -1, 0), right = side_of (self, x, y, 1, 0);
  Side up = side_of (self, x, y, 0, -1), down = side_of (self, x, y, 0, 1);
  const float *color = at (self, LIGHT, x, y);
  float *out = at (self, OWN_DIFFERENCE, x, y), *green = at (self, FOUND_GREEN, x, y);
  int count = padded_pairs (self);

  EACH_LANE (i, count)
  {
    float l = side_weight (&left, i), r = side_weight (&right, i);
    float u = side_weight (&up, i), d = side_weight (&down, i);
    out[i] = (l * side_difference (&left, i) + r * side_difference (&right, i) +
                 u * side_difference (&up, i) + d * side_difference (&down, i)) /
        (l + r + u + d);
    green[i] = color[i] + out[i];
  }
}

/* A stage's values at the four neighbours of each pixel. */
typedef struct {
  const float *rows[4];
} Four;

#define FOUR_AT(four, i) \
  { \
    (four).rows[0][i], (four).rows[1][i], (four).rows[2][i], (four).rows[3][i] \
  }

static inline Four
on_diagonals (const DeepDemosaic *self, Stage stage, int x, int y)
{
  return (Four){ { at (self, stage, x - 1, y - 1), at (self, stage, x + 1, y - 1),
      at (self, stage, x - 1, y + 1), at (self, stage, x + 1, y + 1) } };
}

static inline Four
on_sides (const DeepDemosaic *self, Stage in_row, Stage in_column, int x, int y)
{
  return (Four){ { at (self, in_row, x - 1, y), at (self, in_row, x + 1, y),
      at (self, in_column, x, y - 1), at (self, in_column, x, y + 1) } };
}

static inline void
follow_diagonals (DeepDemosaic *self, int x, int y)
{
  Four greens = on_diagonals (self, FOUND_GREEN, x, y);
  Four differences = on_diagonals (self, OWN_DIFFERENCE, x, y);
  const float *green = at (self, FOUND_GREEN, x, y);
  float *out = at (self, OTHER_DIFFERENCE, x, y);
  int count = padded_pairs (self);

  EACH_LANE (i, count)
  {
    out[i] = follow_green (green[i],
        (Neighbours){
            FOUR_AT (greens, i), FOUR_AT (differences, i), { 0.25f, 0.25f, 0.25f, 0.25f } });
  }
}

/* Takes in one row, and moves each stage on as far as the one before it allows. */
static inline void
feed_row (DeepDemosaic *self)
{
  int y = self->next_input_row++;

  load_light (self, y);
  if (self->recipe->demosaic != DEMOSAIC_DIRECTIONAL)
    return;
  for (int x = FIRST_COLUMN; x < FIRST_COLUMN + 2; x++) {
    estimate_difference (self, ROW_DIFFERENCE, x, y - 2, 1, 0);
    estimate_difference (self, COLUMN_DIFFERENCE, x, y - 2, 0, 1);
    measure_change (self, ROW_CHANGE, ROW_DIFFERENCE, x, y - 3, 1, 0);
    measure_change (self, COLUMN_CHANGE, COLUMN_DIFFERENCE, x, y - 3, 0, 1);
  }
  int x = FIRST_COLUMN + color_column (self, y);
  sum_roughness (self, ROW_ROUGHNESS, ROW_CHANGE, x, y - 4);
  sum_roughness (self, COLUMN_ROUGHNESS, COLUMN_CHANGE, x, y - 4);
  blend_sides (self, x, y - 6);
  follow_diagonals (self, x ^ 1, y - 7);
}

/* An output row, by role: "own" is whichever of red and blue the row has samples of. */
typedef struct {
  float *own;
  float *green;
  float *other;
} RowColors;

/* cx and gx are the first colour and green columns. Constants let the stores be vectorised. */
static inline void
write_directional (const DeepDemosaic *self, int y, int cx, int gx, RowColors out)
{
  const float *color = at (self, LIGHT, cx, y), *green = at (self, LIGHT, gx, y);
  Four greens = on_sides (self, FOUND_GREEN, FOUND_GREEN, gx, y);
  Four own = on_sides (self, OWN_DIFFERENCE, OTHER_DIFFERENCE, gx, y);
  Four other = on_sides (self, OTHER_DIFFERENCE, OWN_DIFFERENCE, gx, y);
  Four rough = on_sides (self, ROW_ROUGHNESS, COLUMN_ROUGHNESS, gx, y);
  int count = self->pairs;

  EACH_LANE (i, count)
  {
    float l = 1 / rough.rows[0][i], r = 1 / rough.rows[1][i];
    float u = 1 / rough.rows[2][i], d = 1 / rough.rows[3][i];
    float norm = 1 / (l + r + u + d), found_green = greens.rows[cx][i];
    Neighbours of_own = { FOUR_AT (greens, i), FOUR_AT (own, i),
      { l * norm, r * norm, u * norm, d * norm } };
    Neighbours of_other = { FOUR_AT (greens, i), FOUR_AT (other, i),
      { l * norm, r * norm, u * norm, d * norm } };
    out.own[2 * i + cx] = color[i];
    out.own[2 * i + gx] = green[i] - follow_green (green[i], of_own);
    out.green[2 * i + cx] = found_green;
    out.green[2 * i + gx] = green[i];
    out.other[2 * i + cx] = found_green - other.rows[cx][i];
    out.other[2 * i + gx] = green[i] - follow_green (green[i], of_other);
  }
}

static inline void
write_bilinear (const DeepDemosaic *self, int y, int cx, int gx, RowColors out)
{
  const float *color = at (self, LIGHT, gx - 1, y), *green = at (self, LIGHT, cx - 1, y);
  const float *green_up = at (self, LIGHT, cx, y - 1), *green_down = at (self, LIGHT, cx, y + 1);
  const float *other_up = at (self, LIGHT, cx - 1, y - 1);
  const float *other_down = at (self, LIGHT, cx - 1, y + 1);
  int count = self->pairs;

  EACH_LANE (i, count)
  {
    out.own[2 * i + cx] = color[i + cx];
    out.own[2 * i + gx] = 0.5f * (color[i] + color[i + 1]);
    out.green[2 * i + cx] = 0.25f * (green[i] + green[i + 1] + green_up[i] + green_down[i]);
    out.green[2 * i + gx] = green[i + gx];
    out.other[2 * i + cx] =
        0.25f * (other_up[i] + other_down[i] + other_up[i + 1] + other_down[i + 1]);
    out.other[2 * i + gx] = 0.5f * (other_up[i + gx] + other_down[i + gx]);
  }
}

static inline void
write_mosaic (const DeepDemosaic *self, int y, float *out)
{
  const float *even = at (self, LIGHT, 0, y), *odd = at (self, LIGHT, 1, y);
  int count = self->pairs;

  EACH_LANE (i, count)
  {
    out[2 * i] = even[i];
    out[2 * i + 1] = odd[i];
  }
}

static inline void
undo_roots (float *row, int count, float offset)
{
  EACH_LANE (i, count)
  {
    float root = at_least (row[i], 0);
    row[i] = (root * root) * (root * root) - offset;
  }
}

static __attribute__ ((flatten)) void
develop_deep_demosaic (DeepDemosaic *self, float *const rgb[DEVELOP_COLORS])
{
  int y = self->next_output_row++;
  while (self->next_input_row <= y + demosaic_reach (self->recipe->demosaic))
    feed_row (self);

  int cx = color_column (self, y);
  int own = develop_source_color_at (self->source, cx, y);
  RowColors out = { rgb[own], rgb[DEVELOP_GREEN], rgb[DEVELOP_BLUE - own] };

  if (self->recipe->demosaic == DEMOSAIC_NONE) {
    for (int color = 0; color < DEVELOP_COLORS; color++)
      write_mosaic (self, y, rgb[color]);
  } else if (self->recipe->demosaic == DEMOSAIC_FAST) {
    if (cx)
      write_bilinear (self, y, 1, 0, out);
    else
      write_bilinear (self, y, 0, 1, out);
  } else if (cx) {
    write_directional (self, y, 1, 0, out);
  } else {
    write_directional (self, y, 0, 1, out);
  }
  for (int color = 0; color < DEVELOP_COLORS && develop_recipe_wants_roots (self->recipe); color++)
    undo_roots (rgb[color], self->source->width, develop_recipe_root_offset (self->recipe));
}

void
VECTOR_NAME (deep_demosaic_init) (RawDevelopKernels *kernels)
{
  kernels->deep_demosaic = develop_deep_demosaic;
}
