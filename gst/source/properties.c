/* A property for each of the chip's controls. Its id is the control's index + 1. */
#include "source.h"

static GParamFlags
get_flags (const ImagerControl *control)
{
  if (control->timing == IMAGER_CONTROL_READ_ONLY)
    return G_PARAM_READABLE;
  if (control->timing == IMAGER_CONTROL_AT_OPEN)
    return G_PARAM_READWRITE | GST_PARAM_MUTABLE_READY;
  if (control->timing == IMAGER_CONTROL_LIVE && control->type != IMAGER_CONTROL_TEXT)
    return G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE;
  return G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING;
}

/* "trigger-mode" gives GstLm9617SrcTriggerMode. */
static GType
register_choices (GType owner, const ImagerControl *control)
{
  g_autoptr (GString) name = g_string_new (g_type_name (owner));
  guint n_choices = g_strv_length ((char **) control->choices);
  GEnumValue *values = g_new0 (GEnumValue, n_choices + 1); /* GType keeps them for good */

  for (const char *c = control->name; *c; c++) {
    if (*c != '-')
      g_string_append_c (name, c == control->name || c[-1] == '-' ? g_ascii_toupper (*c) : *c);
  }
  for (guint i = 0, n = 0; i < n_choices; i++) {
    if (control->choice_descriptions[i])
      values[n++] = (GEnumValue){ (int) i, control->choice_descriptions[i], control->choices[i] };
  }

  GType type = g_enum_register_static (name->str, values);
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

static GParamSpec *
make_pspec (GType owner, const ImagerControl *control)
{
  const char *name = control->name;
  GParamFlags flags = get_flags (control);
  g_autofree char *blurb = control->unit
      ? g_strdup_printf ("%s (unit: %s)", control->description, control->unit)
      : g_strdup (control->description);

  switch (control->type) {
    case IMAGER_CONTROL_BOOLEAN:
      return g_param_spec_boolean (name, name, blurb, control->initial != 0, flags);
    case IMAGER_CONTROL_INTEGER:
      if (control->minimum < 0)
        return g_param_spec_int (name, name, blurb, (int) control->minimum, (int) control->maximum,
            (int) control->initial, flags);
      return g_param_spec_uint (name, name, blurb, (guint) control->minimum,
          (guint) control->maximum, (guint) control->initial, flags);
    case IMAGER_CONTROL_REAL:
      return g_param_spec_double (
          name, name, blurb, control->minimum, control->maximum, control->initial, flags);
    case IMAGER_CONTROL_CHOICE:
      return g_param_spec_enum (
          name, name, blurb, register_choices (owner, control), (int) control->initial, flags);
    default:
      return g_param_spec_string (name, name, blurb, NULL, flags);
  }
}

static void
write_control (gpointer pspec, gpointer value, gpointer element)
{
  GstImagerSrc *self = element;
  const char *name = g_param_spec_get_name (pspec);
  g_autoptr (GError) error = NULL;

  if (G_IS_VALUE (value)) {
    g_autofree char *text =
        G_VALUE_HOLDS_STRING (value) ? g_value_dup_string (value) : gst_value_serialize (value);

    imager_device_set_text (self->device, name, text, &error);
  } else {
    imager_device_unset (self->device, name, &error);
  }
  if (error)
    imager_src_post (self, GST_MESSAGE_WARNING, error);
  else if (g_str_equal (name, "is-live"))
    gst_base_src_set_live (GST_BASE_SRC (self), imager_device_get_as_set (self->device, name) != 0);
}

void
imager_src_write_changes (GObject *object)
{
  GstImagerSrc *self = GST_IMAGER_SRC (object);

  imager_device_hold_changes (self->device, TRUE);
  for (RawChange *change; (change = raw_settings_take (&self->settings)); raw_change_free (change))
    g_hash_table_foreach (change->values, write_control, self);
  imager_device_hold_changes (self->device, FALSE);
}

void
imager_src_set_value (GstImagerSrc *self, GParamSpec *pspec, const GValue *value)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->settings.lock);

  raw_settings_set (&self->settings, pspec, value);
  if (!gst_pad_is_active (GST_BASE_SRC_PAD (self))) {
    raw_settings_close (&self->settings);
    imager_src_write_changes (G_OBJECT (self));
  }
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  imager_src_set_value (GST_IMAGER_SRC (object), pspec, value);
}

void
imager_src_get_value (GstImagerSrc *self, GParamSpec *pspec, gboolean as_set, GValue *value)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->settings.lock);
  const GValue *pending = raw_changes_find (&self->settings.changes, pspec);
  ImagerDevice *device = self->device;
  g_auto (GValue) number = G_VALUE_INIT;

  if (pending) {
    g_value_copy (G_IS_VALUE (pending) ? pending : g_param_spec_get_default_value (pspec), value);
    return;
  }
  if (G_VALUE_HOLDS_STRING (value)) {
    g_value_take_string (value, imager_device_get_text (device, pspec->name));
    return;
  }

  g_value_set_double (g_value_init (&number, G_TYPE_DOUBLE),
      as_set ? imager_device_get_as_set (device, pspec->name)
             : imager_device_get (device, pspec->name));
  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, g_value_get_double (&number) != 0);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, (int) g_value_get_double (&number));
  else
    g_value_transform (&number, value);
  /* What was achieved can be rounded to just past the range, and has to be settable again. */
  g_param_value_validate (pspec, value);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  imager_src_get_value (GST_IMAGER_SRC (object), pspec, FALSE, value);
}

void
imager_src_install_properties (GstImagerSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  const ImagerControl *control;

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  for (guint i = 0; (control = imager_chip_get_control (klass->chip, i)); i++)
    g_object_class_install_property (
        object_class, i + 1, make_pspec (G_TYPE_FROM_CLASS (klass), control));
}
