#include "negotiation.h"

/* Formats of one family convert into each other. Each planar format is its own. */
static guint
family_bit (const char *media_type, const GValue *name)
{
  RawFormat format;

  if (!G_VALUE_HOLDS_STRING (name) ||
      !raw_format_from_name (&format, media_type, g_value_get_string (name)))
    return 0;
  if (format.kind == RAW_KIND_BAYER)
    return 2u << format.order;
  return format.kind == RAW_KIND_PLANAR ? 1u << format.bpp : 1;
}

static guint
families_of (const GstStructure *s)
{
  const GValue *formats = gst_structure_get_value (s, "format");
  guint families = 0;

  if (!formats)
    return G_MAXUINT;
  if (!GST_VALUE_HOLDS_LIST (formats))
    return family_bit (gst_structure_get_name (s), formats);
  for (guint i = 0; i < gst_value_list_get_size (formats); i++)
    families |= family_bit (gst_structure_get_name (s), gst_value_list_get_value (formats, i));
  return families;
}

/* `s` with those formats of `all` that are in `families`; NULL if there is none. */
static GstStructure *
relatives (const GstStructure *s, guint families, const GstStructure *all)
{
  const GValue *names = gst_structure_get_value (all, "format");
  g_auto (GValue) kept = G_VALUE_INIT;

  g_value_init (&kept, GST_TYPE_LIST);
  for (guint i = 0; i < gst_value_list_get_size (names); i++) {
    const GValue *name = gst_value_list_get_value (names, i);

    if (family_bit (gst_structure_get_name (all), name) & families)
      gst_value_list_append_value (&kept, name);
  }
  if (gst_value_list_get_size (&kept) == 0)
    return NULL;

  GstStructure *other = raw_structure_copy_as (s, gst_structure_get_name (all));
  gst_structure_set_value (other, "format", &kept);
  gst_structure_remove_fields (other, "bpp", "depth", "sensor-bits", NULL);
  /* Downstream's lists of these describe its other formats, and raw frames have no use for them. */
  if (!gst_structure_has_field_typed (other, "colorimetry", G_TYPE_STRING))
    gst_structure_remove_fields (other, "colorimetry", "chroma-site", NULL);
  return other;
}

GstCaps *
linearize_other_caps (GstCaps *caps)
{
  g_autoptr (GstCaps) all = raw_format_template_caps (RAW_CAPS_FILTER | RAW_CAPS_ALIAS);

  if (gst_caps_is_any (caps))
    return g_steal_pointer (&all);

  GstCaps *result = gst_caps_new_empty ();
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *s = gst_caps_get_structure (caps, i);
    guint families = families_of (s);

    for (guint j = 0; j < gst_caps_get_size (all); j++) {
      GstStructure *other = relatives (s, families, gst_caps_get_structure (all, j));

      if (other)
        result = gst_caps_merge_structure (result, other);
    }
  }
  return result;
}

/* Whether the first that downstream lists, of what it can get, is 32-bit. */
static gboolean
prefers_wide (GstCaps *peer, GstCaps *allowed)
{
  for (guint i = 0; i < gst_caps_get_size (peer); i++) {
    g_autoptr (GstCaps) one = gst_caps_copy_nth (peer, i);
    const GstStructure *s = gst_caps_get_structure (one, 0);

    if (gst_caps_can_intersect (one, allowed))
      return gst_structure_has_name (s, RAW_MEDIA_LINEAR) ||
          gst_structure_has_name (s, RAW_MEDIA_LINEAR_ALIAS);
  }
  return FALSE;
}

/* A transform lists first what its own downstream asks for, which may be fewer bits than it takes.
 */
static guint
find_full_depth (GstCaps *caps, int bits)
{
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *s = gst_caps_get_structure (caps, i);
    int bpp = bits, sensor_bits = bits;

    gst_structure_get_int (s, "bpp", &bpp);
    gst_structure_get_int (s, "sensor-bits", &sensor_bits);
    if (MIN (bpp, sensor_bits) >= bits)
      return i;
  }
  return 0;
}

/* NULL if `allowed` lacks the format. Downstream's own bpp and sensor-bits win. */
static GstCaps *
try_format (GstCaps *allowed, const RawFormat *format)
{
  g_autoptr (GstCaps) wanted = raw_format_to_caps (format);

  gst_structure_remove_fields (
      gst_caps_get_structure (wanted, 0), "width", "height", "bpp", "sensor-bits", NULL);

  g_autoptr (GstCaps) all = gst_caps_intersect_full (allowed, wanted, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (all))
    return NULL;

  g_autoptr (GstCaps) caps = gst_caps_copy_nth (all, find_full_depth (all, format->bpp));
  GstStructure *s = gst_caps_get_structure (caps, 0);
  if (gst_structure_has_field (s, "bpp"))
    gst_structure_fixate_field_nearest_int (s, "bpp", format->bpp);
  else if (format->sample_bytes == 4)
    gst_structure_set (s, "bpp", G_TYPE_INT, format->bpp, NULL);
  if (gst_structure_has_field (s, "sensor-bits"))
    gst_structure_fixate_field_nearest_int (s, "sensor-bits", format->bpp);
  return gst_caps_fixate (g_steal_pointer (&caps));
}

/* Without a curve the frames stay as they are, unless downstream asks for another alignment. */
static gboolean
can_pass (GstCaps *in_caps, const RawFormat *in, GstCaps *allowed)
{
  g_autoptr (GstCaps) stated = gst_caps_copy (in_caps);

  gst_caps_set_simple (stated, "bpp", G_TYPE_INT, in->bpp, NULL);
  return gst_caps_can_intersect (stated, allowed);
}

GstCaps *
linearize_choose_caps (
    GstCaps *in_caps, GstCaps *allowed, GstCaps *peer, const LinearizePreference *preference)
{
  RawFormat in;

  /* The first frame will report what is wrong with such caps. */
  if (!raw_format_from_caps (&in, in_caps, NULL))
    return gst_caps_fixate (gst_caps_ref (allowed));
  if ((!preference->has_curve || in.kind == RAW_KIND_PLANAR) && can_pass (in_caps, &in, allowed))
    return gst_caps_ref (in_caps);
  if (in.kind == RAW_KIND_PLANAR)
    return gst_caps_fixate (gst_caps_ref (allowed));

  const int wide_bits = preference->has_curve ? preference->wide_bits : in.depth;
  const RawFormat wide = { in.kind, in.order, .sample_bytes = 4, .bpp = wide_bits };
  const RawFormat alias = { in.kind, in.order, .sample_bytes = 4, .bpp = wide_bits,
    .naming = RAW_NAMING_ALIAS };
  const RawFormat same_order = { in.kind, in.order, .sample_bytes = 2, .big_endian = in.big_endian,
    .bpp = 16 };
  const RawFormat little = { in.kind, in.order, .sample_bytes = 2, .bpp = 16 };
  const RawFormat big = { in.kind, in.order, .sample_bytes = 2, .big_endian = TRUE, .bpp = 16 };
  const RawFormat *choices[] = { &wide, &alias, &same_order, &little, &big, &wide, &alias };

  for (guint i = !preference->inverse && prefers_wide (peer, allowed) ? 0 : 2;
       i < G_N_ELEMENTS (choices); i++) {
    GstCaps *caps = try_format (allowed, choices[i]);

    if (caps)
      return caps;
  }
  return gst_caps_fixate (gst_caps_ref (allowed));
}
