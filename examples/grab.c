/* libimager alone, without GStreamer: takes one frame and writes it as PGM.
 *
 *   cc grab.c -o grab $(pkg-config --cflags --libs imager)
 *   ./grab lm9617 frame.pgm exposure=5000
 *
 * With bus=/dev/i2c-1 device=/dev/video0 it runs a real chip, and otherwise the emulator. */
#include <imager/imager.h>

static gboolean
apply_setting (ImagerDevice *device, const char *setting, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (setting, "=", 2);

  if (g_strv_length (parts) != 2) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_INVALID, "Write '%s' as NAME=VALUE", setting);
    return FALSE;
  }
  return imager_device_set_text (device, parts[0], parts[1], error);
}

static ImagerFrame *
take_frame (const char *chip_name, char **settings, GError **error)
{
  const ImagerChip *chip = imager_chip_find (chip_name, error);
  if (!chip)
    return NULL;

  g_autoptr (ImagerDevice) device = imager_device_new (chip);
  for (; *settings; settings++) {
    if (!apply_setting (device, *settings, error))
      return NULL;
  }

  ImagerFormat format = { 0 }; /* the default size, depth and rate */
  if (!imager_device_open (device, error) || !imager_device_start (device, &format, error))
    return NULL;

  /* A frame may outlive its device. */
  return imager_device_read_frame (device, error);
}

/* Of a colour scan, this writes the red plane. */
static gboolean
write_pgm (const ImagerFrame *frame, const char *path, GError **error)
{
  const ImagerFormat *format = &frame->format;
  g_autoptr (GString) pgm = g_string_new (NULL);

  g_string_printf (pgm, "P5\n%d %d\n%d\n", format->width, format->height, (1 << format->bits) - 1);
  for (int y = 0; y < format->height; y++) {
    for (int x = 0; x < format->width; x++) {
      guint code = imager_frame_get_code (frame, 0, x, y);

      if (format->bits > 8)
        g_string_append_c (pgm, (char) (code >> 8));
      g_string_append_c (pgm, (char) code);
    }
  }
  return g_file_set_contents (path, pgm->str, (gssize) pgm->len, error);
}

int
main (int argc, char **argv)
{
  if (argc < 3) {
    g_printerr ("Usage: grab CHIP FILE.pgm [NAME=VALUE...]\n");
    return 2;
  }

  g_autoptr (GError) error = NULL;
  g_autoptr (ImagerFrame) frame = take_frame (argv[1], argv + 3, &error);
  if (!frame || !write_pgm (frame, argv[2], &error)) {
    g_printerr ("grab: %s\n", error->message);
    return 1;
  }
  g_print ("%dx%d, %d bits, exposure %.0f us\n", frame->format.width, frame->format.height,
      frame->format.bits, frame->exposure_us);
  return 0;
}
