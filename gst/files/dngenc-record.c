/* The record is a little-endian GVariant, which holds doubles exactly and is safe to read from any
 * bytes. It lies in the XMP packet, because libtiff reads no DNGPrivateData of 64 KiB or more, and
 * a measured curve can be longer. */
#include "dngenc-record.h"

#include "common/frame-meta.h"
#include "common/raw-stamp.h"

#define VERSION 1
/* Version, dropped bits, PTS, duration, caps, metas, and reference timestamps with their caps. */
#define RECORD_TYPE "(uutt(sa{sv})a(sa{sv})a(tt(sa{sv})))"
#define MAX_ITEMS 256 /* in any one list */
#define MAX_NAME_BYTES 128

static const char *const meta_names[] = { FRAME_META_NAME, RAW_STAMP_META_NAME, NULL };

void
dng_record_clear (DngRecord *record)
{
  gst_clear_caps (&record->caps);
  gst_clear_buffer (&record->buffer);
}

static gboolean
is_name (const char *text)
{
  const gsize length = strlen (text);

  return g_ascii_isalpha (*text) && length <= MAX_NAME_BYTES &&
      strspn (text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "/-_.:+") == length;
}

/* NULL for a type that the record does not keep. */
static GVariant *
encode_scalar (const GValue *value)
{
  if (GST_VALUE_HOLDS_FRACTION (value))
    return g_variant_new ("(ii)", gst_value_get_fraction_numerator (value),
        gst_value_get_fraction_denominator (value));
  switch (G_VALUE_TYPE (value)) {
    case G_TYPE_BOOLEAN:
      return g_variant_new_boolean (g_value_get_boolean (value));
    case G_TYPE_INT:
      return g_variant_new_int32 (g_value_get_int (value));
    case G_TYPE_UINT:
      return g_variant_new_uint32 (g_value_get_uint (value));
    case G_TYPE_INT64:
      return g_variant_new_int64 (g_value_get_int64 (value));
    case G_TYPE_UINT64:
      return g_variant_new_uint64 (g_value_get_uint64 (value));
    case G_TYPE_FLOAT:
      return g_variant_new_double (g_value_get_float (value));
    case G_TYPE_DOUBLE:
      return g_variant_new_double (g_value_get_double (value));
    case G_TYPE_STRING: {
      const char *text = g_value_get_string (value);

      return text && g_utf8_validate (text, -1, NULL) ? g_variant_new_string (text) : NULL;
    }
    default:
      return NULL;
  }
}

static GVariant *
encode_value (const GValue *value)
{
  if (!GST_VALUE_HOLDS_ARRAY (value))
    return encode_scalar (value);
  if (gst_value_array_get_size (value) > MAX_ITEMS)
    return NULL;

  g_auto (GVariantBuilder) items = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));
  for (guint i = 0; i < gst_value_array_get_size (value); i++) {
    GVariant *item = encode_scalar (gst_value_array_get_value (value, i));

    if (!item)
      return NULL;
    g_variant_builder_add (&items, "v", item);
  }
  return g_variant_builder_end (&items);
}

static GVariant *
encode_structure (const char *name, const GstStructure *s)
{
  GVariantBuilder fields = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);

  for (int i = 0; i < MIN (gst_structure_n_fields (s), MAX_ITEMS); i++) {
    const char *field = gst_structure_nth_field_name (s, i);
    GVariant *value = is_name (field) ? encode_value (gst_structure_get_value (s, field)) : NULL;

    if (value)
      g_variant_builder_add (&fields, "{sv}", field, value);
  }
  return g_variant_new ("(sa{sv})", name, &fields);
}

static GVariant *
encode_caps (const GstCaps *caps)
{
  const GstStructure *s = gst_caps_get_structure (caps, 0);

  return encode_structure (gst_structure_get_name (s), s);
}

static GVariant *
swap_if_big_endian (GVariant *variant)
{
  return G_BYTE_ORDER == G_BIG_ENDIAN ? g_variant_byteswap (variant) : g_variant_ref (variant);
}

GBytes *
dng_record_encode (const DngRecord *record)
{
  GVariantBuilder metas = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("a(sa{sv})"));
  GVariantBuilder times = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("a(tt(sa{sv}))"));
  gpointer state = NULL;

  for (const char *const *name = meta_names; *name; name++) {
    GstCustomMeta *meta = gst_buffer_get_custom_meta (record->buffer, *name);

    if (meta)
      g_variant_builder_add_value (
          &metas, encode_structure (*name, gst_custom_meta_get_structure (meta)));
  }
  for (int i = 0; i < MAX_ITEMS; i++) {
    const GstReferenceTimestampMeta *time = (gpointer) gst_buffer_iterate_meta_filtered (
        record->buffer, &state, GST_REFERENCE_TIMESTAMP_META_API_TYPE);

    if (!time)
      break;
    if (gst_caps_get_size (time->reference) == 1)
      g_variant_builder_add (
          &times, "(tt@(sa{sv}))", time->timestamp, time->duration, encode_caps (time->reference));
  }

  g_autoptr (GVariant) native = g_variant_ref_sink (g_variant_new (
      "(uutt@(sa{sv})a(sa{sv})a(tt(sa{sv})))", VERSION, record->dropped_bits, record->buffer->pts,
      record->buffer->duration, encode_caps (record->caps), &metas, &times));
  g_autoptr (GVariant) stored = swap_if_big_endian (native);
  return g_variant_get_data_as_bytes (stored);
}

static gboolean
decode_fraction (GVariant *variant, GValue *value)
{
  int numerator, denominator;

  g_variant_get (variant, "(ii)", &numerator, &denominator);
  if (numerator == G_MININT || denominator <= 0)
    return FALSE;
  gst_value_set_fraction (g_value_init (value, GST_TYPE_FRACTION), numerator, denominator);
  return TRUE;
}

static gboolean
decode_scalar (GVariant *variant, GValue *value)
{
  switch (g_variant_classify (variant)) {
    case G_VARIANT_CLASS_BOOLEAN:
      g_value_set_boolean (g_value_init (value, G_TYPE_BOOLEAN), g_variant_get_boolean (variant));
      return TRUE;
    case G_VARIANT_CLASS_INT32:
      g_value_set_int (g_value_init (value, G_TYPE_INT), g_variant_get_int32 (variant));
      return TRUE;
    case G_VARIANT_CLASS_UINT32:
      g_value_set_uint (g_value_init (value, G_TYPE_UINT), g_variant_get_uint32 (variant));
      return TRUE;
    case G_VARIANT_CLASS_INT64:
      g_value_set_int64 (g_value_init (value, G_TYPE_INT64), g_variant_get_int64 (variant));
      return TRUE;
    case G_VARIANT_CLASS_UINT64:
      g_value_set_uint64 (g_value_init (value, G_TYPE_UINT64), g_variant_get_uint64 (variant));
      return TRUE;
    case G_VARIANT_CLASS_DOUBLE:
      g_value_set_double (g_value_init (value, G_TYPE_DOUBLE), g_variant_get_double (variant));
      return TRUE;
    case G_VARIANT_CLASS_STRING:
      g_value_set_string (
          g_value_init (value, G_TYPE_STRING), g_variant_get_string (variant, NULL));
      return TRUE;
    default:
      return g_variant_is_of_type (variant, G_VARIANT_TYPE ("(ii)")) &&
          decode_fraction (variant, value);
  }
}

static gboolean
decode_value (GVariant *variant, GValue *value)
{
  GType item_type = G_TYPE_INVALID;

  if (!g_variant_is_of_type (variant, G_VARIANT_TYPE ("av")))
    return decode_scalar (variant, value);
  if (g_variant_n_children (variant) > MAX_ITEMS)
    return FALSE;
  g_value_init (value, GST_TYPE_ARRAY);
  for (gsize i = 0; i < g_variant_n_children (variant); i++) {
    g_autoptr (GVariant) child = NULL;
    g_auto (GValue) item = G_VALUE_INIT;

    g_variant_get_child (variant, i, "v", &child);
    if (!decode_scalar (child, &item) || (i > 0 && G_VALUE_TYPE (&item) != item_type))
      return FALSE;
    item_type = G_VALUE_TYPE (&item);
    gst_value_array_append_value (value, &item);
  }
  return TRUE;
}

static gboolean
decode_fields (GVariant *fields, GstStructure *s)
{
  if (g_variant_n_children (fields) > MAX_ITEMS)
    return FALSE;
  for (gsize i = 0; i < g_variant_n_children (fields); i++) {
    g_autofree char *name = NULL;
    g_autoptr (GVariant) child = NULL;
    g_auto (GValue) value = G_VALUE_INIT;

    g_variant_get_child (fields, i, "{sv}", &name, &child);
    if (!is_name (name) || !decode_value (child, &value))
      return FALSE;
    gst_structure_set_value (s, name, &value);
  }
  return TRUE;
}

static GstCaps *
decode_caps (GVariant *variant)
{
  g_autofree char *name = NULL;
  g_autoptr (GVariant) fields = NULL;
  g_autoptr (GstStructure) s = gst_structure_new_empty ("unnamed");

  g_variant_get (variant, "(s@a{sv})", &name, &fields);
  if (!is_name (name) || !decode_fields (fields, s))
    return NULL;
  return gst_caps_new_full (raw_structure_copy_as (s, name), NULL);
}

static gboolean
decode_metas (GVariant *metas, GstBuffer *buffer)
{
  RawStamp stamp;

  frame_meta_register ();
  raw_stamp_register ();
  for (gsize i = 0; i < g_variant_n_children (metas); i++) {
    g_autofree char *name = NULL;
    g_autoptr (GVariant) fields = NULL;

    g_variant_get_child (metas, i, "(s@a{sv})", &name, &fields);
    if (!g_strv_contains (meta_names, name) || gst_buffer_get_custom_meta (buffer, name) ||
        !decode_fields (
            fields, gst_custom_meta_get_structure (gst_buffer_add_custom_meta (buffer, name))))
      return FALSE;
  }
  return !raw_stamp_read (buffer, &stamp) ||
      ((guint) stamp.word_bits <= 32 && (guint) stamp.bpp <= 32 && (guint) stamp.shift < 32);
}

static gboolean
decode_times (GVariant *times, GstBuffer *buffer)
{
  if (g_variant_n_children (times) > MAX_ITEMS)
    return FALSE;
  for (gsize i = 0; i < g_variant_n_children (times); i++) {
    g_autoptr (GVariant) clock = NULL;
    guint64 timestamp, duration;

    g_variant_get_child (times, i, "(tt@(sa{sv}))", &timestamp, &duration, &clock);

    g_autoptr (GstCaps) reference = decode_caps (clock);
    if (!reference || !GST_CLOCK_TIME_IS_VALID (timestamp))
      return FALSE;
    gst_buffer_add_reference_timestamp_meta (buffer, reference, timestamp, duration);
  }
  return TRUE;
}

static gboolean
decode_format (DngRecord *record, GVariant *caps, guint dropped_bits)
{
  RawFormat *format = &record->format;

  record->caps = decode_caps (caps);
  if (!record->caps || !gst_caps_is_fixed (record->caps) ||
      !raw_format_from_caps (format, record->caps, NULL) || format->kind == RAW_KIND_PLANAR ||
      format->sample_bytes > 2 || dropped_bits > (guint) format->shift)
    return FALSE;
  record->dropped_bits = dropped_bits;

  GstStructure *s = gst_caps_get_structure (record->caps, 0);
  int rate = 0, unused;
  if (!gst_structure_has_field (s, "framerate"))
    gst_structure_set (s, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
  return gst_structure_get_fraction (s, "framerate", &rate, &unused) && rate >= 0;
}

gboolean
dng_record_decode (DngRecord *record, GBytes *bytes, GError **error)
{
  g_autoptr (GVariant) stored =
      g_variant_ref_sink (g_variant_new_from_bytes (G_VARIANT_TYPE (RECORD_TYPE), bytes, FALSE));
  g_autoptr (GVariant) caps = NULL, metas = NULL, times = NULL;
  guint version, dropped_bits;

  if (g_bytes_get_size (bytes) <= DNG_RECORD_MAX_BYTES && g_variant_is_normal_form (stored)) {
    g_autoptr (GVariant) native = swap_if_big_endian (stored);

    record->buffer = gst_buffer_new ();
    g_variant_get (native, "(uutt@(sa{sv})@a(sa{sv})@a(tt(sa{sv})))", &version, &dropped_bits,
        &record->buffer->pts, &record->buffer->duration, &caps, &metas, &times);
    if (version == VERSION && decode_format (record, caps, dropped_bits) &&
        decode_metas (metas, record->buffer) && decode_times (times, record->buffer))
      return TRUE;
  }
  g_set_error (
      error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, "it is damaged, or from a later version");
  return FALSE;
}

guint64
dng_checksum_row (guint64 checksum, gconstpointer row, int width, int sample_bytes)
{
  guint32 sum = 0;

  /* Odd weights let any one changed sample show, and rising ones a mirrored row. */
  if (sample_bytes == 1)
    for (int x = 0; x < width; x++)
      sum += ((const guint8 *) row)[x] * (2u * x + 1);
  else
    for (int x = 0; x < width; x++)
      sum += ((const guint16 *) row)[x] * (2u * x + 1);
  return checksum * 1000003 + sum;
}

static char *
make_digest (GBytes *record, guint64 checksum)
{
  g_autofree char *hash = g_compute_checksum_for_bytes (G_CHECKSUM_MD5, record);

  return g_strdup_printf ("%s%016" G_GINT64_MODIFIER "x", hash, checksum);
}

char *
dng_record_to_xmp (GBytes *record, guint64 checksum, gsize padding)
{
  g_autofree char *spaces = g_strnfill (padding, ' ');
  g_autofree char *digest = make_digest (record, checksum);
  g_autofree char *text =
      g_base64_encode (g_bytes_get_data (record, NULL), g_bytes_get_size (record));

  return g_strconcat ("<?xpacket begin='\xef\xbb\xbf' id='W5M0MpCehiHzreSzNTczkc9d'?>"
                      "<x:xmpmeta xmlns:x='adobe:ns:meta/'>"
                      "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
                      "<rdf:Description rdf:about='' xmlns:imager='urn:gst-imager:dng/'>"
                      "<imager:Digest>",
      digest, "</imager:Digest><imager:Record>", text,
      "</imager:Record></rdf:Description></rdf:RDF></x:xmpmeta>", spaces, "<?xpacket end='w'?>",
      NULL);
}

GBytes *
dng_record_from_xmp (const char *xmp)
{
  static const char property[] = "imager:Record";
  const char *start = strstr (xmp, property);
  gsize size;

  if (!start)
    return NULL;
  /* A program that edits the packet may turn the element into an attribute. */
  start += strlen (property);
  start += strspn (start, ">=\"'");

  g_autofree char *text = g_strndup (start, strcspn (start, "<\"'"));
  guchar *data = g_base64_decode (text, &size);
  return g_bytes_new_take (data, size);
}

gboolean
dng_record_matches (const char *xmp, GBytes *record, guint64 checksum)
{
  g_autofree char *digest = make_digest (record, checksum);

  return strstr (xmp, digest) != NULL;
}
