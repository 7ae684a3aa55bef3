/* Power, reset and reconnection. */
#include "rig.h"

#include "core/device-private.h"

#define FLAT "emulator-scene=flat emulator-light=0.25 chip-black-level=false optical-black=true "

static double
next_level (ImagerDevice *device, double *gain)
{
  rig_skip (device, 3);

  g_autoptr (ImagerFrame) frame = rig_read (device);
  *gain = frame->gain;
  return rig_mean (frame, 0, 8, 8, 648, 488) - frame->black_level;
}

static void
test_silence_is_no_timeout (const char *chip)
{
  static const char *const controls[] = { "power-down", "tri-state" };
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT "timeout=1 gain=2", NULL);
  double gain, before = next_level (device, &gain);

  for (guint i = 0; i < G_N_ELEMENTS (controls); i++) {
    imager_device_set (device, controls[i], TRUE, NULL);
    rig_skip (device, 1);
    rig_expect_no_frame (device);
    g_assert_cmphex (rig_register (device, i == 0 ? 0x02 : 0x07) & (i == 0 ? 0x40 : 0x01), !=, 0);
    imager_device_set (device, controls[i], FALSE, NULL);
    g_assert_cmpfloat_with_epsilon (next_level (device, &gain), before, 1);
  }
}

static void
test_first_frame_after_sleep (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT "power-down=true", NULL);

  rig_set (device, "power-down=false");

  g_autoptr (ImagerFrame) first = rig_read (device);
  rig_skip (device, 1);
  g_autoptr (ImagerFrame) later = rig_read (device);
  g_assert_true (first->settling);
  g_assert_false (later->settling);
}

static void
test_amplifier_and_adc (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT, NULL);
  double gain, unity = next_level (device, &gain);

  rig_set (device, "gain=3 amplifier-power-down=true");
  rig_set (device,
      g_str_equal (chip, "kac9617") ? "gain-green=2 color-amplifier-power-down=true"
                                    : "amplifier-bypass=true");
  g_assert_cmpfloat_with_epsilon (next_level (device, &gain), unity, 1.5);
  g_assert_cmpfloat (gain, ==, 1);

  rig_set (device, "adc-power-down=true");
  g_assert_cmpfloat (next_level (device, &gain), ==, 0);
}

static void
test_reset (const char *chip)
{
  gboolean kac = g_str_equal (chip, "kac9617");
  g_autoptr (ImagerDevice) device = rig_start (chip, FLAT "gain=2", NULL);
  double gain;

  /* Past the knee, so that a missing unlock sequence would show. */
  if (kac)
    rig_set (device, "breakpoint1-level=10 breakpoint1-slope=4096");

  double before = next_level (device, &gain);
  g_assert_true (imager_device_reset (device, NULL));
  g_assert_cmpuint (rig_register (device, 0x19), ==, 0);
  g_assert_cmpfloat_with_epsilon (next_level (device, &gain), before, 1);
}

/* SlaveMode is bit 2 of 03h, and TriState bit 0 of 07h. */
static void
test_port_is_released (const char *chip)
{
  for (guint mode = 0; mode < 4; mode++) {
    g_autoptr (ImagerDevice) device = rig_new (chip, "");

    imager_device_set (device, "slave-mode", mode & 1, NULL);
    imager_device_set (device, "tri-state", mode >> 1, NULL);
    g_assert_true (imager_device_open (device, NULL));
    for (int step = 0; step < 3; step++) {
      g_assert_cmphex (rig_register (device, 0x03), ==, (mode & 1) << 2);
      g_assert_cmphex (rig_register (device, 0x07), ==, mode >> 1);
      if (step == 1)
        g_assert_true (imager_device_start (device, &(ImagerFormat){ 0 }, NULL));
      g_assert_true (imager_device_reset (device, NULL));
    }
  }
}

static gboolean (*set_real_pin) (ImagerPins *, const char *, gboolean, GError **);
static GString *pin_log;

static gboolean
log_pin (ImagerPins *pins, const char *name, gboolean level, GError **error)
{
  g_string_append_printf (pin_log, "%s=%d ", name, level);
  return set_real_pin (pins, name, level, error);
}

/* A reset clears SlaveMode, and a busy chip takes no write. */
static void
test_oe_covers_a_reset (void)
{
  g_autoptr (ImagerDevice) device = rig_start ("kac9617", "slave-mode=true", NULL);
  g_autoptr (GString) log = pin_log = g_string_new (NULL);
  ImagerPins *pins = device->context.board->pins;

  set_real_pin = pins->set;
  pins->set = log_pin;
  g_assert_true (imager_device_reset (device, NULL));
  pins->set = set_real_pin;
  g_assert_true (g_pattern_match_simple ("oe=1 *reset=0 reset=1 oe=0 ", log->str));
}

/* No datasheet says that sleep releases the port, and the bus works meanwhile (KAC-9617 8.1). */
static void
test_tri_state_while_asleep (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, "power-down=true", NULL);

  for (int released = 1; released >= 0; released--) {
    imager_device_set (device, "tri-state", released, NULL);
    rig_expect_no_frame (device);
    g_assert_cmphex (rig_register (device, 0x07), ==, released);
    g_assert_cmphex (rig_register (device, 0x02) & 0x40, ==, 0x40);
  }
}

/* A slave resets no rows before its first trigger (KAC-9617 11.6), however short the exposure. At
 * 15 fps, 1 ms would fit between the start and the first row. */
static void
test_first_frame_of_a_slave (const char *chip)
{
  static const char *const settings[] = { "slave-mode=true exposure=1000",
    "slave-mode=true exposure=65", "slave-mode=true exposure=20000", "slave-mode=true",
    "slave-mode=true interlace=true" };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (settings); i++) {
    g_autoptr (ImagerDevice) device =
        rig_start (chip, settings[i / 2], &(ImagerFormat){ .rate_hz = i % 2 ? 30 : 15 });
    g_autoptr (ImagerFrame) first = rig_read (device);
    g_autoptr (ImagerFrame) second = rig_read (device);

    g_assert_true (first->settling);
    g_assert_false (second->settling);
  }
}

static void
test_reconnect (const char *chip)
{
  /* Transfer 150 is past the start-up, among the changes of gain. */
  g_autoptr (ImagerDevice) device =
      rig_start (chip, FLAT "reconnect=true emulator-bus-fault=150", &(ImagerFormat){ 72, 16 });
  g_autoptr (GError) error = NULL;
  guint64 sequence = 0;
  double gain = 1;

  for (int i = 0; i < 200 && !error; i++) {
    gain = 2 + i % 2;
    imager_device_set (device, "gain", gain, NULL);

    g_autoptr (ImagerFrame) frame = imager_device_read_frame (device, &error);
    sequence = frame ? frame->sequence : sequence;
  }
  rig_assert_error (error, IMAGER_ERROR_RECONNECTING, "*Reconnecting.");

  g_autoptr (ImagerFrame) frame = rig_read (device);
  g_assert_true (frame->restarted);
  g_assert_cmpuint (frame->sequence, >, sequence);
  g_assert_cmpfloat_with_epsilon (frame->gain, gain, 0.04);
}

static gboolean
read_busy (ImagerBus *bus, guint8 reg, guint8 *value, GError **error)
{
  *value = reg == 0x02 ? 0x80 : 0; /* PwrUpBusy */
  return TRUE;
}

static void
test_never_ready (const char *chip)
{
  g_autoptr (ImagerDevice) device = rig_start (chip, "", NULL);
  g_autoptr (GError) error = NULL;

  device->context.board->bus->read = read_busy;
  g_assert_false (imager_device_reset (device, &error));
  rig_assert_error (error, IMAGER_ERROR_TIMEOUT, "*still busy*mclk*");
}

static void
test_attach_leaves_the_chip_alone (void)
{
  g_autoptr (ImagerDevice) device = rig_new ("kac9617", "gain=2");
  g_autoptr (GError) error = NULL;

  g_assert_true (imager_device_attach (device, NULL));
  g_assert_cmphex (rig_register (device, 0x02), ==, 0);
  g_assert_false (imager_device_start (device, &(ImagerFormat){ 0 }, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_STATE);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  rig_add_for_cameras ("/power/silence", test_silence_is_no_timeout);
  rig_add_for_cameras ("/power/amplifier-and-adc", test_amplifier_and_adc);
  rig_add_for_cameras ("/power/first-frame-after-sleep", test_first_frame_after_sleep);
  rig_add_for_cameras ("/power/reset", test_reset);
  rig_add_for_cameras ("/power/port-is-released", test_port_is_released);
  g_test_add_func ("/power/oe-covers-a-reset", test_oe_covers_a_reset);
  rig_add_for_cameras ("/power/tri-state-while-asleep", test_tri_state_while_asleep);
  rig_add_for_cameras ("/power/first-frame-of-a-slave", test_first_frame_of_a_slave);
  rig_add_for_cameras ("/power/reconnect", test_reconnect);
  rig_add_for_cameras ("/power/never-ready", test_never_ready);
  g_test_add_func ("/power/attach", test_attach_leaves_the_chip_alone);
  return g_test_run ();
}
