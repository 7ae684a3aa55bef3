/* Keys and defaults are those of libcamera's Raspberry Pi algorithms. */
#include "tuning-sections.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  double least, most;
} Range;

static const Range temperatures_k = { TUNING_LEAST_K, TUNING_MOST_K };
static const Range ratios = { 1.0 / 64, 64 };
static const Range shares = { 0, 1 };

G_GNUC_PRINTF (2, 3)
static gboolean
refuse (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (
      error, g_error_new_valist (FILEIO_ERROR, FILEIO_ERROR_MALFORMED, format, arguments));
  va_end (arguments);
  return FALSE;
}

/* NAN for anything else. libcamera takes a number in quotes too. */
static double
to_number (JsonNode *node)
{
  if (!JSON_NODE_HOLDS_VALUE (node))
    return NAN;
  if (json_node_get_value_type (node) != G_TYPE_STRING)
    return json_node_get_value_type (node) == G_TYPE_BOOLEAN ? NAN : json_node_get_double (node);

  char *end;
  double number = g_ascii_strtod (json_node_get_string (node), &end);
  return *end || end == json_node_get_string (node) ? NAN : number;
}

static gboolean
read_number (JsonNode *node, const char *key, Range range, double *number, GError **error)
{
  if (!node)
    return refuse (error, "an entry lacks \"%s\"", key);
  *number = to_number (node);
  if (isnan (*number))
    return refuse (error, "\"%s\" has something else where a number belongs", key);
  if (*number < range.least || *number > range.most)
    return refuse (
        error, "\"%s\" has %g, which is outside %g to %g", key, *number, range.least, range.most);
  return TRUE;
}

static gboolean
read_optional (JsonObject *object, const char *key, Range range, double fallback, double *number,
    GError **error)
{
  JsonNode *node = json_object_get_member (object, key);

  *number = fallback;
  return !node || read_number (node, key, range, number, error);
}

static gboolean
is_switched_off (JsonObject *object, const char *key)
{
  JsonNode *node = json_object_get_member (object, key);

  if (node && json_node_get_value_type (node) == G_TYPE_BOOLEAN)
    return !json_node_get_boolean (node);
  return node && to_number (node) == 0;
}

/* The length: 0 without the key, and -1 after an error. */
static int
find_list (JsonObject *object, const char *key, guint most, JsonArray **list, GError **error)
{
  JsonNode *node = json_object_get_member (object, key);

  *list = node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
  if (!node)
    return 0;
  if (!*list)
    refuse (error, "\"%s\" has to be a list, in [ ]", key);
  else if (json_array_get_length (*list) > most)
    refuse (
        error, "\"%s\" has %u entries; the limit is %u", key, json_array_get_length (*list), most);
  else
    return (int) json_array_get_length (*list);
  return -1;
}

/* An entry of a list by temperature. */
static JsonObject *
open_light (JsonArray *list, int index, double *temperature_k, GError **error)
{
  JsonNode *node = json_array_get_element (list, index);

  if (!JSON_NODE_HOLDS_OBJECT (node)) {
    refuse (error, "an entry has to be an object with \"ct\", in { }");
    return NULL;
  }
  JsonObject *light = json_node_get_object (node);
  JsonNode *ct = json_object_get_member (light, "ct");
  return read_number (ct, "ct", temperatures_k, temperature_k, error) ? light : NULL;
}

static int
compare_temperatures (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* Each entry starts with its temperature. */
static gboolean
sort_lights (void *entries, int count, gsize size, const char *key, GError **error)
{
  qsort (entries, count, size, compare_temperatures);
  for (int i = 1; i < count; i++) {
    const void *entry = (char *) entries + i * size;
    if (compare_temperatures ((const char *) entry - size, entry) == 0)
      return refuse (error, "\"%s\" has %g K twice; remove one", key, *(const double *) entry);
  }
  return TRUE;
}

static gboolean
read_black (JsonObject *section, TuningFile *tuning, GError **error)
{
  static const char *const keys[] = { "black_level_r", "black_level_g", "black_level_g",
    "black_level_b" };
  const Range codes = { 0, G_MAXUINT16 - 1 };
  double common;

  if (!read_optional (section, "black_level", codes, 4096, &common, error))
    return FALSE;
  for (guint site = 0; site < G_N_ELEMENTS (keys); site++) {
    if (!read_optional (section, keys[site], codes, common, &tuning->black_16bit[site], error))
      return FALSE;
  }
  tuning->has_black = TRUE;
  return TRUE;
}

static gboolean
read_gains (
    JsonObject *object, const char *key, TuningShading *shading, float *gains, GError **error)
{
  JsonArray *list;
  const int count = find_list (object, key, G_MAXINT, &list, error);

  if (count < 0)
    return FALSE;
  if (count != 16 * 12 && count != 32 * 32)
    return refuse (error, "\"%s\" has %d numbers; give 192 (16x12) or 1024 (32x32)", key, count);
  if (shading->columns && count != shading->columns * shading->rows)
    return refuse (error, "\"%s\" has %d numbers and another table %d; give all one size", key,
        count, shading->columns * shading->rows);
  shading->columns = count == 16 * 12 ? 16 : 32;
  shading->rows = count / shading->columns;
  for (int i = 0; i < count; i++) {
    double gain = 0;
    if (!read_number (json_array_get_element (list, i), key, ratios, &gain, error))
      return FALSE;
    gains[i] = (float) gain;
  }
  return TRUE;
}

static gboolean
read_tables (JsonObject *section, const char *key, TuningShading *shading, TuningTable *tables,
    int *count, GError **error)
{
  JsonArray *list;

  *count = find_list (section, key, TUNING_MAX_LIGHTS, &list, error);
  for (int i = 0; i < *count; i++) {
    JsonObject *light = open_light (list, i, &tables[i].temperature_k, error);
    if (!light || !read_gains (light, "table", shading, tables[i].gains, error)) {
      g_prefix_error (error, "\"%s\", entry %d: ", key, i + 1);
      return FALSE;
    }
  }
  return *count >= 0 && sort_lights (tables, *count, sizeof *tables, key, error);
}

/* In place of a table, a file may give the gain in the corners of a cos^4 fall-off. */
static gboolean
read_falloff (JsonObject *section, TuningShading *shading, GError **error)
{
  double corner, asymmetry;

  if (!read_optional (section, "corner_strength", (Range){ 1, 64 }, 1, &corner, error) ||
      !read_optional (section, "asymmetry", (Range){ 0, 64 }, 1, &asymmetry, error))
    return FALSE;
  if (!shading->columns) {
    shading->columns = 16;
    shading->rows = 12;
  }

  const int cells = shading->columns * shading->rows;
  for (int i = 0; i < cells; i++) {
    const int column = i % shading->columns, row = i / shading->columns;
    const double x = (column + 0.5 - shading->columns / 2.0) * asymmetry;
    const double y = row + 0.5 - shading->rows / 2.0;
    const double radius_squared = (x * x + y * y) / (cells / 4.0 * (1 + asymmetry * asymmetry));
    const double root = 1 + (sqrt (corner) - 1) * radius_squared;
    shading->luminance[i] = (float) (root * root);
  }
  return TRUE;
}

static gboolean
read_shading (JsonObject *section, TuningFile *tuning, GError **error)
{
  TuningShading *shading = &tuning->shading;

  for (int i = 0; i < TUNING_MAX_CELLS; i++)
    shading->luminance[i] = 1;
  if (!read_optional (
          section, "luminance_strength", (Range){ 0, 2 }, 1, &shading->luminance_strength, error) ||
      !read_optional (
          section, "default_ct", temperatures_k, 4500, &shading->default_temperature_k, error) ||
      !read_tables (section, "calibrations_Cr", shading, shading->red, &shading->n_red, error) ||
      !read_tables (section, "calibrations_Cb", shading, shading->blue, &shading->n_blue, error))
    return FALSE;
  if (json_object_has_member (section, "corner_strength"))
    return read_falloff (section, shading, error);
  return !json_object_has_member (section, "luminance_lut") ||
      read_gains (section, "luminance_lut", shading, shading->luminance, error);
}

static gboolean
read_balance (JsonObject *section, TuningFile *tuning, GError **error)
{
  TuningBalance *balance = &tuning->balance;
  const char *key = "ct_curve";
  JsonArray *list;
  const int count = find_list (section, key, 3 * TUNING_MAX_LIGHTS, &list, error);

  if (count < 0)
    return FALSE;
  if (count % 3)
    return refuse (
        error, "\"%s\" has %d numbers; give three a light: kelvin, R/G, B/G", key, count);
  balance->n_whites = count / 3;
  balance->keeps_to_curve = !is_switched_off (section, "bayes");
  for (int i = 0; i < count; i++) {
    TuningWhite *white = &balance->whites[i / 3];
    double *numbers[] = { &white->temperature_k, &white->red, &white->blue };
    if (!read_number (json_array_get_element (list, i), key, i % 3 ? ratios : temperatures_k,
            numbers[i % 3], error))
      return FALSE;
  }
  return sort_lights (balance->whites, balance->n_whites, sizeof (TuningWhite), key, error) &&
      read_optional (section, "transverse_pos", shares, 0.01, &balance->transverse_pos, error) &&
      read_optional (section, "transverse_neg", shares, 0.01, &balance->transverse_neg, error) &&
      read_optional (section, "sensitivity_r", ratios, 1, &balance->sensitivity_red, error) &&
      read_optional (section, "sensitivity_b", ratios, 1, &balance->sensitivity_blue, error);
}

static gboolean
read_factors (JsonObject *light, double factors[9], GError **error)
{
  JsonArray *list;
  const int count = find_list (light, "ccm", G_MAXINT, &list, error);

  if (count >= 0 && count != 9)
    return refuse (error, "\"ccm\" has %d numbers; give 9, row by row", count);
  for (int i = 0; i < count; i++) {
    if (!read_number (
            json_array_get_element (list, i), "ccm", (Range){ -16, 16 }, &factors[i], error))
      return FALSE;
  }
  return count >= 0;
}

static gboolean
read_matrices (JsonObject *section, TuningFile *tuning, GError **error)
{
  JsonArray *list;

  tuning->n_matrices = find_list (section, "ccms", TUNING_MAX_LIGHTS, &list, error);
  if (tuning->n_matrices == 0)
    return refuse (error, "\"ccms\" is missing or empty; give a matrix, or remove the section");
  for (int i = 0; i < tuning->n_matrices; i++) {
    JsonObject *light = open_light (list, i, &tuning->matrices[i].temperature_k, error);
    if (!light || !read_factors (light, tuning->matrices[i].factors, error)) {
      g_prefix_error (error, "\"ccms\", entry %d: ", i + 1);
      return FALSE;
    }
  }
  return tuning->n_matrices > 0 &&
      sort_lights (tuning->matrices, tuning->n_matrices, sizeof (TuningMatrix), "ccms", error);
}

/* Version 1 has its sections in the root, and version 2 one in each entry of a list. Gives NULL
 * for one that is absent or disabled. */
static JsonNode *
find_section (JsonObject *root, JsonArray *algorithms, const char *name)
{
  for (guint i = 0; i < (algorithms ? json_array_get_length (algorithms) : 1); i++) {
    JsonNode *entry = algorithms ? json_array_get_element (algorithms, i) : NULL;
    if (entry && !JSON_NODE_HOLDS_OBJECT (entry))
      continue;

    JsonNode *node = json_object_get_member (entry ? json_node_get_object (entry) : root, name);
    if (node &&
        !(JSON_NODE_HOLDS_OBJECT (node) &&
            is_switched_off (json_node_get_object (node), "enabled")))
      return node;
  }
  return NULL;
}

gboolean
tuning_sections_read (JsonNode *root, TuningFile *tuning, GError **error)
{
  static const struct {
    const char *name;
    gboolean (*read) (JsonObject *section, TuningFile *tuning, GError **error);
  } sections[] = { { "rpi.black_level", read_black }, { "rpi.alsc", read_shading },
    { "rpi.awb", read_balance }, { "rpi.nn.awb", read_balance }, { "rpi.ccm", read_matrices } };
  JsonObject *object = json_node_get_object (root);
  JsonArray *algorithms;
  gboolean has_any = FALSE;
  double version;

  if (!read_optional (object, "version", (Range){ 0, INFINITY }, 1, &version, error) ||
      find_list (object, "algorithms", G_MAXINT, &algorithms, error) < 0)
    return FALSE;
  if (version >= 3)
    return refuse (error, "it has version %g; only versions 1 and 2 can be read", version);
  for (guint i = 0; i < G_N_ELEMENTS (sections); i++) {
    JsonNode *node = find_section (object, algorithms, sections[i].name);
    if (!node || (sections[i].read == read_balance && tuning->balance.n_whites > 0))
      continue;
    if (!JSON_NODE_HOLDS_OBJECT (node))
      return refuse (error, "%s has to be an object, in { }", sections[i].name);
    if (!sections[i].read (json_node_get_object (node), tuning, error)) {
      g_prefix_error (error, "%s: ", sections[i].name);
      return FALSE;
    }
    has_any = TRUE;
  }
  return has_any ||
      refuse (error,
          "it has none of rpi.black_level, rpi.alsc, rpi.awb and rpi.ccm; give a Raspberry Pi "
          "tuning file");
}
