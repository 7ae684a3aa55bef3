/* What every chip's device does alike. */
#include "rig.h"

#include <string.h>

static void
test_tables_are_complete (void)
{
  const ImagerChip *chip;
  const ImagerControl *control;

  for (guint i = 0; (chip = imager_chip_get (i)); i++) {
    g_autoptr (ImagerDevice) device = imager_device_new (chip);
    g_auto (GStrv) presets = imager_chip_list_presets (chip);

    for (guint j = 0; (control = imager_chip_get_control (chip, j)); j++) {
      gboolean number =
          control->type == IMAGER_CONTROL_INTEGER || control->type == IMAGER_CONTROL_REAL;

      g_assert_true (imager_chip_find_control (chip, control->name) == control);
      g_assert_true (number == (control->unit != NULL));
      g_assert_cmpfloat (control->initial, >=, control->minimum);
      g_assert_cmpfloat (control->initial, <=, control->maximum);
    }
    for (char **preset = presets; *preset; preset++)
      g_assert_true (imager_device_load_preset (device, *preset, NULL));
  }
}

static void
test_bad_values (void)
{
  static const struct {
    const char *name, *text, *pattern;
  } cases[] = {
    { "gain", "9", "gain: cannot be \"9\". Give a number from 1 to 5.43016 (linear factor)." },
    { "gain", "nan", "gain: cannot be*" },
    { "offset-x", "1.5", "offset-x: *whole number*" },
    { "exposure", "10ms", "exposure: *microseconds*" },
    { "optical-black", "maybe", "optical-black: *true or false*" },
    { "emulator-violations", "0", "*read, but not set*" },
  };
  g_autoptr (ImagerDevice) device = rig_new ("kac9617", "gain=2");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_false (imager_device_set_text (device, cases[i].name, cases[i].text, &error));
    rig_assert_error (error, IMAGER_ERROR_INVALID, cases[i].pattern);
  }
  g_assert_cmpfloat (imager_device_get (device, "gain"), ==, 2);
}

static void
test_bus_or_device_alone (void)
{
  static const char *const cases[][2] = {
    { "bus=/nonexistent/i2c", "bus: is set, but device is not*" },
    { "device=/nonexistent/video", "device: is set, but bus is not*" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (ImagerDevice) device = rig_new ("kac9617", cases[i][0]);
    g_autoptr (GError) error = NULL;

    g_assert_false (imager_device_open (device, &error));
    rig_assert_error (error, IMAGER_ERROR_INVALID, cases[i][1]);
  }
}

static void
test_wrong_address (void)
{
  g_autoptr (ImagerDevice) device = rig_new ("kac9617", "address=0x21");
  g_autoptr (GError) error = NULL;

  g_assert_false (imager_device_open (device, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_NO_ACK);
  rig_set (device, "address=0x33");
  g_assert_true (imager_device_open (device, NULL));
}

static void
test_timeout (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "timeout=20", NULL);
  g_autoptr (GError) error = NULL;

  g_assert_true (imager_device_write_register (device, 0x07, 0x01, NULL)); /* TriState */
  g_assert_null (imager_device_read_frame (device, &error));
  rig_assert_error (error, IMAGER_ERROR_TIMEOUT, "timeout: *20 ms*");
}

static void
test_interrupt_ends_an_endless_wait (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "timeout=0", NULL);

  g_assert_true (imager_device_write_register (device, 0x07, 0x01, NULL));
  rig_expect_no_frame (device);
  g_assert_true (imager_device_write_register (device, 0x07, 0x00, NULL));
  rig_skip (device, 1);
}

static void
test_refused_change_is_taken_back (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "emulator-scene=flat", NULL);
  g_autoptr (GError) error = NULL;

  rig_set (device, "emulator-scene=/nonexistent.png");
  rig_skip (device, 1);
  g_assert_null (imager_device_read_frame (device, &error));
  rig_assert_error (error, IMAGER_ERROR_REFUSED, "*nonexistent.png*earlier settings stay*");

  g_autofree char *scene = imager_device_get_text (device, "emulator-scene");
  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpstr (scene, ==, "flat");
  g_assert_cmpuint (frame->sequence, ==, 1);
}

static void
test_held_changes_arrive_together (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "emulator-scene=dark", NULL);

  imager_device_hold_changes (device, TRUE);
  rig_set (device, "gain=2");
  rig_skip (device, 3);
  g_assert_cmpuint (rig_register (device, 0x19), ==, 0);
  imager_device_hold_changes (device, FALSE);
  rig_skip (device, 1);
  g_assert_cmpuint (rig_register (device, 0x19), ==, 14);
}

static void
test_restart (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "emulator-scene=dark", NULL);
  g_autoptr (ImagerFrame) old = rig_read (device);
  g_autoptr (GError) error = NULL;
  ImagerFormat format = { 0 };

  rig_set (device, "optical-black=true");
  g_assert_null (imager_device_read_frame (device, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_RESTART);
  g_assert_true (imager_device_start (device, &format, NULL));

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_true (frame->restarted);
  g_assert_cmpuint (frame->sequence, ==, 1);
  g_assert_cmpint (frame->format.width, ==, 664);

  /* A frame outlives its device. */
  g_clear_pointer (&device, imager_device_free);
  g_assert_cmpfloat (rig_frame_mean (old), <, 2);
}

static void
test_refusal_outlasts_a_restart (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617",
      "breakpoint1-level=96 breakpoint1-slope=1024 "
      "breakpoint2-level=160 breakpoint2-slope=76",
      NULL);
  g_autoptr (GError) error = NULL;

  rig_set (device, "breakpoint2-level=10");
  rig_skip (device, 1);
  g_assert_cmpfloat (imager_device_get (device, "breakpoint2-level"), ==, 160);
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 0 }, NULL));
  g_assert_null (imager_device_read_frame (device, &error));
  rig_assert_error (error, IMAGER_ERROR_REFUSED, "*earlier settings stay*");
}

static void
test_reconnect_during_a_restart (void)
{
  g_autoptr (ImagerDevice) device =
      rig_start ("lm9810", "reconnect=true emulator-bus-fault=25", NULL);
  g_autoptr (GError) error = NULL;

  for (int i = 0; i < 10 && imager_device_start (device, &(ImagerFormat){ 64, 8 }, &error); i++)
    ;
  rig_assert_error (error, IMAGER_ERROR_RECONNECTING, "*Reconnecting*");

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_cmpint (frame->format.width, ==, 64);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/device/tables-are-complete", test_tables_are_complete);
  g_test_add_func ("/device/bad-values", test_bad_values);
  g_test_add_func ("/device/bus-or-device-alone", test_bus_or_device_alone);
  g_test_add_func ("/device/wrong-address", test_wrong_address);
  g_test_add_func ("/device/timeout", test_timeout);
  g_test_add_func ("/device/interrupt", test_interrupt_ends_an_endless_wait);
  g_test_add_func ("/device/refused-change", test_refused_change_is_taken_back);
  g_test_add_func ("/device/held-changes", test_held_changes_arrive_together);
  g_test_add_func ("/device/restart", test_restart);
  g_test_add_func ("/device/refusal-outlasts-a-restart", test_refusal_outlasts_a_restart);
  g_test_add_func ("/device/reconnect-during-a-restart", test_reconnect_during_a_restart);
  return g_test_run ();
}
