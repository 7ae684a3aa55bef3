/* Binds GObject properties to the settings and readings that a subclass declares. */
#include "filter-private.h"

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRawFilterPrivate *priv = PRIVATE (object);

  GST_OBJECT_LOCK (object);
  raw_settings_set (&priv->settings, id - 1, value);
  if (!priv->started) {
    raw_settings_commit (&priv->settings, pspec);
    raw_settings_apply (&priv->settings);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRawFilterReadFunc read = GST_RAW_FILTER_GET_CLASS (object)->properties[id - 1].read;

  GST_OBJECT_LOCK (object);
  if (read)
    read (GST_RAW_FILTER (object), value);
  else
    g_value_copy (&PRIVATE (object)->settings.values[id - 1].latest, value);
  GST_OBJECT_UNLOCK (object);
}

static void
add_property (GstRawFilterClass *klass, GstRawFilterProperty property)
{
  g_assert (klass->n_properties < RAW_FILTER_MAX_PROPERTIES);
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  klass->properties[klass->n_properties++] = property;
  g_object_class_install_property (G_OBJECT_CLASS (klass), klass->n_properties, property.pspec);
}

void
gst_raw_filter_class_add_setting (GstRawFilterClass *klass, gssize offset, GParamSpec *pspec)
{
  add_property (klass, (GstRawFilterProperty){ .pspec = pspec, .offset = offset });
}

void
gst_raw_filter_class_add_reading (
    GstRawFilterClass *klass, GstRawFilterReadFunc read, GParamSpec *pspec)
{
  add_property (klass, (GstRawFilterProperty){ .pspec = pspec, .read = read });
}

gboolean
gst_raw_filter_was_set (GstRawFilter *filter, gconstpointer member)
{
  return raw_settings_is_fresh (&PRIVATE (filter)->settings, member);
}
