/* Finds frames in a stream of bytes: each is an optional sync word, and a payload of fixed size.
 * The caller reads straight into the buffer that will be handed out. */
#pragma once

#include "capture/capture.h"

#define IMAGER_MAX_SYNC_BYTES 16

typedef struct {
  guint8 word[IMAGER_MAX_SYNC_BYTES];
  gsize word_bytes;
  gsize payload_bytes;

  ImagerCaptureBuffer *buffer; /* being filled */
  gsize filled; /* from the sync word on */
  guint64 dropped_bytes; /* since the last whole frame */
  guint64 sequence; /* of the next frame, if none is lost */
  gboolean locked; /* a whole frame has come since the reset */
} ImagerFramer;

/* `sync_word` is the control's text, or NULL. */
gboolean imager_framer_init (ImagerFramer *framer, const char *sync_word, GError **error);
void imager_framer_clear (ImagerFramer *framer);

/* Forgets what it holds, and counts from 0 again. */
void imager_framer_reset (ImagerFramer *framer, gsize payload_bytes);

/* Where the next bytes go. The caller adds their number to `filled`. */
guint8 *imager_framer_get_space (ImagerFramer *framer, gsize *n_bytes);

/* A frame with its `data`, `sequence` and `release`, or NULL if it takes more bytes to tell.
 * `ended` says that none follow directly. */
ImagerCaptureBuffer *imager_framer_take (ImagerFramer *framer, gboolean ended);

/* Gives up the first `n_bytes` that it holds, as part of a lost frame. */
void imager_framer_drop (ImagerFramer *framer, gsize n_bytes);
