#include "meta-update.h"

#include <math.h>

#include "text/curve.h"

void
black_meta_cache_clear (BlackMetaCache *cache)
{
  g_clear_pointer (&cache->before, g_free);
  g_clear_pointer (&cache->after, g_free);
}

void
black_meta_levels (GstBuffer *buffer, double levels[4])
{
  const gboolean is_stated = frame_meta_get_black_levels (buffer, levels);

  for (int i = 0; i < 4; i++)
    levels[i] = is_stated ? CLAMP (levels[i], 0, G_MAXUINT32) : 0;
}

double
black_meta_level (GstBuffer *buffer)
{
  double levels[4];

  black_meta_levels (buffer, levels);
  return ((levels[0] + levels[1]) + (levels[2] + levels[3])) / 4;
}

WhiteLevels
white_meta_get (GstBuffer *buffer, const RawFormat *format)
{
  const double max_code = raw_format_max_code (format), black = black_meta_level (buffer);
  double clip = 0, headroom = 1;

  frame_meta_get_double (buffer, FRAME_META_WHITE_LEVEL, &clip);
  frame_meta_get_double (buffer, FRAME_META_HEADROOM, &headroom);
  clip = clip >= 1 ? fmin (round (clip), max_code) : max_code;
  return (WhiteLevels){ clip, CLAMP (black + (clip - black) * headroom, clip, max_code) };
}

void
white_meta_set (GstBuffer *buffer, WhiteLevels white)
{
  const double black = black_meta_level (buffer);

  frame_meta_remove_field (buffer, FRAME_META_WHITE_LEVEL);
  frame_meta_remove_field (buffer, FRAME_META_HEADROOM);
  if (white.clip <= black)
    return;
  frame_meta_set_double (buffer, FRAME_META_WHITE_LEVEL, white.clip);
  if (white.top >= white.clip + 1)
    frame_meta_set_double (buffer, FRAME_META_HEADROOM, (white.top - black) / (white.clip - black));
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
black_meta_update (BlackMetaCache *cache, GstBuffer *buffer, double pedestal, double gain,
    WhiteLevels white, GError **error)
{
  const char *text = frame_meta_get_string (buffer, FRAME_META_BREAKPOINTS);

  if (text && *text) {
    if (!move_curve (cache, text, black_meta_level (buffer), pedestal, gain, error))
      return FALSE;
    frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, cache->after);
  }
  frame_meta_set_black_levels (buffer, (double[]){ pedestal, pedestal, pedestal, pedestal });
  white_meta_set (buffer, white);
  frame_meta_set_boolean (buffer, FRAME_META_BLACK_SUBTRACTED, TRUE);
  return TRUE;
}
