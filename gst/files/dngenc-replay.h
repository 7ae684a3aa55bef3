/* Reads back the frame that went into dngenc. LibRaw cannot: it applies the linearisation table,
 * and refuses frames of under 22 rows or columns. */
#pragma once

#include <gst/gst.h>

typedef struct {
  GstCaps *caps;
  GstBuffer *buffer; /* with its metas and times */
  const char *orientation; /* for GST_TAG_IMAGE_ORIENTATION */
} DngReplay;

/* The caller owns the caps and the buffer.
 * FALSE without an error for a file that has no record of ours. An error says why the file's record
 * cannot be used; the file may still be a good DNG. */
gboolean dng_replay_read (DngReplay *replay, const guint8 *data, gsize size, GError **error);
