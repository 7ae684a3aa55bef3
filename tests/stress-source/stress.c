#include "stress.h"

const char *const stress_sources[N_SOURCES] = { "lm9617src", "lm9627src", "kac9617src", "lm9810src",
  "lm9820src", "lm98519src" };

Suite *
stress_suite_new (const char *name, TCase **tests)
{
  Suite *suite = suite_create (name);

  g_log_set_fatal_mask ("imager", G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
  *tests = tcase_create ("general");
  tcase_set_timeout (*tests, 200);
  suite_add_tcase (suite, *tests);
  return suite;
}

GRand *
stress_rand_new (guint stream)
{
  const char *seed = g_getenv ("STRESS_SEED");

  return g_rand_new_with_seed_array (
      (guint32[]){ seed ? (guint32) g_ascii_strtoull (seed, NULL, 10) : 1, stream }, 2);
}

static double
pick (GRand *rand, double minimum, double maximum, double initial)
{
  double share = g_rand_double (rand);
  const double choices[] = { minimum, maximum, initial, minimum + (maximum - minimum) * share,
    minimum + pow (maximum - minimum + 1, share) - 1 };

  return choices[g_rand_int_range (rand, 0, G_N_ELEMENTS (choices))];
}

static int
pick_choice (GRand *rand, const GEnumClass *choices)
{
  return choices->values[g_rand_int_range (rand, 0, (int) choices->n_values)].value;
}

#define PICK(rand, spec) pick (rand, (spec)->minimum, (spec)->maximum, (spec)->default_value)

char *
stress_set_random (GstElement *source, GParamSpec *pspec, GRand *rand)
{
  static const char *const texts[] = { "dark", "flat", "nothing of the kind" };
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_init (&value, pspec->value_type);
  if (G_IS_PARAM_SPEC_BOOLEAN (pspec))
    g_value_set_boolean (&value, g_rand_boolean (rand));
  else if (G_IS_PARAM_SPEC_ENUM (pspec))
    g_value_set_enum (&value, pick_choice (rand, G_PARAM_SPEC_ENUM (pspec)->enum_class));
  else if (G_IS_PARAM_SPEC_INT (pspec))
    g_value_set_int (&value, (int) PICK (rand, G_PARAM_SPEC_INT (pspec)));
  else if (G_IS_PARAM_SPEC_UINT (pspec))
    g_value_set_uint (&value, (guint) PICK (rand, G_PARAM_SPEC_UINT (pspec)));
  else if (G_IS_PARAM_SPEC_DOUBLE (pspec))
    g_value_set_double (&value, PICK (rand, G_PARAM_SPEC_DOUBLE (pspec)));
  else
    g_value_set_string (&value, texts[g_rand_int_range (rand, 0, G_N_ELEMENTS (texts))]);
  g_object_set_property (G_OBJECT (source), pspec->name, &value);
  return gst_value_serialize (&value);
}

GPtrArray *
stress_list_properties (GstElement *source)
{
  static const char *const left_out[] = { "bus", "device", "pins", "calibration", "address",
    "is-live", "emulator-bus-fault", NULL };
  guint n_pspecs;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (source), &n_pspecs);
  GPtrArray *list = g_ptr_array_new ();

  for (guint i = 0; i < n_pspecs; i++) {
    if (pspecs[i]->owner_type == G_OBJECT_TYPE (source) && pspecs[i]->flags & G_PARAM_WRITABLE &&
        !g_strv_contains (left_out, pspecs[i]->name))
      g_ptr_array_add (list, pspecs[i]);
  }
  return list;
}

char *
stress_pop_error (Stream *stream)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (stream->pipeline), GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;
  g_autofree char *details = NULL;

  if (!message)
    return NULL;
  gst_message_parse_error (message, &error, &details);
  return g_strjoin (" ", error->message, details, NULL);
}

void
stress_check_bus (Stream *stream)
{
  g_autofree char *error = stress_pop_error (stream);

  fail_if (error != NULL, "%s", error);
}
