/* Stopping a device whose pixels come through a FIFO. The registers are the emulator's. */
#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/linux-capture.h"
#include "core/device-private.h"
#include "rig.h"

#define LIMIT_US 200000
/* The waits are endless, so only a busy machine is helped by another try. */
#define N_TRIES 2

typedef enum {
  NO_WRITER,
  SILENT_WRITER,
  HALF_A_FRAME,
  ONLY_NOISE
} Supply;

static gpointer
read_until_interrupted (gpointer device)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (imager_device_read_frame (device, &error));
  g_assert_error (error, IMAGER_ERROR, IMAGER_ERROR_INTERRUPTED);
  return NULL;
}

static gint64
time_stop (const char *path, Supply supply)
{
  g_autoptr (ImagerDevice) device = rig_new ("lm9617", "timeout=0 emulator-scene=dark");
  ImagerLinuxSettings settings = { .device = supply == ONLY_NOISE ? "/dev/zero" : path,
    .sync_word = supply == ONLY_NOISE ? "ff00ff00" : NULL,
    .live = TRUE };
  ImagerCapture *stream = imager_byte_stream_new (&settings, NULL);
  int writer = supply == SILENT_WRITER || supply == HALF_A_FRAME ? open (path, O_WRONLY) : -1;

  g_assert_nonnull (stream);
  g_assert_true (imager_device_open (device, NULL));

  ImagerCapture *receiver = device->context.board->capture;
  device->context.board->capture = stream;
  g_assert_true (imager_device_start (device, &(ImagerFormat){ 32, 16 }, NULL));

  GThread *reader = g_thread_new ("reader", read_until_interrupted, device);
  if (supply == HALF_A_FRAME)
    g_assert_cmpint (write (writer, (char[32 * 16]){ 0 }, 32 * 16), ==, 32 * 16);
  g_usleep (100000);

  gint64 start_us = g_get_monotonic_time ();
  imager_device_interrupt (device, TRUE);
  g_thread_join (reader);
  imager_device_stop (device);
  stream->free (stream);
  device->context.board->capture = receiver;
  imager_device_close (device);

  gint64 took_us = g_get_monotonic_time () - start_us;
  if (writer >= 0)
    close (writer);
  return took_us;
}

static void
test_stop (gconstpointer supply)
{
  g_autofree char *folder = g_dir_make_tmp ("imager-XXXXXX", NULL);
  g_autofree char *path = g_build_filename (folder, "fifo", NULL);
  gint64 took_us = G_MAXINT64;

  g_assert_cmpint (mkfifo (path, 0600), ==, 0);
  for (int i = 0; i < N_TRIES && took_us > LIMIT_US; i++)
    took_us = time_stop (path, GPOINTER_TO_INT (supply));
  g_unlink (path);
  g_rmdir (folder);
  g_assert_cmpint (took_us, <=, LIMIT_US);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/streams/no-writer", GINT_TO_POINTER (NO_WRITER), test_stop);
  g_test_add_data_func ("/streams/silent-writer", GINT_TO_POINTER (SILENT_WRITER), test_stop);
  g_test_add_data_func ("/streams/half-a-frame", GINT_TO_POINTER (HALF_A_FRAME), test_stop);
  g_test_add_data_func ("/streams/only-noise", GINT_TO_POINTER (ONLY_NOISE), test_stop);
  return g_test_run ();
}
