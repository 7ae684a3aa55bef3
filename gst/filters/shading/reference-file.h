/* References as PGM, PPM, TIFF, DNG or, where the name ends in .pfm, PFM. docs/files.md describes
 * them. */
#pragma once

#include "reference.h"

typedef enum {
  SHADING_MODE_AUTO,
  SHADING_MODE_COLUMN,
  SHADING_MODE_PIXEL,
} ShadingMode;

/* Gives a reference that fits `format`, or an error. */
ShadingReference *shading_reference_load (
    const char *path, const RawFormat *format, ShadingMode mode, gboolean resample, GError **error);

/* Replaces the file atomically. */
gboolean shading_reference_save (
    const ShadingReference *reference, const char *path, GError **error);
