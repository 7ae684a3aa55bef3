#include "raw-stamp.h"

#define META_NAME "ImagerFormatStamp"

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
  if (!gst_meta_get_info (META_NAME))
    gst_meta_register_custom (META_NAME, tags, NULL, NULL, NULL);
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
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, META_NAME);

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
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, META_NAME);
  GstStructure *s =
      gst_custom_meta_get_structure (meta ? meta : gst_buffer_add_custom_meta (buffer, META_NAME));

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    gst_structure_set (
        s, fields[i].name, G_TYPE_INT, G_STRUCT_MEMBER (int, &stamp, fields[i].offset), NULL);
}
