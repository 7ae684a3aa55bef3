#include "file-splitter.h"

#include "raw-file/tiff-tags.h"

#define HEADER_BYTES 8

void
file_splitter_init (FileSplitter *splitter)
{
  *splitter = (FileSplitter){ .adapter = gst_adapter_new () };
}

void
file_splitter_clear (FileSplitter *splitter)
{
  g_clear_object (&splitter->adapter);
}

void
file_splitter_reset (FileSplitter *splitter)
{
  GstAdapter *adapter = splitter->adapter;

  gst_adapter_clear (adapter);
  *splitter = (FileSplitter){ .adapter = adapter };
}

gboolean
file_splitter_is_new_file (const FileSplitter *splitter, GstBuffer *buffer)
{
  return splitter->has_signature && gst_buffer_get_size (buffer) >= HEADER_BYTES &&
      gst_buffer_memcmp (buffer, 0, splitter->signature, sizeof splitter->signature) == 0;
}

void
file_splitter_push (FileSplitter *splitter, GstBuffer *buffer, gboolean may_be_whole_file)
{
  splitter->is_first_buffer = may_be_whole_file && splitter->place == FILE_SPLITTER_IN_FILE &&
      !gst_adapter_available (splitter->adapter);
  if (!gst_adapter_available (splitter->adapter))
    splitter->duration = GST_BUFFER_DURATION (buffer);
  gst_adapter_push (splitter->adapter, buffer);
}

static GstBuffer *
take_file (FileSplitter *splitter, gsize size)
{
  GstAdapter *adapter = splitter->adapter;
  guint64 distance;
  GstClockTime pts = gst_adapter_prev_pts (adapter, &distance);

  GstBuffer *file = gst_buffer_make_writable (gst_adapter_take_buffer (adapter, size));
  GST_BUFFER_PTS (file) = distance == 0 ? pts : GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (file) = distance == 0 ? splitter->duration : GST_CLOCK_TIME_NONE;
  return file;
}

/* Drops what follows a DNG, up to the next one. */
static void
skip_to_file (FileSplitter *splitter)
{
  GstAdapter *adapter = splitter->adapter;
  gsize size = gst_adapter_available (adapter), n_zeros = 0;

  if (splitter->place == FILE_SPLITTER_IN_PADDING && size) {
    const guint8 *bytes = gst_adapter_map (adapter, size);
    TiffTags tags;

    while (n_zeros < size && !bytes[n_zeros])
      n_zeros++;
    if (size - n_zeros >= HEADER_BYTES)
      splitter->place = tiff_tags_scan (&tags, bytes + n_zeros, HEADER_BYTES)
          ? FILE_SPLITTER_IN_FILE
          : FILE_SPLITTER_IN_TRAILER;
    gst_adapter_unmap (adapter);
    gst_adapter_flush (adapter, n_zeros);
  }
  if (splitter->place == FILE_SPLITTER_IN_TRAILER) {
    splitter->trailer_bytes += size - n_zeros;
    gst_adapter_flush (adapter, size - n_zeros);
  }
  /* The file came as one buffer, so the next buffer is another file, whatever it holds. */
  if (splitter->is_first_buffer && !gst_adapter_available (adapter))
    splitter->place = FILE_SPLITTER_IN_FILE;
}

GstBuffer *
file_splitter_pop (FileSplitter *splitter)
{
  TiffTags tags;

  skip_to_file (splitter);

  gsize size = gst_adapter_available (splitter->adapter);
  if (size < MAX (splitter->wanted_bytes, HEADER_BYTES))
    return NULL;
  gst_adapter_copy (splitter->adapter, splitter->signature, 0, sizeof splitter->signature);
  splitter->has_signature = TRUE;

  gboolean is_tiff = tiff_tags_scan (&tags, gst_adapter_map (splitter->adapter, size), size);
  gst_adapter_unmap (splitter->adapter);
  if (is_tiff && tags.end > size) {
    splitter->wanted_bytes = tags.end;
    return NULL;
  }
  if (!tags.is_dng) {
    splitter->wanted_bytes = G_MAXUINT64;
    return NULL;
  }
  splitter->wanted_bytes = splitter->trailer_bytes = 0;
  splitter->file_bytes = tags.end;
  splitter->place = FILE_SPLITTER_IN_PADDING;
  return take_file (splitter, tags.end);
}

GstBuffer *
file_splitter_finish (FileSplitter *splitter)
{
  gsize size = gst_adapter_available (splitter->adapter);
  GstBuffer *file =
      size && splitter->place == FILE_SPLITTER_IN_FILE ? take_file (splitter, size) : NULL;

  file_splitter_reset (splitter);
  return file;
}
