/* A bus error at each transfer of start-up and of calibration in turn.
 *
 * Long runs of transfers are sampled at even steps; `-m thorough` tries every one. */
#include <imager/calibration.h>

#include "core/device-private.h"
#include "emulator/emulator.h"
#include "rig.h"

#define CAMERA "emulator-scene=flat exposure=8000 gain=2"
#define LM98X0 "emulator-scene=white-strip gain-red=1.2 line-distance=0"
#define LM98519 "emulator-scene=white-strip line-distance=0"

typedef struct {
  const char *name, *chip, *settings;
  guint max_calibration_faults;
} Wiring;

static const Wiring wirings[] = {
  { "lm9617", "lm9617", CAMERA, 12 },
  { "lm9627", "lm9627", CAMERA, 12 },
  { "kac9617", "kac9617", CAMERA, 12 },
  { "lm9810", "lm9810", LM98X0, 400 },
  { "lm9820", "lm9820", LM98X0, 400 },
  { "lm98519", "lm98519", LM98519, 400 },
  { "lm9810-gpio", "lm9810", LM98X0 " emulator-bus=gpio", 100 },
  { "lm9820-gpio", "lm9820", LM98X0 " emulator-bus=gpio", 100 },
  { "lm98519-gpio", "lm98519", LM98519 " emulator-bus=gpio", 100 },
};

#define MAX_START_FAULTS 500
#define MAX_START_FAULTS_ON_PINS 80

/* A pin that fails cuts a serial word short, which no driver can prevent. */
static gboolean pin_may_fail;

static gboolean
is_fatal (const char *domain, GLogLevelFlags level, const char *message, gpointer data)
{
  return !pin_may_fail || !g_str_has_prefix (message, "emulated ");
}

static gboolean
is_on_pins (const Wiring *wiring)
{
  return g_str_has_suffix (wiring->name, "-gpio");
}

static guint
count_transfers (ImagerDevice *device)
{
  return (guint) imager_emulator_count_transfers (device->context.board);
}

/* Odd, so that it does not fall in step with the bits of a word. */
static guint
get_step (guint n_transfers, guint max_faults)
{
  guint step =
      g_test_thorough () || n_transfers <= max_faults ? 1 : (n_transfers / max_faults + 1) | 1;

  g_test_message ("%u transfers, in steps of %u", n_transfers, step);
  return step;
}

static ImagerDevice *
make_device (const Wiring *wiring, guint fault)
{
  ImagerDevice *device = rig_new (wiring->chip, wiring->settings);

  g_test_log_set_fatal_handler (is_fatal, NULL);
  pin_may_fail = fault > 0 && is_on_pins (wiring);
  g_assert_true (imager_device_set (device, "emulator-bus-fault", fault, NULL));
  return device;
}

/* Starts the stream, and gives the level of its second frame. */
static gboolean
play (ImagerDevice *device, double *level, GError **error)
{
  if (!imager_device_start (device, &(ImagerFormat){ 64, 8 }, error))
    return FALSE;
  for (int i = 0; i < 2; i++) {
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (device, error);

    if (!frame)
      return FALSE;
    *level = rig_frame_mean (frame);
  }
  return TRUE;
}

static double
play_well (ImagerDevice *device)
{
  g_autoptr (GError) error = NULL;
  double level = NAN;

  if (imager_device_is_emulated (device) || imager_device_open (device, &error))
    play (device, &level, &error);
  g_assert_no_error (error);
  return level;
}

static void
check_error (const GError *error, guint fault)
{
  g_autofree char *pattern = g_strdup_printf ("*bus: transfer %u *", fault);

  rig_assert_error (error, IMAGER_ERROR_IO, pattern);
}

static void
test_start (gconstpointer wiring)
{
  g_autoptr (ImagerDevice) sound = make_device (wiring, 0);
  double expected = play_well (sound);
  guint n_transfers = count_transfers (sound);
  guint step =
      get_step (n_transfers, is_on_pins (wiring) ? MAX_START_FAULTS_ON_PINS : MAX_START_FAULTS);

  g_assert_cmpfloat (expected, >, 100);
  for (guint fault = 1; fault <= n_transfers; fault += step) {
    g_autoptr (ImagerDevice) device = make_device (wiring, fault);
    g_autoptr (GError) error = NULL;
    double level;

    /* A failure just after the second frame is reported in place of the third. */
    if (imager_device_open (device, &error) && play (device, &level, &error))
      g_assert_null (imager_device_read_frame (device, &error));
    check_error (error, fault);

    /* The same chip, as the error left it, unless opening failed. */
    rig_set (device, "emulator-bus-fault=0");
    g_assert_cmpfloat_with_epsilon (play_well (device), expected, 2);
    pin_may_fail = FALSE;
    play_well (device);
  }
}

static void
test_calibration (gconstpointer data)
{
  const Wiring *wiring = data;
  g_autoptr (ImagerDevice) sound = make_device (wiring, 0);
  g_autoptr (GError) failure = NULL;
  double expected = play_well (sound);
  guint before = count_transfers (sound);

  imager_device_calibrate (sound, NULL, NULL, NULL, NULL, &failure);
  g_assert_no_error (failure);

  guint last = count_transfers (sound);
  guint step = get_step (last - before, wiring->max_calibration_faults);
  for (guint fault = before + 1; fault <= last; fault += step) {
    g_autoptr (ImagerDevice) device = make_device (wiring, fault);
    g_autoptr (GError) error = NULL;

    play_well (device);
    /* It needs no transfer that comes after its last frame. */
    gboolean done = imager_device_calibrate (device, NULL, NULL, NULL, NULL, &error);
    if (!done)
      check_error (error, fault);
    g_assert_cmpfloat_with_epsilon (play_well (device), done ? play_well (sound) : expected, 2);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (wirings); i++) {
    g_autofree char *start = g_strconcat ("/bus-faults/start/", wirings[i].name, NULL);
    g_autofree char *calibration = g_strconcat ("/bus-faults/calibration/", wirings[i].name, NULL);

    g_test_add_data_func (start, &wirings[i], test_start);
    g_test_add_data_func (calibration, &wirings[i], test_calibration);
  }
  return g_test_run ();
}
