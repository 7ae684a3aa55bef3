/* The picture depends neither on the vector width nor on how the rows are split. */
#include "develop/plan.h"

static void
compare_on_random_frame (void)
{
  int width = g_test_rand_int_range (1, 90), height = g_test_rand_int_range (1, 40);
  int sample_bytes = 1 << g_test_rand_int_range (0, 3);
  gsize in_size = (gsize) width * height * sample_bytes, out_size = (gsize) width * height * 8;
  g_autofree guint8 *in = g_malloc (in_size);
  gboolean extreme = g_test_rand_bit (), automatic = g_test_rand_bit ();
  for (gsize i = 0; i < in_size; i++)
    in[i] = extreme ? 255 * g_test_rand_bit () : g_test_rand_int ();

  RawPlane plane = { in, (gsize) width * sample_bytes, width, height, sample_bytes };
  DevelopSource source = { g_test_rand_int_range (0, 3), width, height, { plane, plane, plane }, 0,
    8 * sample_bytes, g_test_rand_bit (), g_test_rand_bit () };
  DevelopSettings settings = { .demosaic = g_test_rand_int_range (0, 3),
    .black_codes = -1,
    .auto_white_balance = automatic,
    .red_gain = 1,
    .blue_gain = 1,
    .matrix = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
    .saturation = automatic ? 1.3f : 1,
    .auto_exposure = automatic,
    .tone_strength = 1,
    .srgb = automatic,
    .path = raw_path_best () };
  DevelopPlanner *planner = develop_planner_new ();
  DevelopRecipe recipe;
  DevelopReport report;
  develop_plan (planner, &settings, &source, 0, &recipe, &report);

  g_autoptr (DevelopRenderer) renderer = develop_renderer_new (width);
  g_autofree guint8 *split = g_malloc0 (out_size);
  g_autofree guint8 *whole = g_malloc0 (out_size);
  DevelopTarget target = { split, width * 8, g_test_rand_int_range (0, DEVELOP_LAYOUT_ARGB16 + 1) };
  int cut = g_test_rand_int_range (0, height);
  develop_render_rows (renderer, &recipe, &source, &target, cut, height);
  develop_render_rows (renderer, &recipe, &source, &target, 0, cut);

  target.data = whole;
  recipe.demosaic.wide_vectors = FALSE;
  develop_render_rows (renderer, &recipe, &source, &target, 0, height);
  g_assert_cmpmem (split, out_size, whole, out_size);
  develop_planner_free (planner);
}

static void
test_same_bits (void)
{
  for (int round = 0; round < 1000; round++)
    compare_on_random_frame ();
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/develop/same-bits", test_same_bits);
  return g_test_run ();
}
