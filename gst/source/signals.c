/* Action signals. They work from PAUSED on; a failure is posted as a warning, with its cause. */
#include "source.h"

#include <imager/calibration.h>

static gboolean
check (GstImagerSrc *self, const GError *error)
{
  if (!error)
    return TRUE;
  if (g_error_matches (error, IMAGER_ERROR, IMAGER_ERROR_STATE))
    GST_ELEMENT_WARNING (self, CORE, STATE_CHANGE,
        ("The chip is not running. Bring the element to PAUSED or PLAYING first."),
        ("%s", error->message));
  else
    imager_src_post (self, GST_MESSAGE_WARNING, error);
  return FALSE;
}

static int
read_register (GstImagerSrc *self, guint address)
{
  g_autoptr (GError) error = NULL;
  guint8 value = 0;

  imager_device_read_register (self->device, address, &value, &error);
  return check (self, error) ? value : -1;
}

static gboolean
write_register (GstImagerSrc *self, guint address, guint value)
{
  g_autoptr (GError) error = NULL;

  imager_device_write_register (self->device, address, value, &error);
  return check (self, error);
}

static gboolean
trigger (GstImagerSrc *self)
{
  g_autoptr (GError) error = NULL;

  imager_device_trigger (self->device, &error);
  return check (self, error);
}

static gboolean
reset (GstImagerSrc *self)
{
  g_autoptr (GError) error = NULL;

  imager_device_reset (self->device, &error);
  return check (self, error);
}

static void
post_progress (const char *procedure, double fraction, void *self)
{
  gst_element_post_message (self,
      gst_message_new_element (self,
          gst_structure_new ("imager-calibration", "procedure", G_TYPE_STRING, procedure,
              "progress", G_TYPE_DOUBLE, fraction, NULL)));
}

/* A calibration works in the stream's format, which a source that has not played has yet to give.
 */
static gboolean
ensure_started (GstImagerSrc *self, GError **error)
{
  ImagerFormat request;

  return g_atomic_int_get (&self->has_started) ||
      (imager_src_choose_request (self, &request, error) &&
          imager_device_start (self->device, &request, error));
}

/* Both arguments may be NULL. An existing file keeps what the procedures do not measure. */
static gboolean
calibrate (GstImagerSrc *self, const char *procedures, const char *path)
{
  const ImagerChip *chip = imager_device_get_chip (self->device);
  const ImagerCalibrationCallbacks callbacks = { .progress = post_progress };
  gboolean save = path && *path;
  g_autoptr (GError) error = NULL;
  g_autoptr (ImagerCalibration) result = save && g_file_test (path, G_FILE_TEST_EXISTS)
      ? imager_calibration_load (chip, path, &error)
      : imager_calibration_new (chip);

  if (result && ensure_started (self, &error) &&
      imager_device_calibrate (self->device, procedures, result, &callbacks, self, &error) && save)
    imager_calibration_save (result, path, &error);
  return check (self, error);
}

#define ACTION(name, handler, ...) \
  g_signal_new_class_handler (name, G_TYPE_FROM_CLASS (klass), \
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (handler), NULL, NULL, NULL, __VA_ARGS__)

void
imager_src_install_signals (GstImagerSrcClass *klass)
{
  ACTION ("trigger", trigger, G_TYPE_BOOLEAN, 0);
  ACTION ("calibrate", calibrate, G_TYPE_BOOLEAN, 2, G_TYPE_STRING, G_TYPE_STRING);
  ACTION ("reset", reset, G_TYPE_BOOLEAN, 0);
  ACTION ("read-register", read_register, G_TYPE_INT, 1, G_TYPE_UINT);
  ACTION ("write-register", write_register, G_TYPE_BOOLEAN, 2, G_TYPE_UINT, G_TYPE_UINT);
}
