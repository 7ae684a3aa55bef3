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

gboolean
black_margins_check (const RawMargins *margins, const RawFormat *format, GError **error)
{
  if (margins->left + margins->right >= format->width)
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        "black-left (%d) and black-right (%d) leave nothing of a frame %d pixels wide; lower them",
        margins->left, margins->right, format->width);
  else if (margins->top + margins->bottom >= format->height)
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        "black-top (%d) and black-bottom (%d) leave nothing of a frame %d pixels high; lower them",
        margins->top, margins->bottom, format->height);
  else
    return TRUE;
  return FALSE;
}

/* Margins that do not fit change nothing here: the first frame gets an error that names them. */
static void
crop_structure (GstStructure *s, RawFormat *format, const RawMargins *overrides)
{
  RawMargins margins = black_margins_resolve (overrides, format);

  if (!black_margins_check (&margins, format, NULL))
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

/* Adds the other three orders of each Bayer format that is named. */
static void
open_orders (GstStructure *s)
{
  const GValue *formats = gst_structure_get_value (s, "format");
  g_auto (GValue) opened = G_VALUE_INIT;

  if (!formats || gst_structure_has_name (s, RAW_MEDIA_VIDEO))
    return;

  gboolean is_list = GST_VALUE_HOLDS_LIST (formats);
  gst_value_init_and_copy (&opened, formats);
  for (guint i = 0; i < (is_list ? gst_value_list_get_size (formats) : 1); i++) {
    const GValue *name = is_list ? gst_value_list_get_value (formats, i) : formats;
    RawFormat format;

    if (!G_VALUE_HOLDS_STRING (name) ||
        !raw_format_from_name (&format, gst_structure_get_name (s), g_value_get_string (name)) ||
        format.kind != RAW_KIND_BAYER)
      continue;
    for (format.order = RAW_ORDER_RGGB; format.order <= RAW_ORDER_BGGR; format.order++) {
      g_auto (GValue) other = G_VALUE_INIT;
      GValue merged = G_VALUE_INIT;

      g_value_set_static_string (g_value_init (&other, G_TYPE_STRING), raw_format_name (&format));
      gst_value_list_merge (&merged, &opened, &other);
      g_value_unset (&opened);
      opened = merged;
    }
  }
  gst_structure_set_value (s, "format", &opened);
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
      open_orders (s);
    }
    gst_structure_remove_fields (s, "black-left", "black-right", "black-top", "black-bottom", NULL);
  }
  return result;
}
