/* Preset files. Every value is tried as every type of property. */
#include "common/preset-file.h"
#include "fuzz.h"

/* What was read has to come back the same after a save. */
static void
check_value (const char *stored)
{
  GParamSpec *specs[] = { g_param_spec_string ("a", NULL, NULL, NULL, 0),
    g_param_spec_boolean ("a", NULL, NULL, FALSE, 0),
    g_param_spec_int ("a", NULL, NULL, -1, 65535, 0, 0),
    g_param_spec_uint64 ("a", NULL, NULL, 0, G_MAXINT64, 0, 0),
    g_param_spec_double ("a", NULL, NULL, -1, 1e6, 0, 0),
    g_param_spec_enum ("a", NULL, NULL, GST_TYPE_STATE, GST_STATE_NULL, 0),
    gst_param_spec_fraction ("a", NULL, NULL, 0, 1, G_MAXINT, 1, 0, 1, 0) };

  for (guint i = 0; i < G_N_ELEMENTS (specs); i++) {
    g_autoptr (GParamSpec) pspec = g_param_spec_ref_sink (specs[i]);
    g_auto (GValue) value = G_VALUE_INIT, again = G_VALUE_INIT;
    g_autofree char *cause =
        preset_value_parse (stored, pspec, g_value_init (&value, pspec->value_type));

    if (cause)
      continue;
    g_assert_false (g_param_value_validate (pspec, &value));

    g_autofree char *text = preset_value_format (&value);
    g_assert_null (preset_value_parse (text, pspec, g_value_init (&again, pspec->value_type)));
    g_assert_cmpint (g_param_values_cmp (pspec, &value, &again), ==, 0);
  }
}

void
fuzz_presets (const guint8 *data, gsize size)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  GError *error = NULL;
  g_autoptr (GKeyFile) file =
      preset_file_read (fuzz_file ("in.prs", data, size), "GstRaw", "bench", warnings, &error);

  if (!fuzz_outcome (file != NULL, &error))
    return;

  g_auto (GStrv) keys = g_key_file_get_keys (file, "bench", NULL, NULL);
  for (char **key = keys; key && *key; key++) {
    g_autofree char *stored = g_key_file_get_value (file, "bench", *key, NULL);

    check_value (stored);
  }
}
