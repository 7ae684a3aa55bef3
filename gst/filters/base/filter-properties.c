/* Binds GObject properties to the settings and readings that a subclass declares. A change is on
 * trial until a frame has passed with it, and is taken back if it makes that frame fail. */
#include <string.h>

#include "filter-private.h"

static void
write_member (gpointer member, const GValue *value)
{
  if (G_VALUE_HOLDS_BOOLEAN (value))
    *(gboolean *) member = g_value_get_boolean (value);
  else if (G_VALUE_HOLDS_INT (value))
    *(int *) member = g_value_get_int (value);
  else if (G_VALUE_HOLDS_UINT (value))
    *(guint *) member = g_value_get_uint (value);
  else if (G_VALUE_HOLDS_ENUM (value))
    *(int *) member = g_value_get_enum (value);
  else if (G_VALUE_HOLDS_DOUBLE (value))
    *(double *) member = g_value_get_double (value);
  else if (G_VALUE_HOLDS_STRING (value))
    *(const char **) member =
        g_strcmp0 (g_value_get_string (value), "") ? g_value_get_string (value) : NULL;
  else
    *(const GValue **) member = value;
}

static const GValue *
value_in_force (GstRawFilter *self, GParamSpec *pspec)
{
  const GValue *value = raw_changes_find (&PRIVATE (self)->applied, pspec);

  return value ? value : g_param_spec_get_default_value (pspec);
}

/* Needs the object lock, once other threads know the filter. */
void
raw_filter_write_members (GstRawFilter *self)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);

  priv->on_trial = 0;
  for (guint i = 0; i < klass->n_properties; i++) {
    const GstRawFilterProperty *property = &klass->properties[i];
    const GValue *value = value_in_force (self, property->pspec);

    if (!property->read)
      write_member (G_STRUCT_MEMBER_P (self, property->offset), value);
    for (GList *link = priv->applied.head->next; link; link = link->next)
      priv->on_trial |=
          (guint32) g_hash_table_contains (((RawChange *) link->data)->values, property->pspec)
          << i;
  }
  priv->configured = FALSE;
}

void
raw_filter_accept_changes (GstRawFilter *self)
{
  GstRawFilterPrivate *priv = PRIVATE (self);

  GST_OBJECT_LOCK (self);
  while (priv->applied.length > 1)
    raw_changes_merge_oldest (&priv->applied);
  GST_OBJECT_UNLOCK (self);
  priv->on_trial = priv->tried[STAGE_INSPECT] = priv->tried[STAGE_CONFIGURE] = 0;
}

void
raw_filter_apply_changes (GstRawFilter *self)
{
  GstRawFilterPrivate *priv = PRIVATE (self);
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&priv->settings.lock);
  RawChange *change = raw_settings_take (&priv->settings);

  if (!change)
    return;
  GST_OBJECT_LOCK (self);
  for (; change; change = raw_settings_take (&priv->settings))
    g_queue_push_tail (&priv->applied, change);
  raw_filter_write_members (self);
  GST_OBJECT_UNLOCK (self);
  priv->fresh[STAGE_INSPECT] |= priv->on_trial;
  priv->fresh[STAGE_CONFIGURE] |= priv->on_trial;
  if (!priv->has_passed_frame)
    raw_filter_accept_changes (self);
}

/* The newest change of the property that the error begins with, or else the newest of all. */
static RawChange *
find_cause (GstRawFilter *self, const GError *error)
{
  const GQueue *applied = &PRIVATE (self)->applied;
  g_autofree char *name = g_strndup (error->message, strcspn (error->message, ":,"));
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (self), name);

  for (GList *link = applied->tail; link != applied->head; link = link->prev) {
    if (g_hash_table_contains (((RawChange *) link->data)->values, pspec))
      return link->data;
  }
  return applied->tail->data;
}

gboolean
raw_filter_reject_change (GstRawFilter *self, GError **error)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (self);
  GstRawFilterPrivate *priv = PRIVATE (self);

  if (!priv->on_trial)
    return FALSE;

  RawChange *change = find_cause (self, *error);
  g_autoptr (GString) names = g_string_new (NULL);

  GST_OBJECT_LOCK (self);
  g_queue_remove (&priv->applied, change);
  raw_filter_write_members (self);
  GST_OBJECT_UNLOCK (self);
  /* A stage that failed has kept its state, and need not load the earlier files again. */
  for (int stage = 0; stage < N_STAGES; stage++)
    priv->fresh[stage] = priv->on_trial | priv->tried[stage];

  for (guint i = 0; i < klass->n_properties; i++) {
    GParamSpec *pspec = klass->properties[i].pspec;
    const GValue *value = g_hash_table_lookup (change->values, pspec);

    if (!value || gst_value_compare (value, value_in_force (self, pspec)) == GST_VALUE_EQUAL)
      continue;
    g_string_append_printf (names, "%s%s", names->len ? ", " : "", pspec->name);
    g_object_notify_by_pspec (G_OBJECT (self), pspec);
  }
  GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
      ("%s. The earlier %s stays.", (*error)->message, names->len ? names->str : "setting"),
      (NULL));
  raw_change_free (change);
  g_clear_error (error);
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRawFilterPrivate *priv = PRIVATE (object);
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&priv->settings.lock);

  raw_settings_set (&priv->settings, pspec, value);
  if (!priv->started) {
    raw_settings_close (&priv->settings);
    raw_filter_apply_changes (GST_RAW_FILTER (object));
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRawFilterReadFunc read = GST_RAW_FILTER_GET_CLASS (object)->properties[id - 1].read;
  RawSettings *settings = &PRIVATE (object)->settings;
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&settings->lock);
  const GValue *pending = raw_changes_find (&settings->changes, pspec);

  GST_OBJECT_LOCK (object);
  if (read)
    read (GST_RAW_FILTER (object), value);
  else
    g_value_copy (pending ? pending : value_in_force (GST_RAW_FILTER (object), pspec), value);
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
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (filter);

  for (guint i = 0; i < klass->n_properties; i++) {
    if (G_STRUCT_MEMBER_P (filter, klass->properties[i].offset) == member)
      return PRIVATE (filter)->fresh[PRIVATE (filter)->stage] >> i & 1;
  }
  g_return_val_if_reached (FALSE);
}

gboolean
gst_raw_filter_refuse (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error,
      g_error_new_valist (GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, format, arguments));
  va_end (arguments);
  return FALSE;
}
