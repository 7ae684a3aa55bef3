#include "frame-meta.h"

#include <math.h>
#include <string.h>

void
frame_meta_register (void)
{
  /* Without tags, and without a function of its own, every transform copies it. */
  static const char *tags[] = { NULL };
  static gsize done;

  if (g_once_init_enter (&done)) {
    /* The other plugin has its own copy of this code. */
    if (!gst_meta_get_info (FRAME_META_NAME))
      gst_meta_register_custom (FRAME_META_NAME, tags, NULL, NULL, NULL);
    g_once_init_leave (&done, 1);
  }
}

static GstStructure *
find (GstBuffer *buffer)
{
  frame_meta_register ();

  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, FRAME_META_NAME);
  return meta ? gst_custom_meta_get_structure (meta) : NULL;
}

const GstStructure *
frame_meta_get (GstBuffer *buffer)
{
  return find (buffer);
}

GstStructure *
frame_meta_ensure (GstBuffer *buffer)
{
  GstStructure *s = find (buffer);

  return s ? s
           : gst_custom_meta_get_structure (gst_buffer_add_custom_meta (buffer, FRAME_META_NAME));
}

gboolean
frame_meta_get_uint64 (GstBuffer *buffer, const char *field, guint64 *value)
{
  const GstStructure *s = find (buffer);

  return s && gst_structure_get_uint64 (s, field, value);
}

static gboolean
read_number (const GValue *stored, double *value)
{
  GValue number = G_VALUE_INIT;

  /* Language bindings store a whole number as an integer. */
  if (!stored || !g_value_transform (stored, g_value_init (&number, G_TYPE_DOUBLE)) ||
      !isfinite (g_value_get_double (&number)))
    return FALSE;
  *value = g_value_get_double (&number);
  return TRUE;
}

gboolean
frame_meta_get_double (GstBuffer *buffer, const char *field, double *value)
{
  const GstStructure *s = find (buffer);

  return s && read_number (gst_structure_get_value (s, field), value);
}

static double
mean_of (const double levels[4])
{
  return ((levels[0] + levels[1]) + (levels[2] + levels[3])) / 4;
}

static gboolean
read_numbers (const GValue *array, double *numbers, guint n)
{
  if (!array || !GST_VALUE_HOLDS_ARRAY (array) || gst_value_array_get_size (array) != n)
    return FALSE;
  for (guint i = 0; i < n; i++)
    if (!read_number (gst_value_array_get_value (array, i), &numbers[i]))
      return FALSE;
  return TRUE;
}

gboolean
frame_meta_get_black_levels (GstBuffer *buffer, double levels[4])
{
  const GstStructure *s = find (buffer);
  double each[4], common = 0;
  gboolean has_common = frame_meta_get_double (buffer, FRAME_META_BLACK_LEVEL, &common);
  gboolean has_each =
      s && read_numbers (gst_structure_get_value (s, FRAME_META_BLACK_LEVELS), each, 4);

  /* A program that knows only `black-level` leaves the array stale when it changes that. */
  if (has_each && has_common && fabs (mean_of (each) - common) > 0.5)
    has_each = FALSE;
  if (!has_each && !has_common)
    return FALSE;
  for (guint i = 0; i < 4; i++)
    levels[i] = has_each ? each[i] : common;
  return TRUE;
}

gboolean
frame_meta_get_white_balance (GstBuffer *buffer, double *red_gain, double *blue_gain)
{
  double red, blue;

  if (!frame_meta_get_double (buffer, FRAME_META_RED_GAIN, &red) ||
      !frame_meta_get_double (buffer, FRAME_META_BLUE_GAIN, &blue) || red <= 0 || blue <= 0)
    return FALSE;
  *red_gain = red;
  *blue_gain = blue;
  return TRUE;
}

gboolean
frame_meta_get_color_matrix (GstBuffer *buffer, double matrix[9])
{
  const GstStructure *s = find (buffer);
  double numbers[9];

  if (!s || !read_numbers (gst_structure_get_value (s, FRAME_META_COLOR_MATRIX), numbers, 9))
    return FALSE;
  memcpy (matrix, numbers, sizeof numbers);
  return TRUE;
}

guint
frame_meta_get_white_curve (GstBuffer *buffer, FrameMetaWhite whites[FRAME_META_MAX_WHITES])
{
  const GstStructure *s = find (buffer);
  const GValue *array = s ? gst_structure_get_value (s, FRAME_META_WHITE_CURVE) : NULL;
  const guint n = array && GST_VALUE_HOLDS_ARRAY (array) ? gst_value_array_get_size (array) / 3 : 0;
  double numbers[3 * FRAME_META_MAX_WHITES] = { 0 };

  if (n > FRAME_META_MAX_WHITES || !read_numbers (array, numbers, 3 * n))
    return 0;
  for (gsize i = 0; i < n; i++) {
    whites[i] = (FrameMetaWhite){ numbers[3 * i], numbers[3 * i + 1], numbers[3 * i + 2] };
    if (whites[i].temperature_k <= (i ? whites[i - 1].temperature_k : 0) || whites[i].red <= 0 ||
        whites[i].blue <= 0)
      return 0;
  }
  return n;
}

gboolean
frame_meta_get_boolean (GstBuffer *buffer, const char *field, gboolean *value)
{
  const GstStructure *s = find (buffer);

  return s && gst_structure_get_boolean (s, field, value);
}

const char *
frame_meta_get_string (GstBuffer *buffer, const char *field)
{
  const GstStructure *s = find (buffer);

  return s ? gst_structure_get_string (s, field) : NULL;
}

void
frame_meta_set_uint64 (GstBuffer *buffer, const char *field, guint64 value)
{
  gst_structure_set (frame_meta_ensure (buffer), field, G_TYPE_UINT64, value, NULL);
}

void
frame_meta_set_double (GstBuffer *buffer, const char *field, double value)
{
  gst_structure_set (frame_meta_ensure (buffer), field, G_TYPE_DOUBLE, value, NULL);
}

void
frame_meta_set_boolean (GstBuffer *buffer, const char *field, gboolean value)
{
  gst_structure_set (frame_meta_ensure (buffer), field, G_TYPE_BOOLEAN, value, NULL);
}

void
frame_meta_set_string (GstBuffer *buffer, const char *field, const char *value)
{
  gst_structure_set (frame_meta_ensure (buffer), field, G_TYPE_STRING, value, NULL);
}

void
raw_array_append_numbers (GValue *array, const double *numbers, guint n)
{
  GValue number = G_VALUE_INIT;

  g_value_init (&number, G_TYPE_DOUBLE);
  for (guint i = 0; i < n; i++) {
    g_value_set_double (&number, numbers[i]);
    gst_value_array_append_value (array, &number);
  }
}

void
raw_structure_set_numbers (GstStructure *s, const char *field, const double *numbers, guint n)
{
  GValue array = G_VALUE_INIT;

  raw_array_append_numbers (gst_value_array_init (&array, n), numbers, n);
  gst_structure_take_value (s, field, &array);
}

void
frame_meta_set_black_levels (GstBuffer *buffer, const double levels[4])
{
  frame_meta_set_double (buffer, FRAME_META_BLACK_LEVEL, mean_of (levels));
  if (levels[0] == levels[1] && levels[0] == levels[2] && levels[0] == levels[3]) {
    frame_meta_remove_field (buffer, FRAME_META_BLACK_LEVELS);
    return;
  }
  raw_structure_set_numbers (frame_meta_ensure (buffer), FRAME_META_BLACK_LEVELS, levels, 4);
}

void
frame_meta_set_white_balance (GstBuffer *buffer, double red_gain, double blue_gain)
{
  frame_meta_set_double (buffer, FRAME_META_RED_GAIN, red_gain);
  frame_meta_set_double (buffer, FRAME_META_BLUE_GAIN, blue_gain);
}

void
frame_meta_set_color_matrix (GstBuffer *buffer, const double matrix[9])
{
  raw_structure_set_numbers (frame_meta_ensure (buffer), FRAME_META_COLOR_MATRIX, matrix, 9);
}

void
frame_meta_set_white_curve (GstBuffer *buffer, const FrameMetaWhite *whites, guint n_whites)
{
  double numbers[3 * FRAME_META_MAX_WHITES];

  g_return_if_fail (n_whites > 0 && n_whites <= FRAME_META_MAX_WHITES);
  for (gsize i = 0; i < n_whites; i++) {
    numbers[3 * i] = whites[i].temperature_k;
    numbers[3 * i + 1] = whites[i].red;
    numbers[3 * i + 2] = whites[i].blue;
  }
  raw_structure_set_numbers (
      frame_meta_ensure (buffer), FRAME_META_WHITE_CURVE, numbers, 3 * n_whites);
}

void
frame_meta_remove_field (GstBuffer *buffer, const char *field)
{
  GstStructure *s = find (buffer);

  if (s)
    gst_structure_remove_field (s, field);
}
