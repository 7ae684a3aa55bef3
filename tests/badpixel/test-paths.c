/* Every path and thread count, in place or not, against the C reference on one thread. */
#include <string.h>

#include "badpixel/defects.h"

static guint32
random_up_to (guint32 most)
{
  return g_test_rand_int () % ((guint64) most + 1);
}

/* Rows start at any multiple of the sample size. */
static RawPlane
plane_new (int width, int height, int bytes)
{
  const gsize stride = (gsize) (width + g_test_rand_int_range (0, 4)) * bytes;

  return (RawPlane){ g_malloc (stride * (height - 1) + (gsize) width * bytes), stride, width,
    height, bytes };
}

/* Noise over the whole range, the two extremes alone, or a quiet picture with defects. */
static void
fill (const RawPlane *plane, int style, guint32 white)
{
  const guint32 most = G_MAXUINT32 >> (32 - 8 * plane->sample_bytes);

  for (int y = 0; y < plane->height; y++) {
    for (int x = 0; x < plane->width; x++) {
      guint32 sample = white / 4 + random_up_to (white / 50);

      if (style == 0 || random_up_to (30) == 0)
        sample = random_up_to (most);
      else if (style == 1)
        sample = random_up_to (3) ? 0 : most;
      raw_plane_set (plane, x, y, sample);
    }
  }
}

static guint
correct (RawDefectRule rule, RawPath path, int n_threads, const RawPlane *in, const RawPlane *out)
{
  g_autoptr (RawWorkers) workers = raw_workers_new (n_threads);
  g_autoptr (RawCorrector) corrector = raw_corrector_new (in->width, workers);

  raw_defect_rule_set_path (&rule, in->sample_bytes, path);
  return raw_corrector_run (corrector, &rule, in, out);
}

static guint
check_paths (const RawDefectRule *rule, const RawPlane *in)
{
  const RawPlane expected = plane_new (in->width, in->height, in->sample_bytes);
  const RawPlane got = plane_new (in->width, in->height, in->sample_bytes);
  const gsize row_bytes = (gsize) in->width * in->sample_bytes;
  const guint count = correct (*rule, RAW_PATH_C, 1, in, &expected);

  RAW_FOR_EACH_PATH (path)
  {
    raw_plane_copy (&got, in, FALSE);
    g_assert_cmpuint (correct (*rule, path, g_test_rand_int_range (1, 5), &got, &got), ==, count);
    for (int y = 0; y < in->height; y++)
      g_assert_cmpmem (raw_plane_row (&got, y), row_bytes, raw_plane_row (&expected, y), row_bytes);
  }
  g_free (expected.data);
  g_free (got.data);
  return count;
}

static void
test_paths (gconstpointer data)
{
  const int bytes = GPOINTER_TO_INT (data);
  guint corrected = 0;

  for (int round = 0; round < 60; round++) {
    const int width = round == 2 ? 4201 : g_test_rand_int_range (1, round % 5 ? 150 : 8);
    const int height = round % 10 == 8 ? 200 : g_test_rand_int_range (1, 12);
    const RawPlane in = plane_new (width, height, bytes);
    const guint32 white = G_MAXUINT32 >> (32 - 8 * bytes + (round % 4 ? 0 : 2));
    const guint32 limit = round % 7 ? white / 20 : white;
    g_autofree guint8 *known = g_malloc0 (RAW_DEFECT_MASK_BYTES (width, height));
    RawDefectRule rule = { .step = g_test_rand_int_range (1, 3),
      .green_parity = g_test_rand_bit (),
      .white = white,
      .detect = TRUE,
      .hot = round % 2 ? -1 : (gint64) random_up_to (limit),
      .cold = round % 2 ? -1 : (gint64) random_up_to (limit),
      .known = g_test_rand_bit () ? known : NULL };

    for (int i = 0; i < width * height / 300; i++)
      known[random_up_to (width * height / 8)] = g_test_rand_int ();
    fill (&in, round % 3, white);
    raw_defect_rule_adapt (&rule, &in);
    corrected += check_paths (&rule, &in);
    g_free (in.data);
  }
  g_assert_cmpuint (corrected, >, 500);
}

/* Against the count of those that come before each. */
static void
test_highest_ranks (void)
{
  for (int round = 0; round < 300; round++) {
    const int n = (int) random_up_to (200), most = (int) random_up_to (100);
    const int range = G_MAXINT16 >> round % 15;
    g_autofree int *got = g_new (int, most + 1);
    int expected[200], count = 0;
    RawRank ranks[200];

    for (int i = 0; i < n; i++)
      ranks[i] =
          (RawRank) (random_up_to (9) ? g_test_rand_int_range (-range / 4 - 1, range + 1) : range);
    for (int i = 0; i < n; i++) {
      int before = 0;

      for (int j = 0; j < n; j++)
        before += ranks[j] > ranks[i] || (ranks[j] == ranks[i] && j < i);
      if (ranks[i] >= 0 && before < most)
        expected[count++] = i;
    }

    const int n_got = raw_select_highest (got, ranks, n, most);
    g_assert_cmpmem (got, n_got * sizeof *got, expected, count * sizeof *got);
  }
}

/* More defects than the classifier's budget, as in a long exposure: one in each square of this
 * side. */
static void
test_many_defects (gconstpointer data)
{
  const int side = GPOINTER_TO_INT (data);
  const RawPlane plane = plane_new (1024, 96, 2);
  RawDefectRule rule = { .step = 2, .white = 4095, .detect = TRUE, .hot = -1, .cold = -1 };

  for (int i = 0; i < 1024 * 96; i++) {
    const int x = i % 1024, y = i / 1024;

    raw_plane_set (&plane, x, y, (x % side == 4 && y % side == 4 ? 2000 : 300) + random_up_to (20));
  }
  raw_defect_rule_adapt (&rule, &plane);
  correct (rule, raw_path_best (), 2, &plane, &plane);
  for (int i = 0; i < 1024 * 96; i++)
    g_assert_cmpuint (raw_plane_get (&plane, i % 1024, i / 1024), <, 340);
  g_free (plane.data);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/badpixel/paths/8", GINT_TO_POINTER (1), test_paths);
  g_test_add_data_func ("/badpixel/paths/16", GINT_TO_POINTER (2), test_paths);
  g_test_add_data_func ("/badpixel/paths/32", GINT_TO_POINTER (4), test_paths);
  g_test_add_func ("/badpixel/highest-ranks", test_highest_ranks);
  g_test_add_data_func ("/badpixel/many-defects/8", GINT_TO_POINTER (8), test_many_defects);
  g_test_add_data_func ("/badpixel/many-defects/5", GINT_TO_POINTER (5), test_many_defects);
  return g_test_run ();
}
