#include "frame-meta.h"

#include <math.h>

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

gboolean
frame_meta_get_double (GstBuffer *buffer, const char *field, double *value)
{
  const GstStructure *s = find (buffer);
  const GValue *stored = s ? gst_structure_get_value (s, field) : NULL;
  GValue number = G_VALUE_INIT;

  /* Language bindings store a whole number as an integer. */
  if (!stored || !g_value_transform (stored, g_value_init (&number, G_TYPE_DOUBLE)) ||
      !isfinite (g_value_get_double (&number)))
    return FALSE;
  *value = g_value_get_double (&number);
  return TRUE;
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
frame_meta_remove_field (GstBuffer *buffer, const char *field)
{
  GstStructure *s = find (buffer);

  if (s)
    gst_structure_remove_field (s, field);
}
