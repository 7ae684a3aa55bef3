/* Loads a dark frame or a flat field from a PGM, PPM, TIFF or DNG file, told apart by content. */
#pragma once

#include "common/raw-format.h"
#include "pnm/pnm.h"

/* What only a DNG says of itself. */
typedef struct {
  gboolean has_order;
  RawOrder order;
  double black; /* in the frames' codes; -1 if the file states none */
} ReferenceFacts;

/* A PGM or PPM comes as it is. The others come in the codes of `format`, with its highest code as
 * `maxval`. A DNG loses its masked borders unless it has the frames' size with them. The size is
 * the caller's to check. */
PnmImage *reference_picture_load (
    const char *path, const RawFormat *format, ReferenceFacts *facts, GError **error);

/* Whether a picture that is laid over the frames pixel by pixel has their colours. */
gboolean reference_facts_check_order (
    const ReferenceFacts *facts, const char *path, const RawFormat *format, GError **error);
