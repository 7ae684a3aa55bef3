/* The action signals of rawshading, which any thread may emit. */
#include "gstrawshading.h"

static void
request_capture (GstRawShading *self, Shade shade)
{
  GST_OBJECT_LOCK (self);
  self->requested = shade;
  GST_OBJECT_UNLOCK (self);
}

static void
capture_dark (GstRawShading *self)
{
  request_capture (self, DARK);
}

static void
capture_white (GstRawShading *self)
{
  request_capture (self, WHITE);
}

static gboolean
save (GstRawShading *self, Shade shade, const char *path)
{
  g_autoptr (ShadingReference) reference = NULL;
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  reference = shading_reference_ref (self->references[shade]);
  GST_OBJECT_UNLOCK (self);

  if (!path || !*path)
    gst_raw_filter_refuse (&error, "give the name of a file");
  else if (!reference || reference->holds_gains)
    gst_raw_filter_refuse (&error, "there is no such reference yet; capture it first");
  else if (shading_reference_save (reference, path, &error))
    return TRUE;
  GST_ELEMENT_WARNING (
      self, RESOURCE, WRITE, ("save-%s: %s", shade_name (shade), error->message), (NULL));
  return FALSE;
}

static gboolean
save_dark (GstRawShading *self, const char *path)
{
  return save (self, DARK, path);
}

static gboolean
save_white (GstRawShading *self, const char *path)
{
  return save (self, WHITE, path);
}

/* docs/shading.md describes them. */
void
shading_add_signals (GType type)
{
  const GSignalFlags flags = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;

  g_signal_new_class_handler (
      "capture-dark", type, flags, G_CALLBACK (capture_dark), NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new_class_handler (
      "capture-white", type, flags, G_CALLBACK (capture_white), NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new_class_handler ("save-dark", type, flags, G_CALLBACK (save_dark), NULL, NULL, NULL,
      G_TYPE_BOOLEAN, 1, G_TYPE_STRING);
  g_signal_new_class_handler ("save-white", type, flags, G_CALLBACK (save_white), NULL, NULL, NULL,
      G_TYPE_BOOLEAN, 1, G_TYPE_STRING);
}
