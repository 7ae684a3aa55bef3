#include "capture/framer.h"

#include <string.h>

#include "bus/node.h"

#define PAYLOAD_ALIGN 64

static gboolean
parse_word (ImagerFramer *framer, const char *text)
{
  if (g_ascii_strncasecmp (text, "0x", 2) == 0)
    text += 2;
  do {
    if (!g_ascii_isxdigit (text[0]) || !g_ascii_isxdigit (text[1]) ||
        framer->word_bytes == IMAGER_MAX_SYNC_BYTES)
      return FALSE;
    framer->word[framer->word_bytes++] =
        g_ascii_xdigit_value (text[0]) << 4 | g_ascii_xdigit_value (text[1]);
    text += 2 + strspn (text + 2, " :");
  } while (*text);
  return TRUE;
}

gboolean
imager_framer_init (ImagerFramer *framer, const char *sync_word, GError **error)
{
  *framer = (ImagerFramer){ 0 };
  return !sync_word || !*sync_word || parse_word (framer, sync_word) ||
      imager_refuse (error,
          "sync-word: '%s' is not 1 to %d bytes in hex. Write two digits a byte, in the order in "
          "which they arrive, like ffff00a5.",
          sync_word, IMAGER_MAX_SYNC_BYTES);
}

void
imager_framer_clear (ImagerFramer *framer)
{
  g_clear_pointer (&framer->buffer, g_free);
}

static void
release_buffer (ImagerCaptureBuffer *buffer)
{
  g_free (buffer);
}

/* One block: the struct, the sync word, the aligned payload, and the next frame's sync word. */
static ImagerCaptureBuffer *
new_buffer (const ImagerFramer *framer)
{
  ImagerCaptureBuffer *buffer =
      g_malloc (sizeof *buffer + PAYLOAD_ALIGN + 2 * framer->word_bytes + framer->payload_bytes);
  guint8 *earliest = (guint8 *) (buffer + 1) + framer->word_bytes;

  *buffer = (ImagerCaptureBuffer){ .data = earliest + (-(guintptr) earliest % PAYLOAD_ALIGN),
    .release = release_buffer };
  return buffer;
}

void
imager_framer_reset (ImagerFramer *framer, gsize payload_bytes)
{
  imager_framer_clear (framer);
  framer->payload_bytes = payload_bytes;
  framer->buffer = new_buffer (framer);
  framer->filled = framer->dropped_bytes = framer->sequence = 0;
  framer->locked = FALSE;
}

static guint8 *
get_bytes (const ImagerFramer *framer)
{
  return framer->buffer->data - framer->word_bytes;
}

guint8 *
imager_framer_get_space (ImagerFramer *framer, gsize *n_bytes)
{
  *n_bytes = 2 * framer->word_bytes + framer->payload_bytes - framer->filled;
  return get_bytes (framer) + framer->filled;
}

void
imager_framer_drop (ImagerFramer *framer, gsize n_bytes)
{
  if (n_bytes == 0)
    return;
  framer->filled -= n_bytes;
  framer->dropped_bytes += n_bytes;
  memmove (get_bytes (framer), get_bytes (framer) + n_bytes, framer->filled);
}

/* Whether the bytes from `offset` on are the sync word, as far as they have come. */
static gboolean
may_be_word (const ImagerFramer *framer, gsize offset)
{
  return memcmp (get_bytes (framer) + offset, framer->word,
             MIN (framer->word_bytes, framer->filled - offset)) == 0;
}

/* The first place from `offset` on where a sync word may begin; `filled` if there is none. */
static gsize
find_word (const ImagerFramer *framer, gsize offset)
{
  const guint8 *bytes = get_bytes (framer);
  const guint8 *found =
      memmem (bytes + offset, framer->filled - offset, framer->word, framer->word_bytes);

  if (found)
    return found - bytes;
  if (framer->filled - offset > framer->word_bytes)
    offset = framer->filled - framer->word_bytes;
  while (!may_be_word (framer, offset))
    offset++;
  return offset;
}

/* Moves on to a sync word, and says whether a whole frame follows it. A frame that lost bytes has
 * the next word inside it; but pixels can look like one, so then what follows the frame decides. */
static gboolean
find_sync (ImagerFramer *framer, gboolean ended)
{
  gsize frame_bytes = framer->word_bytes + framer->payload_bytes;

  imager_framer_drop (framer, find_word (framer, 0));
  if (framer->filled < frame_bytes)
    return FALSE;
  if (!may_be_word (framer, frame_bytes)) {
    imager_framer_drop (framer, find_word (framer, 1));
    return FALSE;
  }
  return ended || framer->filled == frame_bytes + framer->word_bytes ||
      find_word (framer, framer->word_bytes) >= frame_bytes;
}

ImagerCaptureBuffer *
imager_framer_take (ImagerFramer *framer, gboolean ended)
{
  gsize frame_bytes = framer->word_bytes + framer->payload_bytes;
  ImagerCaptureBuffer *whole = framer->buffer;

  if (framer->word_bytes ? !find_sync (framer, ended) : framer->filled < frame_bytes)
    return NULL;
  if (framer->locked && framer->dropped_bytes > 0)
    framer->sequence += MAX (1, (framer->dropped_bytes + frame_bytes / 2) / frame_bytes);
  whole->sequence = framer->sequence++;

  framer->buffer = new_buffer (framer);
  framer->filled -= frame_bytes;
  memcpy (get_bytes (framer), whole->data + framer->payload_bytes, framer->filled);
  framer->dropped_bytes = 0;
  framer->locked = TRUE;
  return whole;
}
