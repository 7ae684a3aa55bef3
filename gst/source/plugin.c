/* The plugin "imager": one source element for each chip that libimager knows, and one for any
 * V4L2 camera. */
#include "source.h"

static void
chip_class_init (gpointer klass, gpointer chip)
{
  g_autofree char *name = g_strconcat (imager_chip_get_title (chip), " source", NULL);
  gboolean is_ours = chip != imager_v4l2_get_chip ();
  g_autofree char *description =
      g_strconcat (imager_chip_get_description (chip), is_ours ? ", real or emulated" : "", NULL);
  ImagerLimits limits;

  ((GstImagerSrcClass *) klass)->chip = chip;
  gst_element_class_set_metadata (
      klass, name, "Source/Video/Hardware", description, "The gst-imager authors");

  imager_chip_get_limits (chip, &limits);
  g_autoptr (GstCaps) caps = imager_src_caps_from_limits (&limits);
  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (
      klass, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  imager_src_install_properties (klass);
  if (is_ours)
    imager_src_install_signals (klass);
}

static gboolean
register_chip (GstPlugin *plugin, const ImagerChip *chip)
{
  const char *name = imager_chip_get_name (chip);
  g_autofree char *element_name = g_strconcat (name, "src", NULL);
  g_autofree char *type_name = g_strdup_printf ("Gst%c%sSrc", g_ascii_toupper (*name), name + 1);
  GTypeInfo info = {
    .class_size = sizeof (GstImagerSrcClass),
    .class_init = chip_class_init,
    .class_data = chip,
    .instance_size = sizeof (GstImagerSrc),
  };

  return gst_element_register (plugin, element_name, GST_RANK_NONE,
      g_type_register_static (gst_imager_src_get_type (), type_name, &info, 0));
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

  imager_src_init_log ();
  for (guint i = 0; imager_chip_get (i); i++)
    registered &= register_chip (plugin, imager_chip_get (i));
  /* Below the stock provider, so that a program which takes the first camera gets a picture. */
  return registered && register_chip (plugin, imager_v4l2_get_chip ()) &&
      gst_device_provider_register (plugin, "rawv4l2deviceprovider", GST_RANK_MARGINAL,
          gst_raw_v4l2_device_provider_get_type ());
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, imager,
    "Image sensors and scanner front ends, real or emulated, and raw V4L2 cameras", plugin_init,
    PACKAGE_VERSION, "MIT/X11", PACKAGE, "gst-imager")
