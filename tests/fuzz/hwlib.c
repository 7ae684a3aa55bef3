/* What libimager parses. No device is opened. */
#include <imager/imager.h>
#include <string.h>

#include "bus/pin-map.h"
#include "capture/framer.h"
#include "fuzz.h"

void
fuzz_calibration (const guint8 *data, gsize size)
{
  const char *path = fuzz_file ("in.cal", data, size);
  const ImagerChip *chip;

  for (guint i = 0; (chip = imager_chip_get (i)); i++) {
    GError *error = NULL;
    g_autoptr (ImagerCalibration) calibration = imager_calibration_load (chip, path, &error);

    if (fuzz_outcome (calibration != NULL, &error)) {
      g_autoptr (ImagerDevice) device = imager_device_new (chip);

      g_assert_true (imager_calibration_apply (calibration, device, TRUE, NULL));
      fuzz_outcome (imager_device_resolve_format (device, &(ImagerFormat){ 0 }, &error), &error);
    }
  }
}

/* A chip's name, and then a NAME=VALUE on each line. Resolving parses measured-response. */
void
fuzz_controls (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_string (data, size);
  g_auto (GStrv) lines = g_strsplit (text, "\n", 16);
  const ImagerChip *chip = lines[0] ? imager_chip_find (lines[0], NULL) : NULL;
  GError *error = NULL;
  ImagerLimits limits;

  if (!chip)
    return;

  g_autoptr (ImagerDevice) device = imager_device_new (chip);
  for (char **line = lines + 1; *line; line++) {
    g_auto (GStrv) pair = g_strsplit (*line, "=", 2);

    if (pair[0] && pair[1] &&
        fuzz_outcome (imager_device_set_text (device, pair[0], pair[1], &error), &error))
      g_free (imager_device_get_text (device, pair[0]));
  }
  imager_device_get_limits (device, &limits);
  fuzz_outcome (imager_device_resolve_format (device, &(ImagerFormat){ 0 }, &error), &error);
}

void
fuzz_pins (const guint8 *data, gsize size)
{
  static const char *const names[] = { "reset", "snapshot", "pdwn", NULL };
  g_autofree char *text = fuzz_string (data, size);
  GError *error = NULL;
  g_autoptr (GArray) places = imager_pin_map_parse (text, names, &error);

  if (!fuzz_outcome (places != NULL, &error))
    return;
  g_assert_cmpuint (places->len, <, G_N_ELEMENTS (names));
  for (guint i = 0; i < places->len; i++) {
    g_assert_true (g_strv_contains (names, g_array_index (places, ImagerPinPlace, i).name));
    g_assert_true (g_path_is_absolute (g_array_index (places, ImagerPinPlace, i).path));
  }
}

/* Every frame has to be a run of the stream, behind a sync word. */
static void
take_frames (ImagerFramer *framer, const guint8 *stream, gsize n_read, gboolean ended)
{
  for (ImagerCaptureBuffer *frame; (frame = imager_framer_take (framer, ended));) {
    const guint8 *payload = stream + n_read - framer->filled - framer->payload_bytes;

    g_assert_true (memcmp (frame->data, payload, framer->payload_bytes) == 0);
    g_assert_true (memcmp (framer->word, payload - framer->word_bytes, framer->word_bytes) == 0);
    frame->release (frame);
  }
}

/* The sync word's text and a newline, the payload's size, the size of a read, and the stream. */
void
fuzz_framer (const guint8 *data, gsize size)
{
  const guint8 *newline = size ? memchr (data, '\n', size) : NULL;
  GError *error = NULL;
  ImagerFramer framer;

  if (!newline || data + size - newline < 3)
    return;

  g_autofree char *word = fuzz_string (data, newline - data);
  const guint8 *stream = newline + 3;
  const gsize total = data + size - stream;
  if (!fuzz_outcome (imager_framer_init (&framer, word, &error), &error))
    return;
  imager_framer_reset (&framer, 1 + newline[1]);
  for (gsize n_read = 0, n; n_read < total;) {
    guint8 *space = imager_framer_get_space (&framer, &n);

    g_assert_cmpuint (n, >, 0);
    n = MIN (n, MIN (total - n_read, 1U + newline[2]));
    memcpy (space, stream + n_read, n);
    framer.filled += n;
    n_read += n;
    take_frames (&framer, stream, n_read, n_read == total);
  }
  imager_framer_clear (&framer);
}
