#include "bench.h"

static double
linearize (const ImagerFrame *frame, double code)
{
  const ImagerBreakpoint *point = frame->breakpoints;

  while (point + 2 < frame->breakpoints + frame->n_breakpoints && code > point[1].code)
    point++;
  return point->linear +
      (code - point->code) * (point[1].linear - point->linear) / (point[1].code - point->code);
}

static ImagerFrame *
take_ramp (ImagerDevice *device)
{
  return bench_take (
      device, "emulator-scene=ramp emulator-light=4 optical-black=true chip-black-level=false");
}

/* The worst relative error of the frame's own curve, from below the first knee to saturation.
 * Active column c of the ramp gives 2.5 x 10^(5c/647) codes at 1/30 s. Past the second knee one
 * code can be 6 % of the signal, so the frame's noise needs eight columns to average out. */
static double
compare_with_ramp (const ImagerFrame *frame)
{
  double worst = 0, ratio = 0;

  for (int column = 0; column < 648; column++) {
    double truth = 4 * 2.5 * pow (10, 5.0 * column / 647) * frame->exposure_us * 30e-6;
    double code = rig_mean (frame, 0, 8 + column, 8, 1, 488);

    if (code > 4085)
      return worst;
    ratio += linearize (frame, code) / truth / 8;
    if (column % 8 == 7) {
      worst = truth > 500 ? fmax (worst, fabs (ratio - 1)) : 0;
      ratio = 0;
    }
  }
  g_assert_not_reached ();
}

/* The same at every code, against the hdr preset's curve with each of its four numbers 20 % off, in
 * whichever directions fit best. */
static double
compare_with_formula (const ImagerFrame *frame)
{
  double best = INFINITY;

  for (int signs = 0; signs < 16; signs++) {
    double knee1 = 16 * 96 * (signs & 1 ? 1.2 : 0.8), knee2 = 16 * 160 * (signs & 2 ? 1.2 : 0.8);
    double slope1 = 1024 / 16384.0 * (signs & 4 ? 1.2 : 0.8);
    double slope2 = 76 / 16384.0 * (signs & 8 ? 1.2 : 0.8), worst = 0;

    for (int code = (int) knee1; code + frame->black_level <= 4095; code++) {
      double truth = fmin (code, knee1) + (CLAMP (code, knee1, knee2) - knee1) / slope1 +
          fmax (code - knee2, 0) / slope2;

      worst = fmax (worst, fabs (linearize (frame, code + frame->black_level) / truth - 1));
    }
    best = fmin (best, worst);
  }
  return best;
}

static void
test_linearizes (gconstpointer breakpoints)
{
  gboolean is_hdr = g_str_equal (breakpoints, "@preset=hdr");

  /* The seed decides which way each knee and each slope is off. */
  for (int seed = 1; seed <= (is_hdr ? 12 : 3); seed++) {
    g_autofree char *settings = g_strdup_printf (
        "%s emulator-curve-error=0.2 emulator-seed=%d", (const char *) breakpoints, seed);
    g_autoptr (ImagerDevice) device = bench_open ("kac9617", settings);
    g_autoptr (ImagerFrame) nominal = take_ramp (device);

    imager_calibration_free (bench_calibrate (device, "offset,response"));

    g_autoptr (ImagerFrame) measured = take_ramp (device);
    g_test_message ("ramp: nominal %.0f %% off, measured %.2f %%",
        100 * compare_with_ramp (nominal), 100 * compare_with_ramp (measured));
    g_assert_false (nominal->curve_measured);
    g_assert_true (measured->curve_measured);
    g_assert_cmpfloat (compare_with_ramp (nominal), >, 0.15);
    g_assert_cmpfloat (compare_with_ramp (measured), <, 0.02);
    if (is_hdr) {
      g_test_message ("formula: %.2f %% off", 100 * compare_with_formula (measured));
      g_assert_cmpfloat (compare_with_formula (measured), <, 0.02);
    }
  }
}

static void
test_keeps_other_curves (void)
{
  g_autoptr (ImagerDevice) device = bench_open ("kac9617", "emulator-defects=200");

  /* With no breakpoints set, it measures the preset's, and leaves the device linear. */
  imager_calibration_free (bench_calibrate (device, "response"));
  g_assert_cmpfloat (imager_device_get (device, "breakpoint1-slope"), ==, 0);
  rig_set (device, "breakpoint2-level=100 breakpoint2-slope=512");
  imager_calibration_free (bench_calibrate (device, "response"));

  g_autofree char *curves = imager_device_get_text (device, "measured-response");
  g_assert_true (g_pattern_match_simple ("0:0:100:512=0:0:1*;96:1024:160:76=15*", curves));
}

static void
test_unfit_views (void)
{
  static const struct {
    const char *settings, *pattern;
  } cases[] = {
    { "emulator-scene=dark", "response*does not show both knees*" },
    { "emulator-scene=flat", "response*" },
    { "emulator-scene=chart", "response*" },
    { "emulator-scene=ramp emulator-light=0.15", "*too near the last knee*Add light*" },
    { "emulator-scene=wedge emulator-flicker=100", "*disagrees*flicker*" },
    { "emulator-scene=wedge emulator-flicker=120", "*disagrees*flicker*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = bench_open ("kac9617", cases[i].settings);

    /* The offset succeeds, and still must not be applied. */
    bench_make_manual (device);
    bench_expect_failure (
        device, "offset,response", NULL, IMAGER_ERROR_CALIBRATION, cases[i].pattern);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/response/hdr", "@preset=hdr", test_linearizes);
  g_test_add_data_func (
      "/response/one-knee", "breakpoint1-level=120 breakpoint1-slope=400", test_linearizes);
  g_test_add_func ("/response/keeps-other-curves", test_keeps_other_curves);
  g_test_add_func ("/response/unfit-views", test_unfit_views);
  return g_test_run ();
}
