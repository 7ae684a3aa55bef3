/* The processor time that the emulator takes, alone and under the scanner drivers. */
#include "scanner-rig.h"

#include <imager/imager.h>
#include <time.h>

#define FRAMES 300

static double
get_cpu_ms (void)
{
  return clock () * 1e3 / CLOCKS_PER_SEC;
}

static void
measure (const char *chip, const char *scene, const char *label)
{
  ImagerEmulatorSettings settings = rig_settings (scene);

  settings.noise = TRUE;
  settings.defects = 20;

  double start_ms = get_cpu_ms ();
  g_autoptr (ImagerBoard) board = rig_open_raw (chip, &settings);

  rig_start (board, COLUMNS, ROWS, 12);

  double made_ms = get_cpu_ms ();

  frame_release (rig_next (board));

  double first_ms = get_cpu_ms ();

  for (int i = 0; i < FRAMES; i++)
    frame_release (rig_next (board));

  double frame_ms = (get_cpu_ms () - first_ms) / FRAMES;

  g_print ("| %-7s | %-13s | %9.1f | %15.1f | %11.1f | %19.0f %% |\n", chip, label,
      made_ms - start_ms, first_ms - made_ms, frame_ms, frame_ms * 30 / 10);
}

/* Times `lines` lines of the default page, after as many that fill the caches. */
static double
time_model (int active, int lines)
{
  g_autoptr (ImagerBoard) board = afe_open (rig_settings (NULL));
  ImagerCaptureFormat format = { 3 * (11 + 64 + active), 64, 10, .period_ns = 64 * SCAN_LINE_NS,
    .sensor = { .dummy = 32, .black = 32, .active = active, .two_outputs = TRUE } };

  g_assert_true (board->capture->start (board->capture, &format, NULL));
  frame_release (scan_skip (board, lines / format.height));

  double start_ms = get_cpu_ms ();

  frame_release (scan_skip (board, lines / format.height));
  return get_cpu_ms () - start_ms;
}

static void
print_rate (const char *chip, const char *part, gboolean noise, double rate, double chip_rate)
{
  g_print ("| %-7s | %-16s | %-5s | %18.0f | %21.1f | 1: %-6s |\n", chip, part,
      noise ? "on" : "off", rate, rate / chip_rate, rate >= chip_rate ? "met" : "MISSED");
}

static void
measure_scanner (const char *chip, gboolean noise, double chip_rate)
{
  g_autoptr (ImagerDevice) device = imager_device_new (imager_chip_find (chip, NULL));
  ImagerFormat format = { 0 };
  double samples = 0, start_ms;

  g_assert_true (imager_device_set (device, "is-live", FALSE, NULL));
  g_assert_true (imager_device_set (device, "emulator-noise", noise, NULL));
  g_assert_true (imager_device_open (device, NULL));
  g_assert_true (imager_device_start (device, &format, NULL));
  for (start_ms = get_cpu_ms (); get_cpu_ms () - start_ms < 1000;) {
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (device, NULL);

    g_assert_nonnull (frame);
    samples += 3.0 * format.width * format.height;
  }

  double rate = samples / (get_cpu_ms () - start_ms) / 1e3;

  print_rate (chip, "model and driver", noise, rate, chip_rate);
}

int
main (void)
{
  g_print ("| Camera  | Scene         | Start, ms | First frame, ms | A frame, ms | Of a core, at "
           "30 fps  |\n"
           "|---------|---------------|-----------|-----------------|-------------|----------------"
           "-------|\n");
  measure ("kac9617", "harbor", "harbor");
  measure ("kac9617", "harbor", "harbor, again");
  measure ("kac9617", "chart", "chart");
  measure ("kac9617", "flat", "flat");
  measure ("lm9627", "harbor", "harbor");
  g_print ("\n| Scanner | Part             | Noise | M samples a second | Times the chip's rate | "
           "Target    |\n"
           "|---------|------------------|-------|--------------------|-----------------------|----"
           "-------|\n");
  print_rate (
      "lm98519", "model", FALSE, 3 * 2048 * 16384.0 / time_model (2048, 16384) / 1e3, 3 * 65);
  measure_scanner ("lm9810", TRUE, 6);
  measure_scanner ("lm9820", TRUE, 6);
  measure_scanner ("lm98519", FALSE, 3 * 65);
  measure_scanner ("lm98519", TRUE, 3 * 65);
  return 0;
}
