/* What the elements offer: each enum value is described, and a source delivers frames with it. */
#include "stream.h"

static const char *const sources[] = { "kac9617src", "lm9617src", "lm9627src", "lm9810src",
  "lm9820src", "lm98519src" };

static GPtrArray *
list_enums (GstElement *element)
{
  guint count;
  g_autofree GParamSpec **all =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);
  GPtrArray *enums = g_ptr_array_new ();

  for (guint i = 0; i < count; i++) {
    if (G_IS_PARAM_SPEC_ENUM (all[i]))
      g_ptr_array_add (enums, all[i]);
  }
  return enums;
}

static guint
check_descriptions (GstElementFactory *factory)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_element_factory_create (factory, NULL));
  g_autoptr (GPtrArray) enums = list_enums (element);

  for (guint i = 0; i < enums->len; i++) {
    const GParamSpecEnum *pspec = enums->pdata[i];

    for (const GEnumValue *value = pspec->enum_class->values; value->value_name; value++) {
      fail_unless (*value->value_name && g_ascii_strcasecmp (value->value_name, value->value_nick),
          "%s %s=%s has no description", GST_OBJECT_NAME (factory), pspec->parent_instance.name,
          value->value_nick);
      /* A text is tried as a description before it is tried as a nick. */
      fail_if (g_enum_get_value_by_nick (pspec->enum_class, value->value_name));
      fail_unless (g_enum_get_value_by_name (pspec->enum_class, value->value_name) == value);
    }
  }
  return enums->len;
}

GST_START_TEST (test_every_value_is_described)
{
  GList *factories = gst_registry_get_feature_list (gst_registry_get (), GST_TYPE_ELEMENT_FACTORY);
  guint of_filters = 0, of_sources = 0;

  for (GList *link = factories; link; link = link->next) {
    const char *name = GST_OBJECT_NAME (link->data);
    const char *plugin = gst_plugin_feature_get_plugin_name (link->data);

    if (g_regex_match_simple ("^(imager|rawfilters)$", plugin, 0, 0))
      *(g_str_has_suffix (name, "src") ? &of_sources : &of_filters) +=
          check_descriptions (link->data);
  }
  gst_plugin_feature_list_free (factories);
  fail_unless (of_filters > 0 && of_sources > 0);
}
GST_END_TEST

static void
expect_frame (const char *source, const char *name, const char *value)
{
  /* What some values cannot do without. */
  static const char *const needs[][2] = {
    { "lm98519src emulator-bus=spi-minimal", "write-only=true" },
    { "*fdac-range-*", "black-loop=fine" },
    { "*field-rows=*", "interlace=true" },
  };
  g_autofree char *launch = g_strdup_printf ("%s %s=%s", source, name, value);
  const char *more = "";
  gboolean taken;

  for (guint i = 0; i < G_N_ELEMENTS (needs); i++) {
    if (g_pattern_match_simple (needs[i][0], launch))
      more = needs[i][1];
  }

  g_autoptr (Stream) stream = stream_new ("%s is-live=false emulator-noise=false %s %s", launch,
      more, g_str_equal (name, "emulator-scene") ? "" : "emulator-scene=flat");
  if (g_str_equal (name, "trigger-mode") && !g_str_equal (value, "off"))
    g_signal_emit_by_name (stream->source, "trigger", &taken);
  fail_unless (stream_try_pull (stream, 30 * GST_SECOND), "%s gives no frame", launch);
}

GST_START_TEST (test_every_value_gives_frames)
{
  g_autoptr (GstElement) source =
      gst_object_ref_sink (gst_element_factory_make (sources[__i__], NULL));
  g_autoptr (GPtrArray) enums = list_enums (source);

  for (guint i = 0; i < enums->len; i++) {
    const GParamSpecEnum *pspec = enums->pdata[i];

    for (const GEnumValue *value = pspec->enum_class->values; value->value_name; value++) {
      if (value->value != pspec->default_value)
        expect_frame (sources[__i__], pspec->parent_instance.name, value->value_nick);
    }
  }
}
GST_END_TEST

/* The blurb lists them between brackets. */
GST_START_TEST (test_every_listed_scene_gives_frames)
{
  g_autoptr (GstElement) source =
      gst_object_ref_sink (gst_element_factory_make (sources[__i__], NULL));
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (source), "emulator-scene");
  g_auto (GStrv) parts = g_strsplit_set (g_param_spec_get_blurb (pspec), "()", -1);
  g_auto (GStrv) scenes = g_strsplit (parts[1], ", ", -1);

  fail_unless (g_strv_length (scenes) > 1);
  for (char **scene = scenes; *scene; scene++)
    expect_frame (sources[__i__], pspec->name, *scene);
}
GST_END_TEST

static Suite *
choices_suite (void)
{
  Suite *suite = suite_create ("source-choices");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_set_timeout (tc, 120);
  tcase_add_test (tc, test_every_value_is_described);
  tcase_add_loop_test (tc, test_every_value_gives_frames, 0, G_N_ELEMENTS (sources));
  tcase_add_loop_test (tc, test_every_listed_scene_gives_frames, 0, G_N_ELEMENTS (sources));
  return suite;
}

GST_CHECK_MAIN (choices)
