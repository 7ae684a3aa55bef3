/* Changes of exposure and gain while streaming, by hand and by auto-exposure. */
#include "rig.h"

static double
get_row_level (const ImagerFrame *frame, int y)
{
  return rig_mean (frame, 0, 8, y, 648, 2) - frame->black_level;
}

/* Whatever changes when, a frame is as bright as its own exposure and gain say, from its first row
 * to its last, or else it is marked. */
static void
check_frame_exactness (const char *chip, const char *mode)
{
  g_autofree char *settings = g_strconcat (
      "emulator-scene=flat emulator-light=0.2 chip-black-level=false optical-black=true ", mode,
      NULL);
  g_autoptr (ImagerDevice) device = rig_start (chip, settings, NULL);
  g_autoptr (ImagerFrame) first = rig_read (device);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  double codes_per_us = get_row_level (first, 8) / first->exposure_us, last_exposure_us = 0;
  int n_changes = 0;

  for (int i = 0; i < 80; i++) {
    if (g_rand_int_range (rand, 0, 3) == 0)
      imager_device_set (device, "exposure", g_rand_double_range (rand, 100, 30000), NULL);
    if (g_rand_int_range (rand, 0, 3) == 0)
      imager_device_set (device, "gain", g_rand_double_range (rand, 1, 5), NULL);

    g_autoptr (ImagerFrame) frame = rig_read (device);
    double expected = codes_per_us * frame->exposure_us * frame->gain;

    /* With its latch, the KAC-9617 never shows half of a change. */
    g_assert_false (frame->settling && g_str_equal (chip, "kac9617"));
    if (frame->settling)
      continue;
    g_assert_cmpfloat_with_epsilon (get_row_level (frame, 8), expected, 1.5 + expected / 400);
    g_assert_cmpfloat_with_epsilon (get_row_level (frame, 494), expected, 1.5 + expected / 400);
    n_changes += frame->exposure_us != last_exposure_us;
    last_exposure_us = frame->exposure_us;
  }
  g_assert_cmpint (n_changes, >, 10);
}

static void
test_frames_say_what_they_were_taken_with (const char *chip)
{
  check_frame_exactness (chip, "");
  check_frame_exactness (chip, "interlace=true");
}

/* Within 10 frames the mean is near the target, and from then on the settings do not swing. */
static void
expect_settling (ImagerDevice *device, double target_codes, gboolean still)
{
  double lowest = INFINITY, highest = 0;

  rig_skip (device, 9);
  for (int i = 0; i < 12; i++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame) / target_codes, 1, 0.12);
    lowest = fmin (lowest, frame->exposure_us * frame->gain);
    highest = fmax (highest, frame->exposure_us * frame->gain);
  }
  g_assert_cmpfloat (highest / lowest, <=, still ? 1 : 1.08);
}

static void
test_sixteenfold_steps (const char *chip)
{
  static const char *const scenes[] = { "flat", "chart", "linear-ramp", "harbor" };
  static const double lights[] = { 0.3, 1, 2.3 };

  for (guint i = 0; i < G_N_ELEMENTS (scenes) * G_N_ELEMENTS (lights); i++) {
    const char *scene = scenes[i / G_N_ELEMENTS (lights)];
    g_autofree char *settings =
        g_strconcat ("auto-exposure=true emulator-noise=true emulator-scene=", scene, NULL);
    g_autoptr (ImagerDevice) device = rig_start (chip, settings, NULL);

    for (int step = 0; step < 3; step++) {
      double light = lights[i % G_N_ELEMENTS (lights)] * (step == 1 ? 16 : 1);

      g_test_message ("%s at %g", scene, light);
      imager_device_set (device, "emulator-light", light, NULL);
      rig_skip (device, 1); /* the emulator's light changes after this frame */
      expect_settling (device, 1024, !g_str_equal (scene, "harbor"));
    }
  }
}

static void
test_region_and_target (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617",
      "emulator-scene=ramp auto-exposure=true auto-exposure-target=0.5 metering-x=500 "
      "metering-width=10 metering-y=100 metering-height=20",
      NULL);

  rig_skip (device, 12);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat_with_epsilon (rig_mean (frame, 0, 500, 100, 10, 20), 2048, 120);
  g_assert_cmpfloat (imager_device_get (device, "exposure"), ==, frame->exposure_us);

  rig_set (device, "auto-exposure=false");
  rig_skip (device, 3);
  g_assert_cmpfloat_with_epsilon (imager_device_get (device, "exposure"), 33345, 0.01);
}

/* The spread of the rows' means, as a share of the frame's. */
static double
measure_bands (int mains_hz, const char *anti_flicker)
{
  g_autofree char *settings =
      g_strdup_printf ("emulator-scene=flat emulator-light=1.25 "
                       "auto-exposure=true emulator-flicker=%d anti-flicker=%s",
          mains_hz, anti_flicker);
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", settings, NULL);
  double lowest = INFINITY, highest = 0;

  rig_skip (device, 12);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  for (int y = 0; y < 488; y++) {
    lowest = fmin (lowest, rig_mean (frame, 0, 0, y, 648, 1));
    highest = fmax (highest, rig_mean (frame, 0, 0, y, 648, 1));
  }
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), 1024, 100);
  return (highest - lowest) / 1024;
}

static void
test_anti_flicker (void)
{
  g_assert_cmpfloat (measure_bands (50, "off"), >, 0.1);
  g_assert_cmpfloat (measure_bands (50, "50hz"), <, 0.01);
  g_assert_cmpfloat (measure_bands (60, "off"), >, 0.1);
  g_assert_cmpfloat (measure_bands (60, "60hz"), <, 0.01);
}

/* At 30 fps a sub-sampled frame is 252 + 261 rows of 65 us. The KAC-9617 then integrates for at
 * most (504 + 261) / 2 rows, or 24.8 ms; an LM part for the whole frame. At 15 fps the limits
 * are 41.6 and 58 ms. */
static void
test_anti_flicker_within_the_limit (const char *chip)
{
  static const struct {
    const char *settings;
    double rate_hz, kac_us, lm_us;
  } cases[] = {
    { "anti-flicker=50hz subsample-y=2:1", 30, 20000, 30000 },
    { "anti-flicker=50hz subsample-y=4:2", 15, 40000, 50000 },
    { "anti-flicker=60hz subsample-y=2:1", 25, 25000, 33333 },
    { "anti-flicker=50hz subsample-y=2:1", 25, 40000, 40000 }, /* the whole frame is 4 periods */
    { "anti-flicker=50hz interlace=true", 30, 30000, 30000 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings = g_strconcat (
        "emulator-scene=flat emulator-light=0.05 auto-exposure=true ", cases[i].settings, NULL);
    g_autoptr (ImagerDevice) device =
        rig_start (chip, settings, &(ImagerFormat){ .rate_hz = cases[i].rate_hz });

    rig_skip (device, 8);

    g_autoptr (ImagerFrame) frame = rig_read (device);
    g_assert_cmpfloat_with_epsilon (
        frame->exposure_us, g_str_equal (chip, "kac9617") ? cases[i].kac_us : cases[i].lm_us, 40);
    rig_assert_warning (device, NULL);
  }
}

/* The flat scene gives 2000 codes in 1/30 s, so this light wants 31 ms: past the limit of 24.8 ms,
 * and short of the frame. */
static void
test_auto_exposure_between_limit_and_frame (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617",
      "emulator-scene=flat emulator-light=0.56 auto-exposure=true subsample-y=2:1", NULL);

  rig_skip (device, 8);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat_with_epsilon (frame->exposure_us, 382 * 65, 0.01);
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), 1024, 40);
}

/* The flat scene gives 60 codes a millisecond at full light. */
static void
assert_exposed_as_stated (const ImagerFrame *frame)
{
  int last = frame->format.height - 1;

  for (int y = 0; y <= last; y += last)
    g_assert_cmpfloat_with_epsilon (
        rig_mean (frame, 0, 0, y, frame->format.width, 1), 0.03 * frame->exposure_us, 8);
}

/* Section 7.2 lets an LM part integrate a sub-sampled frame for longer than the frame lasts. */
static void
test_first_frame_is_whole (const char *chip)
{
  static const struct {
    const char *settings;
    ImagerFormat format;
  } cases[] = {
    { "subsample-y=2:1 exposure=33000", { .rate_hz = 60 } },
    { "subsample-y=4:2 exposure=30000 mclk=24000000", { .rate_hz = 50 } },
    { "subsample-y=2:1 exposure=13000", { 648, 100, 0, 150 } },
    { "interlace=true exposure=33000", { 0 } },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *settings =
        g_strconcat ("emulator-scene=flat emulator-light=0.5 ", cases[i].settings, NULL);
    ImagerFormat format = cases[i].format;
    g_autoptr (ImagerDevice) device = rig_start (chip, settings, &format);
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_false (frame->settling);
    assert_exposed_as_stated (frame);
  }
}

static void
test_clamped_exposure_warns (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, "exposure=50000", &(ImagerFormat){ 72, 16 });
  static const char *const steps[][2] = {
    { "", "exposure: 50000 us*33345 us. Lower the frame rate*" },
    { "gain=2", NULL },
    { "exposure=60000", "exposure: 60000 us*" },
    { "exposure=10", "exposure: 10 us*65 us. One row*" },
    { "exposure=10030", NULL }, /* rounded, not clamped */
    { "exposure=0", NULL },
    { "exposure=50000 auto-exposure=true", NULL },
  };

  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    rig_set (device, steps[i][0]);
    rig_skip (device, 4);
    rig_assert_warning (device, steps[i][1]);
  }
  rig_set (device, "auto-exposure=false");
  for (int i = 0; i < 10; i++) {
    imager_device_set (device, "exposure", 70000 + i, NULL);
    rig_skip (device, 1);
  }
  rig_assert_warning (device, "exposure: 70000 us*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/exposure/frame-exact", test_frames_say_what_they_were_taken_with);
  rig_add_for_cameras ("/exposure/auto/sixteenfold-steps", test_sixteenfold_steps);
  g_test_add_func ("/exposure/auto/region-and-target", test_region_and_target);
  g_test_add_func ("/exposure/auto/anti-flicker", test_anti_flicker);
  rig_add_for_cameras ("/exposure/auto/anti-flicker-limit", test_anti_flicker_within_the_limit);
  g_test_add_func ("/exposure/auto/past-the-limit", test_auto_exposure_between_limit_and_frame);
  rig_add_for_cameras ("/exposure/first-frame-is-whole", test_first_frame_is_whole);
  rig_add_for_cameras ("/exposure/clamp-warns", test_clamped_exposure_warns);
  return g_test_run ();
}
