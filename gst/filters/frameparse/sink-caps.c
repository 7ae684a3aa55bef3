#include "sink-caps.h"

#include "stored-frame.h"

/* By order, from PARSE_ORDER_MONO on. */
static const char *const prefixes[] = { "GRAY", "rggb", "grbg", "gbrg", "bggr" };

/* tiscamera's names. Its 12p is not GenICam's 12p, which it calls 12sp. Only ic4src sends 10p. */
static const struct {
  const char *suffix;
  int bit_depth;
  UnpackPacking packing;
} packed_names[] = {
  { "12m", 12, UNPACK_MIPI },
  { "12sp", 12, UNPACK_GENICAM },
  { "12p", 12, UNPACK_GIGE },
  { "10m", 10, UNPACK_MIPI },
  { "10sp", 10, UNPACK_GENICAM },
  { "10p", 10, UNPACK_GENICAM },
};

/* What a structure's media type and format say. Fills in the order, depth and packing. */
static gboolean
read_packed_name (const char *media_type, const char *name, ParseSettings *sent)
{
  for (guint p = 0; name && p < G_N_ELEMENTS (prefixes); p++) {
    if (!g_str_has_prefix (name, prefixes[p]) ||
        !g_str_equal (media_type, p ? RAW_MEDIA_BAYER : RAW_MEDIA_VIDEO))
      continue;
    for (guint i = 0; i < G_N_ELEMENTS (packed_names); i++) {
      if (!g_str_equal (name + strlen (prefixes[p]), packed_names[i].suffix))
        continue;
      sent->order = PARSE_ORDER_MONO + (int) p;
      sent->bit_depth = packed_names[i].bit_depth;
      sent->packing = packed_names[i].packing;
      return TRUE;
    }
  }
  return FALSE;
}

static gboolean
adopt_format (const RawFormat *format, ParseSettings *sent)
{
  sent->order = format->kind == RAW_KIND_BAYER ? (int) format->order : PARSE_ORDER_MONO;
  sent->bit_depth = format->depth;
  sent->packing = format->big_endian ? UNPACK_BIG_ENDIAN : UNPACK_NONE;
  sent->word_bytes = format->sample_bytes;
  sent->top_bit = format->shift > 0 ? format->bpp : 0;
  return format->kind != RAW_KIND_PLANAR;
}

/* aravissrc takes GRAY16_LE with bpp=12 for Mono12Packed, where others mean 12 bits in a word. */
static gboolean
is_aravis_packed (const GstStructure *s, const RawFormat *format, gsize buffer_bytes)
{
  const guint64 packed_row_bytes = (3 * format->width + 1) / 2;
  int bpp;

  if (g_strcmp0 (gst_structure_get_string (s, "format"), "GRAY16_LE") != 0 ||
      !gst_structure_get_int (s, "bpp", &bpp) || bpp != 12)
    return FALSE;
  return gst_structure_has_field (s, "depth") ||
      (buffer_bytes < (guint64) 2 * format->width * format->height &&
          buffer_bytes == GST_ROUND_UP_4 (packed_row_bytes) * format->height);
}

gboolean
sink_caps_read (const GstCaps *caps, gsize buffer_bytes, ParseSettings *sent)
{
  if (!caps || gst_caps_get_size (caps) != 1)
    return FALSE;

  g_autoptr (GstStructure) s = gst_structure_copy (gst_caps_get_structure (caps, 0));
  RawFormat format;
  int fps_n, fps_d;

  parse_settings_init (sent);
  gboolean is_packed =
      read_packed_name (gst_structure_get_name (s), gst_structure_get_string (s, "format"), sent);
  /* Size and margins are read as for any other format. */
  if (is_packed)
    gst_structure_set (
        s, "format", G_TYPE_STRING, sent->order == PARSE_ORDER_MONO ? "GRAY8" : "rggb", NULL);
  if (!raw_format_from_structure (&format, s, NULL) ||
      (!is_packed && !adopt_format (&format, sent)))
    return FALSE;
  if (is_aravis_packed (s, &format, buffer_bytes))
    sent->packing = UNPACK_GIGE;
  sent->width = format.width;
  sent->height = format.height;
  sent->black = format.black;
  if (!gst_structure_get_fraction (s, "framerate", &fps_n, &fps_d))
    return TRUE;
  sent->rate_varies = fps_n <= 0;
  if (!sent->rate_varies) {
    sent->fps_n = fps_n;
    sent->fps_d = fps_d;
  }
  return TRUE;
}

void
sink_caps_complete (ParseSettings *properties, const ParseSettings *sent)
{
  ParseSettings *s = properties;

  /* Complete properties stand alone, unless they name the depth of packed frames as words. */
  if (parse_settings_are_complete (s) &&
      (s->packing_is_set || !unpack_is_packed (sent->packing) || s->bit_depth != sent->bit_depth))
    return;
  s->width = s->width ? s->width : sent->width;
  s->height = s->height ? s->height : sent->height;
  s->bit_depth = s->bit_depth ? s->bit_depth : sent->bit_depth;
  s->word_bytes = sent->word_bytes;
  if (s->width == sent->width && s->height == sent->height)
    s->black = sent->black;
  if (!s->order_is_set)
    s->order = sent->order;
  if (!s->packing_is_set) {
    s->packing = sent->packing;
    s->top_bit = sent->top_bit;
  }
  if (!s->rate_is_set) {
    s->fps_n = sent->fps_n;
    s->fps_d = sent->fps_d;
    s->rate_varies = sent->rate_varies;
  }
}

static gboolean
read_name (const GstStructure *s, ParseSettings *sent)
{
  const char *media_type = gst_structure_get_name (s);
  const char *name = gst_structure_get_string (s, "format");
  RawFormat format;

  parse_settings_init (sent);
  sent->width = sent->height = 1;
  return read_packed_name (media_type, name, sent) ||
      (raw_format_from_name (&format, media_type, name) && adopt_format (&format, sent));
}

/* What downstream takes of the frames that such input gives, in either byte order. */
static GstCaps *
wanted_of (const ParseSettings *properties, const ParseSettings *sent, GstCaps *wanted)
{
  g_autoptr (GstCaps) given = gst_caps_new_empty ();
  ParseSettings settings = *properties;
  StoredFrame frame;

  sink_caps_complete (&settings, sent);
  if (!stored_frame_init (&frame, &settings, NULL, NULL))
    return g_steal_pointer (&given);
  for (int big_endian = 0; big_endian <= (frame.format.sample_bytes == 2); big_endian++) {
    frame.format.big_endian = big_endian;
    gst_caps_append_structure (given,
        gst_structure_new (raw_format_media_type (&frame.format), "format", G_TYPE_STRING,
            raw_format_name (&frame.format), NULL));
  }
  return gst_caps_intersect_full (wanted, given, GST_CAPS_INTERSECT_FIRST);
}

/* Asks for `input` with each size and rate that is in `output`, unless a property gives it. */
static GstCaps *
ask_for (
    GstCaps *asked, const GstStructure *input, GstCaps *output, const ParseSettings *properties)
{
  const char *const fields[] = { properties->width ? NULL : "width",
    properties->height ? NULL : "height", properties->rate_is_set ? NULL : "framerate" };

  for (guint i = 0; i < gst_caps_get_size (output); i++) {
    GstStructure *s = gst_structure_new_empty (gst_structure_get_name (input));

    gst_structure_set_value (s, "format", gst_structure_get_value (input, "format"));
    for (guint f = 0; f < G_N_ELEMENTS (fields); f++) {
      const GValue *value = fields[f]
          ? gst_structure_get_value (gst_caps_get_structure (output, i), fields[f])
          : NULL;
      if (value)
        gst_structure_set_value (s, fields[f], value);
    }
    asked = gst_caps_merge_structure (asked, s);
  }
  return asked;
}

static GstCaps *
choose_raw (const ParseSettings *properties, GstCaps *offered, GstCaps *wanted)
{
  g_autoptr (GstCaps) asked = gst_caps_new_empty ();
  g_autoptr (GstCaps) names = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    const GstStructure *s = gst_caps_get_structure (offered, i);
    if (!gst_structure_has_field (s, "format"))
      continue;
    GstStructure *name = gst_structure_new_empty (gst_structure_get_name (s));
    gst_structure_set_value (name, "format", gst_structure_get_value (s, "format"));
    names = gst_caps_merge_structure (names, name);
  }
  names = gst_caps_normalize (names);
  for (guint i = 0; i < gst_caps_get_size (names); i++) {
    ParseSettings sent;
    if (!read_name (gst_caps_get_structure (names, i), &sent))
      continue;
    g_autoptr (GstCaps) output = wanted_of (properties, &sent, wanted);
    asked = ask_for (asked, gst_caps_get_structure (names, i), output, properties);
  }
  return gst_caps_intersect_full (offered, asked, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
names_its_formats (const GstCaps *caps)
{
  for (guint i = 0; caps && i < gst_caps_get_size (caps); i++) {
    const GstStructure *s = gst_caps_get_structure (caps, i);
    if (!gst_structure_has_field (s, "format") &&
        (gst_structure_has_name (s, RAW_MEDIA_VIDEO) ||
            gst_structure_has_name (s, RAW_MEDIA_BAYER)))
      return FALSE;
  }
  return caps && !gst_caps_is_any (caps);
}

GstCaps *
sink_caps_query (const ParseSettings *properties, GstPad *sink, GstPad *src, GstCaps *filter)
{
  g_autoptr (GstCaps) anything = gst_caps_new_any ();

  if (!parse_settings_are_complete (properties)) {
    /* Caps cannot say "these, or else anything", so the answer depends on what is on offer. */
    g_autoptr (GstCaps) offered =
        names_its_formats (filter) ? gst_caps_ref (filter) : gst_pad_peer_query_caps (sink, filter);
    g_autoptr (GstCaps) wanted = gst_pad_peer_query_caps (src, NULL);
    GstCaps *const attempts[] = { wanted, anything };

    for (guint i = 0; i < G_N_ELEMENTS (attempts); i++) {
      g_autoptr (GstCaps) chosen = choose_raw (properties, offered, attempts[i]);
      if (!gst_caps_is_empty (chosen))
        return g_steal_pointer (&chosen);
    }
  }
  return gst_caps_ref (filter ? filter : anything);
}
