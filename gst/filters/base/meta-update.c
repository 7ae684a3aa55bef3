#include "meta-update.h"

#include "text/curve.h"

void
black_meta_cache_clear (BlackMetaCache *cache)
{
  g_clear_pointer (&cache->before, g_free);
  g_clear_pointer (&cache->after, g_free);
}

double
black_meta_level (GstBuffer *buffer)
{
  double level = 0;

  frame_meta_get_double (buffer, FRAME_META_BLACK_LEVEL, &level);
  return CLAMP (level, 0, G_MAXUINT32);
}

/* A curve's knees lie at fixed distances above the black level that came with it. */
static gboolean
move_curve (BlackMetaCache *cache, const char *text, double old_black, double pedestal, double gain,
    GError **error)
{
  if (g_strcmp0 (text, cache->before) == 0 && old_black == cache->old_black &&
      pedestal == cache->pedestal && gain == cache->gain)
    return TRUE;

  g_autoptr (GArray) curve = curve_parse (text, error);
  if (!curve) {
    g_prefix_error (error, "breakpoints in the frame's meta: ");
    return FALSE;
  }
  for (guint i = 0; i < curve->len; i++)
    curve_point (curve, i)->code = (curve_point (curve, i)->code - old_black) * gain + pedestal;
  black_meta_cache_clear (cache);
  *cache = (BlackMetaCache){ g_strdup (text), curve_to_string (curve), old_black, pedestal, gain };
  return TRUE;
}

gboolean
black_meta_update (
    BlackMetaCache *cache, GstBuffer *buffer, double pedestal, double gain, GError **error)
{
  const char *text = frame_meta_get_string (buffer, FRAME_META_BREAKPOINTS);

  if (text && *text) {
    if (!move_curve (cache, text, black_meta_level (buffer), pedestal, gain, error))
      return FALSE;
    frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, cache->after);
  }
  frame_meta_set_double (buffer, FRAME_META_BLACK_LEVEL, pedestal);
  frame_meta_set_boolean (buffer, FRAME_META_BLACK_SUBTRACTED, TRUE);
  return TRUE;
}
