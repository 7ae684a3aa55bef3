/* rawdevelop's kernels make sense only in their chain. So each is put into the chain of C kernels
 * in turn, which must not change a random frame. tests/develop/depths.c has the right values. */
#include <math.h>

#include "check.h"
#include "develop/band.h"

/* Pixels: three strips. */
#define MOST_WIDTH (4 * STRIP_OUTPUT_PAIRS + 40)
#define MOST_HEIGHT 7
#define MOST_PIXEL_BYTES 8
#define STRIDE (MOST_WIDTH * MOST_PIXEL_BYTES + 1)

/* What a frame has to be like for a kernel to run. */
typedef enum {
  LOAD,
  LIMIT,
  FIND_DIRECTIONS,
  DIRECTIONAL,
  BILINEAR,
  EXPOSE,
  MAP_TONES,
  DISPLAY,
  PACK,
  KEEP_CHROMA,
  PACK_CHROMA,
  BILINEAR8,
  DEEP_DEMOSAIC,
  DEEP_ROW,
} Kernel;

typedef void (*AnyFunc) (void);

G_STATIC_ASSERT ((DEEP_ROW + 1) * sizeof (AnyFunc) == sizeof (RawDevelopKernels));

static ToneGrid grid;
static Strip strip;
static DeepRows deep;

static float
random_stops (double low, double high)
{
  return exp2f ((float) g_test_rand_double_range (low, high));
}

static void
randomize_grid (void)
{
  for (int cell = 0; cell < TONE_ROWS * TONE_COLUMNS; cell++)
    for (int level = 0; level < TONE_LEVELS; level++)
      grid.gain_stops[cell / TONE_COLUMNS][cell % TONE_COLUMNS][level] =
          (float) ((cell * 37 + level * 11) % 64) / 16 - 0.5f;
}

static DevelopRecipe
random_recipe (Kernel kernel, const DevelopSource *source)
{
  const float top = develop_source_top_code (source);
  DevelopRecipe recipe = { .demosaic = g_test_rand_int_range (0, 3), .srgb = g_test_rand_bit () };

  for (int site = 0; site < DEVELOP_SITES; site++) {
    recipe.levels.black_codes[site] = top * random_stops (-12, -3);
    recipe.levels.scale[develop_color_of_site (site)] = random_stops (0, 1.5) / top;
  }
  recipe.levels.ceiling = random_stops (-1, 0.5);
  recipe.levels.vivid_room = kernel == LIMIT || g_test_rand_bit () ? random_stops (-3, 2) : 0;
  if (kernel == FIND_DIRECTIONS || kernel == DIRECTIONAL || kernel == BILINEAR)
    recipe.demosaic = kernel == BILINEAR ? DEMOSAIC_FAST : DEMOSAIC_DIRECTIONAL;
  if (kernel == MAP_TONES || (kernel != EXPOSE && g_test_rand_bit ()))
    recipe.tone_grid = &grid;
  recipe.has_matrix = g_test_rand_bit ();
  for (int i = 0; i < DEVELOP_COLORS * DEVELOP_COLORS; i++)
    recipe.matrix[i / 3][i % 3] = (float) g_test_rand_double_range (-1, i % 4 ? 0.5 : 3);
  recipe.gain = g_test_rand_int_range (0, 4) ? random_stops (-2, 2) : random_stops (-16, 24);
  recipe.shadow_gain = recipe.gain * (recipe.tone_grid ? 8.0f : 1);
  recipe.peak = 1;
  if (g_test_rand_bit ()) {
    recipe.veil = random_stops (-10, -4) / recipe.gain;
    recipe.toe = random_stops (-5, -2);
    recipe.peak = random_stops (0, 2);
  }
  return recipe;
}

static DevelopTarget
random_target (Kernel kernel)
{
  DevelopTarget target = { .stride_bytes = STRIDE, .blue_first = g_test_rand_bit () };

  do
    target.layout = g_test_rand_int_range (0, DEVELOP_LAYOUT_YUV420 + 1);
  while (develop_layout_is_deep (target.layout) != (kernel >= DEEP_DEMOSAIC));
  if (kernel == KEEP_CHROMA || kernel == PACK_CHROMA)
    target.layout = DEVELOP_LAYOUT_YUV420;
  target.yuv = (DevelopYuv){ { NULL }, { STRIDE, STRIDE }, g_test_rand_bit (), g_test_rand_bit (),
    g_test_rand_int_range (0, 3), 0.2126f, 0.0722f, g_test_rand_bit () };
  return target;
}

/* The luma or colour, and beside it the chroma. */
static void
render (const RawDevelopKernels *kernels, const DevelopRecipe *recipe, const DevelopSource *source,
    DevelopTarget target, guint8 *picture)
{
  const DevelopBand band = { kernels, recipe, source, &target, 0, source->height };
  const gboolean is_deep = develop_layout_is_deep (target.layout);
  FixedRecipe fixed;

  target.data = picture;
  target.yuv.chroma[0] = picture + STRIDE / 3;
  target.yuv.chroma[1] = picture + STRIDE * 2 / 3;
  memset (picture, 0x5a, (gsize) STRIDE * source->height);
  deep_rows_fit (&deep, MOST_WIDTH);
  if (is_deep) {
    develop_band_deep (&band, &deep);
  } else {
    fixed_recipe_init (&fixed, recipe, source, &target);
    develop_band_fixed (&band, &fixed, &strip, &deep);
  }
}

static void
check_in_chain (RawPath path, int kernel)
{
  static guint8 samples[MOST_HEIGHT * MOST_WIDTH * 4 + 1];
  static guint8 expected[MOST_HEIGHT * STRIDE], got[MOST_HEIGHT * STRIDE];
  const int width = g_test_rand_int_range (1, g_test_rand_int_range (0, 8) ? 140 : MOST_WIDTH);
  const int height = g_test_rand_int_range (1, MOST_HEIGHT), bytes = 1 << random_up_to (2);
  const RawPlane plane = { samples + g_test_rand_bit (), (gsize) width * bytes, width, height,
    bytes, g_test_rand_bit () };
  const gboolean needs_bayer = (kernel > LIMIT && kernel <= BILINEAR) || kernel == DEEP_DEMOSAIC;
  const guint shift = random_up_to (2);
  const DevelopSource source = { needs_bayer ? DEVELOP_SOURCE_BAYER : g_test_rand_int_range (0, 3),
    width, height, { plane, plane, plane }, shift, 8 * bytes - shift, g_test_rand_bit (),
    g_test_rand_bit () };
  const DevelopRecipe recipe = random_recipe (kernel, &source);
  const DevelopTarget target = random_target (kernel);
  const gboolean is_extreme = g_test_rand_bit ();
  RawDevelopKernels kernels = raw_kernels (RAW_PATH_C)->develop;

  for (int i = 0; i <= width * height * bytes; i++)
    samples[i] = is_extreme ? 255 * g_test_rand_bit () : g_test_rand_int ();
  randomize_grid ();
  render (&kernels, &recipe, &source, target, expected);
  memcpy ((AnyFunc *) &kernels + kernel, (const AnyFunc *) &raw_kernels (path)->develop + kernel,
      sizeof (AnyFunc));
  render (&kernels, &recipe, &source, target, got);
  g_assert_cmpmem (got, STRIDE * height, expected, STRIDE * height);
}

/* The mean of the pixel's nearest samples of that colour, with halves rounded up. */
static int
mean_around (const DevelopSource *source, int x, int y, int color)
{
  const int reach = develop_source_color_at (source, x, y) != color;
  int sum = 0, count = 0;

  for (int row = y - reach; row <= y + reach; row++) {
    for (int column = x - reach; column <= x + reach; column++) {
      if (develop_source_color_at (source, column, row) != color)
        continue;
      sum += (int) raw_plane_get (&source->planes[0], develop_reflect (column, source->width),
          develop_reflect (row, source->height));
      count++;
    }
  }
  return (sum + count / 2) / MAX (count, 1);
}

/* This one stands alone. The frames have their exact size, for the sanitizers. */
static void
check_bilinear8 (RawPath path, int unused)
{
  const int width = random_width_from (2), height = 3, y = (int) random_up_to (height - 1);
  g_autofree guint8 *samples = g_malloc ((gsize) width * height),
                    *row = g_malloc ((gsize) width * 3);
  const DevelopSource source = { DEVELOP_SOURCE_BAYER, width, height,
    { { samples, width, width, height, 1 } }, 0, 8, g_test_rand_bit (), g_test_rand_bit () };
  const DevelopTarget target = { row, 0, DEVELOP_LAYOUT_RGB8, g_test_rand_bit () };

  for (int i = 0; i < width * height; i++)
    samples[i] = random_sample (8);
  raw_kernels (path)->develop.bilinear8 (&source, &target, y);
  for (int i = 0; i < 3 * width; i++)
    g_assert_cmpint (
        row[i], ==, mean_around (&source, i / 3, y, target.blue_first ? 2 - i % 3 : i % 3));
}

/* 12-bit Bayer with a colour matrix, as the default properties develop it. */
static const DevelopRecipe usual_recipe = {
  .levels = { .scale = { 2.0f / 4095, 1.0f / 4095, 2.0f / 4095 }, .ceiling = 1, .vivid_room = 1 },
  .has_matrix = TRUE,
  .matrix = { { 1.8f, -0.6f, -0.2f }, { -0.3f, 1.6f, -0.3f }, { 0, -0.7f, 1.7f } },
  .gain = 1,
  .shadow_gain = 1,
  .toe = 0.04f,
  .peak = 1.4f,
  .srgb = TRUE,
};
static guint16 usual_samples[BENCH_WIDTH] BENCH_ALIGNED;
static guint8 usual_picture[BENCH_WIDTH * MOST_PIXEL_BYTES] BENCH_ALIGNED;
static const DevelopSource usual_source = { DEVELOP_SOURCE_BAYER, BENCH_WIDTH, 2,
  { { (guint8 *) usual_samples, 0, BENCH_WIDTH, 2, 2 } }, 0, 12 };

/* The work for one row of a strip. Chroma is packed for every second one. */
static void
call_fixed (const RawDevelopKernels *kernels, Kernel kernel, const FixedRecipe *fixed)
{
  const FixedLevels *levels = &fixed->levels;
  const guint8 *samples = (const guint8 *) usual_samples;
  const StripOutput output = { usual_picture, 2 * STRIP_OUTPUT_PAIRS, BENCH_WIDTH };
  const StripOutput chroma = { usual_picture, STRIP_OUTPUT_PAIRS, BENCH_WIDTH };
  BayerRow *row = strip.levels;

  if (kernel == LOAD)
    kernels->load (levels,
        &(StripInput){ samples, 2, 0, FALSE, { levels->sites, levels->sites + 1 }, samples },
        (guint16 *[]){ row->color, row->green }, STRIP_PAIRS);
  else if (kernel == LIMIT)
    kernels->limit (
        levels, row->color, (const guint16 *[]){ row->green - 1, row->green }, STRIP_PAIRS);
  else if (kernel == FIND_DIRECTIONS)
    kernels->find_directions (&strip, fixed, 0);
  else if (kernel == DIRECTIONAL || kernel == BILINEAR)
    (kernel == BILINEAR ? kernels->bilinear : kernels->directional) (&strip, fixed, 0);
  else if (kernel == EXPOSE)
    kernels->expose (&strip, fixed);
  else if (kernel == MAP_TONES)
    kernels->map_tones (&strip, fixed, 1.5f);
  else if (kernel == DISPLAY)
    kernels->display (&strip, fixed);
  else if (kernel == PACK)
    kernels->pack (&strip, fixed, &(DevelopTarget){ .layout = DEVELOP_LAYOUT_YUV420 }, &output);
  else if (kernel == KEEP_CHROMA)
    kernels->keep_chroma (&strip, fixed, TRUE, 0);
  else
    kernels->pack_chroma (&strip, fixed, (const int[]){ 0, 0, 1, 1 }, &chroma, NULL);
}

/* The time depends on the picture only where light overflows, which it does not here. */
static void
bench_fixed (Bench *bench, RawPath path, int kernel)
{
  const RawDevelopKernels *kernels = &raw_kernels (path)->develop;
  FixedRecipe fixed;

  fixed_recipe_init (
      &fixed, &usual_recipe, &usual_source, &(DevelopTarget){ .layout = DEVELOP_LAYOUT_RGB8 });
  fixed.tone_grid = &grid;
  memset (strip.rgb, 0, sizeof strip.rgb);
  strip.pairs = STRIP_PAIRS;
  for (int x = 0; x < 2 * STRIP_PAIRS; x++)
    strip.grid_x[x % 2][x / 2] = x * STRIP_GRID_COLUMN * (TONE_COLUMNS - 1) / BENCH_WIDTH;
  while (bench_next (bench, 2 * STRIP_OUTPUT_PAIRS * (kernel == PACK_CHROMA ? 2 : 1)))
    call_fixed (kernels, kernel, &fixed);
}

static void
bench_bilinear8 (Bench *bench, RawPath path, int unused)
{
  const RawDevelopKernels *kernels = &raw_kernels (path)->develop;

  while (bench_next (bench, BENCH_WIDTH))
    kernels->bilinear8 (&usual_source, &(DevelopTarget){ usual_picture }, 0);
}

static void
bench_deep (Bench *bench, RawPath path, int kernel)
{
  const RawDevelopKernels *kernels = &raw_kernels (path)->develop;
  const DevelopTarget target = { usual_picture, 0, DEVELOP_LAYOUT_RGBA16_LE };

  bench_fill (usual_samples, 2, BENCH_WIDTH, 10);
  deep_rows_fit (&deep, BENCH_WIDTH);
  while (bench_next (bench, BENCH_WIDTH)) {
    if (kernel == DEEP_ROW) {
      kernels->deep_row (&deep, &usual_recipe, &usual_source, &target, 0);
    } else {
      /* As in the middle of a band, where a row out takes one row in. */
      deep_demosaic_start (&deep.demosaic, &usual_recipe, &usual_source, 0);
      deep.demosaic.next_input_row = DIRECTIONAL_REACH;
      kernels->deep_demosaic (&deep.demosaic, deep.rgb);
    }
  }
}

#define FIXED(name, member, kernel) \
  { \
    "develop/" name, ENTRY (develop.member), kernel, check_in_chain, 80, bench_fixed \
  }
/* The compiler makes the vector code of these, and on arm64 it does so for the C path too. */
#define DEEP(name, member, kernel) \
  { \
    "develop/" name, ENTRY (develop.member), kernel, check_in_chain, 80, bench_deep, \
        1 << RAW_PATH_NEON \
  }

const KernelCase develop_cases[] = {
  FIXED ("load", load, LOAD),
  FIXED ("limit", limit, LIMIT),
  FIXED ("find-directions", find_directions, FIND_DIRECTIONS),
  FIXED ("directional", directional, DIRECTIONAL),
  /* It needs no operation that the compiler lacks, so on arm64 the C path is the same code. */
  { "develop/bilinear", ENTRY (develop.bilinear), BILINEAR, check_in_chain, 80, bench_fixed,
      1 << RAW_PATH_NEON },
  FIXED ("expose", expose, EXPOSE),
  FIXED ("map-tones", map_tones, MAP_TONES),
  FIXED ("display", display, DISPLAY),
  FIXED ("pack", pack, PACK),
  FIXED ("keep-chroma", keep_chroma, KEEP_CHROMA),
  FIXED ("pack-chroma", pack_chroma, PACK_CHROMA),
  { "develop/bilinear8", ENTRY (develop.bilinear8), 0, check_bilinear8, 300, bench_bilinear8 },
  DEEP ("deep-demosaic", deep_demosaic, DEEP_DEMOSAIC),
  DEEP ("deep-row", deep_row, DEEP_ROW),
  { NULL },
};
