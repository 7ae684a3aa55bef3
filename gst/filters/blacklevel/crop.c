#include "crop.h"

RawMargins
black_margins_resolve (const RawMargins *overrides, const RawFormat *format)
{
  return (RawMargins){
    overrides->left >= 0 ? overrides->left : format->black.left,
    overrides->right >= 0 ? overrides->right : format->black.right,
    overrides->top >= 0 ? overrides->top : format->black.top,
    overrides->bottom >= 0 ? overrides->bottom : format->black.bottom,
  };
}

/* Margins that do not fit change nothing here: the first frame gets an error that names them. */
static void
crop_structure (GstStructure *s, RawFormat *format, const RawMargins *overrides)
{
  RawMargins margins = black_margins_resolve (overrides, format);

  if (!raw_margins_check (&margins, format, NULL))
    return;
  gst_structure_set (s, "width", G_TYPE_INT, format->width - margins.left - margins.right, "height",
      G_TYPE_INT, format->height - margins.top - margins.bottom, NULL);
  if (format->kind == RAW_KIND_BAYER) {
    /* By name, since bpp may be lower than the format's. */
    raw_format_from_name (
        format, gst_structure_get_name (s), gst_structure_get_string (s, "format"));
    format->order = raw_format_color_at (format, 0, margins.left, margins.top);
    gst_structure_set (s, "format", G_TYPE_STRING, raw_format_name (format), NULL);
  }
}

/* Whether the crop can change a RawOrder by these bits. A margin from the caps may be any. */
static gboolean
can_flip (const RawMargins *overrides, int bits)
{
  return (overrides->left < 0 || overrides->left % 2 == bits % 2) &&
      (overrides->top < 0 || overrides->top % 2 == bits / 2);
}

static void
add_name (GValue *names, const char *name)
{
  g_auto (GValue) added = G_VALUE_INIT;
  GValue merged = G_VALUE_INIT;

  g_value_set_static_string (g_value_init (&added, G_TYPE_STRING), name);
  gst_value_list_merge (&merged, G_IS_VALUE (names) ? names : &added, &added);
  g_value_unset (names);
  *names = merged;
}

/* Puts for each Bayer format the orders that it may have on the other side of the crop. */
static void
flip_orders (GstStructure *s, const RawMargins *overrides)
{
  const GValue *formats = gst_structure_get_value (s, "format");
  GValue flipped = G_VALUE_INIT;

  if (!formats || gst_structure_has_name (s, RAW_MEDIA_VIDEO))
    return;

  gboolean is_list = GST_VALUE_HOLDS_LIST (formats);
  for (guint i = 0; i < (is_list ? gst_value_list_get_size (formats) : 1); i++) {
    const GValue *name = is_list ? gst_value_list_get_value (formats, i) : formats;
    RawFormat format;

    if (!G_VALUE_HOLDS_STRING (name) ||
        !raw_format_from_name (&format, gst_structure_get_name (s), g_value_get_string (name)))
      continue;
    for (int bits = 0; bits < 4; bits++) {
      RawFormat other = format;

      other.order ^= format.kind == RAW_KIND_BAYER ? bits : 0;
      if (can_flip (overrides, bits))
        add_name (&flipped, raw_format_name (&other));
    }
  }
  if (G_IS_VALUE (&flipped))
    gst_structure_take_value (s, "format", &flipped);
}

GstCaps *
black_crop_caps (GstCaps *caps, GstPadDirection direction, const RawMargins *overrides)
{
  GstCaps *result = gst_caps_copy (caps);

  for (guint i = 0; i < gst_caps_get_size (result); i++) {
    GstStructure *s = gst_caps_get_structure (result, i);
    RawFormat format;

    if (direction == GST_PAD_SINK && raw_format_from_structure (&format, s, NULL)) {
      crop_structure (s, &format, overrides);
    } else {
      gst_structure_set (s, "width", GST_TYPE_INT_RANGE, 1, RAW_MAX_SIZE, "height",
          GST_TYPE_INT_RANGE, 1, RAW_MAX_SIZE, NULL);
      flip_orders (s, overrides);
    }
    gst_structure_remove_fields (s, "black-left", "black-right", "black-top", "black-bottom", NULL);
  }
  return result;
}
