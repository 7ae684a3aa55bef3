/* From the emulated sensor's lines to frames. */
#include "rig.h"

#include <glib/gstdio.h>
#include <unistd.h>

#include "core/device-private.h"

#define SIDE 64
#define LIFTED "offset-red=156 offset-green=156 offset-blue=156 "

/* The top half has upright bars of red, green, blue and white; the bottom half is black. */
static char *page_path;

static void
write_page (void)
{
  g_autoptr (GString) ppm = g_string_new ("P6 64 64 255\n");

  for (int i = 0; i < SIDE * SIDE * 3; i++) {
    int bar = i / 3 % SIDE / 16;
    g_string_append_c (ppm, i < SIDE * SIDE * 3 / 2 && (bar == 3 || bar == i % 3) ? '\xff' : 0);
  }
  close (g_file_open_tmp ("page-XXXXXX.ppm", &page_path, NULL));
  g_assert_true (g_file_set_contents (page_path, ppm->str, (gssize) ppm->len, NULL));
}

static ImagerFrame *
scan (const char *chip, const char *settings)
{
  g_autofree char *all = g_strdup_printf (
      "emulator-scene=%s %s%s", page_path, g_str_equal (chip, "lm98519") ? "" : LIFTED, settings);
  g_autoptr (ImagerDevice) device = rig_start (chip, all, &(ImagerFormat){ SIDE, SIDE });

  return rig_read (device);
}

/* One colour near (x, y), both even, above the black of the same column. */
static double
get_light (const ImagerFrame *frame, int color, int x, int y)
{
  ImagerColor order = frame->format.color;
  int plane = order == IMAGER_COLOR_RGB ? color : 0;

  if (order != IMAGER_COLOR_RGB && order != IMAGER_COLOR_MONO) {
    int site = (color == 2 ? 3 : color) ^ (int) (order - IMAGER_COLOR_RGGB);

    x += site & 1;
    y += site >> 1;
  }
  return rig_mean (frame, plane, x, y, 1, 1) - rig_mean (frame, plane, x, 48 + y % 2, 1, 1);
}

static void
assert_bars (const ImagerFrame *frame)
{
  double full = 1 << frame->format.bits;

  for (int bar = 0; bar < 4; bar++) {
    for (int color = 0; color < 3; color++) {
      for (int x = 16 * bar + 6; x <= 16 * bar + 8; x += 2) {
        double light = get_light (frame, color, x, 8 + x % 4) / full;

        if (bar == 3 || bar == color)
          g_assert_cmpfloat (light, >, 0.2);
        else
          g_assert_cmpfloat (fabs (light), <, 0.02);
      }
    }
  }
}

static void
test_color_modes (void)
{
  static const struct {
    const char *chip, *settings;
    ImagerColor color;
  } cases[] = {
    { "lm9810", "", IMAGER_COLOR_RGB },
    { "lm9820", "emulator-bus=gpio discard-lines=17", IMAGER_COLOR_RGB },
    { "lm9820", "sampling=cis polarity=positive", IMAGER_COLOR_RGB },
    { "lm9820", "sampling=cis", IMAGER_COLOR_RGB },
    { "lm9820", "polarity=positive", IMAGER_COLOR_RGB },
    { "lm9810", "color-mode=pixel-rate dummy-pixels=5", IMAGER_COLOR_RGB },
    { "lm9820", "color-mode=bayer", IMAGER_COLOR_GRBG },
    { "lm9820", "color-mode=bayer dummy-pixels=5 discard-lines=17", IMAGER_COLOR_RGGB },
    { "lm9820", "color-mode=green-stripe", IMAGER_COLOR_RGB },
    { "lm9810", "color-mode=green-stripe dummy-pixels=5", IMAGER_COLOR_RGB },
    { "lm9810", "color-mode=green-stripe dummy-pixels=6", IMAGER_COLOR_RGB },
    { "lm98519", "", IMAGER_COLOR_RGB },
    { "lm98519", "color-mode=three-channel emulator-bus=gpio", IMAGER_COLOR_RGB },
    { "lm98519", "sampling=sh2 clock-doubler=true afe-phase=0", IMAGER_COLOR_RGB },
    { "lm98519", "sampling=sh1a dummy-pixels=33", IMAGER_COLOR_RGB },
    { "lm98519", "sampling=sh1b black-pulse=pin", IMAGER_COLOR_RGB },
    { "lm98519", "sampling=cdsa", IMAGER_COLOR_RGB },
    { "lm98519", "sampling=cdsb", IMAGER_COLOR_RGB },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_test_message ("%s %s", cases[i].chip, cases[i].settings);
    g_autoptr (ImagerFrame) frame = scan (cases[i].chip, cases[i].settings);

    g_assert_cmpint (frame->format.color, ==, cases[i].color);
    assert_bars (frame);
  }
}

/* In each mode, a colour's gain reaches that colour alone. */
static void
test_gains_follow_the_colors (void)
{
  static const char *const modes[] = { "color-mode=line-rate", "color-mode=pixel-rate",
    "color-mode=bayer dummy-pixels=3", "color-mode=green-stripe dummy-pixels=2",
    "color-mode=mono-red", "color-mode=mono-green", "color-mode=mono-blue" };
  static const char *const colors[] = { "red", "green", "blue" };

  for (int mode = 0; mode < 7; mode++) {
    g_autoptr (ImagerFrame) plain = scan ("lm9820", modes[mode]);

    g_assert_cmpint (plain->format.color == IMAGER_COLOR_MONO, ==, mode >= 4);
    for (int raised = 0; raised < 3; raised++) {
      g_autofree char *settings = g_strdup_printf ("%s gain-%s=1.2", modes[mode], colors[raised]);
      g_autoptr (ImagerFrame) frame = scan ("lm9820", settings);

      for (int color = 0; color < 3; color++)
        g_assert_cmpfloat_with_epsilon (
            get_light (frame, color, 54, 8) / get_light (plain, color, 54, 8),
            raised == (mode >= 4 ? mode - 4 : color) ? 1.2 : 1, 0.02);
    }
  }
}

/* The step from black to active pixels lies exactly where the margin ends. */
static void
test_latency_is_removed (void)
{
  static const char *const cases[][2] = { { "lm9810", LIFTED },
    { "lm9820", LIFTED "color-mode=pixel-rate" }, { "lm98519", "" },
    { "lm98519", "color-mode=three-channel" }, { "lm98519", "sampling=sh2 clock-doubler=true" } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings =
        g_strconcat ("emulator-scene=flat optical-black=true black-pixels=20 ", cases[i][1], NULL);
    g_autoptr (ImagerDevice) device = rig_start (cases[i][0], settings, &(ImagerFormat){ 101, 8 });
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpint (frame->format.black.left, ==, 20);
    for (int plane = 0; plane < 3; plane++) {
      for (int x = 0; x < 101; x++)
        g_assert_cmpint (rig_mean (frame, plane, x, 0, 1, 8) - frame->black_level >
                0.1 * (1 << frame->format.bits),
            ==, x >= 20);
    }
  }
}

static void
assert_same (const ImagerFrame *a, const ImagerFrame *b, double tolerance)
{
  for (int i = 0; i < 3 * SIDE * SIDE; i++)
    g_assert_cmpfloat_with_epsilon (
        (double) imager_frame_get_code (a, i % 3, i / 3 % SIDE, i / 3 / SIDE),
        (double) imager_frame_get_code (b, i % 3, i / 3 % SIDE, i / 3 / SIDE), tolerance);
}

static void
test_realignment (gconstpointer chip)
{
  static const char *const cases[] = { "line-distance=4", "line-distance=-7",
    "line-distance=100 buffer-lines=5", "buffer-lines=1" };
  g_autoptr (ImagerFrame) plain = scan (chip, "");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerFrame) frame = scan (chip, cases[i]);

    assert_same (frame, plain, 2.5);
  }
}

/* The white bar ends at line 32 in every colour, so lines 16 to 47 hold 16 lines' worth of light.
 * Half a line off, the sensor and then the interpolation each spread that edge by a half. */
static void
test_fractional_distance (gconstpointer chip)
{
  static const char *const cases[] = { "line-distance=2 line-distance-fraction=0.5",
    "line-distance-fraction=-0.5 buffer-lines=1", "line-distance=-3 line-distance-fraction=0.3",
    "line-distance=1 line-distance-fraction=0.25 buffer-lines=5" };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerFrame) frame = scan (chip, cases[i]);

    for (int color = 0; color < 3; color++) {
      double white = get_light (frame, color, 56, 8), sum = 0;

      for (int y = 16; y < 48; y++)
        sum += get_light (frame, color, 56, y) / white;
      g_assert_cmpfloat_with_epsilon (sum, 16, 0.08);
      if (i < 2)
        g_assert_cmpfloat_with_epsilon (
            get_light (frame, color, 56, 32) / white, color == 1 ? 0.25 : 0, 0.02);
    }
  }
}

static void
assert_swapped (const ImagerFrame *frame, const ImagerFrame *plain)
{
  for (int i = 0; i < 3 * SIDE * SIDE; i++)
    g_assert_cmpfloat_with_epsilon (
        (double) imager_frame_get_code (frame, 2 - i % 3, i / 3 % SIDE, i / 3 / SIDE),
        (double) imager_frame_get_code (plain, i % 3, i / 3 % SIDE, i / 3 / SIDE), 2.5);
}

/* The distance belongs to the sensor's rows, whichever pins they leave the chip on. */
static void
test_swap_keeps_the_alignment (void)
{
  g_autoptr (ImagerFrame) plain = scan ("lm98519", "");
  g_autoptr (ImagerFrame) ahead = scan ("lm98519", "swap-red-blue=true line-distance=4");
  g_autoptr (ImagerFrame) behind = scan ("lm98519", "swap-red-blue=true line-distance=-7");
  g_autofree char *settings = g_strdup_printf ("emulator-scene=%s line-distance=4", page_path);
  g_autoptr (ImagerDevice) device = rig_start ("lm98519", settings, &(ImagerFormat){ SIDE, SIDE });

  assert_swapped (ahead, plain);
  assert_swapped (behind, plain);
  rig_set (device, "swap-red-blue=true");
  for (int i = 0; i < 5; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpuint (frame->lost, ==, 0);
    g_assert_true (i < 4 || !frame->settling);
    if (!frame->settling)
      assert_swapped (frame, plain);
  }
}

static void
test_slow_lines (gconstpointer chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, "line-rate=0.001", &(ImagerFormat){ 8, 4000 });
  g_autoptr (ImagerFrame) first = rig_read (device);
  g_autoptr (ImagerFrame) second = rig_read (device);

  g_assert_cmpfloat_with_epsilon ((second->time_ns - first->time_ns) / 1e9, 4000 * 1000, 1e-3);
}

/* After 16 discarded lines, the first frame of 48 ends in the second buffer, at line 96. */
static void
test_timeout_allows_for_slow_lines (gconstpointer chip)
{
  g_autoptr (ImagerDevice) device =
      rig_start (chip, "line-rate=0.01 discard-lines=16", &(ImagerFormat){ 8, 48 });
  ImagerContext *context = &device->context;
  ImagerStatus status = { 0 };

  g_assert_true (context->chip->driver->poll (context, &status, NULL));
  g_assert_cmpfloat_with_epsilon (
      1 / context->format.rate_hz + status.extra_ns / 1e9, 96 / 0.01, 1e-3);
}

/* Equation 16, with the capacitor and the error of equation 12. */
static void
test_cis_discards_more (void)
{
  double lines = ceil (50 * 5.4e-6 / 4.5e-6 * log (5 / 0.002));
  g_autoptr (ImagerDevice) device = rig_start ("lm9820",
      LIFTED "sampling=cis color-mode=mono-red emulator-scene=dark", &(ImagerFormat){ 8, 200 });
  g_autoptr (ImagerFrame) frame = rig_read (device);

  g_assert_cmpfloat (imager_device_get (device, "discard-lines"), ==, lines);
  g_assert_cmpfloat (rig_mean (frame, 0, 0, 0, 8, 1), ==, rig_mean (frame, 0, 0, 199, 8, 1));

  /* A value that is set counts, even the default. */
  rig_set (device, "discard-lines=16");
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 8, 200 }, NULL));

  g_autoptr (ImagerFrame) early = rig_read (device);
  g_assert_cmpfloat (rig_mean (early, 0, 0, 0, 8, 1), ==, 4095);
}

static void
test_discarded_lines_hide_the_clamp (void)
{
  g_autoptr (ImagerFrame) settled = scan ("lm9820", "sampling=cis");
  g_autoptr (ImagerFrame) early = scan ("lm9820", "sampling=cis discard-lines=0");

  g_assert_cmpfloat (
      fabs (rig_mean (early, 0, 20, 0, 8, 1) - rig_mean (early, 0, 20, 20, 8, 1)), >, 50);
  g_assert_cmpfloat (
      fabs (rig_mean (settled, 0, 20, 2, 8, 1) - rig_mean (settled, 0, 20, 20, 8, 1)), <, 2);
}

static void
test_line_rate_sets_the_times (gconstpointer chip)
{
  ImagerFormat format = { SIDE, 10 };
  g_autoptr (ImagerDevice) device =
      rig_start (chip, "line-rate=2500 buffer-lines=3 line-distance=2", &format);
  g_autoptr (ImagerFrame) first = rig_read (device);

  g_assert_cmpfloat (format.rate_hz, ==, 250);
  g_assert_cmpint (format.delay_us, ==, (4 + 2) * 400);
  for (int i = 1; i < 6; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpuint (frame->sequence, ==, i);
    g_assert_cmpfloat_with_epsilon (frame->time_ns - first->time_ns, i * 4e6, 100);
  }
}

static void
test_gain_while_streaming (gconstpointer chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip,
      "emulator-scene=flat emulator-light=0.3 optical-black=true line-distance=3 " LIFTED,
      &(ImagerFormat){ 96, 20 });
  double unity = 0, last_gain = 0;

  for (int i = 0; i < 8; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    if (i == 1)
      rig_set (device, "gain-green=2");
    for (int y = 0; y < 20 && !frame->settling; y++) {
      double light = rig_mean (frame, 1, 50, y, 16, 1) - rig_mean (frame, 1, 0, y, 32, 1);

      unity = unity ? unity : light;
      g_assert_cmpfloat_with_epsilon (light / unity, frame->gain, 0.05);
    }
    last_gain = frame->gain;
  }
  g_assert_cmpfloat_with_epsilon (last_gain, 2, 0.02);
}

static ImagerCapture real_capture;

static gboolean
break_third_buffer (
    ImagerCapture *capture, ImagerCaptureBuffer **buffer, ImagerCaptureWait *wait, GError **error)
{
  gboolean result = real_capture.try_next (capture, buffer, wait, error);

  if (*buffer && (*buffer)->sequence == 3)
    (*buffer)->broken = TRUE;
  return result;
}

/* Buffer 3 has lines 48 to 63, and frame n needs lines 16 + 16n to 16 + 16n + 19. */
static void
test_lost_buffer (void)
{
  g_autoptr (ImagerDevice) device =
      rig_start ("lm9810", "line-distance=2", &(ImagerFormat){ SIDE, 16 });

  real_capture = *device->context.board->capture;
  device->context.board->capture->try_next = break_third_buffer;
  rig_skip (device, 1);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpuint (frame->sequence, ==, 3);
  g_assert_cmpuint (frame->lost, ==, 2);
}

static void
test_power_down (gconstpointer chip)
{
  g_autoptr (ImagerDevice) device =
      rig_start (chip, "power-down=true timeout=1", &(ImagerFormat){ SIDE, 16 });

  rig_expect_no_frame (device);
  rig_set (device, "power-down=false timeout=0 emulator-scene=flat");
  g_assert_true (imager_device_start (device, &(ImagerFormat){ SIDE, 16 }, NULL));

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat (rig_frame_mean (frame), >, 150);
}

int
main (int argc, char **argv)
{
  static const char *const chips[] = { "lm9810", "lm98519" };
  static const struct {
    const char *name;
    GTestDataFunc run;
  } for_both[] = { { "realignment", test_realignment }, { "times", test_line_rate_sets_the_times },
    { "fractional-distance", test_fractional_distance }, { "slow", test_slow_lines },
    { "slow-timeout", test_timeout_allows_for_slow_lines },
    { "gain-while-streaming", test_gain_while_streaming }, { "power-down", test_power_down } };

  g_test_init (&argc, &argv, NULL);
  write_page ();
  g_test_add_func ("/lines/color-modes", test_color_modes);
  g_test_add_func ("/lines/gains-follow-the-colors", test_gains_follow_the_colors);
  g_test_add_func ("/lines/latency", test_latency_is_removed);
  g_test_add_func ("/lines/discard", test_discarded_lines_hide_the_clamp);
  g_test_add_func ("/lines/cis-discard", test_cis_discards_more);
  g_test_add_func ("/lines/swap", test_swap_keeps_the_alignment);
  g_test_add_func ("/lines/lost-buffer", test_lost_buffer);
  for (guint i = 0; i < 2 * G_N_ELEMENTS (for_both); i++) {
    g_autofree char *path = g_strconcat ("/lines/", for_both[i / 2].name, "/", chips[i % 2], NULL);

    g_test_add_data_func (path, chips[i % 2], for_both[i / 2].run);
  }

  int status = g_test_run ();
  g_unlink (page_path);
  return status;
}
