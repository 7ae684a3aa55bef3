/* The picture depends neither on the instruction path nor on the number of threads. */
#include "develop/plan.h"

#define MOST_THREADS 3

static RawWorkers *workers[MOST_THREADS];

/* Exactly as large as its samples, so that a sanitizer sees any read beyond them. */
static DevelopSource
random_source (DevelopSourceKind kind, int sample_bytes)
{
  int width = g_test_rand_int_range (2, g_test_rand_int_range (0, 8) ? 140 : 1100);
  int height = g_test_rand_int_range (2, 24);
  gsize stride = (gsize) (width + g_test_rand_int_range (0, 3)) * sample_bytes;
  gsize size = stride * (height - 1) + (gsize) width * sample_bytes;
  RawPlane plane = { g_malloc (size), stride, width, height, sample_bytes };
  gboolean extreme = g_test_rand_bit ();

  for (gsize i = 0; i < size; i++)
    plane.data[i] = extreme ? 255 * g_test_rand_bit () : g_test_rand_int ();
  return (DevelopSource){ kind, width, height, { plane, plane, plane }, 0, 8 * sample_bytes,
    g_test_rand_bit (), g_test_rand_bit () };
}

static DevelopRecipe
plan (
    DevelopPlanner *planner, const DevelopSource *source, DemosaicMethod method, gboolean automatic)
{
  DevelopSettings settings = { .demosaic = method,
    .auto_white_balance = automatic,
    .red_gain = 1,
    .blue_gain = 1,
    .saturation = automatic ? 1.3f : 1,
    .auto_exposure = automatic,
    .tone_strength = 1,
    .srgb = automatic,
    .path = RAW_PATH_C };
  DevelopRecipe recipe;
  DevelopReport report;

  develop_plan (planner, &settings, source, 0, &recipe, &report);
  return recipe;
}

/* Chroma goes beside the luma. */
static DevelopTarget
target_in (guint8 *picture, DevelopTarget target)
{
  target.data = picture;
  for (int i = 0; i < 2; i++) {
    target.yuv.chroma[i] = picture + (i + 1) * (target.stride_bytes / 3);
    target.yuv.stride_bytes[i] = target.stride_bytes;
  }
  return target;
}

static void
compare_paths (DevelopRecipe recipe, const DevelopSource *source, DevelopLayout layout)
{
  g_autoptr (DevelopRenderer) renderer = develop_renderer_new ();
  gssize stride = source->width * 8 + 1;
  gsize size = stride * source->height;
  g_autofree guint8 *reference = g_malloc0 (size);
  DevelopTarget target = target_in (reference,
      (DevelopTarget){ NULL, stride, layout, g_test_rand_bit (),
          { .is_interleaved = g_test_rand_bit (),
              g_test_rand_bit (),
              g_test_rand_int_range (0, 3),
              0.299f,
              0.114f,
              g_test_rand_bit () } });

  develop_render (renderer, NULL, &recipe, source, &target);
  RAW_FOR_EACH_PATH (path)
  {
    g_autofree guint8 *picture = g_malloc0 (size);

    target = target_in (picture, target);
    recipe.path = path;
    develop_render (
        renderer, workers[g_test_rand_int_range (0, MOST_THREADS)], &recipe, source, &target);
    g_assert_cmpmem (picture, size, reference, size);
  }
}

static void
test_every_stage (void)
{
  for (int round = 0; round < 400; round++) {
    DevelopSourceKind kind = round % 2 ? DEVELOP_SOURCE_BAYER : g_test_rand_int_range (0, 3);
    DevelopSource source = random_source (kind, 1 << g_test_rand_int_range (0, 3));
    DevelopPlanner *planner = develop_planner_new ();

    source.width = round % 20 < 2 ? 1 : source.width;
    source.height = round % 22 < 2 ? 1 : source.height;
    compare_paths (plan (planner, &source, g_test_rand_int_range (0, 3), g_test_rand_bit ()),
        &source, g_test_rand_int_range (0, DEVELOP_LAYOUT_YUV420 + 1));
    develop_planner_free (planner);
    g_free (source.planes[0].data);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/develop/paths/every-stage", test_every_stage);
  for (int i = 0; i < MOST_THREADS; i++)
    workers[i] = raw_workers_new (i + 1);

  int status = g_test_run ();

  for (int i = 0; i < MOST_THREADS; i++)
    raw_workers_free (workers[i]);
  return status;
}
