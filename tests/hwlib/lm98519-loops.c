/* The LM98519's black and white loops, as its driver runs them. */
#include "rig.h"

#define WIDTH 288
#define HEIGHT 64

static ImagerDevice *
start (const char *settings)
{
  g_autofree char *all = g_strconcat ("emulator-scene=flat optical-black=true ", settings, NULL);

  return rig_start ("lm98519", all, &(ImagerFormat){ WIDTH, HEIGHT, 0, 30 });
}

/* Channel 2 x colour + parity, in the frame's last line. */
static double
get_black (const ImagerFrame *frame, int channel)
{
  double sum = 0;

  for (int x = channel % 2; x < 32; x += 2)
    sum += imager_frame_get_code (frame, channel / 2, x, HEIGHT - 1);
  return sum / 16;
}

static double
get_peak (const ImagerFrame *frame, int channel, int first, int end)
{
  guint peak = 0;

  for (int x = first + channel % 2; x < end; x += 2)
    peak = MAX (peak, imager_frame_get_code (frame, channel / 2, x, HEIGHT - 1));
  return peak;
}

static double
get_worst_black_error (ImagerDevice *device, int n_frames, double target)
{
  double worst = 0;

  rig_skip (device, n_frames - 1);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  for (int channel = 0; channel < 6; channel++)
    worst = fmax (worst, fabs (get_black (frame, channel) - target));
  return worst;
}

#define TARGET_120 "black-target-red=120 black-target-green=120 black-target-blue=120 "
#define FROM_THE_START TARGET_120 "discard-lines=0 black-loop=both "

static void
test_black_loop_modes (void)
{
  g_autoptr (ImagerDevice) both = start (TARGET_120 "black-loop-smoothing=2");
  g_autoptr (ImagerDevice) fine =
      start ("black-loop=fine black-loop-smoothing=2 fdac-range-red=large fdac-range-green=large "
             "fdac-range-blue=large");
  g_autoptr (ImagerDevice) off = start (TARGET_120 "black-loop=off");

  g_assert_cmpfloat (get_worst_black_error (both, 5, 120), <=, 1.5);
  g_assert_cmpfloat (imager_device_get (both, "cdac-green1"), >, 0);
  g_assert_cmpfloat (get_worst_black_error (fine, 5, 32), <=, 1.5);
  g_assert_cmpfloat (imager_device_get (fine, "cdac-green1"), ==, 0);
  g_assert_cmpfloat (get_worst_black_error (off, 5, 120), >, 20);
}

static void
test_black_loop_pace (void)
{
  g_autoptr (ImagerDevice) slow = start (FROM_THE_START "black-loop-smoothing=6");
  g_autoptr (ImagerDevice) fast =
      start (FROM_THE_START "black-loop-smoothing=6 black-loop-fast=true");
  g_autoptr (ImagerDevice) brief = start (FROM_THE_START "black-loop-lines=16-lines");

  g_assert_cmpfloat (get_worst_black_error (slow, 1, 120), >, 20);
  g_assert_cmpfloat (get_worst_black_error (fast, 1, 120), <, 12);
  g_assert_cmpfloat (get_worst_black_error (brief, 8, 120), >, 20);
}

static guint64
get_coarse_codes (ImagerDevice *device)
{
  guint64 codes = 0;

  for (int channel = 0; channel < 6; channel++)
    codes = codes << 8 | rig_register (device, 0x09 + 4 * channel);
  return codes;
}

/* Section 7.3.5.2: FDAC only (23h bit 0) while scanning, however tall the first buffer is. */
static void
test_coarse_dacs_rest_during_a_scan (void)
{
  for (int height = HEIGHT; height <= 1024; height *= 16) {
    g_autoptr (ImagerDevice) device = rig_start ("lm98519",
        TARGET_120 "emulator-scene=flat optical-black=true", &(ImagerFormat){ WIDTH, height });
    g_autoptr (ImagerFrame) first = rig_read (device);
    guint64 codes = get_coarse_codes (device);

    g_assert_false (first->settling);
    g_assert_cmpfloat_with_epsilon (rig_mean (first, 1, 0, 0, 32, 1), 120, 1);
    g_assert_cmphex (rig_register (device, 0x23), ==, 0x0d);
    g_assert_cmphex (rig_register (device, 0x24), ==, 0x84);

    /* 30 codes are two coarse steps. */
    g_assert_true (imager_device_write_register (device, 0x21, 90, NULL));
    for (int i = 0; i < 4; i++) {
      g_autoptr (ImagerFrame) frame = rig_read (device);

      g_assert_false (frame->settling);
      if (i == 3)
        g_assert_cmpfloat_with_epsilon (get_black (frame, 2), 90, 1.5);
    }
    g_assert_cmphex (get_coarse_codes (device), ==, codes);
  }
}

/* 88 codes are 104 mV, beyond the fine DAC's 60. */
static void
test_new_target_gets_a_coarse_run (void)
{
  g_autoptr (ImagerDevice) device = start ("discard-lines=0");
  g_autoptr (ImagerFrame) first = rig_read (device);
  int n_settling = 0;

  g_assert_true (first->settling);
  rig_set (device, TARGET_120);
  for (int i = 0; i < 5; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    n_settling += frame->settling;
    if (!frame->settling)
      g_assert_cmpfloat_with_epsilon (rig_mean (frame, 0, 0, 0, 32, 1), n_settling ? 120 : 32, 1.5);
  }
  g_assert_cmpint (n_settling, ==, 1);
  g_assert_cmphex (rig_register (device, 0x23), ==, 0x0d);
}

/* What the controls read can be set on another device, whose loop then stays off. */
static void
test_read_back (void)
{
  g_autoptr (ImagerDevice) looping =
      start (TARGET_120 "gain-red=3 gain-blue-trim=1.3 emulator-light=0.1");
  g_autoptr (ImagerDevice) copy = start ("emulator-light=0.1");
  const ImagerControl *control;

  rig_skip (looping, 12);
  for (guint i = 0; (control = imager_chip_get_control (imager_device_get_chip (copy), i)); i++) {
    if (g_str_has_prefix (control->name, "gain-") || g_str_has_prefix (control->name, "offset-") ||
        g_str_has_prefix (control->name, "cd"))
      g_assert_true (imager_device_set (
          copy, control->name, imager_device_get (looping, control->name), NULL));
  }
  g_assert_cmpfloat (get_worst_black_error (copy, 3, 120), <=, 1.5);
  g_assert_cmphex (rig_register (copy, 0x23) & 0x04, ==, 0);
}

static void
test_stuck_loop_is_freed (void)
{
  g_autoptr (ImagerDevice) device = start ("emulator-scene=dark gain-red=21");

  /* Red 1's coarse DAC, driven to its end behind the driver's back. */
  g_assert_cmpfloat (get_worst_black_error (device, 6, 32), <=, 2);
  g_assert_true (imager_device_write_register (device, 0x23, 0x08, NULL));
  g_assert_true (imager_device_write_register (device, 0x09, 0x1f, NULL));
  g_assert_true (imager_device_write_register (device, 0x23, 0x0c, NULL));
  g_assert_cmpfloat (get_worst_black_error (device, 1, 32), >, 500);
  g_assert_cmpfloat (get_worst_black_error (device, 16, 32), <=, 2);
  g_assert_cmpfloat (imager_device_get (device, "black-loop-recoveries"), ==, 1);
}

/* Black clips at code 0, which is close to a low target. */
static void
test_loop_stuck_at_zero_is_freed (void)
{
  g_autoptr (ImagerDevice) device = start ("emulator-scene=dark gain-red=21 black-target-red=16 "
                                           "black-target-green=16 black-target-blue=16");

  rig_skip (device, 6);
  g_assert_true (imager_device_write_register (device, 0x23, 0x08, NULL));
  g_assert_true (imager_device_write_register (device, 0x09, 0x01, NULL));
  g_assert_true (imager_device_write_register (device, 0x23, 0x0c, NULL));
  g_assert_cmpfloat (get_worst_black_error (device, 16, 16), <=, 2);
  g_assert_cmpfloat (imager_device_get (device, "black-loop-recoveries"), ==, 1);
}

static ImagerFrame *
read_after_run (ImagerDevice *device)
{
  for (int i = 0; i < 10 && imager_device_get (device, "white-loop-runs") == 0; i++)
    rig_skip (device, 1);
  g_assert_cmpfloat (imager_device_get (device, "white-loop-runs"), ==, 1);
  g_assert_cmpfloat (imager_device_get (device, "white-loop-errors"), ==, 0);
  rig_skip (device, 5);
  return rig_read (device);
}

static void
test_white_loop (void)
{
  static const struct {
    const char *settings;
    int end; /* of the loop's part of the line */
    gboolean from_black;
  } cases[] = {
    { "", WIDTH, TRUE },
    { "white-loop-search=incremental white-loop-lines=255", WIDTH, TRUE },
    { "white-loop-start=pin", WIDTH, TRUE },
    { "white-loop-start=pin agc-invert=true emulator-bus=gpio white-loop-reference=blkclp", WIDTH,
        TRUE },
    { "color-mode=three-channel white-loop-black=false", WIDTH, FALSE },
    { "count-pairs=true emulator-count-pairs=true dummy-pixels=40 white-loop-x=32 "
      "white-loop-width=20",
        52, TRUE },
    { "white-loop-x=32 white-loop-width=20", 52, TRUE },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings =
        g_strconcat ("white-target=800 white-tolerance=8 white-loop-lines=40 white-loop-average=0 ",
            cases[i].settings, NULL);
    g_autoptr (ImagerDevice) device = start (settings);

    g_test_message ("%s", cases[i].settings);
    rig_skip (device, 1);
    g_assert_true (imager_device_trigger (device, NULL));

    g_autoptr (ImagerFrame) frame = read_after_run (device);
    for (int channel = 0; channel < 6; channel++)
      g_assert_cmpfloat_with_epsilon (get_peak (frame, channel, 32, cases[i].end) -
              (cases[i].from_black ? get_black (frame, channel) : 0),
          800, 14);
    g_assert_cmpfloat (frame->gain, >, 1.2);
    g_assert_cmpfloat (frame->gain, ==, imager_device_get (device, "gain-green"));
  }
}

static void
test_frames_of_a_run_are_settling (void)
{
  g_autoptr (ImagerDevice) device = start ("white-target=800 white-loop-lines=40");
  g_autoptr (ImagerFrame) before = rig_read (device);
  int n_new = 0;

  g_assert_true (imager_device_trigger (device, NULL));
  for (int i = 0; i < 8; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);
    double growth = (get_peak (frame, 2, 32, WIDTH) - get_black (frame, 2)) /
        (get_peak (before, 2, 32, WIDTH) - get_black (before, 2));

    if (!frame->settling)
      g_assert_cmpfloat_with_epsilon (growth, frame->gain, 0.05);
    n_new += !frame->settling && frame->gain > 1.2;
  }
  g_assert_cmpint (n_new, >, 0);
}

/* 1 and 2.1 have the same PGA code, which the loop has changed meanwhile. */
static void
test_gain_set_after_a_run (void)
{
  g_autoptr (ImagerDevice) device = start ("white-target=800 white-loop-lines=40");

  g_assert_true (imager_device_trigger (device, NULL));
  imager_frame_free (read_after_run (device));
  guint green = rig_register (device, 0x10);
  g_assert_cmpuint (rig_register (device, 0x08), >, 0);

  rig_set (device, "gain-red=2.1");
  rig_skip (device, 2);
  g_assert_cmpuint (rig_register (device, 0x08), ==, 0);
  g_assert_cmpuint (rig_register (device, 0x0c), ==, 0);
  g_assert_cmpuint (rig_register (device, 0x10), ==, green);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain-red"), 2.1, 1e-9);
}

/* Section 7.5.1: the new gains move black, so a black loop that has ended runs once more. */
static void
test_black_loop_follows_a_run (void)
{
  g_autoptr (ImagerDevice) device =
      start (TARGET_120 "black-loop-lines=64-lines black-loop-smoothing=1 white-target=800 "
                        "white-loop-lines=40");

  g_assert_cmpfloat (get_worst_black_error (device, 2, 120), <=, 1.5);
  g_assert_true (imager_device_trigger (device, NULL));
  imager_frame_free (read_after_run (device));
  g_assert_cmpfloat (get_worst_black_error (device, 1, 120), <=, 1.5);
}

static void
test_held_pin_follows_the_lamp (void)
{
  g_autoptr (ImagerDevice) device =
      start ("white-loop-start=pin white-loop-hold=true white-target=700 white-tolerance=8");

  rig_skip (device, 4);
  double bright = imager_device_get (device, "gain-green");
  rig_set (device, "emulator-light=0.5");
  rig_skip (device, 5);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "gain-green") / bright, 2, 0.08);
  g_assert_cmpfloat (imager_device_get (device, "white-loop-runs"), ==, 0);

  rig_set (device, "white-loop-hold=false");
  imager_frame_free (read_after_run (device));
}

static void
test_failed_channels_are_named (void)
{
  /* At 2.1 times, blue is past the target however low its PGA goes. */
  g_autoptr (ImagerDevice) device =
      start ("white-target=600 white-loop-lines=40 cds-gain-blue=2.1x emulator-light=1.1");
  g_autoptr (GError) error = NULL;

  g_assert_true (imager_device_trigger (device, NULL));
  for (int i = 0; i < 10 && !error; i++)
    imager_frame_free (imager_device_read_frame (device, &error));
  rig_assert_error (error, IMAGER_ERROR_REFUSED, "*converge in blue 1, blue 2. *");
  g_assert_cmpfloat (imager_device_get (device, "white-loop-errors"), ==, 0x30);

  /* The status clears itself at the next run. */
  rig_set (device, "cds-gain-blue=1x");
  g_assert_true (imager_device_trigger (device, NULL));
  rig_skip (device, 4);
  g_assert_cmpfloat (imager_device_get (device, "white-loop-runs"), ==, 2);
  g_assert_cmpfloat (imager_device_get (device, "white-loop-errors"), ==, 0);

  rig_set (device, "serial-mclk=false");
  g_assert_false (imager_device_trigger (device, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/loops/black/modes", test_black_loop_modes);
  g_test_add_func ("/loops/black/pace", test_black_loop_pace);
  g_test_add_func ("/loops/black/coarse-rests", test_coarse_dacs_rest_during_a_scan);
  g_test_add_func ("/loops/black/new-target", test_new_target_gets_a_coarse_run);
  g_test_add_func ("/loops/black/read-back", test_read_back);
  g_test_add_func ("/loops/black/stuck", test_stuck_loop_is_freed);
  g_test_add_func ("/loops/white/converges", test_white_loop);
  g_test_add_func ("/loops/white/settling", test_frames_of_a_run_are_settling);
  g_test_add_func ("/loops/black/stuck-at-zero", test_loop_stuck_at_zero_is_freed);
  g_test_add_func ("/loops/black/follows-white", test_black_loop_follows_a_run);
  g_test_add_func ("/loops/white/gain-set-after", test_gain_set_after_a_run);
  g_test_add_func ("/loops/white/held", test_held_pin_follows_the_lamp);
  g_test_add_func ("/loops/white/failure", test_failed_channels_are_named);
  return g_test_run ();
}
