#include "emulator/scenes/picture-file.h"

#include <glib/gstdio.h>

#if HAVE_PIXBUF
#include <gdk-pixbuf/gdk-pixbuf.h>
#endif

#include "core/log.h"

#define PICTURE_MAX_PIXELS (1 << 27)

/* Failing to read is left for the loader to report. */
static gboolean
is_pnm_file (const char *path)
{
  guint8 start[3];
  FILE *file = g_fopen (path, "rb");

  if (!file)
    return TRUE;

  gsize size = fread (start, 1, sizeof start, file);

  fclose (file);
  return pnm_has_signature (start, size);
}

#if HAVE_PIXBUF
static PnmImage *
convert_pixbuf (GdkPixbuf *pixbuf)
{
  PnmImage *image = g_new0 (PnmImage, 1);
  int channels = gdk_pixbuf_get_n_channels (pixbuf);

  *image = (PnmImage){ gdk_pixbuf_get_width (pixbuf), gdk_pixbuf_get_height (pixbuf), 3, 255 };
  image->samples = g_new (guint16, (gsize) image->width * image->height * 3);

  guint16 *out = image->samples;

  for (gsize y = 0; y < image->height; y++) {
    const guint8 *in = gdk_pixbuf_read_pixels (pixbuf) + y * gdk_pixbuf_get_rowstride (pixbuf);

    /* What is transparent shows black. */
    for (guint x = 0; x < image->width; x++, in += channels) {
      for (int c = 0; c < 3; c++)
        *out++ = channels == 4 ? (in[c] * in[3] + 127) / 255 : in[c];
    }
  }
  return image;
}

static PnmImage *
load_other (const char *path, GError **error)
{
  int width = 0, height = 0;

  if (gdk_pixbuf_get_file_info (path, &width, &height) &&
      (gint64) width * height > PICTURE_MAX_PIXELS) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE, "%d x %d is more than %d pixels", width,
        height, PICTURE_MAX_PIXELS);
    return NULL;
  }

  g_autoptr (GdkPixbuf) stored = gdk_pixbuf_new_from_file (path, error);

  if (!stored)
    return NULL;

  g_autoptr (GdkPixbuf) upright = gdk_pixbuf_apply_embedded_orientation (stored);

  return convert_pixbuf (upright ? upright : stored);
}
#else
static PnmImage *
load_other (const char *path, GError **error)
{
  g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_FILE,
      "this build lacks gdk-pixbuf, which PNG and JPEG need");
  return NULL;
}
#endif

PnmImage *
emu_picture_load (const char *path, GError **error)
{
  g_autoptr (GError) cause = NULL;
  PnmImage *image = is_pnm_file (path) ? pnm_load (path, &cause) : load_other (path, &cause);

  if (!image) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_FILE,
        "emulator-scene: cannot use \"%s\" (%s); give a PGM, PPM, PNG or JPEG picture", path,
        cause->message);
  } else {
    imager_log (DEVICE, INFO, "loaded the scene %s, %dx%d", path, image->width, image->height);
  }
  return image;
}
