/* Recognises cameras' raw files, many of which the stock typefinder takes for TIFF pictures. */
#include <string.h>

#include "elements.h"
#include "raw-file/tiff-tags.h"

static const guint8 *
peek (gconstpointer find, guint64 offset, guint size)
{
  return gst_type_find_peek ((GstTypeFind *) find, offset, size);
}

static gboolean
has_vendor_signature (GstTypeFind *find)
{
  static const struct {
    guint offset, size;
    const char *bytes;
  } signatures[] = {
    { 6, 8, "HEAPCCDR" }, /* Canon CRW */
    { 6, 6, "\0\0CR\2\0" }, /* Canon CR2 */
    { 4, 8, "ftypcrx " }, /* Canon CR3 */
    { 0, 15, "FUJIFILMCCD-RAW" },
    { 0, 5, "\0MRM\0" }, /* Minolta */
    { 0, 8, "IIRO\10\0\0\0" }, /* Olympus */
    { 0, 8, "IIRS\10\0\0\0" },
    { 0, 8, "MMOR\0\0\0\10" },
    { 0, 8, "IIU\0\30\0\0\0" }, /* Panasonic */
    { 0, 8, "IIU\0\10\0\0\0" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (signatures); i++) {
    const guint8 *bytes = peek (find, signatures[i].offset, signatures[i].size);
    if (bytes && memcmp (bytes, signatures[i].bytes, signatures[i].size) == 0)
      return TRUE;
  }
  return FALSE;
}

static void
find_raw_file (GstTypeFind *find, gpointer unused)
{
  TiffTags tags;

  tiff_tags_scan_source (&tags, peek, find);
  if (tags.is_dng)
    gst_type_find_suggest_empty_simple (find, GST_TYPE_FIND_MAXIMUM, RAW_MEDIA_DNG);
  else if (tags.raw.entries || has_vendor_signature (find))
    gst_type_find_suggest_empty_simple (find, GST_TYPE_FIND_MAXIMUM, RAW_MEDIA_VENDOR_FILE);
}

static gboolean
register_typefinder (GstPlugin *plugin)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (RAW_MEDIA_DNG "; " RAW_MEDIA_VENDOR_FILE);

  /* The first finder that is certain wins, so this one has to come before TIFF's and MP4's. */
  return gst_type_find_register (plugin, RAW_MEDIA_DNG, GST_RANK_PRIMARY + 1, find_raw_file,
      "dng,arw,cr2,cr3,crw,mrw,nef,orf,pef,raf,rw2", caps, NULL, NULL);
}

GST_TYPE_FIND_REGISTER_DEFINE_CUSTOM (raw_file, register_typefinder);
