/* Reads back the frame that went into dngenc. LibRaw cannot: it applies the linearisation table,
 * and refuses frames of under 22 rows or columns. */
#pragma once

#include <gst/gst.h>

typedef struct {
  GstCaps *caps;
  GstBuffer *buffer; /* with its metas and times */
  const char *orientation; /* for GST_TAG_IMAGE_ORIENTATION */
} DngReplay;

/* FALSE without an error for a file that has no record of ours. An error says why the file's record
 * cannot be used; the file may still be a good DNG. */
gboolean dng_replay_read (DngReplay *replay, const guint8 *data, gsize size, GError **error);

void dng_replay_clear (DngReplay *replay);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DngReplay, dng_replay_clear)
