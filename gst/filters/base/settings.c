#include "settings.h"

static void
write_member (gpointer member, const GValue *value)
{
  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_BOOLEAN:
      *(gboolean *) member = g_value_get_boolean (value);
      break;
    case G_TYPE_INT:
      *(int *) member = g_value_get_int (value);
      break;
    case G_TYPE_UINT:
      *(guint *) member = g_value_get_uint (value);
      break;
    case G_TYPE_ENUM:
      *(int *) member = g_value_get_enum (value);
      break;
    case G_TYPE_DOUBLE:
      *(double *) member = g_value_get_double (value);
      break;
    case G_TYPE_STRING: {
      const char *text = g_value_get_string (value);

      *(const char **) member = text && *text ? text : NULL;
      break;
    }
    default:
      *(const GValue **) member = value;
  }
}

void
raw_settings_init (RawSettings *settings, GstRawFilter *filter)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (filter);

  settings->filter = filter;
  for (guint i = 0; i < klass->n_properties; i++) {
    GParamSpec *pspec = klass->properties[i].pspec;

    g_value_init (&settings->values[i].latest, pspec->value_type);
    g_value_init (&settings->values[i].committed, pspec->value_type);
    g_value_init (&settings->values[i].active, pspec->value_type);
    if (!klass->properties[i].read)
      raw_settings_set (settings, i, g_param_spec_get_default_value (pspec));
  }
  raw_settings_commit_all (settings);
  raw_settings_apply (settings);
}

void
raw_settings_clear (RawSettings *settings)
{
  for (guint i = 0; i < RAW_FILTER_MAX_PROPERTIES; i++) {
    g_value_unset (&settings->values[i].latest);
    g_value_unset (&settings->values[i].committed);
    g_value_unset (&settings->values[i].active);
  }
}

void
raw_settings_set (RawSettings *settings, guint index, const GValue *value)
{
  g_value_copy (value, &settings->values[index].latest);
  settings->values[index].open = TRUE;
}

static void
commit (RawSetting *setting)
{
  if (!setting->open)
    return;
  g_value_copy (&setting->latest, &setting->committed);
  setting->open = FALSE;
  setting->pending = TRUE;
}

void
raw_settings_commit (RawSettings *settings, const GParamSpec *pspec)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (settings->filter);

  for (guint i = 0; i < klass->n_properties; i++) {
    if (klass->properties[i].pspec == pspec)
      commit (&settings->values[i]);
  }
}

void
raw_settings_commit_all (RawSettings *settings)
{
  for (guint i = 0; i < RAW_FILTER_MAX_PROPERTIES; i++)
    commit (&settings->values[i]);
}

gboolean
raw_settings_apply (RawSettings *settings)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (settings->filter);
  gboolean changed = FALSE;

  for (guint i = 0; i < klass->n_properties; i++) {
    RawSetting *setting = &settings->values[i];

    if (!setting->pending)
      continue;
    g_value_copy (&setting->committed, &setting->active);
    write_member (
        G_STRUCT_MEMBER_P (settings->filter, klass->properties[i].offset), &setting->active);
    setting->pending = FALSE;
    setting->fresh = changed = TRUE;
  }
  return changed;
}

void
raw_settings_set_all_fresh (RawSettings *settings, gboolean fresh)
{
  for (guint i = 0; i < RAW_FILTER_MAX_PROPERTIES; i++)
    settings->values[i].fresh = fresh;
}

gboolean
raw_settings_is_fresh (const RawSettings *settings, gconstpointer member)
{
  const GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (settings->filter);

  for (guint i = 0; i < klass->n_properties; i++) {
    if (G_STRUCT_MEMBER_P (settings->filter, klass->properties[i].offset) == member)
      return settings->values[i].fresh;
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
