/* With -m thorough, this measures the rates that docs/chart.md gives, on seeds of their own. */
#include "test-skip.h"
#include "views.h"

#include <math.h>
#include <string.h>
#if TEST_HAS_PIXBUF
#include <gdk-pixbuf/gdk-pixbuf.h>
#endif

/* In pitches. A square half a pitch wide, this far off, still lies on its patch. */
#define TOLERANCE 0.12

#ifdef __SANITIZE_ADDRESS__
#define QUICK_VIEWS 50
#else
#define QUICK_VIEWS 200
#endif
#define VIEWS (g_test_thorough () ? 1000 : QUICK_VIEWS)
#define FIRST_SEED (g_test_thorough () ? 100000 : 0)

static double
worst_error (const ChartPlace *place, const ChartPlace *truth)
{
  double worst = 0;

  for (int p = 0; p < CHART_PATCHES; p++)
    worst = MAX (worst,
        hypot (place->centres[p][0] - truth->centres[p][0],
            place->centres[p][1] - truth->centres[p][1]));
  return worst / truth->pitch;
}

static void
test_synthetic_charts (void)
{
  int found = 0, misplaced = 0;

  for (int seed = FIRST_SEED; seed < FIRST_SEED + VIEWS; seed++) {
    g_autofree View *view = view_render (SUBJECT_CHART, seed);
    ChartPlace place;
    if (!chart_find (&view->image, &place)) {
      g_test_message ("Seed %d: missed at a pitch of %.1f", seed, view->truth.pitch);
    } else if (worst_error (&place, &view->truth) > TOLERANCE) {
      g_test_message ("Seed %d: %.2f off at a pitch of %.1f", seed,
          worst_error (&place, &view->truth), view->truth.pitch);
      misplaced++;
    } else {
      g_assert_cmpfloat_with_epsilon (place.pitch / view->truth.pitch, 1, 0.3);
      found++;
    }
  }
  g_test_message ("Of %d charts, %d found and %d misplaced", VIEWS, found, misplaced);
  g_assert_cmpint (found, >=, 0.98 * VIEWS);
  g_assert_cmpint (misplaced, <=, 0.01 * VIEWS);
}

static void
test_synthetic_others (void)
{
  int found = 0, count = g_test_thorough () ? VIEWS : VIEWS * 2 / 5;

  for (int seed = FIRST_SEED; seed < FIRST_SEED + count; seed++) {
    g_autofree View *view = view_render (SUBJECT_CLUTTER + seed % (SUBJECTS - 1), seed);
    ChartPlace place;
    if (chart_find (&view->image, &place)) {
      g_test_message ("Seed %d: taken for a chart", seed);
      found++;
    }
  }
  g_test_message ("Of %d scenes without a chart, %d taken for one", count, found);
  g_assert_cmpint (found, ==, 0);
}

static void
test_degenerate_images (void)
{
  const int sizes[][2] = { { 0, 0 }, { 1, 1 }, { 640, 1 }, { 3, 400 }, { 17, 17 }, { 65, 67 } };
  const float values[] = { 0, 1, -5, NAN, INFINITY };
  ChartPlace place;

  for (gsize s = 0; s < G_N_ELEMENTS (sizes); s++)
    for (gsize v = 0; v < G_N_ELEMENTS (values); v++)
      for (int step = 1; step <= 2; step++) {
        g_autofree View *view = view_new (sizes[s][0], sizes[s][1]);
        for (int i = 0; i < 3 * sizes[s][0] * sizes[s][1]; i += step)
          view->pixels[i] = values[v];
        g_assert_false (chart_find (&view->image, &place));
      }
}

/* The high bytes of Bayer samples, or the whole of big-endian ones. */
typedef struct {
  const guint8 *data;
  int width, height;
  gboolean mipi_bggr;
} Mosaic;

static View *
reduce (const Mosaic *mosaic, int factor, double black)
{
  View *view = view_new (mosaic->width / factor, mosaic->height / factor);

  for (int y = 0; y < view->image.height * factor; y++)
    for (int x = 0; x < view->image.width * factor; x++) {
      int i = y * mosaic->width + x, c = mosaic->mipi_bggr ? 2 - x % 2 - y % 2 : x % 2 + y % 2;
      int packed = i + i / 4;
      double value = mosaic->mipi_bggr
          ? mosaic->data[packed] / 256.0
          : (mosaic->data[2 * i] * 256 + mosaic->data[2 * i + 1]) / 16384.0;
      view->pixels[3 * (y / factor * view->image.width + x / factor) + c] +=
          (value - black) * (c == 1 ? 2 : 4) / (factor * factor);
    }
  return view;
}

/* At several sizes, with and without the black level. */
static void
assert_corners (const Mosaic *mosaic, double black, const double corners[4][2])
{
  const int patches[4] = { 0, CHART_COLUMNS - 1, CHART_WHITE, CHART_BLACK };

  for (int factor = 2; factor <= 8; factor += 2)
    for (int removed = 0; removed < 2; removed++) {
      g_autofree View *view = reduce (mosaic, factor, removed * black);
      ChartPlace place;
      g_assert_true (chart_find (&view->image, &place));
      for (int i = 0; i < 4; i++) {
        const float *at = place.centres[patches[i]];
        g_assert_cmpfloat (
            hypot (at[0] + 0.5 - corners[i][0] / factor, at[1] + 0.5 - corners[i][1] / factor), <,
            TOLERANCE * place.pitch);
      }
    }
}

static void
assert_no_chart (const Mosaic *mosaic)
{
  g_autofree View *view = reduce (mosaic, 4, 0);
  ChartPlace place;

  g_assert_false (chart_find (&view->image, &place));
}

static void
test_real_classic (void)
{
  const double corners[4][2] = { { 338, 176 }, { 1568, 176 }, { 338, 904 }, { 1568, 904 } };
  g_autofree char *path = test_shared_path ("mipi_raw10_1920x1080_bggr.raw"), *data = NULL;

  g_assert_true (g_file_get_contents (path, &data, NULL, NULL));
  Mosaic mosaic = { (guint8 *) data, 1920, 1080, TRUE };
  assert_corners (&mosaic, 1.0 / 16, corners);
  /* Without the grey row. */
  mosaic.height = 780;
  assert_no_chart (&mosaic);
}

static void
test_real_passport (void)
{
  /* No outside source gives these: they were checked by eye on the picture. */
  const double corners[4][2] = { { 713, 626 }, { 1250, 615 }, { 702, 932 }, { 1260, 922 } };
  g_autofree char *path = test_shared_path ("canon550d_chart.dng"), *pgm = NULL;
  const char *argv[] = { "dcraw", "-D", "-4", "-c", path, NULL },
             header[] = "P5\n1734 1156\n65535\n";

  g_assert_true (g_spawn_sync (
      NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &pgm, NULL, NULL, NULL));
  g_assert_true (g_str_has_prefix (pgm, header));
  Mosaic mosaic = { (guint8 *) pgm + strlen (header), 1734, 1156, FALSE };
  assert_corners (&mosaic, 1.0 / 8, corners);
  /* The upper page alone, which has other patches. */
  mosaic.height = 540;
  assert_no_chart (&mosaic);
}

#if TEST_HAS_PIXBUF
static void
test_real_scenes (void)
{
  const char *names[] = { "scenes/coffee.png", "scenes/rocket.jpg", "scenes/huckfinn_page.jpg" };

  for (gsize n = 0; n < G_N_ELEMENTS (names); n++) {
    g_autofree char *path = test_shared_path (names[n]);
    g_autoptr (GdkPixbuf) picture = gdk_pixbuf_new_from_file_at_size (path, 640, 640, NULL);
    g_assert_nonnull (picture);
    g_autofree View *view =
        view_new (gdk_pixbuf_get_width (picture), gdk_pixbuf_get_height (picture));
    int stride = gdk_pixbuf_get_rowstride (picture), step = gdk_pixbuf_get_n_channels (picture);
    const guint8 *in = gdk_pixbuf_read_pixels (picture);
    float *out = view->pixels;
    ChartPlace place;

    for (int y = 0; y < view->image.height; y++)
      for (int x = 0; x < view->image.width; x++)
        for (int c = 0; c < 3; c++)
          *out++ = powf (in[y * stride + x * step + c] / 255.0f, 2.2f);
    g_assert_false (chart_find (&view->image, &place));
  }
}
#endif

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/chart-finder/degenerate-images", test_degenerate_images);
  if (test_has_shared_data ()) {
    g_test_add_func ("/chart-finder/real-classic", test_real_classic);
    if (test_has_program ("dcraw"))
      g_test_add_func ("/chart-finder/real-passport", test_real_passport);
#if TEST_HAS_PIXBUF
    g_test_add_func ("/chart-finder/real-scenes", test_real_scenes);
#endif
  }
  g_test_add_func ("/chart-finder/synthetic-others", test_synthetic_others);
  g_test_add_func ("/chart-finder/synthetic-charts", test_synthetic_charts);
  return g_test_run ();
}
