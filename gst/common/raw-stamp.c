#include "raw-stamp.h"

#include <math.h>
#include <string.h>

#include "frame-meta.h"
#include "text/curve.h"

static const struct {
  const char *name;
  gsize offset;
} fields[] = {
  { "width", offsetof (RawStamp, width) },
  { "height", offsetof (RawStamp, height) },
  { "black-left", offsetof (RawStamp, black.left) },
  { "black-right", offsetof (RawStamp, black.right) },
  { "black-top", offsetof (RawStamp, black.top) },
  { "black-bottom", offsetof (RawStamp, black.bottom) },
  { "word-bits", offsetof (RawStamp, word_bits) },
  { "bpp", offsetof (RawStamp, bpp) },
  { "shift", offsetof (RawStamp, shift) },
};

void
raw_stamp_register (void)
{
  /* No tags, so that it goes wherever the frame meta goes. */
  static const char *tags[] = { NULL };

  /* The other plugin has its own copy of this code. */
  if (!gst_meta_get_info (RAW_STAMP_META_NAME))
    gst_meta_register_custom (RAW_STAMP_META_NAME, tags, NULL, NULL, NULL);
}

RawStamp
raw_stamp_of (const RawFormat *format)
{
  RawStamp stamp = { format->width, format->height, format->black, 0, format->bpp, format->shift };

  if (format->kind == RAW_KIND_PLANAR)
    stamp.word_bits = format->bpp > 10 ? 12 : 10;
  else if (format->kind == RAW_KIND_MONO && format->naming == RAW_NAMING_LE16)
    stamp.word_bits = 10;
  else if (format->kind == RAW_KIND_MONO && format->naming == RAW_NAMING_USUAL &&
      format->sample_bytes < 4)
    stamp.word_bits = 8 * format->sample_bytes;
  return stamp;
}

const GstStructure *
raw_stamp_get_fields (GstBuffer *buffer)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, RAW_STAMP_META_NAME);

  return meta ? gst_custom_meta_get_structure (meta) : NULL;
}

gboolean
raw_stamp_parse (const GstStructure *s, RawStamp *stamp)
{
  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    int *value = G_STRUCT_MEMBER_P (stamp, fields[i].offset);

    if (!gst_structure_get_int (s, fields[i].name, value) || *value < 0)
      return FALSE;
  }
  return stamp->word_bits <= 32 && stamp->bpp <= 32 && stamp->shift < 32;
}

gboolean
raw_stamp_read (GstBuffer *buffer, RawStamp *stamp)
{
  const GstStructure *s = raw_stamp_get_fields (buffer);

  return s && raw_stamp_parse (s, stamp);
}

void
raw_stamp_write (GstBuffer *buffer, RawStamp stamp)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, RAW_STAMP_META_NAME);
  GstStructure *s = gst_custom_meta_get_structure (
      meta ? meta : gst_buffer_add_custom_meta (buffer, RAW_STAMP_META_NAME));

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    gst_structure_set (
        s, fields[i].name, G_TYPE_INT, G_STRUCT_MEMBER (int, &stamp, fields[i].offset), NULL);
}

static gboolean
scale_curve (GstBuffer *buffer, double factor, GError **error)
{
  const char *text = frame_meta_get_string (buffer, FRAME_META_BREAKPOINTS);

  if (!text || !*text)
    return TRUE;

  g_autoptr (GArray) curve = curve_parse (text, error);
  if (!curve) {
    g_prefix_error (error, "breakpoints in the frame's meta: ");
    return FALSE;
  }
  for (guint i = 0; i < curve->len; i++)
    curve_point (curve, i)->code *= factor;

  g_autofree char *scaled = curve_to_string (curve);
  frame_meta_set_string (buffer, FRAME_META_BREAKPOINTS, scaled);
  return TRUE;
}

static gboolean
scale_meta (GstBuffer *buffer, double factor, GError **error)
{
  double black[4], white;

  if (frame_meta_get_black_levels (buffer, black)) {
    for (int i = 0; i < 4; i++)
      black[i] *= factor;
    frame_meta_set_black_levels (buffer, black);
  }
  if (frame_meta_get_double (buffer, FRAME_META_WHITE_LEVEL, &white))
    frame_meta_set_double (buffer, FRAME_META_WHITE_LEVEL, floor (white * factor));
  return scale_curve (buffer, factor, error);
}

/* videoconvert drops a word's low bits, or repeats its high bits below them. */
static double
code_factor (const RawStamp *then, const RawStamp *now)
{
  const double words = now->word_bits > then->word_bits
      ? (exp2 (now->word_bits) - 1) / (exp2 (then->word_bits) - 1)
      : exp2 (now->word_bits - then->word_bits);

  return words * exp2 (then->shift - now->shift);
}

gboolean
raw_stamp_follow_depth (GstBuffer **buffer, RawStamp then, RawStamp now, GError **error)
{
  const gboolean fills_words = then.bpp == then.word_bits && now.bpp == now.word_bits;

  if (!then.word_bits || !now.word_bits ||
      (then.word_bits == now.word_bits && (then.shift == now.shift || !fills_words)))
    return TRUE;
  if (!fills_words) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "bpp: an element upstream converted %d-bit words to %d bits, and ignored that only the low "
        "%d are in use; ask the source for this format, or convert samples that fill their words",
        then.word_bits, now.word_bits, then.bpp < then.word_bits ? then.bpp : now.bpp);
    return FALSE;
  }

  const double factor = code_factor (&then, &now);
  *buffer = gst_buffer_make_writable (*buffer);
  then.word_bits = then.bpp = now.bpp;
  then.shift = now.shift;
  raw_stamp_write (*buffer, then);
  return scale_meta (*buffer, factor, error);
}

/* Margins other than the stamp's were set on purpose, for the new size. */
gboolean
raw_stamp_has_stale_margins (const RawStamp *then, const RawStamp *now)
{
  return (then->width != now->width || then->height != now->height) &&
      raw_margins_any (&now->black) && memcmp (&then->black, &now->black, sizeof now->black) == 0;
}
