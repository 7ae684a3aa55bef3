#include "raw-format.h"

static const char *const order_names[] = { "rggb", "grbg", "gbrg", "bggr" };
static const char *const margin_fields[] = { "black-left", "black-right", "black-top",
  "black-bottom" };

typedef struct {
  const char *media_type;
  RawCapsSet set;
  RawKind kind;
  const char *name; /* for Bayer, what follows the order */
  int bits;
  gboolean big_endian;
  RawNaming naming;
} Storage;

static const Storage storages[] = {
  { RAW_MEDIA_VIDEO, RAW_CAPS_MONO, RAW_KIND_MONO, "GRAY16_LE", 16 },
  { RAW_MEDIA_VIDEO, RAW_CAPS_MONO, RAW_KIND_MONO, "GRAY16_BE", 16, TRUE },
  { RAW_MEDIA_VIDEO, RAW_CAPS_MONO, RAW_KIND_MONO, "GRAY8", 8 },
  { RAW_MEDIA_VIDEO, RAW_CAPS_PLANAR, RAW_KIND_PLANAR, "GBR_12LE", 12 },
  { RAW_MEDIA_VIDEO, RAW_CAPS_PLANAR, RAW_KIND_PLANAR, "GBR_10LE", 10 },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "16le", 16 },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "16be", 16, TRUE },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "14le", 14 },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "14be", 14, TRUE },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "12le", 12 },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "12be", 12, TRUE },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "10le", 10 },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "10be", 10, TRUE },
  { RAW_MEDIA_BAYER, RAW_CAPS_BAYER, RAW_KIND_BAYER, "", 8 },
  { RAW_MEDIA_LINEAR, RAW_CAPS_LINEAR, RAW_KIND_MONO, "gray32le", 32 },
  { RAW_MEDIA_LINEAR, RAW_CAPS_LINEAR, RAW_KIND_BAYER, "32le", 32 },
  /* GStreamer 1.26 and tiscamera. All are little-endian and low-aligned. */
  { RAW_MEDIA_VIDEO, RAW_CAPS_VENDOR, RAW_KIND_MONO, "GRAY10_LE16", 10, FALSE, RAW_NAMING_LE16 },
  { RAW_MEDIA_VIDEO, RAW_CAPS_VENDOR, RAW_KIND_MONO, "GRAY12", 12, FALSE, RAW_NAMING_VENDOR },
  { RAW_MEDIA_VIDEO, RAW_CAPS_VENDOR, RAW_KIND_MONO, "GRAY10", 10, FALSE, RAW_NAMING_VENDOR },
  { RAW_MEDIA_BAYER, RAW_CAPS_VENDOR, RAW_KIND_BAYER, "16", 16, FALSE, RAW_NAMING_VENDOR },
  { RAW_MEDIA_BAYER, RAW_CAPS_VENDOR, RAW_KIND_BAYER, "12", 12, FALSE, RAW_NAMING_VENDOR },
  { RAW_MEDIA_BAYER, RAW_CAPS_VENDOR, RAW_KIND_BAYER, "10", 10, FALSE, RAW_NAMING_VENDOR },
  { RAW_MEDIA_LINEAR_ALIAS, RAW_CAPS_ALIAS, RAW_KIND_MONO, "gray32le", 32, FALSE,
      RAW_NAMING_ALIAS },
  { RAW_MEDIA_LINEAR_ALIAS, RAW_CAPS_ALIAS, RAW_KIND_BAYER, "32le", 32, FALSE, RAW_NAMING_ALIAS },
};

static int
storage_bytes (const Storage *storage)
{
  return (storage->bits + 7) / 8;
}

static int
storage_n_orders (const Storage *storage)
{
  return storage->kind == RAW_KIND_BAYER ? 4 : 1;
}

static const char *
storage_name (const Storage *storage, int order)
{
  char name[16];

  g_snprintf (name, sizeof name, "%s%s", storage->kind == RAW_KIND_BAYER ? order_names[order] : "",
      storage->name);
  return g_intern_string (name);
}

/* The narrowest that holds the format; by its usual name if its naming has none. */
static const Storage *
find_storage (const RawFormat *format)
{
  const Storage *found = NULL;

  for (const Storage *s = storages; s < storages + G_N_ELEMENTS (storages); s++) {
    if (s->kind == format->kind && storage_bytes (s) == format->sample_bytes &&
        s->bits >= format->bpp && (s->bits == 8 || !s->big_endian == !format->big_endian) &&
        (s->naming == RAW_NAMING_USUAL || s->naming == format->naming))
      found = s;
  }
  g_assert (found);
  return found;
}

/* Only the constructor that takes a quark leaves the name unchecked. */
static GstStructure *
new_structure (const char *media_type)
{
  G_GNUC_BEGIN_IGNORE_DEPRECATIONS
  return gst_structure_new_id_empty (g_quark_from_string (media_type));
  G_GNUC_END_IGNORE_DEPRECATIONS
}

GstStructure *
raw_structure_copy_as (const GstStructure *s, const char *media_type)
{
  GstStructure *copy = new_structure (media_type);

  for (int i = 0; i < gst_structure_n_fields (s); i++) {
    const char *field = gst_structure_nth_field_name (s, i);

    gst_structure_set_value (copy, field, gst_structure_get_value (s, field));
  }
  return copy;
}

void
raw_pad_take_alias (GstPad *pad)
{
  g_autoptr (GstPadTemplate) listed = gst_pad_get_pad_template (pad);
  g_autoptr (GstCaps) caps = gst_pad_template_get_caps (listed);
  g_autoptr (GstCaps) linear = raw_format_template_caps (RAW_CAPS_LINEAR);

  if (!gst_caps_can_intersect (caps, linear))
    return;
  caps = gst_caps_merge (caps, raw_format_template_caps (RAW_CAPS_ALIAS));

  g_autoptr (GstPadTemplate) own = gst_object_ref_sink (
      gst_pad_template_new (listed->name_template, listed->direction, listed->presence, caps));
  g_object_set (pad, "template", own, NULL);
}

static void
append_media_type (GstCaps *caps, RawCapsSet set, const char *media_type)
{
  g_auto (GValue) names = G_VALUE_INIT;

  g_value_init (&names, GST_TYPE_LIST);
  for (const Storage *s = storages; s < storages + G_N_ELEMENTS (storages); s++) {
    if (!(s->set & set) || !g_str_equal (s->media_type, media_type))
      continue;
    for (int order = 0; order < storage_n_orders (s); order++) {
      GValue name = G_VALUE_INIT;

      g_value_set_static_string (g_value_init (&name, G_TYPE_STRING), storage_name (s, order));
      gst_value_list_append_and_take_value (&names, &name);
    }
  }
  if (gst_value_list_get_size (&names) == 0)
    return;

  GstStructure *structure = new_structure (media_type);
  gst_structure_set_value (structure, "format", &names);
  gst_structure_set (structure, "width", GST_TYPE_INT_RANGE, 1, RAW_MAX_SIZE, "height",
      GST_TYPE_INT_RANGE, 1, RAW_MAX_SIZE, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1, G_MAXINT, 1,
      NULL);
  gst_caps_append_structure (caps, structure);
}

GstCaps *
raw_format_template_caps (RawCapsSet set)
{
  GstCaps *caps = gst_caps_new_empty ();

  append_media_type (caps, set, RAW_MEDIA_VIDEO);
  append_media_type (caps, set, RAW_MEDIA_BAYER);
  append_media_type (caps, set, RAW_MEDIA_LINEAR);
  append_media_type (caps, set, RAW_MEDIA_LINEAR_ALIAS);
  return caps;
}

gboolean
raw_format_from_name (RawFormat *format, const char *media_type, const char *name)
{
  for (const Storage *s = storages; name && s < storages + G_N_ELEMENTS (storages); s++) {
    for (int order = 0; order < storage_n_orders (s); order++) {
      if (!g_str_equal (s->media_type, media_type) || !g_str_equal (storage_name (s, order), name))
        continue;
      *format = (RawFormat){ .kind = s->kind,
        .order = order,
        .sample_bytes = storage_bytes (s),
        .big_endian = s->big_endian,
        .bpp = s->bits,
        .depth = s->bits,
        .naming = s->naming };
      return TRUE;
    }
  }
  return FALSE;
}

const char *
raw_format_media_type (const RawFormat *format)
{
  return find_storage (format)->media_type;
}

const char *
raw_format_name (const RawFormat *format)
{
  return storage_name (find_storage (format), format->order);
}

/* An absent field leaves `value` as it is, and that has to be in range too. */
static gboolean
read_field (const GstStructure *s, const char *field, int min, int max, int *value, GError **error)
{
  if ((!gst_structure_has_field (s, field) || gst_structure_get_int (s, field, value)) &&
      *value >= min && *value <= max)
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "The caps field %s has to be an integer from %d to %d", field, min, max);
  return FALSE;
}

gboolean
raw_format_from_structure (RawFormat *format, const GstStructure *s, GError **error)
{
  const char *name = gst_structure_get_string (s, "format");

  if (!raw_format_from_name (format, gst_structure_get_name (s), name)) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "%s with format %s is not a raw sensor format", gst_structure_get_name (s),
        name ? name : "unset");
    return FALSE;
  }
  if (!read_field (s, "width", 1, RAW_MAX_SIZE, &format->width, error) ||
      !read_field (s, "height", 1, RAW_MAX_SIZE, &format->height, error) ||
      !read_field (s, "bpp", 1, MAX (8 * format->sample_bytes, 16), &format->bpp, error))
    return FALSE;

  /* V4L2 sources may give the word's size as bpp, whatever the format uses of it, and videoconvert
   * keeps the bpp of its input. */
  format->bpp = MIN (format->bpp, format->depth);
  /* aravissrc's way to say that 16-bit words hold fewer bits. */
  int used;
  if (gst_structure_get_int (s, "depth", &used) && used > 8)
    format->bpp = MIN (format->bpp, used);
  format->depth = format->bpp;
  if (!read_field (s, "sensor-bits", 1, 32, &format->depth, error))
    return FALSE;
  format->depth = MIN (format->depth, format->bpp);
  format->shift = format->bpp - format->depth;

  int *margins[] = { &format->black.left, &format->black.right, &format->black.top,
    &format->black.bottom };
  for (int i = 0; i < 4; i++) {
    if (!read_field (s, margin_fields[i], 0, RAW_MAX_SIZE, margins[i], error))
      return FALSE;
  }
  return TRUE;
}

gboolean
raw_format_from_caps (RawFormat *format, const GstCaps *caps, GError **error)
{
  if (caps && gst_caps_get_size (caps) == 1)
    return raw_format_from_structure (format, gst_caps_get_structure (caps, 0), error);
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, "The caps are not fixed");
  return FALSE;
}

static void
set_or_remove (GstStructure *s, const char *field, gboolean present, int value)
{
  if (present)
    gst_structure_set (s, field, G_TYPE_INT, value, NULL);
  else
    gst_structure_remove_field (s, field);
}

void
raw_format_to_structure (const RawFormat *format, GstStructure *s)
{
  const Storage *storage = find_storage (format);
  const int margins[] = { format->black.left, format->black.right, format->black.top,
    format->black.bottom };

  gst_structure_set (s, "format", G_TYPE_STRING, raw_format_name (format), "width", G_TYPE_INT,
      format->width, "height", G_TYPE_INT, format->height, NULL);
  gst_structure_remove_field (s, "depth");
  set_or_remove (s, "bpp",
      storage->bits != format->bpp || storage->bits == 32 ||
          (format->kind == RAW_KIND_MONO && storage->bits == 16),
      format->bpp);
  set_or_remove (s, "sensor-bits", format->depth < format->bpp, format->depth);
  for (int i = 0; i < 4; i++)
    set_or_remove (s, margin_fields[i], margins[i] > 0, margins[i]);
}

GstCaps *
raw_format_to_caps (const RawFormat *format)
{
  GstStructure *s = new_structure (raw_format_media_type (format));

  raw_format_to_structure (format, s);
  return gst_caps_new_full (s, NULL);
}

gboolean
raw_format_override_depth (RawFormat *format, int depth, GError **error)
{
  int room = format->shift > 0 ? format->bpp : 8 * format->sample_bytes;

  if (depth == 0)
    return TRUE;
  if (depth > room) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "bit-depth: %d bits do not fit into samples of %d; lower it, or set 0 to follow the caps",
        depth, room);
    return FALSE;
  }
  /* Caps with sensor-bits have said that the codes are high-aligned. */
  if (format->shift == 0)
    format->bpp = depth;
  format->depth = depth;
  format->shift = format->bpp - depth;
  return TRUE;
}

void
raw_format_default_layout (const RawFormat *format, RawLayout *layout)
{
  /* GstVideoInfo pads a row's bytes to 4; Bayer pads its pixels. */
  gsize stride = format->kind == RAW_KIND_BAYER && format->sample_bytes < 4
      ? GST_ROUND_UP_4 (format->width) * format->sample_bytes
      : GST_ROUND_UP_4 (format->width * format->sample_bytes);

  *layout = (RawLayout){ 0 };
  for (int plane = 0; plane < raw_format_n_planes (format); plane++) {
    layout->offset[plane] = layout->size;
    layout->stride[plane] = stride;
    layout->size += stride * format->height;
  }
}

gboolean
raw_format_same_storage (const RawFormat *a, const RawFormat *b)
{
  return a->kind == b->kind && a->width == b->width && a->height == b->height &&
      a->sample_bytes == b->sample_bytes;
}

gboolean
raw_margins_check (const RawMargins *margins, const RawFormat *format, GError **error)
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
