#include "rig.h"

void
rig_set (ImagerDevice *device, const char *settings)
{
  g_auto (GStrv) words = g_strsplit (settings, " ", -1);

  for (char **word = words; *word; word++) {
    g_auto (GStrv) pair = g_strsplit (*word, "=", 2);
    g_autoptr (GError) error = NULL;

    if (g_strcmp0 (pair[0], "@preset") == 0)
      imager_device_load_preset (device, pair[1], &error);
    else if (pair[0])
      imager_device_set_text (device, pair[0], pair[1], &error);
    g_assert_no_error (error);
  }
}

ImagerDevice *
rig_new (const char *chip, const char *settings)
{
  ImagerDevice *device = imager_device_new (imager_chip_find (chip, NULL));

  rig_set (device, "is-live=false emulator-noise=false");
  if (imager_chip_find_control (imager_device_get_chip (device), "emulator-defects"))
    rig_set (device, "emulator-defects=0");
  rig_set (device, settings);
  return device;
}

ImagerDevice *
rig_start (const char *chip, const char *settings, ImagerFormat *format)
{
  ImagerDevice *device = rig_new (chip, settings);
  g_autoptr (GError) error = NULL;
  ImagerFormat usual = { 0 };

  if (imager_device_open (device, &error))
    imager_device_start (device, format ? format : &usual, &error);
  g_assert_no_error (error);
  return device;
}

ImagerFrame *
rig_read (ImagerDevice *device)
{
  g_autoptr (GError) error = NULL;
  ImagerFrame *frame = imager_device_read_frame (device, &error);

  g_assert_no_error (error);
  return frame;
}

void
rig_skip (ImagerDevice *device, int n_frames)
{
  for (int i = 0; i < n_frames; i++)
    imager_frame_free (rig_read (device));
}

guint
rig_register (ImagerDevice *device, guint address)
{
  g_autoptr (GError) error = NULL;
  guint8 value = 0;

  imager_device_read_register (device, address, &value, &error);
  g_assert_no_error (error);
  return value;
}

guint
rig_register_pair (ImagerDevice *device, guint address)
{
  return rig_register (device, address) << 8 | rig_register (device, address + 1);
}

double
rig_mean (const ImagerFrame *frame, int plane, int x, int y, int width, int height)
{
  double sum = 0;

  for (int row = y; row < y + height; row++) {
    for (int column = x; column < x + width; column++)
      sum += imager_frame_get_code (frame, plane, column, row);
  }
  return sum / width / height;
}

double
rig_frame_mean (const ImagerFrame *frame)
{
  return rig_mean (frame, 0, 0, 0, frame->format.width, frame->format.height);
}

void
rig_assert_error (const GError *error, ImagerError code, const char *pattern)
{
  g_assert_error (error, IMAGER_ERROR, (int) code);
  if (!g_pattern_match_simple (pattern, error->message))
    g_error ("\"%s\" does not match \"%s\"", error->message, pattern);
}

void
rig_assert_warning (ImagerDevice *device, const char *pattern)
{
  g_autofree char *text = imager_device_take_warning (device);

  if (!text != !pattern || (text && !g_pattern_match_simple (pattern, text)))
    g_error ("the warning \"%s\" does not match \"%s\"", text ? text : "", pattern ? pattern : "");
  g_assert_cmpstr (imager_device_take_warning (device), ==, NULL);
}

void
rig_expect_refusal (
    const char *chip, const char *settings, ImagerFormat format, const char *pattern)
{
  g_autoptr (ImagerDevice) device = rig_new (chip, settings);
  g_autoptr (GError) error = NULL;

  g_assert_false (imager_device_resolve_format (device, &format, &error));
  rig_assert_error (error, IMAGER_ERROR_INVALID, pattern);
}

void
rig_add_for_cameras (const char *path, void (*test) (const char *chip))
{
  static const char *const chips[] = { "lm9617", "lm9627", "kac9617" };

  for (guint i = 0; i < G_N_ELEMENTS (chips); i++) {
    g_autofree char *full = g_strconcat (path, "/", chips[i], NULL);

    g_test_add_data_func (full, chips[i], (GTestDataFunc) test);
  }
}

static gpointer
interrupt_soon (gpointer device)
{
  g_usleep (150000);
  imager_device_interrupt (device, TRUE);
  return NULL;
}

void
rig_expect_no_frame (ImagerDevice *device)
{
  GThread *thread = g_thread_new (NULL, interrupt_soon, device);
  g_autoptr (GError) error = NULL;

  g_assert_null (imager_device_read_frame (device, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_INTERRUPTED);
  g_thread_join (thread);
  imager_device_interrupt (device, FALSE);
}
