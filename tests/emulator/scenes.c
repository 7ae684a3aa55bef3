/* Built-in scenes and picture files. */
#include "rig.h"
#include "test-skip.h"

#include <glib/gstdio.h>
#include <string.h>

static Frame *
take_scene (const ImagerEmulatorSettings *settings)
{
  g_autoptr (ImagerBoard) board = rig_new (settings);

  return rig_next (board);
}

static int
count_clipped (const Frame *frame)
{
  int count = 0;

  for (int y = 0; y < ROWS; y++) {
    for (int x = 0; x < COLUMNS; x++)
      count += frame_get (frame, x, y) == 4095;
  }
  return count;
}

static void
test_default_is_well_exposed (void)
{
  ImagerEmulatorSettings settings = rig_settings (NULL);

  for (settings.seed = 0; settings.seed < 4; settings.seed++) {
    settings.light = 1;

    g_autoptr (Frame) frame = take_scene (&settings);
    double mean = (frame_measure (frame, NULL).mean - frame_get (frame, 0, 0)) / 4095;

    g_assert_true (mean > 0.25 && mean < 0.45);
    g_assert_cmpint (count_clipped (frame), <, 648 * 488 * 0.15);

    /* The highlights reach past 120,000 codes, and stay below 400,000. */
    settings.light = 1 / 30.0;

    g_autoptr (Frame) dim = take_scene (&settings);

    settings.light = 1 / 110.0;

    g_autoptr (Frame) dimmer = take_scene (&settings);

    g_assert_cmpint (count_clipped (dim), >, 20);
    g_assert_cmpint (count_clipped (dimmer), ==, 0);
  }
}

static void
test_motion (void)
{
  for (int moving = 0; moving < 2; moving++) {
    ImagerEmulatorSettings settings = rig_settings (moving ? "harbor" : "chart");
    g_autoptr (ImagerBoard) board = rig_new (&settings);
    g_autoptr (Frame) first = rig_next (board);
    g_autoptr (Frame) second = rig_next (board);
    g_autoptr (Frame) restarted = rig_take (board);

    g_assert_cmpint (frame_equal (first, second), ==, !moving);
    g_assert_true (frame_equal (first, restarted));
  }
}

static void
test_seed (void)
{
  ImagerEmulatorSettings settings = rig_settings (NULL), other;

  settings.noise = TRUE;
  settings.defects = 50;
  other = settings;
  other.seed++;

  g_autoptr (Frame) first = take_scene (&settings);
  g_autoptr (Frame) between = take_scene (&other);
  g_autoptr (Frame) again = take_scene (&settings);

  g_assert_true (frame_equal (first, again));
  g_assert_false (frame_equal (first, between));
}

static void
test_failed_update_changes_nothing (void)
{
  ImagerEmulatorSettings settings = rig_settings ("linear-ramp");
  g_autoptr (ImagerBoard) board = rig_new (&settings);
  g_autoptr (GError) error = NULL;

  settings.scene = "no-such-scene";
  settings.light = 0;
  g_assert_false (imager_emulator_update (board, &settings, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_NOT_FOUND);
  g_assert_nonnull (strstr (error->message, "harbor, chart, ramp, linear-ramp, flat, dark"));

  g_autoptr (Frame) frame = rig_next (board);

  g_assert_cmpfloat_with_epsilon (
      frame_get (frame, 8 + 400, 99) - frame_get (frame, 0, 0), 4095 * 400 / 647.0, 1);
}

static Frame *
take_view (ImagerBoard *board, ImagerView view)
{
  g_assert_true (board->show (board, view, NULL));
  return rig_take (board);
}

static void
test_views (void)
{
  ImagerEmulatorSettings settings = rig_settings ("chart");

  settings.light = 0.5;

  g_autoptr (ImagerBoard) board = rig_new (&settings);
  g_autoptr (Frame) before = rig_next (board);
  g_autoptr (Frame) dark = take_view (board, IMAGER_VIEW_DARK);
  g_autoptr (Frame) white = take_view (board, IMAGER_VIEW_WHITE);
  g_autoptr (Frame) still = take_view (board, IMAGER_VIEW_STILL);

  g_assert_cmpfloat (frame_measure (dark, NULL).mean, ==, frame_get (dark, 0, 0));
  g_assert_cmpfloat (frame_measure (white, dark).mean, ==, 2000);
  g_assert_cmpfloat (frame_measure (white, NULL).sigma, ==, 0);
  g_assert_cmpint (frame_get_signal (still, 8, 99), <, 20);

  /* One row is 1/500 of the exposure. */
  rig_write_pair (board, ITIME, 1);

  g_autoptr (Frame) brief = rig_take (board);

  g_assert_cmpint (500 * frame_get_signal (brief, 640, 99), >, 600000);
  rig_write_pair (board, ITIME, 500);

  g_autoptr (Frame) after = take_view (board, IMAGER_VIEW_USUAL);

  g_assert_true (frame_equal (before, after));
}

static char *
write_file (const char *data, gsize size)
{
  char *path = NULL;

  g_close (g_file_open_tmp ("scene-XXXXXX", &path, NULL), NULL);
  g_assert_true (g_file_set_contents (path, data, size, NULL));
  return path;
}

static void
assert_picture (const char *data, gsize size, double left_part, double right_part)
{
  g_autofree char *path = write_file (data, size);
  ImagerEmulatorSettings settings = rig_settings (path);
  g_autoptr (Frame) frame = take_scene (&settings);
  int black = frame_get (frame, 0, 0);

  g_unlink (path);
  g_assert_cmpfloat_with_epsilon (frame_get (frame, 8, 8) - black, 3800 * left_part, 1.5);
  g_assert_cmpfloat_with_epsilon (frame_get (frame, 655, 495) - black, 3800 * right_part, 1.5);
}

/* sRGB 128 is 21.59 % of white. The wide picture's outer pixels are cut off. */
static void
test_pnm (void)
{
  static const char grey[] = "P5 6 1 255\n\0\x80\x80\xff\xff\0";
  static const char color[] = "P6 4 1 255\n\xff\0\0\xff\0\0\0\xff\0\0\xff\0";

  assert_picture (grey, sizeof grey - 1, 0.2159, 1);
  assert_picture (color, sizeof color - 1, 0.2126, 0.7152);
}

static void
test_png_and_jpeg (void)
{
  static const char *const names[] = { "scenes/coffee.png", "scenes/rocket.jpg" };

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *path = test_shared_path (names[i]);
    ImagerEmulatorSettings settings = rig_settings (path);
    g_autoptr (Frame) frame = take_scene (&settings);

    g_assert_cmpfloat (frame_measure (frame, NULL).sigma, >, 100);
    g_assert_cmpint (count_clipped (frame), ==, 0);
  }
}

static void
test_bad_files (void)
{
  static const char *const contents[] = { "", "plain text", "P5 9 9 255\nshort",
    "\x89PNG\r\n\x1a\n" };

  for (gsize i = 0; i < G_N_ELEMENTS (contents); i++) {
    g_autofree char *path = write_file (contents[i], strlen (contents[i]));
    ImagerEmulatorSettings settings = rig_settings (path);
    g_autoptr (GError) error = NULL;

    g_assert_null (imager_emulator_new ("kac9617", &settings, &error));
    g_unlink (path);
    g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE);
    g_assert_true (g_str_has_prefix (error->message, "emulator-scene"));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/emulator/scenes/default-is-well-exposed", test_default_is_well_exposed);
  g_test_add_func ("/emulator/scenes/motion", test_motion);
  g_test_add_func ("/emulator/scenes/seed", test_seed);
  g_test_add_func (
      "/emulator/scenes/failed-update-changes-nothing", test_failed_update_changes_nothing);
  g_test_add_func ("/emulator/scenes/pnm", test_pnm);
  if (test_has (TEST_HAS_PIXBUF, "gdk-pixbuf") && test_has_shared_data ())
    g_test_add_func ("/emulator/scenes/png-and-jpeg", test_png_and_jpeg);
  g_test_add_func ("/emulator/scenes/bad-files", test_bad_files);
  g_test_add_func ("/emulator/scenes/views", test_views);
  return g_test_run ();
}
