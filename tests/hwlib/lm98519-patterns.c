/* The LM98519's test patterns, sample for sample, as sections 7.5.5 to 7.5.8 word them. */
#include "rig.h"

#define WIDTH 301
#define HEIGHT 50

enum {
  FIXED,
  HORIZONTAL,
  VERTICAL,
  LATTICE
};

typedef struct {
  int kind, level, pitch, step;
} Pattern;

static int
gradation (Pattern p, int position)
{
  int code = p.level;

  for (int i = 1; i <= position; i++) {
    if (i % p.pitch == 0)
      code = code + p.step <= 1023 ? code + p.step : p.level;
  }
  return code;
}

static int
expect (Pattern p, int x, int y)
{
  if (p.kind == LATTICE)
    return x % p.pitch == 0 || y % p.pitch == 0 ? p.step : p.level;
  return p.kind == FIXED ? p.level : gradation (p, p.kind == HORIZONTAL ? x : y);
}

static ImagerDevice *
start (Pattern p, const char *more)
{
  static const char *const kinds[] = { "fixed", "horizontal", "vertical", "lattice" };
  g_autofree char *settings = g_strdup_printf (
      "emulator-noise=true test-pattern=%s test-level=%d test-pitch=%d test-step=%d %s",
      kinds[p.kind], p.level, p.pitch, p.step, more);

  return rig_start ("lm98519", settings, &(ImagerFormat){ WIDTH, HEIGHT });
}

/* `only` is the colour that has the pattern, or -1; each colour starts `delay` lines after the
 * last. */
static void
check (ImagerDevice *device, Pattern p, int only, int delay)
{
  for (int number = 0; number < 3; number++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
      int color = i % 3, x = i / 3 % WIDTH, y = i / 3 / WIDTH;
      int line = number * HEIGHT + y - color * delay;

      if (line >= 0)
        g_assert_cmpint (imager_frame_get_code (frame, color, x, y), ==,
            only < 0 || only == color ? expect (p, x, line) : 1023);
    }
  }
}

static const Pattern patterns[] = {
  { FIXED, 0x2aa, 1, 0 },
  { HORIZONTAL, 100, 7, 50 },
  { HORIZONTAL, 3, 1, 255 }, /* reaches 1023 exactly */
  { VERTICAL, 900, 3, 20 },
  { LATTICE, 700, 12, 33 },
};

static void
test_patterns (void)
{
  static const char *const modes[] = { "", "color-mode=three-channel optical-black=true",
    "sampling=sh2 clock-doubler=true",
    "white-loop-reference=blkclp dummy-pixels=21 white-loop-x=9" };

  for (guint i = 0; i < G_N_ELEMENTS (patterns) * G_N_ELEMENTS (modes); i++) {
    g_autoptr (ImagerDevice) device =
        start (patterns[i % G_N_ELEMENTS (patterns)], modes[i / G_N_ELEMENTS (patterns)]);

    check (device, patterns[i % G_N_ELEMENTS (patterns)], -1, 0);
    /* A restart begins the pattern anew. */
    g_assert_true (imager_device_start (device, &(ImagerFormat){ WIDTH, HEIGHT }, NULL));
    check (device, patterns[i % G_N_ELEMENTS (patterns)], -1, 0);
  }
}

static void
test_color_and_delay (void)
{
  static const struct {
    const char *settings;
    int only, delay;
  } cases[] = {
    { "test-color=red", 0, 0 },
    { "test-color=green", 1, 0 },
    { "test-color=blue", 2, 0 },
    { "test-color=red swap-red-blue=true", 2, 0 },
    { "test-line-delay=5", -1, 5 },
    { "test-line-delay=5 line-distance=5", -1, 0 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = start (patterns[3], cases[i].settings);

    g_test_message ("%s", cases[i].settings);
    check (device, patterns[3], cases[i].only, cases[i].delay);
  }
}

static void
test_output_enables (void)
{
  static const char *const settings[] = { "output-red=false", "output-green=false",
    "output-blue=false" };

  for (int off = 0; off < 3; off++) {
    g_autoptr (ImagerDevice) device = start (patterns[0], settings[off]);
    g_autoptr (ImagerFrame) frame = rig_read (device);

    for (int color = 0; color < 3; color++)
      g_assert_cmpint (imager_frame_get_code (frame, color, 9, 9) == 0x2aa, ==, color != off);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/patterns/all", test_patterns);
  g_test_add_func ("/patterns/color-and-delay", test_color_and_delay);
  g_test_add_func ("/patterns/output-enables", test_output_enables);
  return g_test_run ();
}
