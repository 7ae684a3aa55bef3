/* Finds the raw files in a stream: one file in pieces, a file a buffer, or DNGs end to end.
 *
 * A DNG ends where the last thing that its tags point to ends. Any other file ends with the stream,
 * or before a buffer that begins as it did. */
#pragma once

#include <gst/base/gstadapter.h>

typedef struct {
  GstAdapter *adapter;
  guint8 signature[4]; /* the first bytes of the latest file */
  gboolean has_signature;
  guint64 wanted_bytes; /* there is no use in looking again before so many are here */
  gboolean is_first_buffer; /* the adapter has only the buffer that the file began in */
  GstClockTime duration; /* of that buffer */
  enum {
    FILE_SPLITTER_IN_FILE,
    FILE_SPLITTER_IN_PADDING, /* after a DNG, where another may follow */
    FILE_SPLITTER_IN_TRAILER, /* none did */
  } place;
  guint64 file_bytes, trailer_bytes; /* of the latest DNG */
} FileSplitter;

void file_splitter_init (FileSplitter *splitter);
void file_splitter_clear (FileSplitter *splitter);
void file_splitter_reset (FileSplitter *splitter);

/* Whether the buffer begins as the latest file did. */
gboolean file_splitter_is_new_file (const FileSplitter *splitter, GstBuffer *buffer);
/* Takes the buffer. */
void file_splitter_push (FileSplitter *splitter, GstBuffer *buffer, gboolean may_be_whole_file);
/* The next whole DNG, or NULL. A file has the timestamps of the buffer that it began with. */
GstBuffer *file_splitter_pop (FileSplitter *splitter);
/* At the end of a file: what there is of it, or NULL. Resets the splitter. */
GstBuffer *file_splitter_finish (FileSplitter *splitter);
