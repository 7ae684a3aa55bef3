#include "bench.h"

#include <string.h>

#include "core/device-private.h"

static ImagerBoard *manual_board;
static gboolean (*show_by_hand) (ImagerBoard *board, ImagerView view, GError **error);

ImagerDevice *
bench_open (const char *chip, const char *settings)
{
  ImagerDevice *device = rig_new (chip, "emulator-noise=true");
  g_autoptr (GError) error = NULL;

  rig_set (device, settings);
  imager_device_open (device, &error);
  g_assert_no_error (error);
  return device;
}

ImagerCalibration *
bench_calibrate (ImagerDevice *device, const char *procedures)
{
  ImagerCalibration *result = imager_calibration_new (imager_device_get_chip (device));
  g_autoptr (GError) error = NULL;

  imager_device_calibrate (device, procedures, result, &bench_person, device, &error);
  g_assert_no_error (error);
  return result;
}

static char *
list_controls (ImagerDevice *device)
{
  GString *list = g_string_new (NULL);
  const ImagerControl *control;

  for (guint i = 0; (control = imager_chip_get_control (imager_device_get_chip (device), i)); i++) {
    g_autofree char *text = imager_device_get_text (device, control->name);

    if (control->timing != IMAGER_CONTROL_READ_ONLY)
      g_string_append_printf (list, "%s=%s ", control->name, text ? text : "");
  }
  return g_string_free (list, FALSE);
}

void
bench_expect_failure (ImagerDevice *device, const char *procedures,
    const ImagerCalibrationCallbacks *callbacks, ImagerError code, const char *pattern)
{
  g_autoptr (ImagerCalibration) result = imager_calibration_new (imager_device_get_chip (device));
  g_autofree char *before = list_controls (device);
  g_autoptr (GError) error = NULL;

  g_assert_false (imager_device_calibrate (device, procedures, result, callbacks, device, &error));
  rig_assert_error (error, code, pattern);

  g_autofree char *after = list_controls (device);
  g_assert_cmpstr (before, ==, after);
  g_assert_null (imager_calibration_get_control (result, 0, NULL));
  g_assert_cmpint (imager_calibration_count_defects (result), ==, -1);
}

ImagerFrame *
bench_take (ImagerDevice *device, const char *settings)
{
  g_autoptr (GError) error = NULL;

  imager_device_stop (device);
  rig_set (device, settings);
  imager_device_start (device, &(ImagerFormat){ 0 }, &error);
  g_assert_no_error (error);
  rig_skip (device, 1);
  return rig_read (device);
}

void
bench_make_manual (ImagerDevice *device)
{
  manual_board = device->context.board;
  show_by_hand = g_steal_pointer (&manual_board->show);
}

static gboolean
do_as_asked (const char *instruction, void *user_data)
{
  ImagerView view = IMAGER_VIEW_STILL;

  if (strstr (instruction, "Cap the lens") || strstr (instruction, "dark strip"))
    view = IMAGER_VIEW_DARK;
  else if (strstr (instruction, "white surface") || strstr (instruction, "white strip"))
    view = IMAGER_VIEW_WHITE;
  return show_by_hand (manual_board, view, NULL);
}

const ImagerCalibrationCallbacks bench_person = { .arrange = do_as_asked };
