/* Snapshots: one frame for each trigger, and none without. */
#include "rig.h"

#define FLAT "emulator-scene=flat timeout=50 "
#define IS_KAC(chip) g_str_equal (chip, "kac9617")

static ImagerFrame *
snap (ImagerDevice *device)
{
  g_assert_true (imager_device_trigger (device, NULL));
  return rig_read (device);
}

static double
get_video_level (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT, NULL);
  g_autoptr (ImagerFrame) frame = rig_read (device);

  return rig_frame_mean (frame) / frame->exposure_us;
}

static void
test_one_frame_a_trigger (const char *chip)
{
  static const char *const modes[] = {
    "trigger-mode=pulse",
    "trigger-mode=pulse trigger-polarity=falling snapshot-frames=3",
    "trigger-mode=level external-shutter=true extsync-invert=true",
    /* LM parts only. */
    "trigger-mode=software external-shutter=true",
    "trigger-mode=software trigger-irq=true snapshot-frames=4",
    "trigger-mode=pulse trigger-irq=true irq-invert=true external-shutter=true",
  };
  double codes_per_us = get_video_level (chip);

  for (guint i = 0; i < (IS_KAC (chip) ? 3 : G_N_ELEMENTS (modes)); i++) {
    g_autofree char *settings = g_strconcat (FLAT, modes[i], NULL);
    g_autoptr (ImagerDevice) device = rig_start (chip, settings, NULL);
    gboolean shutter = imager_device_get (device, "external-shutter") != 0;

    g_test_message ("%s", modes[i]);
    rig_expect_no_frame (device);
    for (guint n = 0; n < 3; n++) {
      imager_device_set (device, "exposure", 6500.0 * (n + 1), NULL);

      g_autoptr (ImagerFrame) frame = snap (device);
      g_assert_cmpuint (frame->sequence, ==, n);
      g_assert_false (frame->settling);
      g_assert_cmpfloat_with_epsilon (frame->exposure_us, shutter ? 6500 * (n + 1) : 33345, 0.01);
      g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), codes_per_us * frame->exposure_us, 6);
    }
    rig_expect_no_frame (device);
  }
}

/* KAC-9617 section 6.3 allows 2047 rows at any rate. An LM part keeps the limit of its section 7.2:
 * 513 rows at 30 fps, and 3077 at 5 fps. A row is 65 us. */
static void
test_longest_shutter (const char *chip)
{
  static const struct {
    double rate_hz, exposure_us;
    int kac_rows, lm_rows;
  } cases[] = { { 30, 130000, 2000, 513 }, { 30, 500000, 2047, 513 }, { 5, 195000, 2047, 3000 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = rig_start (chip,
        FLAT "emulator-light=0.1 trigger-mode=pulse external-shutter=true exposure=65",
        &(ImagerFormat){ .rate_hz = cases[i].rate_hz });
    double expected_us = 65 * (IS_KAC (chip) ? cases[i].kac_rows : cases[i].lm_rows);

    imager_device_set (device, "exposure", cases[i].exposure_us, NULL);

    g_autoptr (ImagerFrame) frame = snap (device);
    g_assert_false (frame->settling);
    g_assert_cmpfloat_with_epsilon (frame->exposure_us, expected_us, 0.01);
    g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), 0.006 * expected_us, 4);
    rig_assert_warning (device, expected_us < cases[i].exposure_us ? "exposure: *extsync*" : NULL);
  }
}

/* The pulse outlasts 26 of these frames, and has to end before the next stream begins. */
static void
test_restart_during_a_long_pulse (void)
{
  ImagerFormat format = { 72, 60, 0, 200 };
  g_autoptr (ImagerDevice) device = rig_start (
      "kac9617", FLAT "trigger-mode=pulse external-shutter=true exposure=133000", &format);

  g_assert_true (imager_device_trigger (device, NULL));
  rig_set (device, "trigger-mode=off exposure=3250");
  g_assert_true (imager_device_start (device, &format, NULL));

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), 0.06 * frame->exposure_us, 6);
}

static void
test_unused_exposure_warns (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, "trigger-mode=pulse exposure=5000", NULL);

  rig_assert_warning (device, "exposure: 5000 us*33345 us*external-shutter*");
}

/* Queued triggers follow each other at once, so the spacing is the length of a sequence. */
static void
test_reset_frames (const char *chip)
{
  double spacing[2];

  for (int i = 0; i < 2; i++) {
    g_autoptr (ImagerDevice) device = rig_start (
        chip, i ? FLAT "trigger-mode=pulse snapshot-frames=3" : FLAT "trigger-mode=pulse", NULL);

    g_assert_true (imager_device_trigger (device, NULL));
    g_autoptr (ImagerFrame) first = snap (device);
    g_autoptr (ImagerFrame) second = rig_read (device);
    spacing[i] = (double) (second->time_ns - first->time_ns) / second->duration_ns;
    rig_expect_no_frame (device);
  }
  g_assert_cmpfloat (spacing[0], >, 1.9);
  g_assert_cmpfloat_with_epsilon (spacing[1] - spacing[0], 2, 0.1);
}

static void
test_level_repeats (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT "trigger-mode=level", NULL);
  gint64 last_ns = 0;

  rig_set (device, "trigger-hold=true");
  for (guint n = 0; n < 4; n++) {
    g_autoptr (ImagerFrame) frame = rig_read (device);

    g_assert_cmpuint (frame->sequence, ==, n);
    if (n > 0)
      g_assert_cmpint (frame->time_ns - last_ns, >, frame->duration_ns * 3 / 2);
    last_ns = frame->time_ns;
  }
  rig_set (device, "trigger-hold=false");
  rig_skip (device, 1); /* the sequence that had begun */
  rig_expect_no_frame (device);
}

static void
test_restart_during_a_sequence (const char *chip)
{
  g_autoptr (ImagerDevice) device =
      rig_start (chip, FLAT "trigger-mode=pulse snapshot-frames=3", NULL);

  g_assert_true (imager_device_trigger (device, NULL));
  rig_set (device, "trigger-mode=off exposure=6500");
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 0 }, NULL));

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpfloat_with_epsilon (rig_frame_mean (frame), get_video_level (chip) * 6500, 6);
}

/* Reading SNAPMODE1 clears the flags that the driver is waiting for. */
static void
test_raw_read_keeps_the_flags (void)
{
  g_autoptr (ImagerDevice) device =
      rig_start ("lm9617", FLAT "trigger-mode=pulse trigger-irq=true", NULL);

  g_assert_true (imager_device_write_register (device, 0x0a, 0x92, NULL)); /* FTriggerNow */
  g_assert_cmphex (rig_register (device, 0x0a) & 0x40, ==, 0x40);
  g_assert_cmphex (rig_register (device, 0x0a) & 0x40, ==, 0);
  rig_skip (device, 1);
}

static gpointer
read_one (gpointer device)
{
  return rig_read (device);
}

static void
test_extsync_is_seen (const char *chip)
{
  g_autoptr (ImagerDevice) device =
      rig_start (chip, FLAT "is-live=true timeout=0 trigger-mode=pulse external-shutter=true",
          &(ImagerFormat){ .rate_hz = 3 });
  gboolean seen = FALSE;

  g_assert_cmpfloat (imager_device_get (device, "extsync"), ==, 0);
  /* A busy machine can sleep through a pulse. */
  for (int pulse = 0; pulse < 10 && !seen; pulse++) {
    GThread *reader = g_thread_new (NULL, read_one, device);

    g_assert_true (imager_device_trigger (device, NULL));
    for (int i = 0; i < 2000 && !seen; i++) {
      seen = imager_device_get (device, "extsync") != 0;
      g_usleep (1000);
    }
    imager_frame_free (g_thread_join (reader));
  }
  g_assert_true (seen);
}

/* Video has filled the receiver's queue by the time of the trigger. */
static void
test_trigger_with_a_late_reader (const char *chip)
{
  g_autoptr (ImagerDevice) device =
      rig_start (chip, FLAT "is-live=true timeout=2000 trigger-mode=pulse", NULL);

  for (guint i = 0; i < 2; i++) {
    g_usleep (300000);
    g_assert_true (imager_device_trigger (device, NULL));
    g_usleep (300000);

    g_autoptr (ImagerFrame) frame = rig_read (device);
    g_assert_cmpuint (frame->sequence, ==, i);
    g_assert_cmpfloat (frame->exposure_us, >, 30000);
  }
}

static void
test_trigger_needs_a_mode (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("lm9617", FLAT, NULL);
  g_autoptr (GError) error = NULL;

  g_assert_false (imager_device_trigger (device, &error));
  rig_assert_error (error, IMAGER_ERROR_INVALID, "trigger: *trigger-mode*");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/snapshot/one-frame-a-trigger", test_one_frame_a_trigger);
  rig_add_for_cameras ("/snapshot/longest-shutter", test_longest_shutter);
  g_test_add_func ("/snapshot/restart-during-a-long-pulse", test_restart_during_a_long_pulse);
  rig_add_for_cameras ("/snapshot/unused-exposure-warns", test_unused_exposure_warns);
  rig_add_for_cameras ("/snapshot/reset-frames", test_reset_frames);
  rig_add_for_cameras ("/snapshot/level-repeats", test_level_repeats);
  rig_add_for_cameras ("/snapshot/restart", test_restart_during_a_sequence);
  rig_add_for_cameras ("/snapshot/extsync", test_extsync_is_seen);
  rig_add_for_cameras ("/snapshot/late-reader", test_trigger_with_a_late_reader);
  g_test_add_func ("/snapshot/raw-read-keeps-the-flags", test_raw_read_keeps_the_flags);
  g_test_add_func ("/snapshot/needs-a-mode", test_trigger_needs_a_mode);
  return g_test_run ();
}
